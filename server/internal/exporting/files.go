package exporting

import (
	"io"
	"iter"

	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/format/export"
	"github.com/linkwave/linkwave/server/internal/outcome"
	"github.com/linkwave/linkwave/server/internal/report"
)

const mebibyte = 1 << 20

// exportNeeds is a set of things to keep from a loading.
type exportNeeds int

const (
	needsAllTimes exportNeeds = 1 << iota // the links' states at every report time
	needsRoutes
	needsDiagrams
)

// exportSize is what the cost of a file depends on.
type exportSize struct {
	network          *pb.Network
	times, routeRows float64
}

func (s exportSize) links() float64    { return float64(len(s.network.GetLinks())) }
func (s exportSize) linkRows() float64 { return s.links() * s.times }
func (s exportSize) classRows() float64 {
	return s.linkRows() * float64(len(s.network.GetVehicleClasses()))
}

// An exportFile says how to make one kind of file.
type exportFile struct {
	name    string
	needs   exportNeeds
	cost    func(exportSize) admission.Cost
	write   func(*exporter, io.Writer) error
	notices func(*exporter) []string // may be nil
}

var exportFiles = map[pb.FileKind]exportFile{
	pb.FileKind_FILE_KIND_REPORT:               {"report.html", needsRoutes | needsDiagrams, reportCost, (*exporter).writeReport, (*exporter).reportNotices},
	pb.FileKind_FILE_KIND_LINKS_CSV:            csvFile("links", needsAllTimes, exportSize.linkRows, export.Links),
	pb.FileKind_FILE_KIND_LINKS_PARQUET:        parquetFile("links", needsAllTimes, exportSize.linkRows, export.Links),
	pb.FileKind_FILE_KIND_ROUTES_CSV:           csvFile("routes", needsRoutes, routeRows, export.Routes),
	pb.FileKind_FILE_KIND_ROUTES_PARQUET:       parquetFile("routes", needsRoutes, routeRows, export.Routes),
	pb.FileKind_FILE_KIND_LINK_CLASSES_CSV:     csvFile("link_classes", needsAllTimes, exportSize.classRows, export.LinkClasses),
	pb.FileKind_FILE_KIND_LINK_CLASSES_PARQUET: parquetFile("link_classes", needsAllTimes, exportSize.classRows, export.LinkClasses),
	pb.FileKind_FILE_KIND_LINKS_GEOJSON: {
		name: "links.geojson", needs: needsAllTimes,
		cost: func(s exportSize) admission.Cost {
			return admission.Cost{Bytes: 100 * s.links(), Work: 5000 * s.links(), Output: 400*s.links() + 2*float64(proto.Size(s.network))}
		},
		write:   func(e *exporter, w io.Writer) error { return export.WriteGeoJSON(w, e.outcome) },
		notices: func(e *exporter) []string { return export.GeoJSONNotices(e.outcome.Network) },
	},
}

func routeRows(s exportSize) float64 { return s.routeRows }

func reportCost(s exportSize) admission.Cost {
	const layoutBytes, layoutWork = 2000, 50_000 // for each link
	cells := s.links() * min(s.times, float64(report.MostTimes(len(s.network.GetLinks()))))
	return admission.Cost{
		Bytes:  4*mebibyte + 40*cells + layoutBytes*s.links() + 16*float64(proto.Size(s.network)),
		Work:   1000*cells + layoutWork*s.links(),
		Output: mebibyte + 8*cells,
	}
}

func csvFile[Row any](table string, needs exportNeeds, count func(exportSize) float64, rows func(*outcome.Loading) iter.Seq[Row]) exportFile {
	return exportFile{
		name: table + ".csv", needs: needs,
		notices: func(e *exporter) []string { return export.CSVNotices(e.outcome) },
		cost: func(s exportSize) admission.Cost {
			return admission.Cost{Work: 1500 * count(s), Output: 190 * count(s)}
		},
		write: func(e *exporter, w io.Writer) error { return export.WriteCSV(w, rows(e.outcome)) },
	}
}

func parquetFile[Row any](table string, needs exportNeeds, count func(exportSize) float64, rows func(*outcome.Loading) iter.Seq[Row]) exportFile {
	return exportFile{
		name: table + ".parquet", needs: needs,
		cost: func(s exportSize) admission.Cost {
			return admission.Cost{Bytes: 8*mebibyte + min(200*count(s), 64*mebibyte), Work: 500 * count(s), Output: 50 * count(s)}
		},
		write: func(e *exporter, w io.Writer) error { return export.WriteParquet(w, rows(e.outcome)) },
	}
}

func (e *exporter) sendFile(j *admission.Job, kind pb.FileKind, send func(*pb.ExportResponse) error) error {
	file := exportFiles[kind]
	w := &partWriter{part: &pb.FilePart{Kind: kind, Name: file.name}}
	if file.notices != nil {
		w.part.Notices = file.notices(e)
	}
	w.send = func(part *pb.FilePart) error {
		if err := e.countOutput(j, len(part.GetData())); err != nil {
			return err
		}
		return send(&pb.ExportResponse{Part: &pb.ExportResponse_File{File: part}})
	}
	err := file.write(e, w)
	switch {
	case w.err != nil: // a status, which the writer of a format may have wrapped
		return w.err
	case err != nil:
		return err
	}
	return w.send(w.part)
}

// countOutput charges for the bytes beyond the forecast, which long ids or time past
// the horizon can bring.
func (e *exporter) countOutput(j *admission.Job, bytes int) error {
	beyond := max(0, float64(bytes)-e.paidOutput)
	e.paidOutput -= float64(bytes) - beyond
	return j.Charge("the export", admission.Cost{Output: beyond})
}

// A partWriter cuts a file into parts. The last is left for its owner to send.
type partWriter struct {
	part *pb.FilePart
	send func(*pb.FilePart) error
	err  error
}

func (w *partWriter) Write(p []byte) (written int, err error) {
	for w.err == nil && written < len(p) {
		if full := w.part; len(full.Data) == admission.PartBytes {
			w.part = &pb.FilePart{Kind: full.Kind, Name: full.Name, Data: make([]byte, 0, admission.PartBytes)}
			full.More = true
			w.err = w.send(full)
			continue
		}
		n := min(len(p)-written, admission.PartBytes-len(w.part.Data))
		w.part.Data, written = append(w.part.Data, p[written:written+n]...), written+n
	}
	return written, w.err
}
