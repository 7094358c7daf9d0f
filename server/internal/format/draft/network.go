package draft

import (
	"fmt"
	"strings"
)

type Node struct {
	ID         string
	Position   *Point
	Zone       string
	Centroid   bool // by its type
	Boundary   bool
	Signalised bool
	NoThrough  bool
}

type Point struct{ X, Y float64 }

// A Link holds the file's numbers until convert makes them SI. Unknown ones are NaN.
type Link struct {
	ID, SourceID, Name string
	Line               int
	From, To           int
	Shape              []Point
	Kind               *RoadType

	Length, Time, Speed float64
	Capacity            float64 // of the whole link once converted
	Lanes, JamDensity   float64
	Priority            float64

	Road    int   // its index before lane groups were made, which exits refer to
	Exits   []int // the roads that it may turn into; nil means all
	Changes []Change
	Signal  *Timing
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

func (d *Draft) At(l *Link) Where { return Where{d.NetworkFile, l.Line} }

// Names hands out ids that differ from each other. The value is the last suffix tried.
type Names map[string]int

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
