package ltm

import "math"

// A Census says where the vehicles are:
// Initial + Departed = Waiting + EnRoute + Arrived.
type Census struct {
	Initial  float64 // on links at time 0
	Departed float64 // wanted departures
	Waiting  float64 // in origin queues
	EnRoute  float64 // on links
	Arrived  float64
	Queued   float64 // the part of EnRoute that is in links' queues
}

// Totals add the time spent since time 0, in vehicle seconds.
type Totals struct {
	Census
	TimeOnLinks float64
	TravelTime  float64 // on links and in origin queues
	Delay       float64 // the integral of link and origin queues
}

// Census counts the vehicles now. It is quicker than Totals.
func (r *Run) Census() (all Census) {
	if r.shown != nil {
		return r.tapedCensus()
	}
	for class := range r.routes.network.classes {
		c := r.classCensus(class)
		all = Census{
			all.Initial + c.Initial, all.Departed + c.Departed, all.Waiting + c.Waiting,
			all.EnRoute + c.EnRoute, all.Arrived + c.Arrived, all.Queued + c.Queued,
		}
	}
	return all
}

// Totals sums all classes.
func (r *Run) Totals() Totals {
	all := Totals{Census: r.Census()}
	for class := range r.routes.network.classes {
		r.addTimes(&all, class)
	}
	return all
}

// ClassTotals counts one class.
func (r *Run) ClassTotals(class int) Totals {
	totals := Totals{Census: r.classCensus(class)}
	r.addTimes(&totals, class)
	return totals
}

func (r *Run) classCensus(class int) (c Census) {
	for _, at := range r.origins {
		exit := r.classExit(at, class)
		c.Departed += exit.passed + exit.queue
		c.Waiting += exit.queue
	}
	for _, ends := range r.links {
		exit := r.classExit(ends.inlet, class)
		initial, entered := r.classEntry(ends.link, ends.outlet, class)
		c.Initial += initial
		c.EnRoute += greater(0, initial+entered-exit.passed)
		c.Queued += exit.queue
	}
	for _, at := range r.destinations {
		_, entered := r.classEntry(none, at, class)
		c.Arrived += entered
	}
	pce := r.routes.network.classes[class].PCE
	return Census{c.Initial / pce, c.Departed / pce, c.Waiting / pce, c.EnRoute / pce, c.Arrived / pce, c.Queued / pce}
}

// addTimes splits time on a link into free-flow time and queueing. Neither then
// depends on how the steps fall against the link's length.
func (r *Run) addTimes(t *Totals, class int) {
	var free, queueing, waiting float64
	for i := range r.inlets {
		if in := &r.inlets[i]; in.origin != nil {
			waiting += in.logOf(class).delay
		} else {
			queueing += in.logOf(class).delay
			free += r.freeFlowTime(in, class)
		}
	}
	for i := range r.outlets {
		if out := &r.outlets[i]; out.link != none && out.open == nil {
			_, entered := r.classEntry(out.link, int32(i), class)
			free += entered * r.routes.network.FreeTime(int(out.link), class)
		}
	}
	pce := r.routes.network.classes[class].PCE
	t.TimeOnLinks += (free + queueing) / pce
	t.TravelTime += (free + queueing + waiting) / pce
	t.Delay += (queueing + waiting) / pce
}

// freeFlowTime returns the integral of F(t) - F(t - L/V) for one class on a link.
// Initial vehicles count as having entered before time 0, at free speed.
func (r *Run) freeFlowTime(in *inlet, class int) float64 {
	out, freeTime, inside := &r.outlets[r.outletOf[in.carrier]], r.freeTime(in, class), in.inside()
	exit := r.classExit(r.inletOf[in.carrier], class)
	initial, entered := r.classEntry(in.carrier, r.outletOf[in.carrier], class)
	arrived := exit.passed + exit.queue
	label := in.passed + in.queue
	if in.lanes != nil {
		label = in.lanes.byClass[class].arrived
	}
	total := freeTime * arrived
	if out.entered > label {
		// The vehicles still under way, of which the class has an even share.
		labelTime := r.recentArea(out, min(freeTime, r.Time())) + inside.pastArea(freeTime, freeTime-r.Time()) - freeTime*label
		total += labelTime * min(1, max(0, initial+entered-arrived)/(out.entered-label))
	}
	if inside != nil && inside.initial > 0 {
		total -= inside.pastArea(freeTime, freeTime) * inside.byClass[class] / inside.initial
	}
	return max(0, total)
}

// recentArea integrates an outlet's F over the last duration.
func (r *Run) recentArea(out *outlet, duration float64) (area float64) {
	j := &r.nodes[r.plan.entryAt[out.link]]
	for step, left := r.steps<<j.level, duration/j.step; left > 0; step, left = step-1, left-1 {
		later, earlier := r.history[out.history.slot(step)], r.history[out.history.slot(step-1)]
		part := min(left, 1)
		area += part * (later - part*(later-earlier)/2)
	}
	return area * j.step
}

// pastArea integrates, over some duration before time 0, the F that free flow
// would have turned into the initial state.
func (i *interior) pastArea(freeTime, duration float64) (area float64) {
	if i == nil || duration <= 0 {
		return 0
	}
	// A vehicle at x adds min(x, reach) to the integral of N(0, y) up to reach.
	reach := i.length * duration / freeTime
	for _, s := range i.start {
		bend := math.Min(math.Max(reach, s.From), s.To)
		area += s.Density * ((bend*bend-s.From*s.From)/2 + reach*(s.To-bend))
	}
	return area * freeTime / i.length
}

// Empty says whether every vehicle has arrived and no more will depart.
func (r *Run) Empty() bool {
	for i := range r.inlets {
		in := &r.inlets[i]
		var all float64
		if in.origin != nil {
			all = in.origin.total()
		} else {
			all = r.outlets[r.outletOf[in.carrier]].entered
		}
		if all-in.passed > noise+1e-12*all {
			return false
		}
	}
	return true
}
