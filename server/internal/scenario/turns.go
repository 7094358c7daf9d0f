package scenario

import "github.com/linkwave/linkwave/server/internal/faults"

// A Turn is a movement from one link into the next.
type Turn struct{ From, To int32 }

// A TurnCapacity caps the flow through a turn, in vehicles a second.
type TurnCapacity struct {
	Turn
	Capacity float64
}

type turnSource interface {
	GetFromLink() string
	GetToLink() string
}

// findTurn returns the turn that an item names, or reports why there is none.
func (n *Network) findTurn(it Item, source turnSource) (Turn, bool) {
	from, fromOK := n.FindLink(it, "from_link", source.GetFromLink())
	to, toOK := n.FindLink(it, "to_link", source.GetToLink())
	if !fromOK || !toOK {
		return Turn{}, false
	}
	if n.ends[from].to != n.ends[to].from {
		it.Fault("to_link", "%s", n.describeGap(int32(from), int32(to)))
		return Turn{}, false
	}
	return Turn{int32(from), int32(to)}, true
}

// soleTurn is findTurn for a list that may name each turn once.
func (n *Network) soleTurn(it Item, source turnSource, seen map[Turn]bool) (Turn, bool) {
	turn, known := n.findTurn(it, source)
	if !known {
		return turn, false
	}
	if seen[turn] {
		it.Fault("to_link", "the turn from link %s to link %s has an earlier entry too", faults.Quote(source.GetFromLink()), faults.Quote(source.GetToLink()))
	}
	seen[turn] = true
	return turn, true
}

func (c *Compiler) bannedTurns(n *Network, path string) {
	n.banned = make(map[Turn]bool, len(n.source.GetBannedTurns()))
	for i, source := range n.source.GetBannedTurns() {
		if turn, known := n.findTurn(c.Item(path, i), source); known {
			n.banned[turn], n.ends[turn.From].ruled = true, true
		}
	}
}

func (c *Compiler) turnPenalties(n *Network, path string) {
	n.penalties = map[Turn]float64{}
	seen := map[Turn]bool{}
	for i, source := range n.source.GetTurnPenalties() {
		it := c.Item(path, i)
		it.About("link", source.GetFromLink()).NotNegative("penalty_s", source.GetPenaltyS())
		if turn, known := n.soleTurn(it, source, seen); known && source.GetPenaltyS() > 0 {
			n.penalties[turn] = source.GetPenaltyS()
		}
	}
}

func (c *Compiler) turnCapacities(n *Network, path string) {
	seen := map[Turn]bool{}
	for i, source := range n.source.GetTurnCapacities() {
		it, capacity := c.Item(path, i).About("link", source.GetFromLink()), source.GetCapacityVps()
		if it.NotNegative("capacity_vps", capacity) && capacity == 0 {
			it.Fault("capacity_vps", "must be above 0; banned_turns closes a turn")
		}
		if turn, known := n.soleTurn(c.Item(path, i), source, seen); known {
			n.turnCapacities = append(n.turnCapacities, TurnCapacity{turn, capacity})
		}
	}
}

// TurnPenalties returns the turns that have a penalty, with its seconds.
func (n *Network) TurnPenalties() map[Turn]float64 { return n.penalties }

// TurnCapacities returns the turns that have a capacity, in the order given.
func (n *Network) TurnCapacities() []TurnCapacity { return n.turnCapacities }
