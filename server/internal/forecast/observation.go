package forecast

import (
	"cmp"
	"math"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// An Observation is a loading's links in equal periods, several to a demand interval.
type Observation struct {
	// Steps is the number of time steps in a period.
	Steps int

	network *scenario.Network
	pce     []float64 // by class
	period  float64   // s
	most    int       // periods that are kept
	// Watching ends at calm, which is patience periods after the last departure and the last queue.
	calm, patience int
	rows           []reading // one for each period

	entered, left, sum, counts []float64 // by link
}

// A reading has a value for each link, in passenger cars: what passed its ends in a
// period, and its state at the period's end. The states are nil where nothing queues.
type reading struct{ in, out, queue, vacancy, waiting []float32 }

const (
	// mostCounts bounds links x periods, by making the periods longer.
	mostCounts = 6e6
	// aftermath is how long queues are followed after twice the time of the departures.
	aftermath = 3600 // s
	// leastQueue is the size below which a queue is rounding error.
	leastQueue = 1e-6
)

// periodsPerInterval is more where routes are few. Short periods forecast better, but
// reading a period's counts takes a walk along every route.
func periodsPerInterval(s *scenario.Scenario) float64 {
	const fewest, most, linksWalked = 6, 15, 5e6
	return min(max(linksWalked/float64(1+s.Routes.TotalLinks()), fewest), most)
}

// NewObservation prepares to watch a loading.
func NewObservation(s *scenario.Scenario, settings scenario.Settings) *Observation {
	n := s.Network()
	span := min(2*s.Interval()*float64(s.Intervals())+aftermath, settings.MaxHorizon)
	wanted := max(min(s.Interval(), span, 600)/periodsPerInterval(s), span*float64(n.Len())/mostCounts, span/2000)
	o := &Observation{network: n, pce: []float64{1}, Steps: int(max(math.Round(wanted/settings.Step), 1))}
	for class, source := range n.Source().GetVehicleClasses() {
		o.pce = append(o.pce[:class], cmp.Or(source.GetPce(), 1))
	}
	o.period = float64(o.Steps) * settings.Step
	o.most = int(span/o.period) + 1
	o.patience = int(2*min(s.Interval(), 600)/o.period) + 2
	o.calm = int(min(s.Interval()*float64(s.Intervals()), span)/o.period) + o.patience
	o.entered, o.left, o.sum, o.counts = make([]float64, n.Len()), make([]float64, n.Len()), make([]float64, n.Len()), make([]float64, n.Len())
	return o
}

// Bytes bounds the memory of the observation.
func (o *Observation) Bytes() float64 { return float64(o.network.Len()) * (32 + 20*float64(o.most)) }

// Read adds the period that a run has just ended, if it has ended one.
func (o *Observation) Read(run *ltm.Run) {
	if len(o.rows) >= min(o.most, o.calm) || run.Steps() != (len(o.rows)+1)*o.Steps {
		return
	}
	row, census := reading{in: o.rise(run, ltm.CumulativeIn, o.entered), out: o.rise(run, ltm.CumulativeOut, o.left)}, run.Census()
	if census.Queued >= leastQueue {
		row.queue = narrow(o.cars(run, ltm.Queue))
		row.vacancy = o.vacancies(run, row.queue)
	}
	if census.Waiting >= leastQueue {
		row.waiting = narrow(o.cars(run, ltm.Waiting))
	}
	if row.queue != nil || row.waiting != nil {
		o.calm = max(o.calm, len(o.rows)+1+o.patience)
	}
	o.rows = append(o.rows, row)
}

// vacancies reads those of the links that have a queue, as reading all is slow. The
// others get NaN.
func (o *Observation) vacancies(run *ltm.Run, queues []float32) []float32 {
	var links []int
	for link, cars := range queues {
		if cars >= leastQueue {
			links = append(links, link)
		}
	}
	vacancies := slices.Repeat([]float32{float32(math.NaN())}, len(queues))
	if len(links) > 0 {
		run.Read(o.counts[:len(links)], ltm.Vacancy, links)
	}
	for i, link := range links {
		vacancies[link] = float32(o.counts[i])
	}
	return vacancies
}

// cars reads a field in passenger cars. The result is valid until the next call.
func (o *Observation) cars(run *ltm.Run, f ltm.Field) []float64 {
	if o.network.Classes() == 0 {
		run.Read(o.sum, f, nil)
		return o.sum
	}
	clear(o.sum)
	for class, pce := range o.pce {
		run.ReadClass(o.counts, f, class, nil)
		for link, vehicles := range o.counts {
			o.sum[link] += pce * vehicles
		}
	}
	return o.sum
}

// rise returns how far a count has risen from the last, which it replaces.
func (o *Observation) rise(run *ltm.Run, f ltm.Field, last []float64) []float32 {
	rises := make([]float32, len(last))
	for link, cars := range o.cars(run, f) {
		rises[link], last[link] = float32(cars-last[link]), cars
	}
	return rises
}

func narrow(values []float64) []float32 {
	narrowed := make([]float32, len(values))
	for i, value := range values {
		narrowed[i] = float32(value)
	}
	return narrowed
}

// at returns a link's value in a part of a reading.
func at(values []float32, link int32) float64 {
	if values == nil {
		return 0
	}
	return float64(values[link])
}
