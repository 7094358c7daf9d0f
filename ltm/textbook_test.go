package ltm_test

import (
	"math"

	"github.com/linkwave/linkwave/junction"
)

// A textbook is the path-based link transmission model with nothing tuned: one
// commodity for each route, one packet for each step, one step for all links. It
// needs triangular links at least a step long, and demand intervals and exit limits
// on the steps.
type textbook struct {
	c       *testCase
	queues  []*textbookQueue // links, then one origin for each link
	atNode  map[int][]*textbookQueue
	arrived []float64 // by route
	solver  junction.Solver
}

type textbookQueue struct {
	link    int
	origin  bool
	in, out []float64 // by step
	visits  []visit
	packets []packet
	filling []float64 // by visit
}

// A visit is one route's stay in one queue.
type visit struct{ route, nextLink, nextVisit int }

type packet struct {
	end     float64 // the count of its last vehicle
	size    float64
	byVisit []float64
	byExit  map[int]float64 // shares by next link; -1 is the destination
}

func newTextbook(c *testCase) *textbook {
	b := &textbook{c: c, atNode: map[int][]*textbookQueue{}, arrived: make([]float64, len(c.routes))}
	b.solver.Model = c.Options.Junction
	for i := range 2 * len(c.links) {
		q := &textbookQueue{link: i % len(c.links), origin: i >= len(c.links), in: []float64{0}, out: []float64{0}}
		node := c.links[q.link].To
		if q.origin {
			node = c.links[q.link].From
		}
		b.queues, b.atNode[node] = append(b.queues, q), append(b.atNode[node], q)
	}
	for r, route := range c.routes {
		next := visit{r, -1, -1}
		for i := len(route.Links) - 1; i >= 0; i-- {
			q := b.queues[route.Links[i]]
			q.visits = append(q.visits, next)
			next = visit{r, q.link, len(q.visits) - 1}
		}
		origin := b.queues[len(c.links)+int(route.Links[0])]
		origin.visits = append(origin.visits, next)
	}
	for _, q := range b.queues {
		q.filling = make([]float64, len(q.visits))
	}
	return b
}

func curveAt(curve []float64, step float64) float64 {
	if step <= 0 {
		return 0
	}
	i := min(int(step), len(curve)-1)
	if i == len(curve)-1 {
		return curve[i]
	}
	return curve[i] + (step-float64(i))*(curve[i+1]-curve[i])
}

// pack turns what entered a queue in this step into a packet.
func (q *textbookQueue) pack() {
	p := packet{byVisit: q.filling}
	for _, amount := range q.filling {
		p.size += amount
	}
	p.end = q.in[len(q.in)-1] + p.size
	if q.in = append(q.in, p.end); p.size == 0 {
		return
	}
	var exits []int
	var amounts []float64
	for i, amount := range q.filling {
		k := 0
		for k < len(exits) && exits[k] != q.visits[i].nextLink {
			k++
		}
		if k == len(exits) {
			exits, amounts = append(exits, q.visits[i].nextLink), append(amounts, 0)
		}
		amounts[k] += amount
	}
	p.byExit = make(map[int]float64, len(exits))
	for k, exit := range exits {
		p.byExit[exit] = amounts[k] / p.size
	}
	q.packets, q.filling = append(q.packets, p), make([]float64, len(q.visits))
}

func (b *textbook) load(steps int) {
	dt, demand := b.c.Options.Step, b.c.Demand
	for step := range steps {
		interval := int((float64(step) + 0.5) * dt / demand.Interval)
		for _, q := range b.queues[len(b.c.links):] {
			for i, v := range q.visits {
				if interval < demand.Intervals {
					q.filling[i] = demand.Rates[v.route*demand.Intervals+interval] * dt
				}
			}
			q.pack()
		}
		for _, inlets := range b.atNode {
			b.cross(inlets, step)
		}
		for _, q := range b.queues[:len(b.c.links)] {
			q.pack()
		}
	}
}

// sendable is eq. 18: the count that an exit could reach by the end of a step.
func (b *textbook) sendable(q *textbookQueue, step int) float64 {
	link, dt := b.c.links[q.link], b.c.Options.Step
	if q.origin {
		return min(q.in[step+1], q.out[step]+link.Capacity*dt)
	}
	for _, limit := range b.c.Controls.Exits {
		if t := (float64(step) + 0.5) * dt; limit.At == q.link && t > limit.Start && t < limit.End {
			link.Capacity = min(link.Capacity, limit.Capacity)
		}
	}
	return min(curveAt(q.in, float64(step+1)-link.Length/link.FreeSpeed/dt), q.out[step]+link.Capacity*dt)
}

// receivable is eq. 19, as an amount.
func (b *textbook) receivable(link, step int) float64 {
	if link < 0 {
		return math.Inf(1)
	}
	l, q, dt := b.c.links[link], b.queues[link], b.c.Options.Step
	room := curveAt(q.out, float64(step+1)-l.Length/l.WaveSpeed()/dt) + l.JamDensity*l.Length - q.in[step]
	return max(0, min(room, l.Capacity*dt))
}

// cross moves one node's traffic for one step, packet by packet.
func (b *textbook) cross(inlets []*textbookQueue, step int) {
	var p junction.Problem
	targets, flows, outlets := make([]float64, len(inlets)), make([]float64, len(inlets)), map[int]int{}
	for i, q := range inlets {
		targets[i] = b.sendable(q, step)
		q.out = append(q.out, q.out[step])
		p.Priority = append(p.Priority, b.c.links[q.link].Capacity)
	}
	for part := 0.0; part < 1; {
		p.Demand, p.Turns = p.Demand[:0], p.Turns[:0]
		for i, q := range inlets {
			p.Demand = append(p.Demand, 0)
			if len(q.packets) == 0 || targets[i] <= q.out[step+1] {
				continue
			}
			p.Demand[i] = targets[i] - q.out[step+1]
			for link, share := range q.packets[0].byExit {
				if _, known := outlets[link]; !known {
					outlets[link], p.Supply = len(p.Supply), append(p.Supply, b.receivable(link, step))
				}
				p.Turns = append(p.Turns, junction.Turn{Inlet: i, Outlet: outlets[link], Share: share})
			}
		}
		b.solver.Solve(flows, &p)
		first := -1
		part = 1
		for i, q := range inlets {
			if flows[i] > 0 && (q.packets[0].end-q.out[step+1])/flows[i] < part {
				first, part = i, (q.packets[0].end-q.out[step+1])/flows[i]
			}
		}
		for _, turn := range p.Turns {
			p.Supply[turn.Outlet] = max(0, p.Supply[turn.Outlet]-part*flows[turn.Inlet]*turn.Share)
		}
		for i, q := range inlets {
			if flows[i] > 0 {
				b.send(q, part*flows[i])
				q.out[step+1] += part * flows[i]
			}
			if i == first {
				q.out[step+1], q.packets = q.packets[0].end, q.packets[1:]
			}
		}
	}
}

func (b *textbook) send(q *textbookQueue, amount float64) {
	head := q.packets[0]
	part := max(0, amount) / head.size
	for i, v := range q.visits {
		if v.nextLink < 0 {
			b.arrived[v.route] += part * head.byVisit[i]
		} else {
			b.queues[v.nextLink].filling[v.nextVisit] += part * head.byVisit[i]
		}
	}
}

// exitTime finds when G reaches the F of an entry time.
func (b *textbook) exitTime(q *textbookQueue, entry float64) float64 {
	dt, earliest := b.c.Options.Step, entry
	if link := b.c.links[q.link]; !q.origin {
		earliest += link.Length / link.FreeSpeed
	}
	label := curveAt(q.in, entry/dt)
	for step := max(1, int(earliest/dt)); step < len(q.out); step++ {
		if q.out[step] >= label-1e-9 {
			if rise := q.out[step] - q.out[step-1]; rise > 1e-9 {
				return max(earliest, (float64(step)-(q.out[step]-label)/rise)*dt)
			}
			return earliest
		}
	}
	return math.Inf(1)
}

func (b *textbook) routeTime(route int, departure float64) float64 {
	links := b.c.routes[route].Links
	at := b.exitTime(b.queues[len(b.c.links)+int(links[0])], departure)
	for _, link := range links {
		if !math.IsInf(at, 1) {
			at = b.exitTime(b.queues[link], at)
		}
	}
	return at - departure
}
