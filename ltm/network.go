package ltm

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/linkwave/linkwave/internal/junctions"
	"github.com/linkwave/linkwave/ltm/internal/routes"
)

// PointTime is the free-flow time below which a link is a point: it limits flow
// and counts in travel times, but stores nothing. A wave that would cross a longer
// link upstream in less than this time is slowed to it.
const PointTime = 0.05

// A Network is a checked set of links and classes. It never changes, so any number
// of route sets and runs may share it.
type Network struct {
	links   []Link
	roads   []road  // by link
	classes []Class // defaults filled in; at least one
	mixed   bool    // whether any class differs from a lone passenger car
	nodes   int
	graph   routes.Roads
	curved  []int32 // the links whose diagrams are no triangles
}

// A road is what the engine needs of a link.
type road struct {
	capacity float64
	priority float64
	storage  float64 // K*L
	forward  float64 // L/V, s
	backward float64 // L/W, s
	point    bool
}

// NewNetwork checks and copies links and classes. Without classes, all traffic is
// passenger cars.
func NewNetwork(links []Link, classes []Class) (*Network, error) {
	var faults faultList
	n := &Network{links: slices.Clone(links), roads: make([]road, len(links))}
	for i := range n.links {
		link := &n.links[i]
		link.Diagram = slices.Clone(link.Diagram)
		link.Check(faults.about("link", i))
		if link.From < 0 || link.To < 0 {
			faults.about("link", i)("node", "must not be negative")
		}
		n.nodes = max(n.nodes, link.From+1, link.To+1)
	}
	for i, class := range classes {
		class.Check(faults.about("class", i))
		n.classes = append(n.classes, Class{cmp.Or(class.PCE, 1), class.MaxSpeed, cmp.Or(class.SpeedFactor, 1)})
	}
	if err := faults.err(); err != nil {
		return nil, err
	}
	car := Class{PCE: 1, SpeedFactor: 1}
	if len(classes) == 0 {
		n.classes = []Class{car}
	}
	n.mixed = len(n.classes) > 1 || n.classes[0] != car
	for i, link := range n.links {
		n.roads[i] = link.road()
		if link.isCurved() {
			n.curved = append(n.curved, int32(i))
		}
	}
	n.graph = routes.Roads{Links: make([]junctions.Link, len(links)), Nodes: n.nodes, FreeTime: n.FreeTime}
	for i, link := range n.links {
		n.graph.Links[i] = junctions.Link{From: int32(link.From), To: int32(link.To), Point: n.roads[i].point}
	}
	return n, nil
}

// Len returns the number of links.
func (n *Network) Len() int { return len(n.links) }

// Link returns a link as it was given. The caller must not change its diagram.
func (n *Network) Link(i int) Link { return n.links[i] }

// OriginPriority returns the weight in merges of the queue of routes that start on a link.
// A connector's is lower where the roads that its trips take are narrower.
func (n *Network) OriginPriority(link int) float64 {
	if road := &n.roads[link]; !road.point {
		return road.capacity
	}
	return n.roads[link].priority
}

// Classes returns the number of classes, which is at least 1.
func (n *Network) Classes() int { return len(n.classes) }

// FreeTime returns the time that a class takes over a link in light traffic.
func (n *Network) FreeTime(link, class int) float64 {
	c := n.classes[class]
	time := n.roads[link].forward / c.SpeedFactor
	if c.MaxSpeed > 0 {
		time = max(time, n.links[link].Length/c.MaxSpeed)
	}
	return time
}

// Triangle returns the link with the free speed, capacity and jam density of its
// diagram in place of the diagram.
func (l Link) Triangle() Link {
	if len(l.Diagram) < 2 {
		return l
	}
	l.FreeSpeed = l.Diagram[1].Flow / l.Diagram[1].Density
	l.JamDensity = l.Diagram[len(l.Diagram)-1].Density
	for _, corner := range l.Diagram {
		l.Capacity = max(l.Capacity, corner.Flow)
	}
	l.Diagram = nil
	return l
}

// Corners returns the link's diagram, in whichever form it was given.
func (l Link) Corners() []Corner {
	if len(l.Diagram) > 0 {
		return l.Diagram
	}
	return []Corner{{}, {l.Capacity / l.FreeSpeed, l.Capacity}, {l.JamDensity, 0}}
}

// WaveSpeed returns W, the speed of the fastest wave that runs upstream.
func (l Link) WaveSpeed() float64 {
	if last := len(l.Diagram) - 1; last > 0 {
		return l.Diagram[last-1].Flow / (l.Diagram[last].Density - l.Diagram[last-1].Density)
	}
	return l.Capacity / (l.JamDensity - l.Capacity/l.FreeSpeed)
}

func (l Link) isCurved() bool { return len(l.Diagram) > 3 }

func (l Link) isPoint() bool { return l.Length/l.Triangle().FreeSpeed < PointTime }

func (l Link) road() road {
	t := l.Triangle()
	r := road{capacity: t.Capacity, priority: cmp.Or(l.Priority, t.Capacity), forward: l.Length / t.FreeSpeed, point: l.isPoint()}
	if !r.point {
		r.backward = max(l.Length/l.WaveSpeed(), PointTime)
		// A slowed wave needs the room to match, or the link would lose capacity.
		r.storage = t.JamDensity*l.Length + t.Capacity*(r.backward-l.Length/l.WaveSpeed())
	}
	return r
}

func byStart(a, b Segment) int { return cmp.Compare(a.From, b.From) }

// A faultList gathers what Check methods report into one error.
type faultList []error

func (f *faultList) about(kind string, index int) Report {
	return func(field, problem string) {
		const most = 100
		if len(*f) < most {
			*f = append(*f, fmt.Errorf("ltm: %s %d: %s: %s", kind, index, field, problem))
		}
	}
}

func (f faultList) err() error { return errors.Join(f...) }
