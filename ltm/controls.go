package ltm

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

func (c *Controls) check(n *Network, faults *faultList) {
	for kind, limits := range [places][]Limit{atEntry: c.Entries, atExit: c.Exits, atDestination: c.Destinations} {
		for i, limit := range limits {
			report := faults.about([places]string{"entry capacity", "exit capacity", "destination capacity"}[kind], i)
			if place(kind) != atDestination {
				n.checkLink(limit.At, report)
			} else if limit.At < 0 || limit.At >= n.nodes {
				report("node", fmt.Sprintf("there is no node %d", limit.At))
			}
			limit.Check(report)
		}
	}
	signals, drops := map[int]bool{}, map[int]bool{}
	for i, signal := range c.Signals {
		report := faults.about("signal", i)
		n.checkLink(signal.Link, report)
		checkOnce(signals, signal.Link, report)
		signal.Check(report)
	}
	for i, drop := range c.Drops {
		report := faults.about("capacity drop", i)
		n.checkRoad(drop.Link, report)
		checkOnce(drops, drop.Link, report)
		drop.Check(report)
	}
	for i, b := range c.Bottlenecks {
		if report := faults.about("bottleneck", i); n.checkRoad(b.Link, report) {
			b.Check(n.links[b.Link], report)
		}
	}
}

func (n *Network) checkLink(link int, report Report) bool {
	ok := link >= 0 && link < len(n.links)
	if !ok {
		report("link", fmt.Sprintf("there is no link %d", link))
	}
	return ok
}

// checkRoad is checkLink for what needs room inside the link.
func (n *Network) checkRoad(link int, report Report) bool {
	if !n.checkLink(link, report) {
		return false
	}
	if n.roads[link].point {
		report("link", fmt.Sprintf("link %d is crossed in under %g s and holds no vehicles", link, PointTime))
	}
	return !n.roads[link].point
}

func checkOnce(seen map[int]bool, link int, report Report) {
	if seen[link] {
		report("link", fmt.Sprintf("link %d has one already", link))
	}
	seen[link] = true
}

// SetControls replaces capacities, signals and capacity drops from now on.
// Bottlenecks are fixed at the start: they must be left out or be as they were.
// On error nothing changes.
func (r *Run) SetControls(c Controls) error {
	var faults faultList
	if c.check(r.routes.network, &faults); len(faults) > 0 {
		return faults.err()
	}
	same := func(a, b Bottleneck) bool {
		return a.Link == b.Link && a.PassingRate == b.PassingRate && slices.Equal(a.Path, b.Path)
	}
	if len(c.Bottlenecks) > 0 && !slices.EqualFunc(c.Bottlenecks, r.bottlenecks, same) {
		return errors.New("ltm: bottlenecks inside links cannot change once a run has started")
	}
	next := newEra(r.Time(), &c)
	seen := map[int32]bool{}
	for i := range r.outlets {
		if out := &r.outlets[i]; out.link == none && next.gates[atDestination][int(out.node)] != nil {
			if seen[out.node] {
				return fmt.Errorf("ltm: trips reach node %d over point links from several junctions, "+
					"so it needs a destination capacity from the start of the run to have one later", out.node)
			}
			seen[out.node] = true
		}
	}
	kept := len(r.eras)
	if kept > 0 && r.eras[kept-1].start == next.start {
		kept--
	}
	r.eras = append(r.eras[:kept:kept], next)
	r.applyControls(&next, c.Drops)
	return nil
}

// applyControls hands gates and drops to the link ends that they govern.
func (r *Run) applyControls(e *era, drops []CapacityDrop) {
	dropOf := make(map[int]*CapacityDrop, len(drops))
	for _, drop := range drops {
		dropOf[drop.Link] = &drop
	}
	for i := range r.nodes {
		j := &r.nodes[i]
		j.regulated, j.sleepless, j.nextSwitch = r.routes.network.mixed, r.routes.network.mixed, math.Inf(-1)
		for at := j.inlets.from; at < j.firstOrigin; at++ {
			in := &r.inlets[at]
			g, drop := e.gates[atExit][int(in.carrier)], dropOf[int(in.carrier)]
			if in.rules == nil && (g != nil || drop != nil) {
				in.rules = &exitRules{}
			}
			if rules := in.rules; rules != nil {
				rules.gate, rules.drop, rules.broken = g, drop, rules.broken && drop != nil
				j.regulate(rules.inside != nil || rules.curve != nil)
			}
		}
		for at := j.outlets.from; at < j.outlets.to; at++ {
			out := &r.outlets[at]
			gates := e.gatesOf(out)
			if out.rules == nil && gates != [2]*gate{} {
				out.rules = &entryRules{}
			}
			if rules := out.rules; rules != nil {
				rules.gates = gates
				j.regulate(rules.inside != nil || rules.curve != nil)
			}
		}
	}
}

func (j *node) regulate(everyStep bool) {
	j.regulated, j.sleepless = true, j.sleepless || everyStep
}

func (e *era) gatesOf(out *outlet) [2]*gate {
	switch link := int(out.link); {
	case link == none:
		return [2]*gate{e.gates[atDestination][int(out.node)]}
	case out.open == nil:
		return [2]*gate{e.gates[atEntry][link], e.gates[atExit][link]}
	default:
		return [2]*gate{e.gates[atEntry][link]}
	}
}
