package draft

import (
	"cmp"
	"math"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Turn is a movement that the files allow. Several may join the same two links,
// such as one for each lane.
type Turn struct {
	In, Out  *Link
	Kind     string  // such as left or thru
	Lanes    []int   // of the approach; pockets on the left count down from -1
	Capacity float64 // vehicles a second; 0 or NaN for none
	Penalty  float64 // seconds
	Signal   *Timing
	At       Where
}

// AddTurn allows a turn. An approach that has any may make only those.
func (d *Draft) AddTurn(t *Turn) {
	t.In.turns = append(t.In.turns, t)
	t.In.Exits = append(t.In.Exits, t.Out.Road)
}

// GoesThrough is true of a turn that goes straight on.
func (t *Turn) GoesThrough() bool {
	return t.Kind == "thru" || t.Kind == "through" || t.Kind == "straight"
}

// A turnRule is all that the turns between two links say. Capacity is NaN for no limit.
type turnRule struct{ capacity, penalty float64 }

// rulesOf returns the rules by the road that is entered.
func rulesOf(turns []*Turn) map[int]turnRule {
	rules := map[int]turnRule{}
	for _, t := range turns {
		rule, repeated := rules[t.Out.Road]
		rule.capacity += cmp.Or(t.Capacity, math.NaN())
		if !repeated || t.Penalty < rule.penalty {
			rule.penalty = t.Penalty
		}
		rules[t.Out.Road] = rule
	}
	return rules
}

// addTurns gives the network its bans, penalties and capacities of turns.
func (d *Draft) addTurns(n *pb.Network) error {
	leaving := make([][]*Link, len(d.Nodes))
	for _, l := range d.Links {
		leaving[l.From] = append(leaving[l.From], l)
	}
	for _, l := range d.Links {
		if l.Exits == nil {
			continue
		}
		if err := d.Budget.Reserve(int64(len(leaving[l.To])) * BytesPerPoint); err != nil {
			return err
		}
		rules, capped := rulesOf(l.turns), map[int]bool{}
		for _, next := range leaving[l.To] {
			if !l.mayEnter(next) {
				n.BannedTurns = append(n.BannedTurns, &pb.Turn{FromLink: l.ID, ToLink: next.ID})
				continue
			}
			rule := rules[next.Road]
			if rule.penalty > 0 {
				n.TurnPenalties = append(n.TurnPenalties, &pb.TurnPenalty{FromLink: l.ID, ToLink: next.ID, PenaltyS: rule.penalty})
				d.Count(Assumed, "turn_penalties", "turn penalties, taken as seconds that count in route choice and hold nobody up", l.turns[0].At)
			}
			if rule.capacity > 0 && rule.capacity < l.Capacity {
				n.TurnCapacities = append(n.TurnCapacities, &pb.TurnCapacity{FromLink: l.ID, ToLink: next.ID, CapacityVps: rule.capacity})
				d.Count(Assumed, "turn_capacities", "turns with less capacity than their approach", l.turns[0].At)
				if capped[next.Road] {
					d.Count(Assumed, "split_turn_capacities", "turn capacities that hold for each lane group of the next link, not for all together", l.turns[0].At)
				}
				capped[next.Road] = true
			}
		}
	}
	return nil
}
