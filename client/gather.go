package client

import (
	"slices"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// gatherer builds a Result from the parts of a run's output.
type gatherer struct {
	network   *linkwavev1.Network // nil if only the server has it
	options   RunOptions
	result    *linkwavev1.Result
	header    *linkwavev1.Header
	generated []*linkwavev1.PackedRoutes
	steps     []*linkwavev1.Step // not yet in result.Links
	times     []float64          // packed route times
	estimated []bool
	marginal  []float64
}

// Steps come by time and a Result goes by link. Turning a block of steps at once
// touches each link's memory once for the block.
const stepsPerBlock = 64

func newGatherer(network *linkwavev1.Network, options RunOptions) *gatherer {
	return &gatherer{network: network, options: options, result: &linkwavev1.Result{}}
}

func (g *gatherer) add(response *linkwavev1.LoadResponse) error {
	r := g.result
	switch part := response.GetPart().(type) {
	case *linkwavev1.LoadResponse_Header:
		g.header = part.Header
		r.Settings, r.Notices = part.Header.GetSettings(), part.Header.GetNotices()
		if g.options.OnHeader != nil {
			g.options.OnHeader(part.Header)
		}
	case *linkwavev1.LoadResponse_GeneratedRoutes:
		g.generated = append(g.generated, part.GeneratedRoutes)
	case *linkwavev1.LoadResponse_Initial:
		g.addStep(part.Initial)
	case *linkwavev1.LoadResponse_Step:
		g.addStep(part.Step)
		if g.options.OnStep != nil {
			g.options.OnStep(part.Step)
		}
	case *linkwavev1.LoadResponse_RouteTimes:
		r.Routes = append(r.Routes, part.RouteTimes.GetRoutes()...)
	case *linkwavev1.LoadResponse_PackedRouteTimes:
		g.addPackedTimes(part.PackedRouteTimes)
	case *linkwavev1.LoadResponse_ShortestRoutes:
		r.ShortestRoutes = append(r.ShortestRoutes, part.ShortestRoutes)
	case *linkwavev1.LoadResponse_LinkTimes:
		r.LinkTimes = append(r.LinkTimes, part.LinkTimes)
	case *linkwavev1.LoadResponse_Profile:
		r.Profiles = append(r.Profiles, part.Profile)
	case *linkwavev1.LoadResponse_Trajectory:
		r.Trajectories = append(r.Trajectories, part.Trajectory)
	case *linkwavev1.LoadResponse_Region:
		r.Regions = append(r.Regions, part.Region)
	case *linkwavev1.LoadResponse_Gradient:
		r.Gradient = joinGradient(r.Gradient, part.Gradient)
	case *linkwavev1.LoadResponse_AssignmentMatrix:
		r.AssignmentMatrix = joinMatrix(r.AssignmentMatrix, part.AssignmentMatrix)
	case *linkwavev1.LoadResponse_Summary:
		r.Summary, r.Timing = part.Summary, part.Summary.GetTiming()
		r.Notices = slices.Concat(r.GetNotices(), part.Summary.GetNotices())
	}
	return nil
}

func (g *gatherer) addPackedTimes(part *linkwavev1.PackedRouteTimes) {
	total := int(g.header.GetRouteCount()) * int(part.GetIntervals())
	if g.times == nil {
		g.times = make([]float64, 0, total)
	}
	start := len(g.times)
	g.times = appendFloats(g.times, part.GetTravelTimesS())
	g.marginal = appendFloats(g.marginal, part.GetMarginalCostsS())
	if len(part.GetEstimated()) == 0 {
		return
	}
	if needed := max(total, start+len(part.GetEstimated())); len(g.estimated) < needed {
		g.estimated = append(g.estimated, make([]bool, needed-len(g.estimated))...)
	}
	for i, flag := range part.GetEstimated() {
		g.estimated[start+i] = flag != 0
	}
}

func (g *gatherer) addStep(step *linkwavev1.Step) {
	if step.GetFirstLink() == 0 {
		g.result.TimesS = append(g.result.TimesS, step.GetTimeS())
		g.result.Totals = append(g.result.Totals, step.GetTotals())
	}
	if g.steps = append(g.steps, step); len(g.steps) == stepsPerBlock {
		g.turnSteps()
	}
}

// turnSteps moves the waiting steps' values to their links.
func (g *gatherer) turnSteps() {
	for len(g.steps) > 0 {
		// Parts that start at one link cover the same links.
		var block, others []*linkwavev1.Step
		for _, step := range g.steps {
			if step.GetFirstLink() == g.steps[0].GetFirstLink() {
				block = append(block, step)
			} else {
				others = append(others, step)
			}
		}
		g.turnBlock(block)
		g.steps = others
	}
}

func (g *gatherer) turnBlock(block []*linkwavev1.Step) {
	first := int(block[0].GetFirstLink())
	states := make([]*linkwavev1.LinkStates, len(block))
	for i, step := range block {
		states[i] = step.GetLinks()
	}
	appendStates(states, func(i int) *linkwavev1.LinkResult { return g.link(first + i) })
	for class := range block[0].GetClasses() {
		for i, step := range block {
			states[i] = step.GetClasses()[class]
		}
		appendStates(states, func(i int) *linkwavev1.LinkResult { return g.linkClass(first+i, class) })
	}
}

// link returns the result of the link at a position in the selection.
func (g *gatherer) link(position int) *linkwavev1.LinkResult {
	selected := g.options.Outputs.GetSteps().GetLinks()
	for i := len(g.result.Links); i <= position; i++ {
		id := entry(selected, i)
		if len(selected) == 0 {
			id = idAt(g.network.GetLinks(), i)
		}
		g.result.Links = append(g.result.Links, &linkwavev1.LinkResult{Id: id})
	}
	return g.result.Links[position]
}

func (g *gatherer) linkClass(position, class int) *linkwavev1.LinkResult {
	link := g.link(position)
	for i := len(link.Classes); i <= class; i++ {
		link.Classes = append(link.Classes, &linkwavev1.LinkResult{Id: idAt(g.network.GetVehicleClasses(), i)})
	}
	return link.Classes[class]
}

// appendStates appends states of the same links at rising times to the links' series.
func appendStates(states []*linkwavev1.LinkStates, link func(int) *linkwavev1.LinkResult) {
	columns := make([][]float64, len(states))
	for field := range linkFields {
		for t, state := range states {
			columns[t] = columnsOf(state)[field]
		}
		for i := range columns[0] {
			series := seriesOf(link(i))[field]
			values := slices.Grow(*series, len(columns))
			for _, column := range columns {
				values = append(values, column[i])
			}
			*series = values
		}
	}
}

const linkFields = 11

func columnsOf(s *linkwavev1.LinkStates) [linkFields][]float64 {
	return [...][]float64{
		s.GetCumulativeInVeh(), s.GetCumulativeOutVeh(), s.GetQueueVeh(), s.GetVacancyVeh(), s.GetInflowVps(),
		s.GetOutflowVps(), s.GetDemandVps(), s.GetSupplyVps(), s.GetOnLinkVeh(), s.GetWaitingVeh(), s.GetDelayVehS(),
	}
}

func seriesOf(r *linkwavev1.LinkResult) [linkFields]*[]float64 {
	return [...]*[]float64{
		&r.CumulativeInVeh, &r.CumulativeOutVeh, &r.QueueVeh, &r.VacancyVeh, &r.InflowVps,
		&r.OutflowVps, &r.DemandVps, &r.SupplyVps, &r.OnLinkVeh, &r.WaitingVeh, &r.DelayVehS,
	}
}

func (g *gatherer) finish() *linkwavev1.Result {
	g.turnSteps()
	r := g.result
	first := int(g.header.GetRouteCount())
	for _, part := range g.generated {
		first -= len(part.GetLinkCounts())
	}
	for _, part := range g.generated {
		r.GeneratedRoutes = append(r.GeneratedRoutes, unpackRoutes(part, g.network, first+len(r.GeneratedRoutes))...)
	}
	unnamed := len(r.GeneratedRoutes) > 0 || len(r.Links) > 0 && len(g.options.Outputs.GetSteps().GetLinks()) == 0
	if g.network == nil && unnamed {
		r.Notices = append(r.Notices, "Links are named by their index, because this client did not store the network.")
	}
	return r
}
