package ltm

import (
	"fmt"
	"math"

	"github.com/linkwave/linkwave/ltm/internal/gates"
)

// An Objective is a weighted sum of a loading's results. With a smooth function's
// slopes as the weights, the sum has that function's gradient.
type Objective struct {
	TravelTime float64 // the weight of Totals.TravelTime
	Delay      float64 // the weight of Totals.Delay
	Counts     []CountWeight
	RouteTimes []float64 // weights, [route*Sampling.Intervals+interval], or nil
	Sampling   Sampling  // of the route times, as for Times.Routes
}

// A CountWeight weighs the vehicles that have passed one end of a link.
type CountWeight struct {
	Link   int
	Field  Field // CumulativeIn or CumulativeOut, in vehicles
	Step   int   // the count is read when this many steps have been taken
	Weight float64
}

// Wanted chooses the derivatives that cost extra. Those by rates always come.
type Wanted struct {
	Capacities bool // of links and limits
	Signals    bool
	External   bool

	// Reserve, unless nil, is told every few steps how much memory the work so far needs,
	// with its reversal. An error from it ends the call.
	Reserve func(bytes float64) error
}

// A Gradient holds an objective's derivatives. At a kink they are those of one of
// the smooth pieces that meet there; at a rate of zero, those from above.
type Gradient struct {
	Rates      []float64 // laid out like Demand.Rates, for each vehicle a second
	Capacities []float64 // by link, with free speed and jam density held; nil unless wanted

	// By the capacity of each Limit, in the order of Controls; nil unless wanted.
	Exits, Entries, Destinations []float64

	Signals []SignalGradient // by signal; nil unless wanted

	external func(link, class int, at float64) float64
}

func (g *Gradient) limits() [gates.Kinds][]float64 {
	return [...][]float64{gates.Entry: g.Entries, gates.Exit: g.Exits, gates.Destination: g.Destinations}
}

// A SignalGradient holds the derivatives by one signal's timing.
type SignalGradient struct {
	Offset float64
	Greens []Green // by each green's Start and End
}

// External returns what one more vehicle that enters a link at some time adds to
// the objective through other vehicles. It is 0 unless Wanted.External was set. It
// is safe for concurrent use.
func (g *Gradient) External(link, class int, at float64) float64 {
	if g.external == nil {
		return 0
	}
	return g.external(link, class, at)
}

// An UncoveredError refuses the derivative of a loading that uses some feature.
type UncoveredError struct {
	Feature string
}

func (e *UncoveredError) Error() string {
	return "ltm: derivatives do not cover " + e.Feature
}

func (o *Objective) check(routes *Routes, steps int) error {
	var faults faultList
	report := faults.about("objective", 0)
	report.finite("travel_time", o.TravelTime)
	report.finite("delay", o.Delay)
	for i, count := range o.Counts {
		report := faults.about("count weight", i)
		routes.network.checkLink(count.Link, report)
		report.finite("weight", count.Weight)
		if count.Field != CumulativeIn && count.Field != CumulativeOut {
			report("field", "must be CumulativeIn or CumulativeOut")
		}
		if count.Step < 0 || count.Step > steps {
			report("step", fmt.Sprintf("must be from 0 to %d, not %d", steps, count.Step))
		}
	}
	if o.RouteTimes == nil {
		return faults.err()
	}
	report.positive("sampling.interval_s", o.Sampling.Interval)
	report.positive("sampling.samples", float64(o.Sampling.Samples))
	if want := routes.Len() * o.Sampling.Intervals; len(o.RouteTimes) != want {
		report("route_times", fmt.Sprintf("needs %d weights, not %d", want, len(o.RouteTimes)))
	}
	for i, weight := range o.RouteTimes {
		if math.IsNaN(weight) || math.IsInf(weight, 0) {
			faults.about("route time weight", i).finite("weight", weight)
		}
	}
	return faults.err()
}
