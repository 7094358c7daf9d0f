package scenario

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// SetControls returns the scenario with its controls replaced.
func (c *Compiler) SetControls(s *Scenario, path string, source *pb.Controls) *Scenario {
	if s == nil || source == nil {
		return s
	}
	changed, n := *s, s.Routes.Network
	changed.controls = source
	changed.Controls = ltm.Controls{
		Exits:        c.linkLimits(n, Join(path, "exit_capacities"), source.GetExitCapacities()),
		Entries:      c.linkLimits(n, Join(path, "entry_capacities"), source.GetEntryCapacities()),
		Destinations: c.destinationLimits(n, Join(path, "destination_capacities"), source.GetDestinationCapacities()),
		Signals:      c.signals(n, Join(path, "signals"), source.GetSignals()),
		Drops:        c.drops(n, Join(path, "capacity_drops"), source.GetCapacityDrops()),
	}
	changed.Tolls = c.tolls(n, Join(path, "tolls"), source.GetTolls())
	for i, moving := range source.GetMovingBottlenecks() {
		c.movingBottleneck(&changed, c.Item(Join(path, "moving_bottlenecks"), i), moving)
	}
	for i, fixed := range source.GetFixedBottlenecks() {
		fixedBottleneck(&changed, c.Item(Join(path, "fixed_bottlenecks"), i), fixed)
	}
	return &changed
}

// UpdateControls is SetControls for a run under way, whose bottlenecks stay.
func (c *Compiler) UpdateControls(s *Scenario, path string, source *pb.Controls) *Scenario {
	if s == nil || source == nil {
		return s
	}
	moving, fixed := s.controls.GetMovingBottlenecks(), s.controls.GetFixedBottlenecks()
	const problem = "bottlenecks are fixed when a run starts: leave them out or as they were"
	if given := source.GetMovingBottlenecks(); len(given) > 0 && !slices.EqualFunc(given, moving, equal) {
		c.Faults.Add(Join(path, "moving_bottlenecks"), problem)
	}
	if given := source.GetFixedBottlenecks(); len(given) > 0 && !slices.EqualFunc(given, fixed, equal) {
		c.Faults.Add(Join(path, "fixed_bottlenecks"), problem)
	}
	return c.SetControls(s, path, &pb.Controls{
		ExitCapacities: source.GetExitCapacities(), EntryCapacities: source.GetEntryCapacities(),
		DestinationCapacities: source.GetDestinationCapacities(), Signals: source.GetSignals(),
		CapacityDrops: source.GetCapacityDrops(), Tolls: source.GetTolls(), MovingBottlenecks: moving, FixedBottlenecks: fixed,
	})
}

func equal[M proto.Message](a, b M) bool { return proto.Equal(a, b) }

func (c *Compiler) linkLimits(n *Network, path string, list []*pb.LinkCapacity) []ltm.Limit {
	var limits []ltm.Limit
	for i, source := range list {
		link, _ := n.FindLink(c.Item(path, i), "link", source.GetLink())
		limit := ltm.Limit{At: link, Start: source.GetStartS(), End: source.GetEndS(), Capacity: source.GetCapacityVps()}
		limit.Check(c.Item(path, i).About("link", source.GetLink()).report)
		limits = append(limits, limit)
	}
	return limits
}

func (c *Compiler) destinationLimits(n *Network, path string, list []*pb.DestinationCapacity) []ltm.Limit {
	var limits []ltm.Limit
	for i, source := range list {
		node, known := n.NodeIndex(source.GetNode())
		if !known {
			c.Item(path, i).Fault("node", "unknown node %s", faults.Quote(source.GetNode()))
		}
		limit := ltm.Limit{At: node, Start: source.GetStartS(), End: source.GetEndS(), Capacity: source.GetCapacityVps()}
		limit.Check(c.Item(path, i).About("node", source.GetNode()).report)
		limits = append(limits, limit)
	}
	return limits
}

// soleEntry finds the link of an entry in a list that may name each link once.
func (n *Network) soleEntry(it Item, id string, seen map[int]bool) (int, bool) {
	link, known := n.FindLink(it, "link", id)
	if known && seen[link] {
		it.About("link", id).Fault("link", "has an earlier entry too")
	}
	seen[link] = seen[link] || known
	return link, known
}

func (c *Compiler) signals(n *Network, path string, list []*pb.Signal) []ltm.Signal {
	var signals []ltm.Signal
	seen := map[int]bool{}
	for i, source := range list {
		link, _ := n.soleEntry(c.Item(path, i), source.GetLink(), seen)
		signal := ltm.Signal{Link: link, Cycle: source.GetCycleS(), Offset: source.GetOffsetS()}
		for _, green := range source.GetGreens() {
			signal.Greens = append(signal.Greens, ltm.Green{Start: green.GetStartS(), End: green.GetEndS()})
		}
		signal.Check(c.Item(path, i).About("link", source.GetLink()).report)
		signals = append(signals, signal)
	}
	return signals
}

func (c *Compiler) drops(n *Network, path string, list []*pb.CapacityDrop) []ltm.CapacityDrop {
	var drops []ltm.CapacityDrop
	seen := map[int]bool{}
	for i, source := range list {
		link, known := n.soleEntry(c.Item(path, i), source.GetLink(), seen)
		if known && !n.unsound[link] && n.IsPoint(link) {
			c.Item(path, i).About("link", source.GetLink()).Fault("link", "is crossed in under %g s, so it holds no queue to break down", ltm.PointTime)
		}
		drop := ltm.CapacityDrop{Link: link, Discharge: source.GetDischargeVps(), Onset: source.GetOnsetQueueVeh(), Recovery: source.GetRecoveryQueueVeh()}
		drop.Check(c.Item(path, i).About("link", source.GetLink()).report)
		drops = append(drops, drop)
	}
	return drops
}
