package answer

import (
	"bytes"
	"unsafe"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/loading"
	"github.com/linkwave/linkwave/server/internal/routing"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A RouteTable is every route's travel time in every demand interval.
type RouteTable struct {
	linkTimes *ltm.Times       // that it was read off
	times     []float64        // [route*intervals+interval]
	estimated []byte           // likewise; 1 where the time is an estimate
	priced    *routing.Loading // nil until asked for
	marginal  []float64        // like times; nil unless asked for
}

// RouteTimes reads off the route times, once for all sections.
func (a *Answer) RouteTimes() (*RouteTable, error) {
	if a.routeTable != nil {
		return a.routeTable, nil
	}
	times, err := a.times()
	if err != nil {
		return nil, err
	}
	elapsed := a.Job.Stopwatch()
	cells := a.Scenario.Routes.Len() * a.Scenario.Intervals()
	values, flags := make([]float64, cells), make([]bool, cells)
	if cells > 0 {
		if err := times.Routes(a.Job.Context(), values, flags, a.Sampling()); err != nil {
			return nil, err
		}
	}
	a.routeTable = &RouteTable{linkTimes: times, times: values, estimated: unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(flags))), cells)}
	a.Summary.Timing.RouteTimesS += elapsed()
	return a.routeTable, nil
}

func routeTimesSection(q Question) *Section {
	sendTable := SendRouteTimes
	switch form := q.outputs.GetRouteTimes(); form {
	case pb.RouteTimesForm_ROUTE_TIMES_FORM_UNSPECIFIED:
		if !q.outputs.GetMarginalCosts() {
			return nil
		}
	case pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED:
		sendTable = sendPackedRouteTimes
	case pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID:
	default:
		q.Message(q.path).Fault("route_times", "unknown value %d", form)
	}
	section := &Section{
		What: "reading off the route times",
		Cost: func(l *loading.Loading, _ float64) admission.Cost {
			c := l.RouteTableCost()
			c.Output = 9 * float64(l.Scenario.Routes.Len()) * float64(l.Scenario.Intervals())
			return c
		},
		Send: func(a *Answer) error {
			table, err := a.RouteTimes()
			if err != nil {
				return err
			}
			a.Summary.EstimatedRouteTimes = uint64(bytes.Count(table.estimated, []byte{1}))
			return sendTable(a, table)
		},
	}
	if q.outputs.GetMarginalCosts() {
		return withMarginalCosts(section, scenario.Join(q.path, "marginal_costs"))
	}
	return section
}

func sendPackedRouteTimes(a *Answer, table *RouteTable) error {
	costs, err := a.routeCosts()
	if err != nil {
		return err
	}
	intervals, cellBytes := a.Scenario.Intervals(), 9
	if costs != nil {
		cellBytes += 8
	}
	if table.marginal != nil {
		cellBytes += 8
	}
	most := max(admission.PartBytes/cellBytes/max(intervals, 1), 1) * intervals
	for first := 0; first < len(table.times); first += most {
		end := min(first+most, len(table.times))
		part := &pb.PackedRouteTimes{
			FirstRoute: uint32(first / intervals), Intervals: uint32(intervals), TravelTimesS: scenario.PackFloats(table.times[first:end]),
		}
		if costs != nil {
			part.CostsS = scenario.PackFloats(costs[first:end])
		}
		if table.marginal != nil {
			part.MarginalCostsS = scenario.PackFloats(table.marginal[first:end])
		}
		if flags := table.estimated[first:end]; bytes.IndexByte(flags, 1) >= 0 {
			part.Estimated = flags
		}
		if err := a.send(&pb.LoadResponse{Part: &pb.LoadResponse_PackedRouteTimes{PackedRouteTimes: part}}); err != nil {
			return err
		}
	}
	return nil
}

// SendRouteTimes sends a table of route times by id.
func SendRouteTimes(a *Answer, table *RouteTable) error {
	costs, err := a.routeCosts()
	if err != nil {
		return err
	}
	routes, intervals := a.Scenario.Routes, a.Scenario.Intervals()
	for route := 0; route < routes.Len(); {
		results := make([]pb.RouteResult, min(routes.Len()-route, admission.PartBytes/(20+11*intervals)+1))
		part := &pb.RouteTimes{Routes: make([]*pb.RouteResult, 0, len(results))}
		for i, size := 0, 0; i < len(results) && size < admission.PartBytes; i, route = i+1, route+1 {
			result := &results[i]
			result.Id, result.VehicleClass = routes.ID(route), routes.Network.ClassID(int(routes.Pair(route).Class))
			result.TravelTimesS = table.times[route*intervals:][:intervals]
			if costs != nil {
				result.CostsS = costs[route*intervals:][:intervals]
			}
			if table.marginal != nil {
				result.MarginalCostsS = table.marginal[route*intervals:][:intervals]
			}
			for interval, flag := range table.estimated[route*intervals:][:intervals] {
				if flag != 0 {
					result.EstimatedIntervals = append(result.EstimatedIntervals, uint32(interval))
				}
			}
			part.Routes = append(part.Routes, result)
			size += 20 + 11*intervals + 8*(len(result.CostsS)+len(result.MarginalCostsS)) + len(result.Id) + len(result.VehicleClass)
		}
		if err := a.send(&pb.LoadResponse{Part: &pb.LoadResponse_RouteTimes{RouteTimes: part}}); err != nil {
			return err
		}
	}
	return nil
}
