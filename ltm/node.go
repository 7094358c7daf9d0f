package ltm

import (
	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// A node is one junction of a run. It owns the exits of its inlets and the entries
// of its outlets, and hears from other junctions only through rings and cohorts.
type node struct {
	inlets      span // links, then origins
	live        span // the inlets that can still send
	outlets     span
	firstOrigin int32
	index       int32
	level       int32
	step        float64 // s
	alone       bool    // in its cluster, with the run's own step
	nextClose   int     // no cohort is due before this many steps

	idle      bool // nothing moved or waited in the last step
	hindered  bool // some inlet may have had a queue after it
	foresight int  // steps for which its own cluster's arrivals are known ahead
	wake      int  // the steps before this one are known to be idle
	idleSteps int  // slots of its rings filled since it fell idle
	deepest   int  // the size of its largest ring

	regulated  bool    // some end has a gate, a road, a drop, lanes or a recording
	sleepless  bool    // some end needs every step
	nextSwitch float64 // when its gates next change
}

// An inlet is the exit of a link, or an origin queue. Counts start at 0 at the exit.
type inlet struct {
	passed   float64 // G
	arrived  float64 // what free flow would have brought to the exit: F(t - L/V)
	target   float64 // G at the end of the step being taken
	limit    float64 // the most that may pass in that step
	headEnd  float64 // the G at which the turn shares change
	queue    float64 // lambda, eq. 23a
	arcs     span
	origin   *origin // nil for a link
	arrivals tap     // of F
	history  ring    // of G

	before   float64 // G at the start of the step, while queued
	capacity float64
	priority float64
	head     *cohort
	coming   *cohort // after head; only a hint for prefetching
	masks    span    // of its turns, in the layout
	turns    span
	carrier  int32
	log      queueLog
	lanes    *lanes // with mixed traffic
	rules    *exitRules
}

// An arc is a turn's claim on one outlet. A turn has one for each point link that
// it crosses, and one for where it leads.
// Its indices count within the junction and the inlet, and its share is the head's.
type arc = kernel.Arc

// An outlet is the entry of a link, a point link, or a destination. A link's count
// starts at its initial vehicles.
type outlet struct {
	entered float64 // F
	flow    float64 // in the step being taken
	limit   float64 // the most that may enter in that step
	room    float64 // a bound on F that is safe, though it may be stale
	fresh   float64 // positive if anything has entered the open cohort
	history ring    // of F

	departures tap // of G
	storage    float64
	capacity   float64
	link       int32 // none for a destination
	node       int32 // of a destination

	last, open        *cohort   // nil unless the outlet is a carrier
	width             int32     // of its mixes
	partial           []float64 // the open cohort's mix so far, while it is a sliver
	knownLag          uint64    // of a tap that reads the latest G that is sure to be known
	quickest          float64   // the most that can leave between then and the next closing; 0 bars slivers
	closedUpTo        float64   // the end of last
	feeders           span      // in lists: the turns that lead here
	firstOriginFeeder int32
	turnEnds          span // in lists: where each turn of its mixes ends
	period, nextClose int

	byClass []float64 // with mixed traffic: entered, without initial vehicles
	rules   *entryRules
}

// linkEnds locate a link in the run's arrays.
type linkEnds struct{ link, outlet, inlet int32 }

// exitRules are what sets an inlet apart from a plain triangular link.
type exitRules struct {
	gate    *gate
	allowed float64 // by the gate, until the node's next switch
	drop    *CapacityDrop
	broken  bool // the drop is in force
	inside  *interior
	curve   []Count // nil unless recorded
	queues  []Count // likewise
}

// entryRules are the same for an outlet. A point link has both of its gates here.
type entryRules struct {
	gates   [2]*gate
	allowed float64
	touch   float64 // when a bottleneck is next at the entry
	inside  *interior
	curve   []Count
	byClass [][]Count // nil unless recorded with mixed traffic
}

func (in *inlet) inside() *interior {
	if in.rules == nil {
		return nil
	}
	return in.rules.inside
}

// oldestCohort returns the first cohort that an inlet still reads.
func (r *Run) oldestCohort(in *inlet) *cohort {
	turns := within(r.turns, in.turns)
	oldest := turns[0].from
	consider := func(c *cohort) {
		if c.end < oldest.end {
			oldest = c
		}
	}
	for i := range turns {
		consider(turns[i].from)
	}
	for class := range r.classLanes {
		consider(in.lanes.byClass[class].head)
	}
	return oldest
}

// lesser is min without its care for NaN and signed zero, which is slow.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// greater is max, likewise.
func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
