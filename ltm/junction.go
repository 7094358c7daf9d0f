package ltm

import (
	"github.com/linkwave/linkwave/internal/junctions"
	"github.com/linkwave/linkwave/ltm/internal/gates"
	"github.com/linkwave/linkwave/ltm/internal/ring"
	"github.com/linkwave/linkwave/ltm/internal/routes"
	"github.com/linkwave/linkwave/ltm/internal/times"
)

// A steppedJunction is a junction at which something may bind. It owns the exits of its
// approaches and the entries of its outlets. Other junctions read only its past, in rows
// and cohorts. All amounts are passenger cars.
type steppedJunction struct {
	approaches []approach
	outlets    []outlet
	rows       *ring.Ring[float64] // a time; then each approach's G, queue's head and turn's count
	rowTime    float64             // of the latest row

	index         int32
	level         int     // it takes 2^level steps for each of the run's
	since         float64 // when it was first stepped
	nextSwitch    float64 // when its gates next change
	shortestCycle float64 // of its signals
	hasRules      bool    // some end has an interior or is recorded
	turnCount     int
	track         *track // nil without a tape
	lookahead
}

// An approach is the exit of a link, or the origin queue of the routes that start on one.
type approach struct {
	queues    []queue // fastest class first
	movements []movement

	left     float64 // G: the vehicles that have left the link
	waiting  float64 // in its queues and aside
	capacity float64
	allowed  float64 // by capacity and gate, until the junction's next switch
	sendable float64 // the interior's bound on G at the end of the period
	priority float64

	link      int32
	column    int32 // of left, in the junction's rows
	origin    bool
	connector bool // its priority follows the roads that its traffic takes

	longest, alarm float64 // the most that has waited, and what may reach the link's entry

	gate   *gates.Gate
	drop   *CapacityDrop
	broken bool // the drop is in force
	inside *interior
	curves *curves // nil unless recorded

	plan
}

// A plan is what an approach does in the round in hand.
type plan struct {
	backlog, coming float64 // in its queues now, and with the rest of the period's arrivals
	limit           float64 // the most that may leave, a second
	platoon         float64 // with classes: vehicles until their weights change
	slice           int     // with classes: the slice of entry times being served
	posed           int     // its first movement in the problem, or none
}

// A queue is one class's traffic on an approach. Its counts start when its junction is
// first stepped. It is also a source: its legs take what leaves it to the next queues.
type queue struct {
	turns []turn

	arrived float64 // what free flow has brought to the exit: F(t - L/V)
	due     float64 // the same at the end of the period
	passed  float64 // the vehicles that have passed the head
	weight  float64 // its part of the approach's flow
	delay   float64 // the integral of its size
	log     times.Log

	cohorts   *ring.Ring[cohort]
	head      int     // the cohort that is passing
	low, high float64 // its first and last count
	newest    int
	faint     bool // the head is too small to have shares

	id, junction, approach int32
	column                 int32 // of head, in the junction's rows; its turns' follow
	freeTime               float64
	rows                   *ring.Ring[float64]
	trail                  *trail // nil without a tape

	order // among classes
	intake
	source
}

// A turn is the part of a queue's traffic that takes one way through the junction.
type turn struct {
	reached float64 // the vehicles that have passed the head
	left    float64 // those that have gone on; the others wait aside
	share   float64 // of the head cohort
	thin    float64 // the share that sets its room aside
	low     float64 // its count where the head cohort begins
	high    float64 // and ends

	movement int32
	id       int32
	from, to int32   // slots
	before   float64 // the vehicles that took it before it was stepped

	watch // of its flow's peaks
}

// A movement is the turns of all classes that take one way.
type movement struct {
	outlets []int   // that it passes; then one that stands for its approach's own capacity
	roadway float64 // the capacity of the road that it leads to, at most the approach's
	road    int32   // the link with that capacity
	log     times.Log

	share, thin, aside float64 // in the round in hand
	reached, left      float64
}

// passed returns the outlets that a movement passes.
func (m *movement) passed() []int { return m.outlets[:len(m.outlets)-1] }

// An outlet is the entry of a link, a point link, a destination or a turn's capacity.
type outlet struct {
	entered  float64 // F, with the link's initial vehicles
	room     float64 // G(t - L/W) + KL at the end of the period, or a lower bound that does not bind
	capacity float64
	allowed  float64 // by capacity and gates, until the junction's next switch
	load     float64 // in the round in hand

	link, node int32 // none unless it is a link, or a destination
	storage    float64
	backward   float64

	exit, exitColumn int32 // the link's exit junction once that is stepped, and where its rows have G
	exitRow          int

	gates  [2]*gates.Gate
	inside *interior
	curves *curves
	stops  times.Stops
}

// isConnector says whether an approach meets its junction with a placeholder capacity.
func (r *Run) isConnector(approach int32) bool {
	link := approach % int32(r.network.Len())
	road := &r.network.roads[link]
	return road.point == (approach != link) && junctions.IsConnector(road.forward, road.capacity, r.network.links[link].Priority)
}

func (r *Run) isOrigin(approach int32) bool { return int(approach) >= r.network.Len() }

// pathOf yields the pairs of consecutive links in a turn. An origin's first has none before it.
func (r *Run) pathOf(t *routes.Turn) func(yield func(from, to int32) bool) {
	return func(yield func(from, to int32) bool) {
		from := t.Approach
		if r.isOrigin(from) {
			from = none
		}
		for to := range t.Entries {
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// approachOf returns an approach, or nil if its junction is not stepped.
func (r *Run) approachOf(id int32) *approach {
	if queues := r.set.QueuesOf.At(id); len(queues) > 0 && r.queues[queues[0]] != nil {
		q := r.queues[queues[0]]
		return &r.junctions[q.junction].approaches[q.approach]
	}
	return nil
}

// outletOf returns a link's entry, or nil if its junction is not stepped.
func (r *Run) outletOf(link int32) *outlet {
	if at := r.layout.Entry[link]; at != none && r.junctions[at] != nil {
		return &r.junctions[at].outlets[r.outletIndex[link]]
	}
	return nil
}
