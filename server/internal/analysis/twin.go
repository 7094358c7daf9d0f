package analysis

import (
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/symmetry"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// A twin writes out a scenario on a corridor's new diagrams and clocks.
type twin struct {
	*scenario.Scenario
	corridor *symmetry.Corridor
	response *pb.TransformScenarioResponse
}

func (t twin) notice(format string, args ...any) {
	t.response.Notices = append(t.response.Notices, fmt.Sprintf(format, args...))
}

func (t twin) network() *pb.Network {
	network := proto.CloneOf(t.Network().Source())
	for i, link := range network.GetLinks() {
		f := t.corridor.Frames[i]
		link.FreeSpeedMps, link.CapacityVps, link.JamDensityVpm, link.Diagram = 1/f.FreePace(), f.Capacity, f.JamDensity, nil
		t.response.Frames = append(t.response.Frames, &pb.LinkFrame{
			Link: link.GetId(), FreeSpeedMps: f.FreeSpeed, CapacityVps: f.Capacity, JamDensityVpm: f.JamDensity,
			CriticalShare: f.CriticalShare, ClockOffsetS: f.ClockOffset, DensityOffsetVpm: f.DensityOffset,
		})
	}
	if t.corridor.Eased > 0 {
		t.notice("%d links have a nearby shape, because a loading needs traffic and waves to take %g s over a link; their frames say which, and the transformation is still exact",
			t.corridor.Eased, symmetry.QuickestCrossing)
	}
	return network
}

func (t twin) routes() (routes []*pb.Route) {
	n := t.Network()
	for i := range t.Routes.Len() {
		pair := t.Routes.Pair(i)
		route := &pb.Route{Id: t.Routes.ID(i), Origin: n.PlaceID(pair.Origin), Destination: n.PlaceID(pair.Destination)}
		if n.Classes() > 0 {
			route.VehicleClass = n.ClassID(int(pair.Class))
		}
		for _, link := range t.Routes.Links(i) {
			route.Links = append(route.Links, n.LinkID(int(link)))
		}
		routes = append(routes, route)
	}
	return routes
}

// demand delays each route's departures by the clock at its first link.
func (t twin) demand(origins []int) (*pb.Demand, error) {
	if t.Intervals() == 0 {
		return nil, nil
	}
	offsets := make([]float64, len(origins))
	for route, link := range origins {
		offsets[route] = t.corridor.Frames[link].ClockOffset
	}
	parts, exact := symmetry.Parts(t.Interval(), t.Settings(1).Step, slices.Compact(slices.Sorted(slices.Values(offsets))))
	demand, cells := &pb.Demand{IntervalS: t.Interval() / float64(parts)}, 0.0
	for route, offset := range offsets {
		cells += offset/demand.GetIntervalS() + float64(parts*len(t.Rates(route)))
		if 8*cells > admission.MessageBytes {
			return nil, errTwinTooLarge
		}
		demand.Routes = append(demand.Routes, &pb.RouteDemand{Route: t.Routes.ID(route), RatesVps: symmetry.Delay(t.Rates(route), t.Interval(), parts, offset)})
	}
	if parts > 1 {
		t.notice("each demand interval is cut into %d, because the origins' clocks differ", parts)
	}
	if !exact {
		t.notice("a change of demand within one of those %.4g s is spread over it, which changes flows and delay a little", demand.GetIntervalS())
	}
	return demand, nil
}

// settings lengthens the horizons, so that they are no earlier on any new clock.
func (t twin) settings(given *pb.Settings) *pb.Settings {
	settings, report := proto.CloneOf(given), t.Settings(1).Report
	extra := max(math.Ceil(t.corridor.Latest()/report), 0) * report
	if given.GetHorizonS() > 0 {
		settings.HorizonS += extra
		t.notice("the horizon is not one instant on the new clocks, so totals agree only if both loadings end empty")
	}
	if given.GetMaxHorizonS() > 0 {
		settings.MaxHorizonS += extra
	}
	return settings
}

func (t twin) controls() *pb.Controls {
	n, moved := t.Network(), t.corridor.Controls(t.Controls)
	atLinks := func(limits []ltm.Limit) (capacities []*pb.LinkCapacity) {
		for _, l := range limits {
			capacities = append(capacities, &pb.LinkCapacity{Link: n.LinkID(l.At), StartS: l.Start, EndS: l.End, CapacityVps: l.Capacity})
		}
		return capacities
	}
	controls := &pb.Controls{ExitCapacities: atLinks(moved.Exits), EntryCapacities: atLinks(moved.Entries)}
	for _, l := range moved.Destinations {
		controls.DestinationCapacities = append(controls.DestinationCapacities,
			&pb.DestinationCapacity{Node: n.PlaceID(scenario.Place(l.At)), StartS: l.Start, EndS: l.End, CapacityVps: l.Capacity})
	}
	for _, s := range moved.Signals {
		signal := &pb.Signal{Link: n.LinkID(s.Link), CycleS: s.Cycle, OffsetS: s.Offset}
		for _, green := range s.Greens {
			signal.Greens = append(signal.Greens, &pb.Green{StartS: green.Start, EndS: green.End})
		}
		controls.Signals = append(controls.Signals, signal)
	}
	for _, d := range moved.Drops {
		controls.CapacityDrops = append(controls.CapacityDrops,
			&pb.CapacityDrop{Link: n.LinkID(d.Link), DischargeVps: d.Discharge, OnsetQueueVeh: d.Onset, RecoveryQueueVeh: d.Recovery})
	}
	for _, b := range moved.Bottlenecks {
		link, from, to := n.LinkID(b.Link), b.Path[0], b.Path[1]
		if from.Position == to.Position {
			controls.FixedBottlenecks = append(controls.FixedBottlenecks,
				&pb.FixedBottleneck{Link: link, PositionM: from.Position, StartS: from.Time, EndS: to.Time, CapacityVps: b.PassingRate})
			continue
		}
		controls.MovingBottlenecks = append(controls.MovingBottlenecks, &pb.MovingBottleneck{
			Link: link, StartS: from.Time, StartM: from.Position, PassingRateVps: b.PassingRate,
			Waypoints: []*pb.Waypoint{{TimeS: to.Time, PositionM: to.Position}},
		})
	}
	return controls
}
