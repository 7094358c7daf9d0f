package draft

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/server/internal/faults"
)

// Departs says when trips depart, in seconds since the first midnight. The shares add
// up to 1. Nil leaves it to the period and the profile.
type Departs []Slice

// A Slice is a share of some trips, which depart evenly over its span. A span without
// length is an instant.
type Slice struct {
	Span
	Share float64
}

// During spreads departures evenly over [start, end).
func During(start, end float64) Departs { return Departs{{Span{start, end}, 1}} }

// within returns the share of all the trips that the slice has in a span.
func (s Slice) within(start, end float64) float64 {
	if s.Start >= start && s.Start < end && s.End <= end {
		return s.Share
	}
	if overlap := min(s.End, end) - max(s.Start, start); overlap > 0 {
		return s.Share * overlap / (s.End - s.Start)
	}
	return 0
}

// coverDepartures returns time 0, and makes the period reach to the last departure,
// unless the options set them.
func (d *Draft) coverDepartures() (start float64) {
	first, last := d.ledger.first, d.ledger.last
	if d.ledger.untimed && Known(d.StatedStart) {
		first, last = min(first, d.StatedStart), max(last, d.StatedStart+d.Options.Period)
	}
	start, given := ParseTimeOfDay(d.Options.StartTime)
	switch {
	case given:
	case first < Hour: // such times count from the start of a run
		start = 0
	case d.ledger.instants:
		start = 900 * math.Floor(first/900)
	default:
		start = first
	}
	d.Options.Period = cmp.Or(d.Options.PeriodS, min(max(last-start, 1), LongestPeriod))
	return start
}

// keepPeriod leaves out the trips that depart outside the period.
func (d *Draft) keepPeriod() {
	start, end := d.Start.Time, d.Start.Time+d.Options.Period
	if !d.ledger.timed || d.ledger.first >= start && d.ledger.last <= end {
		return
	}
	for f := range d.flows {
		kept, outside := f.untimed, 0.0
		for _, part := range f.timed {
			for _, s := range part.departs {
				share := s.within(start, end)
				kept, outside = kept+part.volume*share, outside+part.volume*(s.Share-share)
			}
		}
		if outside > 0 {
			d.dropTrips("other_periods", "pairs and routes with departures outside --start-time and --period", f.at, outside)
			f.volume = kept
		}
	}
	d.pairs = slices.DeleteFunc(d.pairs, pair.isVoid)
}

// A grid is the demand's intervals.
type grid struct {
	Span            // the period, in the times of Departs
	interval, scale float64
	profile         []float64 // by interval: the rate of one trip without departure times
}

func (d *Draft) newGrid() (*grid, error) {
	g := &grid{Span: Span{d.Start.Time, d.Start.Time + d.Options.Period}, scale: d.Options.TripFactor}
	g.interval, g.profile = d.Options.profile()
	shape := "evenly"
	if len(d.Options.Profile) > 0 {
		shape = "by the profile"
	}
	if !d.ledger.timed && d.Options.DemandIntervalS == 0 {
		d.Note(Assumed, "demand_profile", "trips depart %s over %g min, scaled by %g; --period, --profile and --scale set this",
			shape, d.Options.Period/60, g.scale)
		return g, d.Budget.Reserve(8 * int64(len(g.profile)) * int64(len(d.pairs)+len(d.routes)))
	}

	var untimed Departs
	for i, rate := range g.profile {
		start := g.Start + float64(i)*g.interval
		untimed = append(untimed, Slice{Span{start, min(start+g.interval, g.End)}, rate * g.interval / g.scale})
	}
	exact := d.finestSlice(untimed)
	g.interval = cmp.Or(d.Options.DemandIntervalS, d.chooseInterval(exact))
	count := math.Ceil(d.Options.Period/g.interval - 1e-9)
	if count > mostIntervals {
		return nil, faults.One("options.demand_interval_s", "gives %g intervals, but there may be %d", count, mostIntervals)
	}
	g.profile = make([]float64, max(1, int(count)))
	g.spread(g.profile, 1, untimed)

	d.Note(Assumed, "demand_profile", "trips depart at the files' times over %g min, in intervals of %g s, scaled by %g; "+
		"--period, --demand-interval and --scale set this", d.Options.Period/60, g.interval, g.scale)
	if exact == 0 || math.Abs(math.Remainder(exact, g.interval)) > 1e-6 {
		d.Note(Assumed, "departure_rounding", "a trip's departure is spread over the interval of %g s that holds it", g.interval)
	}
	if d.ledger.untimed || d.ledger.generated {
		d.Note(Assumed, "untimed_trips", "trips without departure times depart %s over the whole period", shape)
	} else if len(d.Options.Profile) > 0 {
		d.Note(Warning, "unused_profile", "--profile was not used, as every trip has its own departure time")
	}
	return g, d.Budget.Reserve(8 * int64(len(g.profile)) * int64(len(d.pairs)+len(d.routes)))
}

// finestSlice returns the longest time of which every slice's start and end are
// multiples, or 0 if there is none.
func (d *Draft) finestSlice(untimed Departs) float64 {
	if d.ledger.instants {
		return 0
	}
	divisor := 0.0
	include := func(departs Departs) {
		for _, s := range departs {
			for _, time := range []float64{s.Start, s.End} {
				divisor = GCD(divisor, min(max(time-d.Start.Time, 0), d.Options.Period))
			}
		}
	}
	if len(d.Options.Profile) > 0 && d.ledger.untimed {
		include(untimed)
	}
	include(During(d.Start.Time, d.Start.Time+d.Options.Period))
	for f := range d.flows {
		for _, part := range f.timed {
			include(part.departs)
		}
	}
	return divisor
}

// GCD is the greatest common divisor of two times, each rounded to a second.
func GCD(a, b float64) float64 {
	x, y := int64(math.Round(math.Abs(a))), int64(math.Round(math.Abs(b)))
	for y != 0 {
		x, y = y, x%y
	}
	return float64(x)
}

// chooseInterval keeps the files' slices if it can, cut to a quarter of an hour or so.
func (d *Draft) chooseInterval(exact float64) float64 {
	const mostRates = 20e6
	fits := func(interval float64) bool {
		count := d.Options.Period / interval
		return count <= mostIntervals && count*float64(len(d.pairs)+len(d.routes)) <= mostRates
	}
	choices := []float64{300, 900, 1800}
	switch {
	case exact >= 30:
		choices = append([]float64{exact / math.Ceil(exact/900), exact}, choices...)
	case d.Options.Period <= 4*Hour:
		choices = append([]float64{60}, choices...)
	}
	if i := slices.IndexFunc(choices, fits); i >= 0 {
		return choices[i]
	}
	return Hour
}

// spread adds the rates of a volume's departures within the period.
func (g *grid) spread(rates []float64, volume float64, departs Departs) {
	last := len(rates) - 1
	for _, s := range departs {
		// Rounding may put a time at an interval's edge in the one before.
		first := int(min(max((s.Start-g.Start)/g.interval-1, 0), float64(last)))
		for i := first; i <= last && g.Start+float64(i)*g.interval <= s.End; i++ {
			end := g.Start + float64(i+1)*g.interval
			if i == last {
				end = g.End
			}
			rates[i] += volume * g.scale * s.within(g.Start+float64(i)*g.interval, end) / g.interval
		}
	}
}

// rates returns a flow's departure rates. Those of timed trips end with their last.
func (g *grid) rates(f *flow) []float64 {
	rates := make([]float64, len(g.profile))
	for i, rate := range g.profile {
		rates[i] = f.untimed * rate
	}
	for _, part := range f.timed {
		g.spread(rates, part.volume, part.departs)
	}
	for f.timed != nil && len(rates) > 1 && rates[len(rates)-1] == 0 {
		rates = rates[:len(rates)-1]
	}
	return rates
}
