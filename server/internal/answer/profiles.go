package answer

import (
	"fmt"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/inspect"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// mostPositions keeps a profile's four columns within one message.
const mostPositions = 100_000

func profilesSection(q Question) *Section {
	queries, path := q.outputs.GetProfiles(), scenario.Join(q.path, "profiles")
	if len(queries) == 0 {
		return nil
	}
	links, record := make([]int, len(queries)), map[int]bool{}
	for i, source := range queries {
		links[i] = checkProfile(q.Item(path, i), q.scenario.Network(), source)
		record[links[i]] = true
	}
	price := func(efforts []inspect.Effort, _ float64) (c admission.Cost) {
		for i, source := range queries {
			e, times, positions := efforts[links[i]], float64(len(source.GetTimesS())), float64(len(source.GetPositionsM()))
			c = admission.Cost{Bytes: max(c.Bytes, e.Bytes), Work: c.Work + e.Solve + times*(e.Profile+100*positions), Output: c.Output + times*(50+32*positions)}
		}
		c.Bytes += sendingBytes(c.Output)
		return c
	}
	return insideSection("making the profiles", record, price, func(in inspection) error {
		var late faults.List
		for i, source := range queries {
			for k, time := range source.GetTimesS() {
				in.checkReached(&late, time, "%s[%d].times_s[%d]", path, i, k)
			}
		}
		err := late.Err()
		for i := 0; err == nil && i < len(queries); i++ {
			err = in.sendProfiles(i, links[i], queries[i])
		}
		return err
	})
}

func checkProfile(it scenario.Item, network *scenario.Network, source *pb.ProfileQuery) (link int) {
	link, known := network.FindLink(it, "link", source.GetLink())
	if len(source.GetTimesS()) == 0 {
		it.Fault("times_s", "needs at least one time")
	}
	checkTimes(it, "times_s", source.GetTimesS())
	if positions := len(source.GetPositionsM()); positions > mostPositions {
		it.Fault("positions_m", "has %d positions, but one query may have %d; split it", positions, mostPositions)
	} else if known {
		length := network.Link(link).Length
		for i, x := range source.GetPositionsM() {
			if !(x >= 0 && x <= length*roundingSlack) {
				it.About("link", source.GetLink()).Fault(fmt.Sprintf("positions_m[%d]", i), "must lie between 0 and the link's %g m, not at %g", length, x)
			}
		}
	}
	return link
}

func (in inspection) sendProfiles(query, link int, source *pb.ProfileQuery) error {
	solved, length, n := in.inside.Link(link), in.Scenario.Network().Link(link).Length, len(source.GetPositionsM())
	for _, time := range source.GetTimesS() {
		profile := solved.Profile(min(time, in.end))
		part := &pb.Profile{
			Query: uint32(query), TimeS: time, QueueTailM: profile.QueueTail(),
			CountVeh: make([]float64, n), DensityVpm: make([]float64, n), FlowVps: make([]float64, n), SpeedMps: make([]float64, n),
		}
		for i, x := range source.GetPositionsM() {
			s := profile.At(min(x, length))
			part.CountVeh[i], part.DensityVpm[i], part.FlowVps[i], part.SpeedMps[i] = s.Count, s.Density, s.Flow, s.Speed
		}
		if err := in.send(&pb.LoadResponse{Part: &pb.LoadResponse_Profile{Profile: part}}); err != nil {
			return err
		}
	}
	return nil
}
