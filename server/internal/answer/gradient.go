package answer

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// heaviestWeight keeps derivatives finite.
const heaviestWeight = 1e100

// withMarginalCosts makes the section of route times send marginal costs too.
func withMarginalCosts(times *Section, path string) *Section {
	return &Section{
		What: "finding the route times and marginal costs",
		Cost: func(l *loading.Loading, end float64) admission.Cost {
			c := times.Cost(l, end)
			c.Bytes, c.Output = c.Bytes+rateBytes(l.Scenario), c.Output+rateBytes(l.Scenario)
			return c
		},
		Send: func(a *Answer) error {
			table, err := a.RouteTimes()
			if err != nil {
				return err
			}
			gradient, err := a.differentiate(path, ltm.Objective{TravelTime: 1}, ltm.Wanted{})
			if err != nil {
				return err
			}
			table.marginal = gradient.Rates
			for i := range table.marginal {
				table.marginal[i] /= a.Scenario.Interval()
			}
			return times.Send(a)
		},
	}
}

func rateBytes(s *scenario.Scenario) float64 {
	return 8 * float64(s.Routes.Len()) * float64(s.Intervals())
}

// differentiate blames the field at a path for what derivatives do not cover.
func (a *Answer) differentiate(path string, o ltm.Objective, by ltm.Wanted) (*ltm.Gradient, error) {
	times, err := a.times()
	if err != nil {
		return nil, err
	}
	elapsed := a.Job.Stopwatch()
	gradient, err := a.Differentiate(a.Job, times, o, by)
	a.Summary.Timing.GradientS += elapsed()
	if uncovered, ok := errors.AsType[*ltm.UncoveredError](err); ok {
		return nil, faults.One(path, "derivatives do not cover %s", uncovered.Feature)
	}
	return gradient, err
}

// A gradientQuery is a checked GradientQuery.
type gradientQuery struct {
	*pb.GradientQuery
	path       string
	links      []int // of the rows of the count weights
	routeTimes []float64
}

func gradientSection(q Question) *Section {
	if q.outputs.GetGradient() == nil {
		return nil
	}
	g := &gradientQuery{GradientQuery: q.outputs.GetGradient(), path: scenario.Join(q.path, "gradient")}
	it := q.Message(g.path)
	checkWeight(it, "travel_time_weight", g.GetTravelTimeWeight())
	checkWeight(it, "delay_weight", g.GetDelayWeight())
	g.checkCounts(q)
	switch size, want := len(g.GetRouteTimeWeights()), rateBytes(q.scenario); {
	case size == 0:
	case float64(size) != want:
		it.Fault("route_time_weights", "has %d bytes, but %d routes by %d intervals of 8 bytes make %.0f",
			size, q.scenario.Routes.Len(), q.scenario.Intervals(), want)
	default:
		g.routeTimes = scenario.UnpackFloats(g.GetRouteTimeWeights())
		checkWeights(it, "route_time_weights", g.routeTimes, q.scenario.Intervals())
	}
	return &Section{What: "the derivatives", Cost: g.cost, Send: g.send}
}

func (g *gradientQuery) checkCounts(q Question) {
	counts, it := g.GetCountWeights(), q.Message(scenario.Join(g.path, "count_weights"))
	if counts == nil {
		return
	}
	g.links = q.scenario.Network().FindLinks(it, "links", counts.GetLinks())
	for i, time := range counts.GetTimesS() {
		if !quantity.Valid(time) {
			it.NotNegative(fmt.Sprintf("times_s[%d]", i), time)
		}
	}
	check := func(field string, weights []float64) {
		times := len(counts.GetTimesS())
		if len(weights) > 0 && len(weights) != len(g.links)*times {
			it.Fault(field, "has %d weights, not one for each of %d links by %d times", len(weights), len(g.links), times)
		} else {
			checkWeights(it, field, weights, times)
		}
	}
	check("cumulative_in", counts.GetCumulativeIn())
	check("cumulative_out", counts.GetCumulativeOut())
}

func badWeight(weight float64) bool { return !(math.Abs(weight) <= heaviestWeight) }

func checkWeight(it scenario.Item, field string, weight float64) {
	if badWeight(weight) {
		it.Fault(field, "must be a number within ±%g, not %g", heaviestWeight, weight)
	}
}

func checkWeights(it scenario.Item, field string, weights []float64, columns int) {
	if i := slices.IndexFunc(weights, badWeight); i >= 0 {
		it.Fault(field, "row %d, column %d must be a number within ±%g, not %g", i/columns, i%columns, heaviestWeight, weights[i])
	}
}

// cost covers the weights and the answer. The loading charges for the derivatives themselves.
func (g *gradientQuery) cost(l *loading.Loading, _ float64) admission.Cost {
	counts := len(g.GetCountWeights().GetCumulativeIn()) + len(g.GetCountWeights().GetCumulativeOut())
	answer := rateBytes(l.Scenario) + 8*float64(l.Scenario.Network().Len())
	weights := float64(len(g.GetRouteTimeWeights())) + float64(counts)*(8+4*float64(unsafe.Sizeof(ltm.CountWeight{})))
	return admission.Cost{Bytes: answer + weights, Work: 50 * float64(counts), Output: answer}
}

func (g *gradientQuery) objective(l *loading.Loading) (ltm.Objective, error) {
	o := ltm.Objective{TravelTime: g.GetTravelTimeWeight(), Delay: g.GetDelayWeight(), RouteTimes: g.routeTimes, Sampling: l.Sampling()}
	counts := g.GetCountWeights()
	times := counts.GetTimesS()
	for i, time := range times {
		if time > l.Time()*(1+1e-12) && !l.Emptied() {
			return o, faults.One(fmt.Sprintf("%s.count_weights.times_s[%d]", g.path, i), "%g s is after the %g s that the run has reached", time, l.Time())
		}
	}
	add := func(field ltm.Field, weights []float64) {
		for i, weight := range weights {
			if weight != 0 {
				o.Counts = l.AppendCountWeights(o.Counts, g.links[i/len(times)], field, times[i%len(times)], weight)
			}
		}
	}
	add(ltm.CumulativeIn, counts.GetCumulativeIn())
	add(ltm.CumulativeOut, counts.GetCumulativeOut())
	return o, nil
}

func (g *gradientQuery) send(a *Answer) error {
	o, err := g.objective(a.Loading)
	if err != nil {
		return err
	}
	gradient, err := a.differentiate(g.path, o, ltm.Wanted{Capacities: g.GetByCapacities(), Signals: g.GetBySignals()})
	if err != nil {
		return err
	}
	for _, part := range gradientParts(gradient, a.Scenario.Intervals()) {
		if err := a.send(&pb.LoadResponse{Part: &pb.LoadResponse_Gradient{Gradient: part}}); err != nil {
			return err
		}
	}
	return nil
}

// gradientParts returns at least one part. They share the gradient's memory.
func gradientParts(g *ltm.Gradient, intervals int) (parts []*pb.Gradient) {
	rest := &pb.Gradient{LinkCapacitiesVps: g.Capacities, ExitCapacitiesVps: g.Exits, EntryCapacitiesVps: g.Entries, DestinationCapacitiesVps: g.Destinations}
	for _, signal := range g.Signals {
		rest.SignalOffsetsS = append(rest.SignalOffsetsS, signal.Offset)
		for _, green := range signal.Greens {
			rest.GreenStartsS, rest.GreenEndsS = append(rest.GreenStartsS, green.Start), append(rest.GreenEndsS, green.End)
		}
	}
	for more := true; more; {
		part, room := &pb.Gradient{Intervals: uint32(intervals)}, admission.PartBytes/8
		for i, list := range controlLists(rest) {
			*controlLists(part)[i] = take(list, &room)
		}
		parts, more = append(parts, part), room == 0
	}
	rows := max(admission.PartBytes/8/max(intervals, 1), 1)
	for first := 0; first*intervals < len(g.Rates); first += rows {
		rates := g.Rates[first*intervals : min((first+rows)*intervals, len(g.Rates))]
		parts = append(parts, &pb.Gradient{FirstRoute: uint32(first), Intervals: uint32(intervals), RatesVps: scenario.PackFloats(rates)})
	}
	return parts
}

func controlLists(g *pb.Gradient) []*[]float64 {
	return []*[]float64{
		&g.LinkCapacitiesVps, &g.ExitCapacitiesVps, &g.EntryCapacitiesVps, &g.DestinationCapacitiesVps,
		&g.SignalOffsetsS, &g.GreenStartsS, &g.GreenEndsS,
	}
}

// take removes from a list as many values as there is room for.
func take[T any](list *[]T, room *int) (taken []T) {
	count := min(len(*list), *room)
	taken, *list, *room = (*list)[:count], (*list)[count:], *room-count
	return taken
}
