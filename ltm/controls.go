package ltm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

func (c *Controls) check(n *Network, faults *faultList) {
	for kind, limits := range c.limits() {
		for i, limit := range limits {
			report := faults.about([gates.Kinds]string{"entry capacity", "exit capacity", "destination capacity"}[kind], i)
			if gates.Kind(kind) != gates.Destination {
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
	if err := r.checkDestinations(c.Destinations); err != nil {
		return err
	}
	placed := c.gates()
	if r.tape != nil {
		r.tape.separateSwitches(placed)
	}
	r.book.Replace(r.Time(), placed)
	r.drops = make(map[int32]*CapacityDrop, len(c.Drops))
	r.appointments = r.appointments[:0]
	for _, drop := range c.Drops {
		r.drops[int32(drop.Link)] = &drop
		r.appoint(r.Time(), gates.Place{Kind: gates.Exit, At: int32(drop.Link)})
	}
	for place, gate := range placed {
		r.appoint(gate.FirstLimit(r.Time()), place)
	}
	slices.SortFunc(r.appointments, func(a, b appointment) int { return cmp.Compare(b.time, a.time) })
	for _, j := range r.stepped {
		r.placeGates(j)
	}
	r.schedule.stale = true
	return nil
}

func (c *Controls) limits() [gates.Kinds][]Limit {
	return [...][]Limit{gates.Entry: c.Entries, gates.Exit: c.Exits, gates.Destination: c.Destinations}
}

func (c *Controls) gates() map[gates.Place]*gates.Gate {
	grouped, placed := map[gates.Place][]gates.Limit{}, map[gates.Place]*gates.Gate{}
	for kind, limits := range c.limits() {
		for i, l := range limits {
			place := gates.Place{Kind: gates.Kind(kind), At: int32(l.At)}
			grouped[place] = append(grouped[place], gates.Limit{Start: l.Start, End: l.End, Capacity: l.Capacity, Number: i})
		}
	}
	for place, limits := range grouped {
		placed[place] = &gates.Gate{Kind: place.Kind}
		placed[place].SetLimits(limits)
	}
	for i, signal := range c.Signals {
		place, greens := gates.Place{Kind: gates.Exit, At: int32(signal.Link)}, make([][2]gates.Edge, len(signal.Greens))
		for k, green := range signal.Greens {
			greens[k] = [2]gates.Edge{{Time: green.Start, Number: k}, {Time: green.End, Number: k}}
		}
		placed[place] = cmp.Or(placed[place], &gates.Gate{Kind: place.Kind})
		placed[place].SetSignal(i, signal.Cycle, signal.Offset, greens)
	}
	return placed
}

// checkDestinations refuses a limit that several junctions would have to share.
func (r *Run) checkDestinations(limits []Limit) error {
	for _, limit := range limits {
		if r.arrivalJunctions()[int32(limit.At)] == several {
			return fmt.Errorf("ltm: trips reach node %d over point links from several junctions, "+
				"so it needs a destination capacity from the start of the run to have one later", limit.At)
		}
	}
	return nil
}

const several = -2

// arrivalJunctions returns the junction in which trips end at each node, or several.
func (r *Run) arrivalJunctions() map[int32]int32 {
	if r.arrivals == nil {
		r.arrivals = map[int32]int32{}
		for _, t := range r.set.Endings {
			turn := &r.set.Turns[t]
			node, at := turn.Destination(r.set.Roads.Links), r.layout.Exit[turn.Approach]
			if other, known := r.arrivals[node]; known && other != at {
				at = several
			}
			r.arrivals[node] = at
		}
	}
	return r.arrivals
}

// An appointment is when a control first limits a junction, which is stepped from then on.
type appointment struct {
	time     float64
	junction int32
}

func (r *Run) appoint(time float64, place gates.Place) {
	at := int32(none)
	switch {
	case place.Kind == gates.Destination:
		if junction, reached := r.arrivalJunctions()[place.At]; reached {
			at = junction
		}
	case place.Kind == gates.Entry || r.network.roads[place.At].point:
		at = r.layout.Entry[place.At]
	default:
		at = r.layout.Exit[place.At]
	}
	if at != none && r.junctions[at] == nil {
		r.appointments = append(r.appointments, appointment{time, at})
	}
}

// placeGates hands the controls in force to the link ends of a junction.
func (r *Run) placeGates(j *steppedJunction) {
	latest := func(kind gates.Kind, at int32) *gates.Gate {
		return r.book.Places[gates.Place{Kind: kind, At: at}].Latest()
	}
	j.nextSwitch, j.shortestCycle = math.Inf(-1), math.Inf(1)
	for i := range j.approaches {
		if a := &j.approaches[i]; !a.origin {
			a.gate, a.drop = latest(gates.Exit, a.link), r.drops[a.link]
			a.broken = a.broken && a.drop != nil
			j.shortestCycle = min(j.shortestCycle, a.gate.Cycle())
		}
	}
	for i := range j.outlets {
		switch o := &j.outlets[i]; {
		case o.link != none && r.network.roads[o.link].point:
			o.gates = [2]*gates.Gate{latest(gates.Entry, o.link), latest(gates.Exit, o.link)}
			j.shortestCycle = min(j.shortestCycle, o.gates[1].Cycle())
		case o.link != none:
			o.gates[0] = latest(gates.Entry, o.link)
		case o.node != none:
			o.gates[0] = latest(gates.Destination, o.node)
		}
	}
}

// readGates finds what the controls allow from now on, and when that next changes.
func (j *steppedJunction) readGates(now float64) {
	j.nextSwitch = math.Inf(1)
	read := func(g *gates.Gate) float64 {
		capacity, until := g.At(now)
		j.nextSwitch = min(j.nextSwitch, until)
		return capacity
	}
	for i := range j.approaches {
		a := &j.approaches[i]
		a.allowed = min(a.capacity, read(a.gate))
		j.nextSwitch = min(j.nextSwitch, a.inside.nextTouch(gates.Exit, now))
	}
	for i := range j.outlets {
		o := &j.outlets[i]
		o.allowed = min(o.capacity, read(o.gates[0]), read(o.gates[1]))
		j.nextSwitch = min(j.nextSwitch, o.inside.nextTouch(gates.Entry, now))
	}
}
