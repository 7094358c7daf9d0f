package routing

import (
	"math"
	"slices"

	"github.com/linkwave/linkwave/internal/shortest"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// mostRivals is how many routes to one vertex a frontier follows. The search is
// exact unless more than this many are rivals there, none of them beaten by another.
const mostRivals = 16

// A frontier is the finder for prices, and for the mean over several departures.
// The cheapest route need not be the cheapest to each vertex on its way. So a vertex
// keeps, cheapest first, every route that no other beats both in money and in time
// for all departures.
type frontier struct {
	*graph
	costs      *Costs
	rivals     int
	class      int
	free       []float64 // by link, for the class
	first      []int32
	departures []float64

	kept    [][]int32 // by vertex: labels
	steps   []step    // by label
	labels  []label
	clocks  []float64 // rows of a time for each departure
	pending shortest.Queue
}

// A label is a route to a vertex. Its arrivals are a row of clocks plus a shift, so
// that a link without delays needs no row of its own.
type label struct {
	row               int32 // where it starts in clocks
	shift             float64
	least, mean, most float64 // of the departures' travel times
	money             float64 // in seconds
}

func newFrontier(g *graph, costs *Costs, rivals int) *frontier {
	return &frontier{graph: g, costs: costs, rivals: rivals, class: none, kept: make([][]int32, g.vertices())}
}

func (f *frontier) start(origin scenario.Place, class int) {
	if class != f.class {
		f.free = f.freeTimes(f.free, class)
	}
	f.class, f.first = class, f.appendAt(f.first[:0], f.starts, origin)
}

func (f *frontier) search(departures []float64) {
	f.departures, f.steps, f.labels, f.clocks = departures, f.steps[:0], f.labels[:0], append(f.clocks[:0], departures...)
	for vertex := range f.kept {
		f.kept[vertex] = f.kept[vertex][:0]
	}
	for _, link := range f.first {
		f.extend(step{link, none})
	}
	for len(f.pending) > 0 {
		number := f.pending.Pop().Item
		vertex := f.heads[f.steps[number].link]
		if f.beaten(vertex, &f.labels[number]) {
			continue
		}
		f.kept[vertex] = append(f.kept[vertex], number)
		for _, link := range f.arcs.of(vertex) {
			f.extend(step{link, number})
		}
	}
}

func (f *frontier) row(l *label) []float64 { return f.clocks[l.row:][:len(f.departures)] }

func (f *frontier) extend(s step) {
	from, before, head := label{}, int32(none), f.heads[s.link]
	if s.before != none {
		from, before = f.labels[s.before], f.steps[s.before].link
	}
	free := f.free[s.link]
	from.money += f.costs.fixed(f.class, before, s.link)
	to := label{from.row, from.shift + free, from.least + free, from.mean + free, from.most + free, from.money}
	if math.IsInf(free, 1) || f.beaten(head, &to) || f.costs.classes[f.class].falls != nil && f.visited(s.before, head) {
		return
	}
	if toll := f.costs.timed(f.class, s.link); before == none || toll != nil || f.delays[s.link] || f.turnsDiffer[before] {
		size := len(f.clocks)
		to = f.drive(&from, before, s.link, toll)
		if f.beaten(head, &to) {
			f.clocks = f.clocks[:size]
			return
		}
	}
	f.pending.Push(to.mean+to.money, int32(len(f.labels)))
	f.steps, f.labels = append(f.steps, s), append(f.labels, to)
}

// drive takes each departure through a link, into a new row of clocks.
func (f *frontier) drive(from *label, before, link int32, toll *steps) label {
	to := label{row: int32(len(f.clocks)), least: math.Inf(1)}
	f.clocks = append(f.clocks, f.row(from)...)
	exits, paid := f.row(&to), 0.0
	waits := before == none || toll != nil || f.turnsDiffer[before] // else Pass covers the entry
	for i, at := range exits {
		at += from.shift
		if before == none {
			at = f.times.Depart(int(link), at)
		}
		if waits {
			at = entryTime(f.times, before, link, at)
			paid += toll.at(at)
		}
		exits[i] = f.times.Pass(int(link), f.class, at)
		time := exits[i] - f.departures[i]
		to.mean += time
		if time < to.least {
			to.least = time
		}
		if time > to.most {
			to.most = time
		}
	}
	to.mean, to.money = to.mean/float64(len(exits)), from.money+paid/float64(len(exits))
	return to
}

// visited reports whether a label's route has been to a vertex. It keeps routes from
// driving in circles until a toll has fallen.
func (f *frontier) visited(number, vertex int32) bool {
	for ; number != none; number = f.steps[number].before {
		if f.heads[f.steps[number].link] == vertex {
			return true
		}
	}
	return false
}

// beaten reports whether a vertex has no use for a route.
func (f *frontier) beaten(vertex int32, l *label) bool {
	kept := f.kept[vertex]
	return len(kept) == f.rivals || slices.ContainsFunc(kept, func(rival int32) bool { return f.beats(&f.labels[rival], l) })
}

func (f *frontier) beats(a, b *label) bool {
	// Routes that differ by rounding alone are no rivals.
	slack := 1e-14 * (f.departures[len(f.departures)-1] + b.most + b.money)
	if a.money > b.money+slack || a.mean > b.mean+slack || a.least > b.least+slack || a.most > b.most+slack {
		return false
	}
	// To come later may save a toll.
	if falls := f.costs.classes[f.class].falls; falls != nil && a.mean < b.mean-slack && a.money+falls.at(f.departures[0]+a.least) > b.money+slack {
		return false
	}
	if a.row == b.row || a.most <= b.least+slack {
		return true
	}
	others, lead := f.row(b), b.shift-a.shift+slack
	for i, at := range f.row(a) {
		if at-others[i] > lead {
			return false
		}
	}
	return true
}

func (f *frontier) best(vertices []int32, schedule *Schedule) ending {
	best, count := ending{math.Inf(1), math.Inf(1), none}, float64(len(f.departures))
	for _, vertex := range vertices {
		for _, number := range f.kept[vertex] {
			l := &f.labels[number]
			if l.mean+l.money >= best.cost {
				break
			}
			var time, untimely float64
			for i, at := range f.row(l) {
				at = f.times.Arrive(int(f.steps[number].link), at+l.shift)
				time, untimely = time+(at-f.departures[i]), untimely+schedule.Cost(at)
			}
			if cost := (time+untimely)/count + l.money; cost < best.cost {
				best = ending{cost, time / count, number}
			}
		}
	}
	return best
}

func (f *frontier) appendRoute(dst []int32, end int32) []int32 { return appendSteps(dst, f.steps, end) }
