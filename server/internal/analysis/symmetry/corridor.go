package symmetry

import (
	"fmt"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
)

// QuickestCrossing is the least time that traffic or a wave takes over a transformed
// link. It keeps the link from becoming a point.
const QuickestCrossing = 2 * ltm.PointTime

// A Corridor is a network with a frame for each link, whose clocks agree at every node.
type Corridor struct {
	Frames []Frame // by link
	Eased  int     // links whose shape had to differ from the one asked for

	links  []ltm.Link
	clocks []float64 // by node
}

// A LoopError says that two ways between the same nodes would put a clock at different times.
type LoopError struct {
	Link     int
	Mismatch float64 // s
}

func (e LoopError) Error() string {
	return fmt.Sprintf("symmetry: link %d closes a loop round which the clocks differ by %g s", e.Link, e.Mismatch)
}

// NewCorridor frames triangular links. Origins lists the links on which traffic starts:
// in each connected part, the earliest of their clocks is the original one.
func NewCorridor(links []ltm.Link, origins []int, criticalShare float64, centred bool) (*Corridor, error) {
	c := &Corridor{links: links, Frames: make([]Frame, len(links))}
	for i, link := range links {
		link = link.Triangle()
		f := Frame{FreeSpeed: link.FreeSpeed, Capacity: link.Capacity, JamDensity: link.JamDensity, CriticalShare: criticalShare}
		least := QuickestCrossing * link.Capacity / (link.JamDensity * link.Length)
		if link.Length/link.FreeSpeed < ltm.PointTime || least > 0.5 {
			f.CriticalShare = link.Capacity / link.FreeSpeed / link.JamDensity
		} else {
			f.CriticalShare = min(max(criticalShare, least), 1-least)
		}
		if f.CriticalShare != criticalShare {
			c.Eased++
		}
		if centred {
			f.DensityOffset = link.JamDensity / 2
		}
		c.Frames[i] = f
	}
	if err := c.setClocks(origins); err != nil {
		return nil, err
	}
	for i, link := range links {
		c.Frames[i].ClockOffset = c.clocks[link.From]
	}
	return c, nil
}

func (c *Corridor) setClocks(origins []int) error {
	nodes := 0
	for _, link := range c.links {
		nodes = max(nodes, link.From+1, link.To+1)
	}
	touching, isOrigin := make([][]int, nodes), make([]bool, nodes)
	for i, link := range c.links {
		touching[link.From], touching[link.To] = append(touching[link.From], i), append(touching[link.To], i)
	}
	for _, link := range origins {
		isOrigin[c.links[link].From] = true
	}
	c.clocks = make([]float64, nodes)
	seen := make([]bool, nodes)
	for root := range nodes {
		if seen[root] {
			continue
		}
		part, err := c.spread(root, touching, seen)
		if err != nil {
			return err
		}
		earliest := math.Inf(1)
		for _, node := range part {
			if isOrigin[node] {
				earliest = min(earliest, c.clocks[node])
			}
		}
		for _, node := range part {
			if !math.IsInf(earliest, 1) {
				c.clocks[node] -= earliest
			}
		}
	}
	return nil
}

// spread sets the clocks of all nodes joined to a root, and returns those nodes.
func (c *Corridor) spread(root int, touching [][]int, seen []bool) ([]int, error) {
	part := []int{root}
	seen[root] = true
	for k := 0; k < len(part); k++ {
		for _, i := range touching[part[k]] {
			link := c.links[i]
			other, gain := link.To, c.Frames[i].Shift()*link.Length
			if link.From != part[k] {
				other, gain = link.From, -gain
			}
			clock := c.clocks[part[k]] + gain
			if !seen[other] {
				c.clocks[other], seen[other], part = clock, true, append(part, other)
			} else if mismatch := math.Abs(clock - c.clocks[other]); mismatch > 1e-9*(1+math.Abs(clock)) {
				return nil, LoopError{i, mismatch}
			}
		}
	}
	return part, nil
}

// Clock returns how far the new clock is ahead at a node.
func (c *Corridor) Clock(node int) float64 { return c.clocks[node] }

// Latest returns how far the clock that is furthest ahead is so.
func (c *Corridor) Latest() float64 { return slices.Max(c.clocks) }

// Controls moves each control onto the clock of its place. What would come before
// time 0 is cut off, since no traffic can be there yet.
func (c *Corridor) Controls(given ltm.Controls) ltm.Controls {
	atExit := func(link int) float64 { return c.clocks[c.links[link].To] }
	moved := ltm.Controls{
		Exits:        shiftLimits(given.Exits, atExit),
		Entries:      shiftLimits(given.Entries, func(link int) float64 { return c.Frames[link].ClockOffset }),
		Destinations: shiftLimits(given.Destinations, c.Clock),
		Signals:      slices.Clone(given.Signals),
		Drops:        given.Drops, // queue sizes do not change
	}
	for i, signal := range moved.Signals {
		moved.Signals[i].Offset += atExit(signal.Link)
	}
	for _, b := range given.Bottlenecks {
		for i := 1; i < len(b.Path); i++ {
			if leg, ok := c.leg(b, b.Path[i-1], b.Path[i]); ok {
				moved.Bottlenecks = append(moved.Bottlenecks, leg)
			}
		}
	}
	return moved
}

const latestTime = 1e15

func shiftLimits(limits []ltm.Limit, clock func(at int) float64) (moved []ltm.Limit) {
	for _, l := range limits {
		if l.Start, l.End = max(l.Start+clock(l.At), 0), min(l.End+clock(l.At), latestTime); l.End > l.Start {
			moved = append(moved, l)
		}
	}
	return moved
}

// leg transforms one straight piece of a bottleneck's path. As many vehicles pass
// it as before, in another time.
func (c *Corridor) leg(b ltm.Bottleneck, from, to ltm.Waypoint) (ltm.Bottleneck, bool) {
	f, duration := c.Frames[b.Link], to.Time-from.Time
	from.Time = f.State(State{Time: from.Time, Position: from.Position}, Forth).Time
	to.Time = min(f.State(State{Time: to.Time, Position: to.Position}, Forth).Time, latestTime)
	if to.Time <= max(from.Time, 0) {
		return b, false
	}
	b.PassingRate *= duration / (to.Time - from.Time)
	if from.Time < 0 {
		from = ltm.Waypoint{Position: from.Position - from.Time*(to.Position-from.Position)/(to.Time-from.Time)}
	}
	to.Position = min(to.Position, from.Position+(to.Time-from.Time)/f.FreePace())
	b.Path = []ltm.Waypoint{from, to}
	return b, true
}
