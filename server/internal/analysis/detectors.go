package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/linkwave/linkwave/internal/quantity"
	"github.com/linkwave/linkwave/internal/wave"
	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/detector"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// PredictCounts predicts the counts between two detectors.
func PredictCounts(j *admission.Job, request *pb.PredictCountsRequest, send func(*pb.PredictCountsResponse) error) error {
	points := len(request.GetUpstream().GetTimesS()) + len(request.GetDownstream().GetTimesS())
	if err := j.Reserve("the counts", float64(150*points+1000*len(request.GetSections()))); err != nil {
		return err
	}
	problem, err := detectorProblem(request)
	if err != nil {
		return err
	}
	if err := j.Afford("the counts", 300*float64(points)); err != nil {
		return err
	}
	solution, err := detector.Solve(problem, detectorMeter(j))
	if errors.Is(err, detector.ErrUnsettled) {
		return status.Error(codes.ResourceExhausted, "waves go round the sections too many times; give fewer or longer sections, or a shorter time")
	} else if err != nil {
		return err
	}
	sendPart := func(part *pb.CountPrediction) error { return send(&pb.PredictCountsResponse{Prediction: part}) }
	if err := sendPart(describeCounts(solution, problem)); err != nil {
		return err
	}
	for i, position := range request.GetPositionsM() {
		if err := sendCurve(j, solution, i, position, sendPart); err != nil {
			return err
		}
	}
	return nil
}

// detectorMeter charges work as it is done, since it depends on how the waves meet.
func detectorMeter(j *admission.Job) *detector.Meter {
	reserved := 0.0
	return &detector.Meter{Check: func(work, bytes float64) error {
		more := max(bytes-reserved, 0)
		reserved += more
		return j.Charge("the prediction", admission.Cost{Work: work, Bytes: more})
	}}
}

func detectorProblem(request *pb.PredictCountsRequest) (detector.Problem, error) {
	var c scenario.Compiler
	it := c.Message("")
	p := detector.Problem{
		Upstream:   countCurve(&c, "upstream", request.GetUpstream(), request.GetInitialVeh()),
		Downstream: countCurve(&c, "downstream", request.GetDownstream(), 0),
		Tolerance:  request.GetToleranceVeh(), CountError: request.GetCountErrorVeh(),
		DensityError: request.GetDensityErrorVpm(), Spacing: request.GetSpacingM(),
	}
	it.NotNegative("tolerance_veh", p.Tolerance)
	it.NotNegative("count_error_veh", p.CountError)
	it.NotNegative("density_error_vpm", p.DensityError)
	if it.NotNegative("spacing_m", p.Spacing) && p.Spacing > 0 && p.Spacing < 0.01 {
		it.Fault("spacing_m", "must be 0 or at least 0.01 m, not %g", p.Spacing)
	}
	checkFinite(it, "initial_veh", request.GetInitialVeh())
	if request.GetUpstream() == nil && request.GetDownstream() == nil {
		it.Fault("downstream", "give the counts at one end at least")
	} else if up, down := p.Upstream, p.Downstream; up != nil && down != nil && min(up.Last().X, down.Last().X) <= max(up[0].X, down[0].X) {
		it.Fault("downstream.times_s", "must share some time with the upstream counts, which run from %g s to %g s", up[0].X, up.Last().X)
	}
	if len(request.GetSections()) == 0 {
		it.Fault("sections", "give at least one section")
	}
	length := 0.0
	for i, section := range request.GetSections() {
		p.Sections, length = append(p.Sections, roadSection(c.Item("sections", i), section)), length+section.GetLengthM()
	}
	for i, position := range request.GetPositionsM() {
		if !(position >= 0 && position <= length*(1+1e-12)) {
			c.Item("positions_m", i).Fault("", "must lie on the road of %g m, not at %g m", length, position)
		}
	}
	return p, c.Err()
}

func checkFinite(it scenario.Item, field string, value float64) bool {
	ok := quantity.Valid(math.Abs(value))
	if !ok {
		it.Fault(field, "must be finite and within 1e+15 of zero, not %g", value)
	}
	return ok
}

// countCurve returns nil for counts that are left out or faulty.
func countCurve(c *scenario.Compiler, path string, source *pb.CountCurve, offset float64) wave.Curve {
	it, times, counts := c.Message(path), source.GetTimesS(), source.GetCountsVeh()
	switch {
	case source == nil:
		return nil
	case len(times) < 2:
		it.Fault("times_s", "needs at least two times")
		return nil
	case len(counts) != len(times):
		it.Fault("counts_veh", "needs one count for each of the %d times, not %d", len(times), len(counts))
		return nil
	}
	curve := make(wave.Curve, len(times))
	for i, time := range times {
		at := func(list string) string { return fmt.Sprintf("%s[%d]", list, i) }
		switch {
		case !quantity.Valid(math.Abs(time)):
			checkFinite(it, at("times_s"), time)
		case !quantity.Valid(math.Abs(counts[i])):
			checkFinite(it, at("counts_veh"), counts[i])
		case i > 0 && time-times[i-1] < 1e-9:
			it.Fault(at("times_s"), "times must rise, but %g s follows %g s", time, times[i-1])
		case i > 0 && counts[i] < counts[i-1]:
			it.Fault(at("counts_veh"), "cumulative counts must not fall, but %g at %g s follows %g", counts[i], time, counts[i-1])
		default:
			curve[i] = wave.Point{X: time, Y: counts[i] + offset}
			continue
		}
		return nil
	}
	return curve
}

func roadSection(it scenario.Item, source *pb.RoadSection) detector.Section {
	report := func(field, problem string) { it.Fault(field, "%s", problem) }
	section := detector.Section{Length: source.GetLengthM()}
	if it.NotNegative("length_m", section.Length) && section.Length < 1e-6 {
		report("length_m", "must be positive")
	}
	// The engine's check asks for a congested branch only of links that are not points.
	triangle := ltm.Link{Length: 1e15, FreeSpeed: source.GetFreeSpeedMps(), Capacity: source.GetCapacityVps(), JamDensity: source.GetJamDensityVpm()}
	if len(source.GetDiagram()) == 0 {
		triangle.Check(report)
		for _, corner := range triangle.Corners() {
			section.Diagram = append(section.Diagram, wave.Corner(corner))
		}
	} else {
		for _, corner := range source.GetDiagram() {
			section.Diagram = append(section.Diagram, wave.Corner{Density: corner.GetDensityVpm(), Flow: corner.GetFlowVps()})
		}
		detector.CheckDiagram(section.Diagram, report)
		if triangle.FreeSpeed != 0 || triangle.Capacity != 0 || triangle.JamDensity != 0 {
			report("diagram", "stands in place of free speed, capacity and jam density: give one or the other")
		}
	}
	for i, period := range source.GetExitCapacities() {
		limit, field := detector.Limit{Start: period.GetStartS(), End: period.GetEndS(), Capacity: period.GetCapacityVps()}, fmt.Sprintf("exit_capacities[%d].", i)
		if checkFinite(it, field+"start_s", limit.Start) && checkFinite(it, field+"end_s", limit.End) && limit.End <= limit.Start {
			it.Fault(field+"end_s", "must be after the start at %g s, not %g s", limit.Start, limit.End)
		}
		it.NotNegative(field+"capacity_vps", limit.Capacity)
		section.Limits = append(section.Limits, limit)
	}
	return section
}

func describeCounts(s *detector.Solution, p detector.Problem) *pb.CountPrediction {
	answer := &pb.CountPrediction{AdjustmentVeh: s.Adjustment}
	for _, found := range s.Inconsistencies {
		kind := pb.CountInconsistencyKind_COUNT_INCONSISTENCY_KIND_LEFT_TOO_SOON
		if found.Upstream {
			kind = pb.CountInconsistencyKind_COUNT_INCONSISTENCY_KIND_ENTERED_TOO_SOON
		}
		answer.Inconsistencies = append(answer.Inconsistencies, &pb.CountInconsistency{Kind: kind, StartS: found.Start, EndS: found.End, ExcessVeh: found.Excess})
	}
	note := func(applies bool, format string, args ...any) {
		if applies {
			answer.Notices = append(answer.Notices, fmt.Sprintf(format, args...))
		}
	}
	both := p.Upstream != nil && p.Downstream != nil
	note(p.Upstream == nil, "without upstream counts, the road is taken to be queued throughout")
	note(both && (p.Upstream[0].X != p.Downstream[0].X || p.Upstream.Last().X != p.Downstream.Last().X),
		"only the time from %g s to %g s, which both detectors cover, is used", s.Start, s.End)
	note(s.Capped, "some counts rise faster than capacity and were held back; in all, counts moved by up to %.4g vehicles", s.Adjustment)
	note(s.Stepped, "a diagram is not concave, so the back of a queue is followed in steps; their small error is not in the bound")
	note(p.DensityError > 0 && len(p.Sections) > 1 && slices.ContainsFunc(p.Sections, func(s detector.Section) bool { return len(s.Limits) > 0 }),
		"the bound counts the density error once; it can add up each time that a queue from one bottleneck blocks another")
	note(len(s.Inconsistencies) > 0, "the counts contradict each other or the road, so predictions follow the lower of them and the error bound does not hold")
	return answer
}

func sendCurve(j *admission.Job, s *detector.Solution, index int, position float64, send func(*pb.CountPrediction) error) error {
	p, err := s.At(position)
	if err != nil {
		return err
	}
	if err := j.Charge("the predicted curves", admission.Cost{Output: float64(64 + 16*len(p.Counts))}); err != nil {
		return err
	}
	for part := range slices.Chunk(p.Counts, admission.PartBytes/16) {
		counts := &pb.CountCurve{TimesS: make([]float64, len(part)), CountsVeh: make([]float64, len(part))}
		for i, corner := range part {
			counts.TimesS[i], counts.CountsVeh[i] = corner.X, corner.Y
		}
		curve := &pb.PredictedCurve{Index: uint32(index), PositionM: position, Counts: counts, ErrorBoundVeh: p.ErrorBound, DeterminedFromS: p.DeterminedFrom}
		if err := send(&pb.CountPrediction{Curves: []*pb.PredictedCurve{curve}}); err != nil {
			return err
		}
	}
	return nil
}
