package draft

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
)

// What makes a ring of links one crossing, not a block of streets.
const (
	longestInnerLink = 35.0  // m
	longestRing      = 140.0 // m
	mostRingLinks    = 12
	mostInnerNodes   = 24
)

// joinCrossings joins the nodes of each crossing that is drawn as a ring of short
// links. Such a ring fills in seconds, and then every link waits for the next for good.
// Its links become points, which a loading treats as one junction, so they keep their
// ids, capacities and banned turns.
func (d *Draft) joinCrossings() {
	short := make([][]*Link, len(d.Nodes)) // by entry
	for _, l := range d.Links {
		if l.Length <= longestInnerLink && l.From != l.To && !l.IsConnector() && !d.Nodes[l.From].NoThrough {
			short[l.From] = append(short[l.From], l)
		}
	}
	rings := simple.NewUndirectedGraph()
	for _, links := range short {
		for _, l := range links {
			if closesRing(l, short) {
				rings.SetEdge(simple.Edge{F: simple.Node(l.From), T: simple.Node(l.To)})
			}
		}
	}
	crossingOf := map[int]*crossing{}
	for _, nodes := range topo.ConnectedComponents(rings) {
		c := &crossing{nodes: len(nodes)}
		for _, n := range nodes {
			crossingOf[int(n.ID())] = c
		}
	}
	var crossings []*crossing
	for _, l := range d.Links {
		switch c := crossingOf[l.To]; {
		case c == nil:
		case c != crossingOf[l.From] || l.Length > longestInnerLink:
			c.approaches = append(c.approaches, l)
		case c.inner == nil:
			crossings = append(crossings, c)
			fallthrough
		default:
			c.inner = append(c.inner, l)
		}
	}
	for _, c := range crossings {
		d.join(c)
	}
}

// closesRing looks for a way back from a link's exit to its entry, by other nodes.
func closesRing(l *Link, short [][]*Link) bool {
	type step struct {
		node, links int
		length      float64
	}
	const mostLooks = 500
	queue, looks := []step{{l.To, 1, l.Length}}, 0
	for i := 0; i < len(queue); i++ {
		for _, next := range short[queue[i].node] {
			s := step{next.To, queue[i].links + 1, queue[i].length + next.Length}
			looks++
			switch {
			case looks > mostLooks:
				return false
			case s.length > longestRing || s.links > mostRingLinks:
			case s.node == l.From:
				if s.links > 2 {
					return true
				}
			case !slices.ContainsFunc(queue, func(seen step) bool { return seen.node == s.node }):
				queue = append(queue, s)
			}
		}
	}
	return false
}

type crossing struct {
	nodes             int
	inner, approaches []*Link
}

func (l *Link) hasSignal() bool {
	return l.Signal != nil || slices.ContainsFunc(l.turns, func(t *Turn) bool { return t.Signal != nil })
}

func (d *Draft) join(c *crossing) {
	at := d.At(c.inner[0])
	switch {
	case len(c.approaches) == 0 || !slices.ContainsFunc(c.inner, func(l *Link) bool { return !l.isPoint() }):
		return
	case d.Options.KeepCrossings:
		d.Count(Warning, "short_rings", "crossings drawn as a ring of short links, which can lock for good, kept as --keep-crossings asks", at)
		return
	// Where only inner links have signals, joining would lose them all.
	case c.nodes > mostInnerNodes || slices.ContainsFunc(c.inner, (*Link).hasSignal) && !slices.ContainsFunc(c.approaches, (*Link).hasSignal):
		d.Count(Warning, "unjoined_rings", "rings of short links that can lock for good, but are too many for one crossing or have its only signals", at)
		return
	}
	d.Count(Repaired, "joined_crossings", fmt.Sprintf("crossings drawn as several nodes, joined by taking the length from their inner links "+
		"(at most %g m each) so that they cannot lock; --keep-crossings turns this off", longestInnerLink), at)
	for _, l := range c.inner {
		if l.hasSignal() {
			d.Count(LeftOut, "inner_signals", "signals inside a joined crossing, where the approaches' signals govern", d.At(l))
			d.Nodes[l.To].Signalised = false
		}
		l.Length, l.Signal = 0, nil
		for _, t := range l.turns {
			t.Signal = nil
		}
	}
}
