package inspect

import (
	"iter"
	"math"

	"github.com/linkwave/linkwave/internal/wave"
	"github.com/linkwave/linkwave/ltm"
)

// A Route follows vehicles of negligible size along a chain of links. They pass the
// nodes at the instants that route times use.
type Route struct {
	ltm.Route
	network *ltm.Network
	times   *ltm.Times
	solved  map[int32]*Link
}

// Route solves a route's links. The times are those of the loading's run. It calls
// pause often, and stops at its first error.
func (l *Loading) Route(route ltm.Route, times *ltm.Times, pause func() error) (*Route, error) {
	r := &Route{route, l.network, times, map[int32]*Link{}}
	for _, link := range route.Links {
		if err := pause(); err != nil {
			return nil, err
		}
		if r.solved[link] == nil {
			r.solved[link] = l.Link(int(link))
		}
	}
	return r, nil
}

// Arrival returns when a vehicle that wants to leave at some time ends its trip.
func (r *Route) Arrival(departure float64) float64 {
	t := r.times.Depart(int(r.Links[0]), departure)
	for _, link := range r.Links {
		t = r.times.Pass(int(link), r.Class, t)
	}
	return r.times.Arrive(int(r.Links[len(r.Links)-1]), t)
}

// Trajectory yields rising times and a vehicle's distance along the route: at its
// departure and each interval after, and wherever it reaches or leaves a node. It
// ends at the arrival or at the run's time.
func (r *Route) Trajectory(departure, interval float64) iter.Seq2[float64, float64] {
	return func(yield func(t, x float64) bool) {
		if departure > r.times.End() {
			return
		}
		p := pen{yield: yield, departure: departure, interval: interval, end: r.times.End(), t: departure, going: yield(departure, 0)}
		p.wait(r.times.Depart(int(r.Links[0]), departure))
		for _, link := range r.Links {
			if !p.going {
				return
			}
			k, entry, exit := r.solved[link], p.x, r.times.Pass(int(link), r.Class, p.t)
			p.wait(r.times.Enter(int(link), p.t))
			c := k.cross(p.t, exit, r.network.FreeTime(int(link), r.Class), r.times.End())
			p.draw(exit, entry+k.length, func(t float64) float64 { return entry + c.position(t) })
		}
		p.wait(r.times.Arrive(int(r.Links[len(r.Links)-1]), p.t))
	}
}

// A pen yields a trajectory's points, a part at a time.
type pen struct {
	yield               func(t, x float64) bool
	departure, interval float64
	end                 float64
	intervals           float64 // that have passed
	t, x                float64 // of the last point
	going               bool
}

func (p *pen) wait(until float64) { p.draw(until, p.x, func(float64) float64 { return p.x }) }

// draw follows a path to its last point, or to the run's time.
func (p *pen) draw(until, to float64, position func(t float64) float64) {
	// Points closer than this differ by rounding, and give no speed between them.
	apart, stop := 1e-9*p.interval, min(until, p.end)
	for ; p.going; p.intervals++ {
		t := p.departure + (p.intervals+1)*p.interval
		if t >= stop-apart {
			break
		}
		if t > p.t+apart {
			p.mark(t, position(t))
		}
	}
	if until > p.end {
		p.mark(p.end, position(p.end))
		p.going = false
	}
	p.mark(until, to)
}

func (p *pen) mark(t, x float64) {
	p.x = max(p.x, x)
	if p.going && t > p.t {
		p.t, p.going = t, p.yield(t, p.x)
	}
}

// A crossing is one vehicle's way over a link.
type crossing struct {
	*Link
	enters, exits float64 // s; exits is +Inf if the run has not got there
	speed         float64 // in light traffic
	entered, left float64 // its number at each end
	behind        []wave.Curve
}

func (k *Link) cross(enters, exits, freeTime, end float64) *crossing {
	c := &crossing{Link: k, enters: enters, exits: exits, speed: k.freeSpeed}
	if freeTime > 0 {
		c.speed = k.length / freeTime
	}
	if k.road == nil {
		return c
	}
	c.entered, c.left = k.entry.At(enters), k.exit.At(exits)
	if exits > end {
		c.exits, c.left = math.Inf(1), min(c.entered, k.arrivals.At(enters+freeTime))
	}
	// Counts cannot tell on which side of a block a vehicle with none ahead is.
	for _, b := range k.blocks {
		first, last := b.Path[0], b.Path[len(b.Path)-1]
		if first.Time >= min(exits, end) {
			break
		}
		if last.Time > enters && (first.Time <= enters || c.position(first.Time) <= first.Position) {
			var path wave.Curve
			for _, p := range b.Path {
				path = append(path, wave.Point{X: p.Time, Y: p.Position})
			}
			c.behind = append(c.behind, path)
		}
	}
	return c
}

func (c *crossing) position(t float64) float64 {
	x := min(c.speed*(t-c.enters), c.length)
	if c.road == nil {
		return x
	}
	for _, block := range c.behind {
		x = min(x, block.At(t)+c.speed*max(t-block.Last().X, 0))
	}
	return max(c.road.Position(t, c.entered, c.left, x), c.length-c.freeSpeed*(c.exits-t))
}
