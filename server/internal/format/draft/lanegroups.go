package draft

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// MostGreens bounds the greens of one movement.
const MostGreens = 128

// A laneGroup is the turns of an approach that move together.
type laneGroup struct {
	turns  []*Turn
	signal *Timing
	lanes  []int // that they name, in rising order
}

func (g *laneGroup) goesThrough() bool { return slices.ContainsFunc(g.turns, (*Turn).GoesThrough) }

// makeLaneGroups puts signals on links. An approach whose turns have different greens
// becomes parallel links, or one waiting vehicle would block it all cycle.
func (d *Draft) makeLaneGroups() error {
	var all []*Link
	for _, l := range d.Links {
		slices.Sort(l.Exits)
		groups := groupsOf(l)
		if err := d.Budget.Spend(float64(len(groups) * len(groups) * 100)); err != nil {
			return err
		}
		groups = d.joinSharers(groups)
		if len(groups) < 2 {
			if len(groups) == 1 && groups[0].signal != nil {
				l.Signal = groups[0].signal
				l.Capacity = min(l.Capacity, groups[0].saturationFlow(l.Capacity))
			}
			all = append(all, l)
			continue
		}
		if err := d.Budget.Reserve(int64(len(groups)) * int64(BytesPerLink+len(l.Shape)*BytesPerPoint+(len(l.Changes)+len(l.Tolls))*BytesPerRow)); err != nil {
			return err
		}
		d.Count(Assumed, "lane_groups", "signalised approaches split over their whole length into a link for each lane group, named ID_left and so on", d.At(l))
		for i, lanes := range d.shareLanes(l, groups) {
			all = append(all, d.linkOf(l, groups[i], lanes, i))
		}
	}
	d.Links = all
	d.noteUntimedSignals()
	return nil
}

// groupsOf sorts an approach's turns by their greens. Those into one link move together.
func groupsOf(l *Link) []*laneGroup {
	if !slices.ContainsFunc(l.turns, func(t *Turn) bool { return t.Signal != nil }) {
		return nil
	}
	signals, byExit := map[*Link][]*Timing{}, map[*Link]*Timing{}
	for _, t := range l.turns {
		if t.Signal != nil {
			signals[t.Out] = append(signals[t.Out], t.Signal)
		}
	}
	for exit, all := range signals {
		byExit[exit] = Union(all)
	}
	var groups []*laneGroup
	byGreens := map[string]*laneGroup{}
	oneLane := l.Lanes <= 1 && !slices.ContainsFunc(l.turns, func(t *Turn) bool { return len(t.Lanes) > 0 })
	for _, t := range l.turns {
		key := fmt.Sprint(byExit[t.Out])
		if byGreens[key] == nil {
			byGreens[key] = &laneGroup{signal: byExit[t.Out]}
			groups = append(groups, byGreens[key])
		}
		g := byGreens[key]
		g.turns, g.lanes = append(g.turns, t), slices.Compact(slices.Sorted(slices.Values(append(g.lanes, t.Lanes...))))
		if oneLane {
			g.lanes = []int{1}
		}
	}
	return groups
}

// joinSharers puts a group that has no lane of its own, and is green whenever the
// group that it shares them with is, into that one. In its extra greens it would
// stand behind the other's vehicles.
func (d *Draft) joinSharers(groups []*laneGroup) []*laneGroup {
	for _, guest := range slices.Clone(groups) {
		i := slices.IndexFunc(groups, func(host *laneGroup) bool {
			return host != guest && len(guest.lanes) > 0 && guest.signal.covers(host.signal) && (host.goesThrough() || !guest.goesThrough()) &&
				!slices.ContainsFunc(guest.lanes, func(lane int) bool { return !slices.Contains(host.lanes, lane) })
		})
		if i >= 0 {
			groups[i].turns = append(groups[i].turns, guest.turns...)
			groups = slices.DeleteFunc(groups, func(g *laneGroup) bool { return g == guest })
			d.Count(Assumed, "shared_greens", "turns from a shared lane that move only in the greens of the turn they share it with", guest.turns[0].At)
		}
	}
	return groups
}

// shareLanes returns each group's number of lanes. A lane that several name is divided
// among them. Without lane numbers a group has one lane, and through traffic the rest.
func (d *Draft) shareLanes(l *Link, groups []*laneGroup) []float64 {
	users := map[int]float64{}
	for _, g := range groups {
		for _, lane := range g.lanes {
			users[lane]++
		}
	}
	count := float64(len(groups))
	shared := len(users) == 0 && l.Lanes < count
	widest := max(0, slices.IndexFunc(groups, (*laneGroup).goesThrough))
	lanes := make([]float64, len(groups))
	for i, g := range groups {
		for _, lane := range g.lanes {
			lanes[i] += 1 / users[lane]
			shared = shared || users[lane] > 1
		}
		switch {
		case len(g.lanes) > 0:
		case len(users) == 0 && l.Lanes < count:
			lanes[i] = l.Lanes / count
		case i == widest:
			lanes[i] = max(1, l.Lanes-count+1)
		default:
			lanes[i] = 1
		}
	}
	if shared {
		d.Count(Assumed, "shared_lanes", "approaches with a lane for turns of different greens, divided evenly among them", d.At(l))
	}
	return lanes
}

// saturationFlow is the sum of the turns' capacities, or the fallback unless all have one.
func (g *laneGroup) saturationFlow(fallback float64) float64 {
	total := 0.0
	for _, t := range g.turns {
		total += cmp.Or(t.Capacity, math.NaN())
	}
	return Or(total, fallback)
}

func (d *Draft) linkOf(approach *Link, g *laneGroup, lanes float64, index int) *Link {
	l := *approach
	l.Signal, l.turns, l.Exits = g.signal, g.turns, nil
	if l.Signal == nil {
		d.Count(Assumed, "free_movements", "lane groups that no phase serves, left always open", g.turns[0].At)
	}
	for _, t := range g.turns {
		l.Exits = append(l.Exits, t.Out.Road)
	}
	slices.Sort(l.Exits)
	ofLanes := approach.Capacity * lanes / approach.Lanes
	l.Capacity, l.Lanes = g.saturationFlow(ofLanes), lanes
	// The capacities of turns that share a lane do not add up.
	if len(g.turns) > 1 || lanes < float64(len(g.lanes)) {
		l.Capacity = min(l.Capacity, ofLanes)
	}
	d.SetJamDensity(&l)
	label := g.turns[0].Kind
	if i := slices.IndexFunc(g.turns, (*Turn).GoesThrough); i >= 0 {
		label = g.turns[i].Kind
	}
	d.Rename(&l, "_"+cmp.Or(label, strconv.Itoa(index+1)))
	return &l
}

func (d *Draft) noteUntimedSignals() {
	seen := make([]bool, len(d.Nodes))
	for _, l := range d.Links {
		seen[l.To] = seen[l.To] || l.Signal != nil
	}
	for _, l := range d.Links {
		if d.Nodes[l.To].Signalised && !seen[l.To] {
			seen[l.To] = true
			d.Count(Warning, "untimed_signals", "signals left out, as their nodes have no timing plan", d.At(l))
		}
	}
}
