package assign

import (
	"math"
	"slices"
)

// A junction is one node of a model in one step. It follows the server's general
// model: a full outlet holds back the approaches that want it, by priority.
type junction struct {
	approaches []approach
	turns      []turn
	supplies   []float64 // by outlet
	claims     []float64 // by outlet
}

type approach struct {
	ready    float64 // vehicles that could leave, but for capacity
	loaded   float64 // the flow in the loading
	demand   float64
	priority float64
	flow     float64
	settled  int // the round in which its flow was fixed, or 0
}

type turn struct {
	approach, outlet int32
	share            float64
}

func (x *junction) reset(outlets int) {
	x.approaches, x.turns = x.approaches[:0], x.turns[:0]
	x.supplies, x.claims = slices.Grow(x.supplies[:0], outlets)[:outlets], slices.Grow(x.claims[:0], outlets)[:outlets]
}

// solve sets the approaches' flows, and uses up the supplies.
func (x *junction) solve() {
	for i := range x.approaches {
		x.approaches[i].flow = x.approaches[i].demand
	}
	for round := 1; !x.restFits(); round++ {
		level, full := x.tightest()
		if full == none {
			return
		}
		x.settle(round, level, full)
	}
}

func (x *junction) restFits() bool {
	clear(x.claims)
	for _, t := range x.turns {
		if a := &x.approaches[t.approach]; a.settled == 0 {
			if x.claims[t.outlet] += t.share * a.demand; x.claims[t.outlet] > x.supplies[t.outlet] {
				return false
			}
		}
	}
	return true
}

// tightest returns the multiple of their priorities at which the open approaches
// first fill an outlet.
func (x *junction) tightest() (level float64, full int32) {
	clear(x.claims)
	for _, t := range x.turns {
		if a := &x.approaches[t.approach]; a.settled == 0 {
			x.claims[t.outlet] += t.share * a.priority
		}
	}
	level, full = math.Inf(1), none
	for outlet, claim := range x.claims {
		if claim > 0 && x.supplies[outlet] < level*claim {
			level, full = x.supplies[outlet]/claim, int32(outlet)
		}
	}
	return level, full
}

// settle fixes the approaches that are content with the level, or if there are none,
// those that the full outlet holds back.
func (x *junction) settle(round int, level float64, full int32) {
	content := false
	for i := range x.approaches {
		if a := &x.approaches[i]; a.settled == 0 && a.demand <= level*a.priority {
			a.settled, content = round, true
		}
	}
	for _, t := range x.turns {
		if a := &x.approaches[t.approach]; !content && a.settled == 0 && t.outlet == full {
			a.settled, a.flow = round, level*a.priority
		}
	}
	for _, t := range x.turns {
		if a := &x.approaches[t.approach]; a.settled == round {
			x.supplies[t.outlet] = max(x.supplies[t.outlet]-t.share*a.flow, 0)
		}
	}
}
