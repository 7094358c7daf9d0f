package equilibrium

import (
	"cmp"
	"math"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// outflows are what left each link and each origin queue in a loading, in equal
// periods of a few to a demand interval.
type outflows struct {
	network *scenario.Network
	pce     []float64 // by class
	steps   int       // in a period
	period  float64   // s
	most    int       // periods that are kept

	links [][]float32 // by period and link: passenger cars
	// By period and link, at the period's end: the vehicles in its queue, and in its
	// origin queue. A period without any has nil.
	queued, waiting [][]float32

	passed, sum, counts []float64 // by link
}

const (
	// mostCounts bounds links x periods, by making the periods longer.
	mostCounts = 8e6
	// aftermath is how long queues are followed after twice the time of the departures.
	aftermath = 2 * 3600 // s
)

var periodsPerInterval = knob("PERIODS", 4)

func newOutflows(s *scenario.Scenario, settings scenario.Settings) *outflows {
	n := s.Network()
	span := min(2*s.Interval()*float64(s.Intervals())+aftermath, settings.MaxHorizon)
	wanted := max(min(s.Interval(), span)/periodsPerInterval, span*float64(n.Len())/mostCounts, span/1e5)
	o := &outflows{network: n, pce: passengerCars(n), steps: int(max(math.Round(wanted/settings.Step), 1))}
	o.period = float64(o.steps) * settings.Step
	o.most = int(span/o.period) + 1
	o.passed, o.sum, o.counts = make([]float64, n.Len()), make([]float64, n.Len()), make([]float64, n.Len())
	return o
}

// passengerCars returns what a vehicle of each class counts as.
func passengerCars(n *scenario.Network) []float64 {
	pce := []float64{1}
	for class, source := range n.Source().GetVehicleClasses() {
		pce = append(pce[:class], cmp.Or(source.GetPce(), 1))
	}
	return pce
}

func (o *outflows) bytes() float64 { return float64(o.network.Len()) * (24 + 12*float64(o.most)) }

// read adds the period that the run has just ended.
func (o *outflows) read(run *ltm.Run) {
	if len(o.links) == o.most || run.Steps() != (len(o.links)+1)*o.steps {
		return
	}
	clear(o.sum)
	for class, pce := range o.pce {
		if o.network.Classes() == 0 {
			run.Read(o.counts, ltm.CumulativeOut, nil)
		} else {
			run.ReadClass(o.counts, ltm.CumulativeOut, class, nil)
		}
		for link, vehicles := range o.counts {
			o.sum[link] += pce * vehicles
		}
	}
	left := make([]float32, len(o.sum))
	for link, cars := range o.sum {
		left[link], o.passed[link] = float32(cars-o.passed[link]), cars
	}
	census := run.Census()
	o.links = append(o.links, left)
	o.queued, o.waiting = append(o.queued, o.field(run, ltm.Queue, census.Queued)), append(o.waiting, o.field(run, ltm.Waiting, census.Waiting))
}

func (o *outflows) field(run *ltm.Run, f ltm.Field, total float64) []float32 {
	if total < leastQueue {
		return nil
	}
	values := make([]float32, len(o.counts))
	run.Read(o.counts, f, nil)
	for link, vehicles := range o.counts {
		values[link] = float32(vehicles)
	}
	return values
}

// leastQueue is the size below which a queue is rounding error.
const leastQueue = 1e-6

// entry returns a value of a table by period and link, which is 0 where it has none.
func entry(table [][]float32, period, link int) float64 {
	if period < 0 || period >= len(table) || table[period] == nil {
		return 0
	}
	return float64(table[period][link])
}
