package assign

import (
	"math"

	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// modelSettings returns settings that load as some did, but report at the model's
// step: a tenth of an interval or a minute, and longer where that would be too much to hold.
func modelSettings(p *problem, last *linkwavev1.Result) *linkwavev1.Settings {
	const mostReports, mostLinkReports = 1000, 8e6
	used, end := last.GetSettings(), last.GetSummary().GetTimeS()
	wanted := max(min(p.interval/10, 60), end/mostReports, end*float64(len(p.links))/mostLinkReports)
	settings := &linkwavev1.Settings{}
	proto.Merge(settings, p.source.GetSettings())
	if settings.TimeStepS = used.GetTimeStepS(); settings.GetHorizonS() > 0 {
		settings.HorizonS = used.GetHorizonS()
	}
	settings.ReportIntervalS = used.GetTimeStepS() * max(math.Round(wanted/used.GetTimeStepS()), 1)
	return settings
}

// modelSteps selects what a model is fitted to.
func modelSteps(p *problem) *linkwavev1.StepSelection {
	return &linkwavev1.StepSelection{
		Fields: []linkwavev1.LinkField{
			linkwavev1.LinkField_LINK_FIELD_CUMULATIVE_IN, linkwavev1.LinkField_LINK_FIELD_CUMULATIVE_OUT,
			linkwavev1.LinkField_LINK_FIELD_QUEUE, linkwavev1.LinkField_LINK_FIELD_VACANCY, linkwavev1.LinkField_LINK_FIELD_WAITING,
		},
		ByClass: len(p.source.GetNetwork().GetVehicleClasses()) > 0,
	}
}

// An observation is a loading at the model's steps, in passenger cars.
type observation struct {
	step           float64 // s
	steps          int
	links, origins []curves // by link; an origin without routes has none
}

// curves have a value at the start of each step and at the end of the last.
type curves struct{ in, out, queue, vacancy []float64 }

// leastQueue is the size below which a queue is rounding error.
const leastQueue = 1e-6

func observe(p *problem, l *layout, result *linkwavev1.Result) *observation {
	o := &observation{step: result.GetSettings().GetReportIntervalS(), origins: make([]curves, len(l.roads))}
	// The model goes on a little after the last departure and the last queue.
	busy := float64(p.intervals) * p.interval
	for i, totals := range result.GetTotals() {
		if totals.GetQueuedVeh()+totals.GetWaitingVeh() > 1e3*leastQueue {
			busy = max(busy, result.GetTimesS()[i])
		}
	}
	o.steps = int(min((busy+2*p.interval)/o.step+1, result.GetSummary().GetTimeS()/o.step+1e-9))
	for _, link := range result.GetLinks() {
		o.links = append(o.links, curves{
			in:      o.inCars(l, link, (*linkwavev1.LinkResult).GetCumulativeInVeh),
			out:     o.inCars(l, link, (*linkwavev1.LinkResult).GetCumulativeOutVeh),
			queue:   o.inCars(l, link, (*linkwavev1.LinkResult).GetQueueVeh),
			vacancy: link.GetVacancyVeh()[:o.steps+1],
		})
	}
	o.addOrigins(p, l, result)
	return o
}

func (o *observation) inCars(l *layout, link *linkwavev1.LinkResult, field func(*linkwavev1.LinkResult) []float64) []float64 {
	if len(link.GetClasses()) == 0 {
		return field(link)[:o.steps+1]
	}
	cars := make([]float64, o.steps+1)
	for class, part := range link.GetClasses() {
		for i, vehicles := range field(part)[:o.steps+1] {
			cars[i] += vehicles * l.classes[class].pce
		}
	}
	return cars
}

func (o *observation) addOrigins(p *problem, l *layout, result *linkwavev1.Result) {
	vehicles, cars := make([][]float64, len(l.roads)), make([][]float64, len(l.roads))
	for r, route := range p.routes {
		first := route.links[0]
		if cars[first] == nil {
			vehicles[first], cars[first] = make([]float64, p.intervals), make([]float64, p.intervals)
		}
		for i, rate := range p.row(p.rates, int32(r)) {
			vehicles[first][i] += rate
			cars[first][i] += rate * l.classOf[route.pair].pce
		}
	}
	for link := range cars {
		if cars[link] == nil {
			continue
		}
		c := curves{in: o.departed(p, cars[link]), out: make([]float64, o.steps+1), queue: make([]float64, o.steps+1)}
		for i, departed := range o.departed(p, vehicles[link]) {
			if departed > 0 {
				c.queue[i] = result.GetLinks()[link].GetWaitingVeh()[i] * c.in[i] / departed
			}
			c.out[i] = c.in[i] - c.queue[i]
		}
		o.origins[link] = c
	}
}

// departed integrates rates by interval.
func (o *observation) departed(p *problem, rates []float64) []float64 {
	counts, before, interval := make([]float64, o.steps+1), 0.0, 0
	for i := range counts {
		time := float64(i) * o.step
		for ; interval < len(rates) && float64(interval+1)*p.interval <= time; interval++ {
			before += rates[interval] * p.interval
		}
		if counts[i] = before; interval < len(rates) {
			counts[i] += rates[interval] * (time - float64(interval)*p.interval)
		}
	}
	return counts
}

func (c *curves) queued() bool {
	for _, queue := range c.queue {
		if queue > leastQueue {
			return true
		}
	}
	return false
}

// nearCapacity is the part of its capacity from which a link may soon be overloaded.
const nearCapacity = 0.7

// busyNodes marks the nodes that have a queue, or could soon have one.
func (o *observation) busyNodes(l *layout) []bool {
	busy := make([]bool, l.nodes)
	for link, road := range l.roads {
		c := &o.links[link]
		busy[road.to] = busy[road.to] || c.queued() || len(road.signals)+len(road.exitCaps) > 0
		busy[road.from] = busy[road.from] || o.origins[link].queued() || len(road.entryCaps) > 0
		for i := 0; i < o.steps && !busy[road.from]; i++ {
			busy[road.from] = c.in[i+1]-c.in[i] > nearCapacity*road.capacity*o.step
		}
	}
	return busy
}
