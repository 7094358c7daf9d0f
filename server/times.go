package server

import (
	"bytes"
	"cmp"
	"math"
	"unsafe"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A routeTable is every route's travel time in every demand interval.
type routeTable struct {
	times     []float64 // [route*intervals+interval]
	estimated []byte    // likewise; 1 where the time is an estimate
}

// sampling returns the departures that stand for the demand intervals.
func (l *loading) sampling() ltm.Sampling {
	s := l.scenario
	return ltm.Sampling{Interval: s.Interval(), Intervals: s.Intervals(), Samples: l.settings.Samples(s.Interval())}
}

// routeTableCost forecasts answer.routeTimes.
func (l *loading) routeTableCost() cost {
	routes, sampling := l.scenario.Routes, l.sampling()
	departures := float64(sampling.Intervals) * float64(sampling.Samples)
	return cost{
		bytes: 9*float64(routes.Len())*float64(sampling.Intervals) + 8*departures*float64((1+l.settings.Threads)*(2+min(routes.Longest(), routes.Len()))),
		work:  3 * departures * float64(routes.TotalLinks()),
	}
}

// routeTimes reads off the route times, once for all sections.
func (a *answer) routeTimes() (*routeTable, error) {
	if a.routeTable != nil {
		return a.routeTable, nil
	}
	times, elapsed := a.times(), a.job.stopwatch()
	cells := a.scenario.Routes.Len() * a.scenario.Intervals()
	values, flags := make([]float64, cells), make([]bool, cells)
	if cells > 0 {
		if err := times.Routes(a.job.ctx, values, flags, a.sampling()); err != nil {
			return nil, err
		}
	}
	a.routeTable = &routeTable{values, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(flags))), cells)}
	a.summary.Timing.RouteTimesS += elapsed()
	return a.routeTable, nil
}

func routeTimesSection(q question) *section {
	sendTable := sendRouteTimes
	switch form := q.outputs.GetRouteTimes(); form {
	case pb.RouteTimesForm_ROUTE_TIMES_FORM_UNSPECIFIED:
		return nil
	case pb.RouteTimesForm_ROUTE_TIMES_FORM_PACKED:
		sendTable = sendPackedRouteTimes
	case pb.RouteTimesForm_ROUTE_TIMES_FORM_BY_ID:
	default:
		q.Message(q.path).Fault("route_times", "unknown value %d", form)
	}
	return &section{
		what: "reading off the route times",
		cost: func(l *loading, _ float64) cost {
			c := l.routeTableCost()
			c.output = 9 * float64(l.scenario.Routes.Len()) * float64(l.scenario.Intervals())
			return c
		},
		send: func(a *answer) error {
			table, err := a.routeTimes()
			if err != nil {
				return err
			}
			a.summary.EstimatedRouteTimes = uint64(bytes.Count(table.estimated, []byte{1}))
			return sendTable(a, table)
		},
	}
}

func sendPackedRouteTimes(a *answer, table *routeTable) error {
	intervals := a.scenario.Intervals()
	most := max(partBytes/9/max(intervals, 1), 1) * intervals
	for first := 0; first < len(table.times); first += most {
		end := min(first+most, len(table.times))
		part := &pb.PackedRouteTimes{
			FirstRoute: uint32(first / intervals), Intervals: uint32(intervals), TravelTimesS: scenario.PackFloats(table.times[first:end]),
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

func sendRouteTimes(a *answer, table *routeTable) error {
	routes, intervals := a.scenario.Routes, a.scenario.Intervals()
	for route := 0; route < routes.Len(); {
		results := make([]pb.RouteResult, min(routes.Len()-route, partBytes/(20+11*intervals)+1))
		part := &pb.RouteTimes{Routes: make([]*pb.RouteResult, 0, len(results))}
		for i, size := 0, 0; i < len(results) && size < partBytes; i, route = i+1, route+1 {
			result := &results[i]
			result.Id, result.VehicleClass = routes.ID(route), routes.Network.ClassID(int(routes.Pair(route).Class))
			result.TravelTimesS = table.times[route*intervals:][:intervals]
			for interval, flag := range table.estimated[route*intervals:][:intervals] {
				if flag != 0 {
					result.EstimatedIntervals = append(result.EstimatedIntervals, uint32(interval))
				}
			}
			part.Routes = append(part.Routes, result)
			size += 20 + 11*intervals + len(result.Id) + len(result.VehicleClass)
		}
		if err := a.send(&pb.LoadResponse{Part: &pb.LoadResponse_RouteTimes{RouteTimes: part}}); err != nil {
			return err
		}
	}
	return nil
}

func linkTimesSection(q question) *section {
	source := q.outputs.GetLinkTimes()
	if source == nil {
		return nil
	}
	it, network := q.Message(scenario.Join(q.path, "link_times")), q.scenario.Network()
	links := network.FindLinks(it, "links", source.GetLinks())
	class, _ := network.FindClass(it, "vehicle_class", source.GetVehicleClass())
	it.NotNegative("interval_s", source.GetIntervalS())
	grid := func(l *loading, end float64) (interval, entries float64) {
		interval = cmp.Or(source.GetIntervalS(), l.settings.Report)
		return interval, math.Floor(end/interval*(1+1e-12)) + 1
	}
	price := func(l *loading, end float64) cost {
		_, entries := grid(l, end)
		values := entries * float64(len(links))
		return cost{bytes: min(16*values, (sendAhead+3)*partBytes), work: 100 * values, output: 16 * values}
	}
	const what = "making the link time tables"
	return &section{what: what, cost: price, send: func(a *answer) error {
		if overtime := a.time() - a.settings.Horizon; overtime > 0 {
			if err := a.job.charge(what, price(a.loading, overtime)); err != nil {
				return err
			}
		}
		interval, entries := grid(a.loading, a.time())
		return sendLinkTimes(a, links, class, interval, int(entries))
	}}
}

func sendLinkTimes(a *answer, links []int, class int, interval float64, entries int) error {
	times, part, room := a.times(), &pb.LinkTimes{IntervalS: interval}, partBytes
	flush := func() error {
		full := part
		part, room = &pb.LinkTimes{IntervalS: interval}, partBytes
		return a.send(&pb.LoadResponse{Part: &pb.LoadResponse_LinkTimes{LinkTimes: full}})
	}
	for _, link := range links {
		for first := 0; first < entries; first += partBytes / 16 {
			table, length := &pb.LinkTimeTable{Id: a.scenario.Network().LinkID(link), FirstEntry: uint64(first)}, min(entries-first, partBytes/16)
			if room <= 0 {
				if err := flush(); err != nil {
					return err
				}
			}
			table.TravelTimesS, table.OriginWaitsS = make([]float64, length), make([]float64, length)
			for i := range length {
				at := float64(first+i) * interval
				table.TravelTimesS[i], table.OriginWaitsS[i] = times.Pass(link, class, at)-at, times.Depart(link, at)-at
			}
			part.Links, room = append(part.Links, table), room-(100+len(table.Id)+16*length)
		}
	}
	return flush()
}
