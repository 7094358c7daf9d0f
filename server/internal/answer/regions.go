package answer

import (
	"cmp"
	"fmt"
	"math"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
	"github.com/linkwave/linkwave/server/internal/analysis/inspect"
	"github.com/linkwave/linkwave/server/internal/faults"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

// periodBytes is the size of one period's measures in a message.
const periodBytes = 66

// A regionPlan is a checked query for Edie's measures.
type regionPlan struct {
	*pb.RegionQuery
	links []int
}

func regionsSection(q Question) *Section {
	queries, path, network := q.outputs.GetRegions(), scenario.Join(q.path, "regions"), q.scenario.Network()
	if len(queries) == 0 {
		return nil
	}
	plans, record := make([]regionPlan, len(queries)), map[int]bool{}
	var everywhere []int // shared by the queries that name no links
	for i, source := range queries {
		it, whole := q.Item(path, i), len(source.GetLinks()) == 0
		checkRegion(it, source)
		plans[i] = (regionPlan{source, everywhere})
		if whole && everywhere != nil {
			continue
		}
		plans[i].links = network.FindLinks(it, "links", source.GetLinks())
		if whole {
			everywhere = plans[i].links
		}
		for _, link := range plans[i].links {
			record[link] = true
		}
	}
	price := func(efforts []inspect.Effort, end float64) admission.Cost {
		return regionsCost(plans, efforts, everywhere, end)
	}
	return insideSection("measuring the regions", record, price, func(in inspection) error {
		var late faults.List
		for i, source := range queries {
			in.checkReached(&late, source.GetStartS(), "%s[%d].start_s", path, i)
			in.checkReached(&late, source.GetEndS(), "%s[%d].end_s", path, i)
		}
		err := late.Err()
		for i := 0; err == nil && i < len(plans); i++ {
			err = in.sendRegion(i, plans[i])
		}
		return err
	})
}

func checkRegion(it scenario.Item, source *pb.RegionQuery) {
	seen := make(map[string]bool, len(source.GetLinks()))
	for i, id := range source.GetLinks() {
		if seen[id] {
			it.Fault(fmt.Sprintf("links[%d]", i), "link %s is named twice", faults.Quote(id))
		}
		seen[id] = true
	}
	start, end := source.GetStartS(), source.GetEndS()
	it.NotNegative("start_s", start)
	if it.NotNegative("end_s", end) && end != 0 && end <= start {
		it.Fault("end_s", "must be after the start at %g s, not %g s", start, end)
	}
	it.NotNegative("interval_s", source.GetIntervalS())
}

// periods returns the end of the last period and how many there are, in a run that
// has reached some time. The last may be short.
func (p regionPlan) periods(reached float64) (end, number float64) {
	end = min(cmp.Or(p.GetEndS(), reached), reached)
	if span := end - p.GetStartS(); span > 0 {
		number = max(math.Ceil(span/cmp.Or(p.GetIntervalS(), span)*(1-1e-12)), 1)
	}
	return end, number
}

func regionsCost(plans []regionPlan, efforts []inspect.Effort, everywhere []int, reached float64) (c admission.Cost) {
	whole, largest := totalEffort(efforts, everywhere), 0.0
	for _, e := range efforts {
		largest = max(largest, e.Bytes)
	}
	for _, p := range plans {
		e := whole
		if len(p.GetLinks()) > 0 {
			e = totalEffort(efforts, p.links)
		}
		_, periods := p.periods(reached)
		c = admission.Cost{Bytes: max(c.Bytes, min(e.Bytes, largest)+24*periods), Work: c.Work + e.Solve + (periods+1)*e.Profile, Output: c.Output + periods*periodBytes}
	}
	c.Bytes += sendingBytes(2 * c.Output)
	return c
}

func (in inspection) sendRegion(query int, p regionPlan) error {
	end, periods := p.periods(in.end)
	edges := make([]float64, int(periods)+1)
	for i := range edges {
		edges[i] = min(p.GetStartS()+float64(i)*p.GetIntervalS(), end)
	}
	edges[len(edges)-1] = end
	travel, err := in.inside.Travel(p.links, edges, in.Job.Yield)
	length := 0.0
	for _, link := range p.links {
		length += in.Scenario.Network().Link(link).Length
	}
	const perPart = admission.PartBytes / periodBytes
	for first := 0; err == nil && (first == 0 || first < len(travel)); first += perPart {
		part := &pb.Region{Query: uint32(query), LengthM: length}
		for i := first; i < min(first+perPart, len(travel)); i++ {
			part.Periods = append(part.Periods, edieMeasures(travel[i], edges[i], edges[i+1], length))
		}
		err = in.send(&pb.LoadResponse{Part: &pb.LoadResponse_Region{Region: part}})
	}
	return err
}

func edieMeasures(total inspect.Travel, start, end, length float64) *pb.EdieMeasures {
	m := &pb.EdieMeasures{StartS: start, EndS: end, TotalTimeVehS: total.Time, TotalDistanceVehM: total.Distance}
	if area := length * (end - start); area > 0 {
		m.DensityVpm, m.FlowVps = total.Time/area, total.Distance/area
	}
	if total.Time > 0 {
		m.SpeedMps = total.Distance / total.Time
	}
	return m
}
