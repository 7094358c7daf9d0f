package ltm

import (
	"cmp"
	"math"
	"slices"
)

// Times tells when a vehicle of negligible size gets through each part of the
// network, whether or not any flow takes its way. It never changes, and is safe for
// concurrent use.
//
// Times after End are estimates: a queue that stands then is taken to discharge at
// its rate over the last 300 s, and at no less than 5% of capacity.
type Times struct {
	routes       *Routes
	threads      int
	end          float64
	classes      int
	passages     []passage     // [link*classes+class]
	origins      []*delayTable // by link
	destinations map[int]gateHistory
}

// A passage is what delays one class on one link.
type passage struct {
	freeTime float64
	queue    *delayTable // nil if none ever stood
	barriers *barriers   // nil if nothing ever closes
}

// barriers stop a vehicle even where there is no traffic to queue behind.
type barriers struct {
	entry, exit gateHistory
	blocks      []Bottleneck // that nobody passes, in order of their ends
}

// Times returns the travel times up to now.
func (r *Run) Times() *Times {
	n := r.routes.network
	t := &Times{
		routes: r.routes, threads: r.options.Threads, end: r.Time(), classes: n.Classes(),
		passages: make([]passage, n.Len()*n.Classes()), origins: make([]*delayTable, n.Len()),
		destinations: r.gateHistories(atDestination),
	}
	closures := r.barriers()
	for i := range t.passages {
		link := i / t.classes
		t.passages[i] = passage{freeTime: n.FreeTime(link, i%t.classes), barriers: closures[link]}
	}
	size := 0
	for i := range r.inlets {
		size += 20 * len(r.inlets[i].logOf(0).points)
	}
	forEach(t.threads, len(r.inlets), size, func(i int) {
		in := &r.inlets[i]
		if in.origin != nil {
			t.origins[int(in.carrier)-n.Len()] = r.delays(in, 0)
			return
		}
		for class := range t.classes {
			t.passages[int(in.carrier)*t.classes+class].queue = r.delays(in, class)
		}
	})
	return t
}

func (r *Run) delays(in *inlet, class int) *delayTable {
	log := in.logOf(class)
	if len(log.points) == 0 {
		return nil
	}
	if !log.queued() {
		return newDelayTable(log.points)
	}
	var certain []Count
	if in.origin == nil {
		certain = []Count{{r.Time() + r.freeTime(in, class), r.outlets[r.outletOf[in.carrier]].entered}}
	} else {
		for _, s := range append([]stretch{in.origin.current}, in.origin.later...) {
			certain = append(certain, Count{s.start, s.from}, Count{s.end, s.to})
		}
	}
	return newDelayTable(withFuture(log.points, certain, in.capacity))
}

// gateHistories returns the past and future gates of the places that ever have one.
func (r *Run) gateHistories(kind place) map[int]gateHistory {
	histories := map[int]gateHistory{}
	for _, e := range r.eras {
		for at := range e.gates[kind] {
			if histories[at] != nil {
				continue
			}
			history := make(gateHistory, len(r.eras))
			for i := range history {
				history[i].gate, history[i].until = r.eras[i].gates[kind][at], math.Inf(1)
				if i > 0 {
					history[i-1].until = r.eras[i].start
				}
			}
			histories[at] = history
		}
	}
	return histories
}

func (r *Run) barriers() map[int]*barriers {
	all := map[int]*barriers{}
	on := func(link int) *barriers {
		if all[link] == nil {
			all[link] = &barriers{}
		}
		return all[link]
	}
	for link, history := range r.gateHistories(atEntry) {
		on(link).entry = history
	}
	for link, history := range r.gateHistories(atExit) {
		on(link).exit = history
	}
	byEnd := func(a, b Bottleneck) int { return cmp.Compare(a.Path[len(a.Path)-1].Time, b.Path[len(b.Path)-1].Time) }
	for _, b := range slices.SortedStableFunc(slices.Values(r.bottlenecks), byEnd) {
		if b.PassingRate == 0 {
			on(b.Link).blocks = append(on(b.Link).blocks, b)
		}
	}
	return all
}

// End returns the time that the run had reached. Later times are estimates.
func (t *Times) End() float64 { return t.end }

// Depart returns when a trip that wants to start on a link at some time leaves its
// origin queue.
func (t *Times) Depart(link int, at float64) float64 {
	if queue := t.origins[link]; queue != nil {
		return at + queue.at(at)
	}
	return at
}

// Enter returns when a vehicle that reaches a link's entry at some time finds it open.
func (t *Times) Enter(link int, at float64) float64 {
	if barriers := t.passages[link*t.classes].barriers; barriers != nil {
		return barriers.entry.nextOpen(at)
	}
	return at
}

// Pass returns when a vehicle that reaches a link's entry at some time passes its
// exit. A later vehicle of the same class is never earlier.
func (t *Times) Pass(link, class int, at float64) float64 {
	p := &t.passages[link*t.classes+class]
	if p.barriers != nil {
		return p.passBarriers(t.routes.network.links[link].Length, at)
	}
	at += p.freeTime
	if p.queue != nil {
		at += p.queue.at(at)
	}
	return at
}

func (p *passage) passBarriers(length, at float64) float64 {
	at = p.barriers.entry.nextOpen(at)
	exit := at + p.freeTime
	if p.queue != nil {
		exit += p.queue.at(exit)
	}
	// A vehicle caught behind a block goes on as if it had entered later.
	for _, b := range p.barriers.blocks {
		first, last, pace := b.Path[0], b.Path[len(b.Path)-1], p.freeTime/length
		if at+first.Position*pace >= first.Time {
			at = max(at, last.Time-last.Position*pace)
		}
	}
	return p.barriers.exit.nextOpen(max(exit, at+p.freeTime))
}

// Arrive returns when a trip that ends on a link, and passes its exit at some time,
// is let into its destination.
func (t *Times) Arrive(link int, at float64) float64 {
	if len(t.destinations) == 0 {
		return at
	}
	return t.destinations[t.routes.network.links[link].To].nextOpen(at)
}
