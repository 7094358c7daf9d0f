package ltm

import "github.com/linkwave/linkwave/junction"

// All quantities are SI: seconds, metres and vehicles. Links, nodes, routes and
// classes are named by their indices.

// A Link is a one-way road. Its diagram is either the triangle of FreeSpeed,
// Capacity and JamDensity, or Diagram.
type Link struct {
	From, To   int // nodes
	Length     float64
	FreeSpeed  float64
	Capacity   float64
	JamDensity float64
	Diagram    []Corner // concave, from (0, 0) to (jam density, 0)
	Priority   float64  // weight in merges; 0 means the capacity
}

// A Corner is a point of a fundamental diagram.
type Corner struct {
	Density, Flow float64
}

// A Class is a kind of vehicle. Zero fields describe a passenger car.
type Class struct {
	PCE         float64 // passenger cars that one vehicle counts as
	MaxSpeed    float64
	SpeedFactor float64 // on each link's free speed, at most 1
}

// A Route is a chain of links and the class that drives it.
type Route struct {
	Links []int32
	Class int
}

// Demand is the wanted departures, constant within each interval from time 0.
type Demand struct {
	Interval  float64
	Intervals int
	Rates     []float64 // [route*Intervals+interval], vehicles a second
}

// Controls limit traffic. Where limits overlap, the lowest holds.
type Controls struct {
	Exits        []Limit // At is a link
	Entries      []Limit // At is a link
	Destinations []Limit // At is a node
	Signals      []Signal
	Drops        []CapacityDrop
	Bottlenecks  []Bottleneck
}

// A Limit caps a flow in [Start, End).
type Limit struct {
	At         int
	Start, End float64
	Capacity   float64
}

// A Signal opens a link's exit when (t - Offset) mod Cycle lies in a green.
type Signal struct {
	Link          int
	Cycle, Offset float64
	Greens        []Green
}

// A Green is the part [Start, End) of a cycle.
type Green struct {
	Start, End float64
}

// A CapacityDrop caps a link's outflow at Discharge from when its queue exceeds
// Onset until the queue is back to Recovery.
type CapacityDrop struct {
	Link            int
	Discharge       float64
	Onset, Recovery float64
}

// A Bottleneck is a fixed or moving obstacle within one link. It exists from the
// first point of its path to the last.
type Bottleneck struct {
	Link        int
	Path        []Waypoint // at least two, joined by straight lines
	PassingRate float64    // in the bottleneck's own frame
}

// A Waypoint is a time and a distance from a link's entry.
type Waypoint struct {
	Time, Position float64
}

// An InitialLink is the traffic on one link at time 0.
type InitialLink struct {
	Link     int
	Segments []Segment
	Shares   []Share
}

// A Segment is a stretch of constant density, measured from a link's entry.
type Segment struct {
	From, To, Density float64
}

// A Share is the part of a link's density that follows the rest of a route.
type Share struct {
	Route int
	Pass  int // which of the route's passes over the link; 0 is the first
	Share float64
}

// A TurnCapacity caps the flow from one link into the next.
type TurnCapacity struct {
	From, To int
	Capacity float64
}

// Options set a run's resolution and models.
type Options struct {
	Step float64
	// CohortSpan is the longest time over which vehicles that reach a junction share
	// one mix of routes. A step or less gives the textbook model.
	CohortSpan float64
	Junction   junction.Model
	// MinorTurnShare is the share of its approach below which a turn has room aside.
	// From 0, which is strictly first in, first out, to 1. Scenarios default to 0.1.
	MinorTurnShare float64
	Threads        int   // 0 means one for each CPU; results do not depend on it
	Record         []int // links whose whole curves are kept, for Run.Curves
}

// Input is all that a run needs besides its routes.
type Input struct {
	Demand   Demand
	Controls Controls
	Initial  []InitialLink
	Options  Options

	TurnCapacities []TurnCapacity
}
