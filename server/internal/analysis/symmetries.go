package analysis

import (
	"errors"
	"fmt"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/symmetry"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/inputs"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

var criticalShares = map[pb.DiagramShape]float64{
	pb.DiagramShape_DIAGRAM_SHAPE_UNSPECIFIED:      0.5,
	pb.DiagramShape_DIAGRAM_SHAPE_ISOSCELES:        0.5,
	pb.DiagramShape_DIAGRAM_SHAPE_ISOSCELES_OFFSET: 0.5,
	pb.DiagramShape_DIAGRAM_SHAPE_NEWELL:           0,
	pb.DiagramShape_DIAGRAM_SHAPE_NEWELL_MIRROR:    1,
}

var errTwinTooLarge = status.Error(codes.ResourceExhausted, "the transformed scenario would not fit a response of 4 MiB; give fewer routes or a shorter demand")

// TransformScenario gives a corridor diagrams of another shape, and clocks to match.
func TransformScenario(j *admission.Job, request *pb.TransformScenarioRequest) (*pb.TransformScenarioResponse, error) {
	c := inputs.Compiler(j)
	compiled, err := inputs.CompileWith(j, c, request.GetScenario(), "scenario")
	if err != nil {
		return nil, err
	}
	share, known := criticalShares[request.GetShape()]
	if _, given := request.GetTarget().(*pb.TransformScenarioRequest_CriticalShare); given {
		share = request.GetCriticalShare()
		checkShare(c.Message(""), share)
	} else if !known {
		c.Faults.Add("shape", "unknown value %d", request.GetShape())
	}
	if c.Err() == nil {
		checkTransformable(c, compiled)
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	size := proto.Size(compiled.Network().Source()) + 3*compiled.Routes.TotalLinks() + 40*len(compiled.Controls.Bottlenecks)
	if size > admission.MessageBytes {
		return nil, errTwinTooLarge
	}
	if err := j.Reserve("the transformed scenario", float64(2*admission.MessageBytes+30*size)); err != nil {
		return nil, err
	}
	response, err := transform(compiled, request, share)
	if err == nil && proto.Size(response) > admission.MessageBytes {
		return nil, errTwinTooLarge
	}
	return response, err
}

func checkShare(it scenario.Item, share float64) {
	if !(share >= 0 && share <= 1) {
		it.Fault("critical_share", "must be from 0 to 1, not %g", share)
	}
}

func checkTransformable(c *scenario.Compiler, s *scenario.Scenario) {
	n := s.Network()
	for i := range n.Len() {
		if len(n.Link(i).Diagram) > 3 {
			c.Item("scenario.network.links", i).About("link", n.LinkID(i)).Fault("diagram", "must be a triangle to be transformed")
		}
	}
	for i, class := range n.Source().GetVehicleClasses() {
		if factor := class.GetSpeedFactor(); class.GetMaxSpeedMps() > 0 || factor > 0 && factor < 1 {
			c.Item("scenario.network.vehicle_classes", i).About("class", class.GetId()).Fault("", "must have no speed of its own to be transformed")
		}
	}
	if len(s.Initial) > 0 {
		c.Faults.Add("scenario.initial_state", "must be left out, because time 0 is not one instant on the new clocks; let the traffic enter instead")
	}
}

func transform(s *scenario.Scenario, request *pb.TransformScenarioRequest, share float64) (*pb.TransformScenarioResponse, error) {
	n := s.Network()
	links, origins := make([]ltm.Link, n.Len()), make([]int, s.Routes.Len())
	for i := range links {
		links[i] = n.Link(i)
	}
	for route := range origins {
		origins[route] = int(s.Routes.Links(route)[0])
	}
	corridor, err := symmetry.NewCorridor(links, origins, share, request.GetShape() == pb.DiagramShape_DIAGRAM_SHAPE_ISOSCELES_OFFSET)
	if loop := (symmetry.LoopError{}); errors.As(err, &loop) {
		return nil, faults.One(fmt.Sprintf("scenario.network.links[%d]", loop.Link),
			"link %s closes a loop, round which the new clocks would differ by %.4g s; a corridor with ramps has none", faults.Quote(n.LinkID(loop.Link)), loop.Mismatch)
	}
	t := twin{Scenario: s, corridor: corridor, response: &pb.TransformScenarioResponse{}}
	t.response.Scenario = &pb.Scenario{Name: s.Name, Network: t.network(), Routes: t.routes(), Controls: t.controls()}
	t.response.Scenario.Settings = t.settings(request.GetScenario().GetSettings())
	t.response.Scenario.Demand, err = t.demand(origins)
	return t.response, err
}

// mostMapped keeps the answer of MapTraffic within one message.
const mostMapped = 50_000

// MapTraffic maps states and measures between a link and its transformed twin.
func MapTraffic(request *pb.MapTrafficRequest) (*pb.MapTrafficResponse, error) {
	if items := len(request.GetStates()) + len(request.GetMeasures()); items > mostMapped {
		return nil, faults.One("states", "give at most %d states and measures in one call, not %d", mostMapped, items)
	}
	var c scenario.Compiler
	f, way, response := linkFrame(c.Message("frame"), request.GetFrame()), symmetry.Back, &pb.MapTrafficResponse{}
	if request.GetToTransformed() {
		way = symmetry.Forth
	}
	finite := func(it scenario.Item, field string, value float64) float64 {
		checkFinite(it, field, value)
		return value
	}
	for i, given := range request.GetStates() {
		it := c.Item("states", i)
		state := f.State(symmetry.State{
			Time: finite(it, "time_s", given.GetTimeS()), Position: finite(it, "position_m", given.GetPositionM()),
			Density: finite(it, "density_vpm", given.GetDensityVpm()), Flow: finite(it, "flow_vps", given.GetFlowVps()),
		}, way)
		response.States = append(response.States, &pb.TrafficState{TimeS: state.Time, PositionM: state.Position, DensityVpm: state.Density, FlowVps: state.Flow})
	}
	for i, given := range request.GetMeasures() {
		it := c.Item("measures", i)
		m := f.Measures(symmetry.Measures{
			Time: finite(it, "total_time_veh_s", given.GetTotalTimeVehS()), Distance: finite(it, "total_distance_veh_m", given.GetTotalDistanceVehM()),
			Delay: finite(it, "total_delay_veh_s", given.GetTotalDelayVehS()), Area: finite(it, "area_m_s", given.GetAreaMS()),
		}, way)
		response.Measures = append(response.Measures, &pb.TrafficMeasures{TotalTimeVehS: m.Time, TotalDistanceVehM: m.Distance, TotalDelayVehS: m.Delay, AreaMS: m.Area})
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	return response, nil
}

func linkFrame(it scenario.Item, source *pb.LinkFrame) symmetry.Frame {
	f := symmetry.Frame{
		FreeSpeed: source.GetFreeSpeedMps(), Capacity: source.GetCapacityVps(), JamDensity: source.GetJamDensityVpm(),
		CriticalShare: source.GetCriticalShare(), ClockOffset: source.GetClockOffsetS(), DensityOffset: source.GetDensityOffsetVpm(),
	}
	ltm.Link{FreeSpeed: f.FreeSpeed, Capacity: f.Capacity, JamDensity: f.JamDensity}.Check(func(field, problem string) { it.Fault(field, "%s", problem) })
	// A point link keeps its own shape, whose placeholder numbers may give a share above 1.
	if f.CriticalShare != f.Capacity/f.FreeSpeed/f.JamDensity {
		checkShare(it, f.CriticalShare)
	}
	checkFinite(it, "clock_offset_s", f.ClockOffset)
	checkFinite(it, "density_offset_vpm", f.DensityOffset)
	return f
}
