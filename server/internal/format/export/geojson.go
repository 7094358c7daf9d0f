package export

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/outcome"
)

type feature struct {
	Type       string      `json:"type"`
	Geometry   *lineString `json:"geometry"`
	Properties properties  `json:"properties"`
}

type lineString struct {
	Type        string       `json:"type"`
	Coordinates [][2]float64 `json:"coordinates"`
}

type properties struct {
	LinkID        string  `json:"link_id"`
	SourceID      string  `json:"source_id"`
	Name          string  `json:"name"`
	FromNode      string  `json:"from_node"`
	ToNode        string  `json:"to_node"`
	Length        float64 `json:"length_m"`
	FreeSpeed     float64 `json:"free_speed_mps"`
	Capacity      float64 `json:"capacity_vps"`
	JamDensity    float64 `json:"jam_density_vpm"`
	CumulativeIn  float64 `json:"cumulative_in_veh"`
	CumulativeOut float64 `json:"cumulative_out_veh"`
	Speed         float64 `json:"speed_mps"`
	Delay         float64 `json:"delay_veh_s"`
	PeakQueue     float64 `json:"peak_queue_veh"`
}

// WriteGeoJSON writes a feature for each link, one to a line, with its totals over
// the whole loading. A link without coordinates has a null geometry.
func WriteGeoJSON(w io.Writer, l *outcome.Loading) error {
	positions := outcome.Positions(l.Network)
	if _, err := io.WriteString(w, `{"type":"FeatureCollection","features":[`); err != nil {
		return err
	}
	separator := ""
	for i, link := range l.Network.Links {
		text, err := json.Marshal(feature{"Feature", geometry(outcome.Line(link, positions)), totals(l.Link(i), l.Last())})
		if err != nil {
			return fmt.Errorf("link %q: %w", link.Id, err)
		}
		if _, err := fmt.Fprintf(w, "%s\n%s", separator, text); err != nil {
			return err
		}
		separator = ","
	}
	_, err := io.WriteString(w, "\n]}\n")
	return err
}

func geometry(line []*pb.Point) *lineString {
	if line == nil {
		return nil
	}
	g := &lineString{Type: "LineString"}
	for _, p := range line {
		g.Coordinates = append(g.Coordinates, [2]float64{p.GetX(), p.GetY()})
	}
	return g
}

func totals(link outcome.Link, last int) properties {
	s := link.States
	return properties{
		LinkID: link.Id, SourceID: outcome.SourceID(link.Link), Name: link.Name,
		FromNode: link.FromNode, ToNode: link.ToNode,
		Length: link.LengthM, FreeSpeed: link.FreeSpeed(), Capacity: link.Capacity(), JamDensity: link.JamDensity(),
		CumulativeIn: s.CumulativeInVeh[last], CumulativeOut: s.CumulativeOutVeh[last],
		Speed: link.Speed(0, last), Delay: s.DelayVehS[last], PeakQueue: slices.Max(s.QueueVeh),
	}
}

// GeoJSONNotices says where a map program will not find the links.
func GeoJSONNotices(network *pb.Network) []string {
	positions := outcome.Positions(network)
	missing := 0
	for _, link := range network.Links {
		if outcome.Line(link, positions) == nil {
			missing++
		}
	}
	var notices []string
	if missing > 0 {
		notices = append(notices, fmt.Sprintf("%d of %d links have no coordinates, so their GeoJSON features have no geometry.", missing, len(network.Links)))
	}
	if missing < len(network.Links) && network.Coordinates != pb.Coordinates_COORDINATES_DEGREES {
		notices = append(notices, "The GeoJSON keeps the network's planar coordinates, not longitude and latitude: set their reference system in your map program.")
	}
	return notices
}
