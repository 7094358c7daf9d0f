package importer

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

const (
	mostFiles = 1000
	longestID = 255 // bytes, also of a file's name
)

// A folder is the request's files, in the order of their names.
type folder []*file

type file struct {
	index           int // in the request
	name            string
	stem, extension string // in lower case; the stem's words are joined by "_"
	data            []byte
	read            bool
}

func newFolder(files []*pb.ImportFile) (folder, error) {
	if len(files) > mostFiles {
		return nil, faults.One("files", "holds %d files, but may hold %d", len(files), mostFiles)
	}
	var found folder
	for i, given := range files {
		name, field := baseName(given.GetName()), fmt.Sprintf("files[%d].name", i)
		if given.GetName() == "" || len(name) > longestID {
			return nil, faults.One(field, "must have 1 to %d bytes", longestID)
		}
		if found.named(name) != nil {
			return nil, faults.One(field, "two files are named %s: send one folder's files", faults.Quote(name))
		}
		extension := strings.ToLower(path.Ext(name))
		stem := strings.Join(words(strings.TrimSuffix(strings.ToLower(name), extension)), "_")
		found = append(found, &file{index: i, name: name, stem: stem, extension: extension, data: given.GetData()})
	}
	slices.SortFunc(found, func(a, b *file) int { return cmp.Or(cmp.Compare(a.stem, b.stem), cmp.Compare(a.name, b.name)) })
	return found, nil
}

func baseName(name string) string { return printable(path.Base(strings.ReplaceAll(name, `\`, "/"))) }

// words splits text in lower case at all but letters and digits.
func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func (f *file) isTable() bool {
	return f.extension == ".csv" || f.extension == ".tsv" || f.extension == ".txt"
}

func (f *file) isTNTP() bool {
	return f.extension == ".tntp" ||
		(f.extension == ".txt" || f.extension == ".dat") && f.hasWord("net", "network", "trips", "node", "nodes")
}

func (f *file) hasWord(wanted ...string) bool {
	return slices.ContainsFunc(words(f.stem), func(word string) bool { return slices.Contains(wanted, word) })
}

func (d folder) named(name string) *file {
	name = baseName(name)
	return first(d.filter(func(f *file) bool { return strings.EqualFold(f.name, name) }))
}

func (d folder) filter(keep func(*file) bool) folder {
	return slices.DeleteFunc(slices.Clone(d), func(f *file) bool { return !keep(f) })
}

func (d folder) names() string {
	var all []string
	for _, f := range d {
		all = append(all, f.name)
	}
	return cmp.Or(list(all), "none")
}

func first(d folder) *file {
	if len(d) == 0 {
		return nil
	}
	return d[0]
}

// tables returns the tables with the first of the names that any has, in the
// singular or plural. Failing that it allows a prefix, as in GMNS_link.csv.
func (d folder) tables(stems ...string) folder {
	for _, prefixed := range []bool{false, true} {
		for _, stem := range stems {
			found := d.filter(func(f *file) bool {
				own, wanted := strings.TrimSuffix(f.stem, "s"), strings.TrimSuffix(stem, "s")
				return f.isTable() && (own == wanted || prefixed && strings.HasSuffix(own, "_"+wanted) && !f.hasWord("segment"))
			})
			if len(found) > 0 {
				return found
			}
		}
	}
	return nil
}

func (im *importer) findNetwork() (*file, error) {
	if name := im.options.NetworkFile; name != "" {
		if f := im.folder.named(name); f != nil {
			return f, nil
		}
		return nil, faults.One("options.network_file", "no file is named %s; the files are %s", faults.Quote(name), im.folder.names())
	}
	found := im.folder.filter(func(f *file) bool {
		return f.isTNTP() && f.hasWord("net", "network") && !f.hasWord("trips", "node", "nodes", "flow", "toll")
	})
	found = append(found, im.folder.tables("link")...)
	switch len(found) {
	case 0:
		return nil, faults.One("files", "found no network: TNTP needs NAME_net.tntp and GMNS needs link.csv, or name one with --network-file; the files are %s",
			im.folder.names())
	case 1:
		return found[0], nil
	}
	return nil, faults.One("files", "found several networks (%s): choose one with --network-file", found.names())
}

// demandFiles returns the files that the options name, or nil.
func (im *importer) demandFiles() (folder, error) {
	var chosen folder
	for i, name := range im.options.DemandFiles {
		f, field := im.folder.named(name), fmt.Sprintf("options.demand_files[%d]", i)
		if f == nil {
			return nil, faults.One(field, "no file is named %s; the files are %s", faults.Quote(name), im.folder.names())
		}
		if slices.Contains(chosen, f) {
			return nil, faults.One(field, "%s is named twice", faults.Quote(name))
		}
		chosen = append(chosen, f)
	}
	return chosen, nil
}

// oneOf picks among files of demand that may be alternatives, such as AM and PM.
func (im *importer) oneOf(candidates folder) folder {
	if len(candidates) > 1 {
		im.note(warning, "demand_files", "of %s, only the first was read: choose one or add up several with --demand-file", candidates.names())
	}
	return candidates[:min(1, len(candidates))]
}

// begin reserves the memory for reading a file.
func (im *importer) begin(f *file, bytesPerLine int64) error {
	if err := im.ctx.Err(); err != nil {
		return err
	}
	f.read = true
	lines := 1 + max(bytes.Count(f.data, []byte("\n")), bytes.Count(f.data, []byte("\r")))
	return im.budget.Reserve(8*int64(len(f.data)) + int64(lines)*bytesPerLine)
}

func (im *importer) noteEncoding(f *file, note string) {
	if note != "" {
		im.note(assumed, "encoding", "%s: %s; --encoding names another code page", f.name, note)
	}
}

// text returns a file's text, with line feeds.
func (im *importer) text(f *file, bytesPerLine int64) (string, error) {
	if err := im.begin(f, bytesPerLine); err != nil {
		return "", err
	}
	text, note, err := textfile.DecodeAs(f.data, im.options.Encoding)
	if err != nil {
		return "", where{file: f.name}.errorf("%v", err)
	}
	im.noteEncoding(f, note)
	return textfile.UnixLines(text), nil
}

// withTable hands a file's table to read, and returns the first fault found in it.
// A nil file is an optional one that the folder lacks.
func (im *importer) withTable(f *file, bytesPerLine int64, required [][]string, read func(*table.Table)) error {
	if f == nil {
		return nil
	}
	if err := im.begin(f, bytesPerLine); err != nil {
		return err
	}
	t, err := table.Read(f.name, f.data, im.options.table(required))
	if err != nil {
		return err
	}
	im.noteEncoding(f, t.Note)
	read(t)
	return t.Err()
}

// optionalTable is withTable for the table of a given name. An empty file has no rows.
func (im *importer) optionalTable(stem string, required [][]string, read func(*table.Table)) error {
	f := first(im.folder.tables(stem))
	if f != nil && len(bytes.Trim(f.data, "\ufeff \t\r\n")) == 0 {
		return nil
	}
	return im.withTable(f, bytesPerRow, required, read)
}

// amount returns a cell that must not be negative, or NaN if it is blank.
func amount(row table.Row, t *table.Table, c table.Column) float64 {
	value, ok := row.OptionalNumber(c)
	if !ok {
		return math.NaN()
	}
	if value < 0 || value > largest {
		row.Fail("%.60s must be from 0 to %g, not %g", t.Header[c], largest, value)
	}
	return value
}

// shortID returns a cell that goes into the scenario as an id.
func shortID(row table.Row, c table.Column) string {
	id := row.ID(c)
	if len(id) > longestID {
		row.Fail("the id %.40q... has over %d bytes", id, longestID)
	}
	return id
}

func known(value float64) bool { return !math.IsNaN(value) }

// or returns the value, or the fallback if it is unknown.
func or(value, fallback float64) float64 {
	if known(value) {
		return value
	}
	return fallback
}
