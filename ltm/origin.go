package ltm

import (
	"fmt"
	"math"
	"sync/atomic"

	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// An origin is the wanted departures of the routes that start on one link. Its
// inlet holds one cohort for each stretch of constant rates.
type origin struct {
	current stretch
	later   []stretch // never changed in place, so clones share it
}

// A stretch is a period with one total rate of departures.
type stretch struct {
	start, end float64
	from, to   float64 // cumulative departures at those times
	rate       float64
}

// at returns the cumulative departures at a time no earlier than the last asked for.
func (o *origin) at(t float64) float64 {
	for t > o.current.end && len(o.later) > 0 {
		o.current, o.later = o.later[0], o.later[1:]
	}
	return o.current.at(t)
}

// fill writes at for each step that follows some steps, and moves on only as far as
// their start.
func (o *origin) fill(dst []float64, steps int, step float64) {
	o.at(float64(steps) * step)
	ahead := *o
	for k := range dst {
		dst[k] = ahead.at(float64(steps+k+1) * step)
	}
}

// peek is at without moving on.
func (o origin) peek(t float64) float64 { return o.at(t) }

func (s *stretch) at(t float64) float64 {
	if t >= s.end {
		return s.to
	}
	if t <= s.start {
		return s.from
	}
	return lesser(s.from+float64(s.rate*(t-s.start)), s.to)
}

// total returns all departures, past and future.
func (o *origin) total() float64 {
	if len(o.later) > 0 {
		return o.later[len(o.later)-1].to
	}
	return o.current.to
}

func (d *Demand) check(routes, threads int) error {
	var faults faultList
	if d.Intervals < 0 || len(d.Rates) != routes*d.Intervals {
		return fmt.Errorf("ltm: demand has %d rates for %d routes and %d intervals", len(d.Rates), routes, d.Intervals)
	}
	if d.Intervals > 0 {
		faults.about("demand", 0).positive("interval_s", d.Interval)
	}
	const part = 1 << 14
	var invalid atomic.Bool
	forEach(threads, (len(d.Rates)+part-1)/part, len(d.Rates), func(i int) {
		for _, rate := range d.Rates[i*part : min((i+1)*part, len(d.Rates))] {
			if !ValidRate(rate) {
				invalid.Store(true)
			}
		}
	})
	for i := 0; i < len(d.Rates) && invalid.Load(); i++ {
		if !ValidRate(d.Rates[i]) {
			CheckRate(d.Rates[i], "rates_vps", faults.about("route", i/d.Intervals))
		}
	}
	return faults.err()
}

// SetDemand replaces the departures from now on. Its intervals count from time 0,
// and what it says of the past is ignored. On error nothing changes.
func (r *Run) SetDemand(d Demand) error {
	if err := d.check(r.routes.Len(), r.options.Threads); err != nil {
		return err
	}
	r.interval, r.intervals, r.demandEnd = d.Interval, d.Intervals, d.Interval*float64(d.Intervals)
	forEach(r.options.Threads, len(r.nodes), len(d.Rates), func(i int) {
		j := &r.nodes[i]
		for at := j.firstOrigin; at < j.inlets.to; at++ {
			r.schedule(&r.inlets[at], &d)
		}
		j.live, j.nextClose = j.inlets, 0
	})
	return nil
}

// faintRate is a rate so small that products of it would be subnormal numbers,
// which are slow. It counts as zero.
const faintRate = 1e-100

// schedule ends an origin's departures at the present, and appends new ones.
func (r *Run) schedule(in *inlet, d *Demand) {
	now := r.Time()
	departed := in.origin.at(now)
	last := r.cutCohorts(in, departed)
	present := stretch{start: now, end: now, from: departed, to: departed}
	first := 0
	for first < d.Intervals && float64(first+1)*d.Interval <= now {
		first++
	}
	cohorts := r.departingCohorts(in.carrier, d, first)
	turnEnds := r.routes.layout.appendTurnEnds(nil, in.carrier)
	stretches := make([]stretch, 0, len(cohorts))
	for i := range cohorts {
		c := &cohorts[i]
		s := stretch{start: max(now, float64(first+i)*d.Interval), end: float64(first+i+1) * d.Interval, from: departed, rate: kernel.Sum(c.mix)}
		s.to = s.from + s.rate*(s.end-s.start)
		if s.to > s.from {
			r.seal(c, last, in.carrier, turnEnds, s.to)
			last.next, last, departed = c, c, s.to
			stretches = append(stretches, s)
		}
	}
	*in.origin = origin{present, stretches}
}

// departingCohorts returns an origin's mix in each interval from first on, or none
// where nobody departs. A mix holds rates and not vehicles, which is all one to it.
func (r *Run) departingCohorts(carrier int32, d *Demand, first int) []cohort {
	shape, count := &r.routes.layout.carriers[carrier], d.Intervals-first
	departures, size := within(r.routes.layout.departures, shape.departures), int(shape.width)
	ratesOf := func(route int32) []float64 { return d.Rates[int(route)*d.Intervals+first:][:count] }
	starts, used := make([]int, count), 0 // by interval: 1 + where its mix starts
	for k := 0; k < len(departures) && used < count*size; k++ {
		for i, rate := range ratesOf(departures[k].route) {
			if rate > faintRate && starts[i] == 0 {
				starts[i], used = 1+used, used+size
			}
		}
	}
	cohorts, memory := make([]cohort, count), make([]float64, used)
	for i, start := range starts {
		if start > 0 {
			cohorts[i].mix = memory[start-1:][:size]
		}
	}
	for _, departure := range departures {
		pce := 1.0
		if network, tree := r.routes.network, &r.routes.suffixes; network.mixed {
			pce = network.classes[tree.turns[tree.commodities[tree.starts[departure.route].commodity].turn].class].PCE
		}
		for i, rate := range ratesOf(departure.route) {
			if rate > faintRate {
				memory[starts[i]-1+int(departure.slot)] += rate * pce
			}
		}
	}
	return cohorts
}

// cutCohorts drops an origin's vehicles beyond a label, and returns the last cohort.
func (r *Run) cutCohorts(in *inlet, label float64) *cohort {
	last := r.oldestCohort(in)
	for last.end < label {
		last = last.next
	}
	for class := range last.classes {
		last.classes[class] = classCount(last, within(r.turns, in.turns), class, label)
	}
	last.end, last.next = label, nil
	in.headEnd = min(in.headEnd, label)
	return last
}

// demandEdge says whether a junction's latest step holds the edge of a demand
// interval, where the mix may jump, and which later step is next to hold one.
func (r *Run) demandEdge(j *node, steps int) (isEdge bool, next int) {
	if j.firstOrigin == j.inlets.to || float64(steps-1)*j.step >= r.demandEnd {
		return false, math.MaxInt
	}
	const rounding = 1e-9
	perStep := j.step / r.interval
	edges := math.Floor(float64(steps)*perStep + rounding)
	isEdge = edges > math.Floor(float64(steps-1)*perStep+rounding)
	// Looking early is harmless, so rounding errs that way.
	return isEdge, int(max(min(math.Ceil((edges+1-2*rounding)/perStep), 1<<62), float64(steps+1)))
}

// retireOrigins takes a junction's origins out of its steps once all have emptied.
func (r *Run) retireOrigins(j *node) {
	for at := j.firstOrigin; at < j.live.to; at++ {
		in := &r.inlets[at]
		if len(in.origin.later) > 0 || in.passed < in.origin.total() || in.queue > 0 {
			return
		}
		for i := in.turns.from; i < in.turns.to; i++ {
			if _, label := r.position(&r.turns[i]); r.turns[i].copied < label {
				return
			}
		}
	}
	j.live.to = j.firstOrigin
}
