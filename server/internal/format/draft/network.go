package draft

import (
	"fmt"
	"slices"
	"strings"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Node is where links meet.
type Node struct {
	ID         string
	Position   *Point
	Zone       string // the zone that it lies in
	Centroid   bool   // by its type
	Boundary   bool
	Signalised bool
	NoThrough  bool
}

// A Point is a position in the files' coordinates.
type Point struct{ X, Y float64 }

// A Link holds the file's numbers until its reader makes them SI. Unknown ones are NaN.
type Link struct {
	ID, SourceID, Name string
	Line               int
	From, To           int
	Shape              []Point
	Kind               *RoadType
	Connector          bool // it joins a zone to the roads, whatever its kind
	Doubtful           bool // it may be a connector, so it is no evidence of units

	Length, Time, Speed float64
	Capacity            float64 // of the whole link once converted
	Lanes, JamDensity   float64
	Priority            float64

	Road    int   // its index before lane groups were made, which exits refer to
	Exits   []int // the roads that it may turn into; nil means all
	Changes []Change
	Signal  *Timing
	Tolls   []Toll
	Barred  []int // the classes that may not use it
	turns   []*Turn
}

// FreeTime is the time to cross the empty link.
func (l *Link) FreeTime() float64 { return l.Length / l.Speed }

// IsConnector is true of a link that stands for no real road.
func (l *Link) IsConnector() bool { return l.Connector || l.Kind == Connector }

func (l *Link) mayEnter(next *Link) bool {
	_, found := slices.BinarySearch(l.Exits, next.Road)
	return found || l.Exits == nil
}

// Node returns the index of a node, which it adds if it is new.
func (d *Draft) Node(id string) int {
	i, ok := d.NodeIndex[id]
	if !ok {
		i = len(d.Nodes)
		d.NodeIndex[id] = i
		d.Nodes = append(d.Nodes, Node{ID: id})
	}
	return i
}

// At returns the row of a link.
func (d *Draft) At(l *Link) Where { return Where{d.NetworkFile, l.Line} }

// Names hands out ids that differ from each other. The value is the last suffix tried.
type Names map[string]int

// Claim returns the wanted id, with a suffix if it is taken.
func (n Names) Claim(wanted string) string {
	id := wanted
	for n[id] > 0 {
		n[wanted]++
		id = fmt.Sprintf("%s_%d", wanted, n[wanted])
	}
	n[id] = 1
	return id
}

// Rename gives a link a new id made from the user's, which it keeps as the source id.
func (d *Draft) Rename(l *Link, suffix string) {
	if l.SourceID == "" {
		l.SourceID = l.ID
	}
	l.ID = d.LinkIDs.Claim(l.ID + suffix)
}

// Clip shortens a label.
func Clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), longestID)], "") }

// UsedNodes returns the nodes that links join.
func (d *Draft) UsedNodes() []int {
	used := make([]bool, len(d.Nodes))
	for _, l := range d.Links {
		used[l.From], used[l.To] = true, true
	}
	var nodes []int
	for i := range used {
		if used[i] {
			nodes = append(nodes, i)
		}
	}
	return nodes
}

// Class returns the index of a class of vehicle, which it adds if it is new.
func (d *Draft) Class(id string, pce float64) int {
	i := slices.IndexFunc(d.Classes, func(c *pb.VehicleClass) bool { return c.GetId() == id })
	if i < 0 {
		i = len(d.Classes)
		d.Classes = append(d.Classes, &pb.VehicleClass{Id: id, Pce: pce})
	}
	return i
}
