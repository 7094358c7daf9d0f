package answer

import (
	"cmp"
	"fmt"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/inspect"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

const (
	// mostPoints keeps a trajectory within one message.
	mostPoints = 200_000
	tracing    = "tracing the trajectories"
)

func trajectoriesSection(q Question) *Section {
	queries, path, routeSet := q.outputs.GetTrajectories(), scenario.Join(q.path, "trajectories"), q.scenario.Routes
	if len(queries) == 0 {
		return nil
	}
	routes, seen, record := make([]int, len(queries)), map[int]bool{}, map[int]bool{}
	for i, source := range queries {
		route, known := checkTrajectories(q.Item(path, i), routeSet, source)
		routes[i] = route
		if known && !seen[route] {
			seen[route] = true
			for _, link := range routeSet.Links(route) {
				record[int(link)] = true
			}
		}
	}
	// How many points there are depends on the travel times, so they are charged later.
	price := func(efforts []inspect.Effort, _ float64) (c admission.Cost) {
		byRoute := map[int]inspect.Effort{}
		for route := range seen {
			byRoute[route] = totalEffort(efforts, routeSet.Links(route))
		}
		for i, route := range routes {
			e, passes := byRoute[route], float64(len(queries[i].GetDeparturesS())*len(routeSet.Links(route)))
			c = admission.Cost{Bytes: max(c.Bytes, e.Bytes), Work: c.Work + e.Solve + passes*e.Position, Output: c.Output + 32*passes}
		}
		return c
	}
	return insideSection(tracing, record, price, func(in inspection) error {
		t := tracer{inspection: in, path: path, efforts: linkEfforts(in.Loading, in.end)}
		for i, source := range queries {
			if err := t.sendQuery(i, ltm.Route{Links: routeSet.Links(routes[i]), Class: int(routeSet.Pair(routes[i]).Class)}, source); err != nil {
				return err
			}
		}
		return nil
	})
}

func checkTrajectories(it scenario.Item, routes *scenario.Routes, source *pb.TrajectoriesQuery) (route int, known bool) {
	route, known = routes.Find(it, "route", source.GetRoute())
	if len(source.GetDeparturesS()) == 0 {
		it.Fault("departures_s", "needs at least one time")
	}
	checkTimes(it, "departures_s", source.GetDeparturesS())
	it.NotNegative("interval_s", source.GetIntervalS())
	return route, known
}

// totalEffort adds up the efforts of some links, but for a position takes the greatest.
func totalEffort[L int | int32](efforts []inspect.Effort, links []L) (total inspect.Effort) {
	for _, link := range links {
		e := efforts[link]
		total = inspect.Effort{
			Bytes: total.Bytes + e.Bytes, Solve: total.Solve + e.Solve, Profile: total.Profile + e.Profile, Position: max(total.Position, e.Position),
		}
	}
	return total
}

// A tracer sends the trajectories of one request.
type tracer struct {
	inspection
	path    string
	efforts []inspect.Effort
	output  float64 // charged so far
}

func (t *tracer) sendQuery(query int, spec ltm.Route, source *pb.TrajectoriesQuery) error {
	times, err := t.times()
	if err != nil {
		return err
	}
	route, err := t.inside.Route(spec, times, t.Job.Yield)
	if err != nil {
		return err
	}
	interval, all := cmp.Or(source.GetIntervalS(), t.Settings.Step), 0.0
	for _, departure := range source.GetDeparturesS() {
		points := max(min(route.Arrival(departure), t.end)-departure, 0)/interval + float64(2*len(spec.Links)+3)
		all += points
		if points > mostPoints {
			return faults.One(fmt.Sprintf("%s[%d].interval_s", t.path, query),
				"the trip that leaves at %g s has %.4g points %g s apart, but a trajectory may have %d; lengthen the interval", departure, points, interval, mostPoints)
		}
	}
	c := admission.Cost{Bytes: sendingBytes(t.output+16*all) - sendingBytes(t.output), Work: all * totalEffort(t.efforts, spec.Links).Position, Output: 16 * all}
	if err := t.Job.Charge(tracing, c); err != nil {
		return err
	}
	t.output += c.Output
	for _, departure := range source.GetDeparturesS() {
		part := &pb.Trajectory{Query: uint32(query), DepartureS: departure, Arrived: route.Arrival(departure) <= t.end}
		for time, position := range route.Trajectory(departure, interval) {
			part.TimesS, part.PositionsM = append(part.TimesS, time), append(part.PositionsM, position)
			if err := t.Job.Yield(); err != nil {
				return err
			}
		}
		if err := t.send(&pb.LoadResponse{Part: &pb.LoadResponse_Trajectory{Trajectory: part}}); err != nil {
			return err
		}
	}
	return nil
}
