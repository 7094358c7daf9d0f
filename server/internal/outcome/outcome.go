// Package outcome joins a scenario with the result of its loading, and derives
// the measures that the report and the exported tables share.
package outcome

import (
	"cmp"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Loading is a checked scenario with its result.
type Loading struct {
	Name    string
	Notes   []string // on how the scenario was made
	Network *pb.Network
	// GreenShares holds, by link with a signal, the part of its cycle that is green.
	GreenShares map[int]float64
	// FreeFlowTrips says whether trips were put on free-flow routes.
	FreeFlowTrips bool
	// Routes holds the scenario's routes, then those made for its trips.
	Routes         []Route
	DemandInterval float64 // s
	// Result holds what Steps selects, and the times of Routes in their order.
	Result *pb.Result
}

// A Route is a route with its defaults filled in and its departures added up.
type Route struct {
	ID, Origin, Destination string
	Class                   int
	Links                   []int32
	Rates                   []float64 // by demand interval, veh/s; a short list ends in zeros
}

// Steps returns the selection that a Loading's result must hold.
func Steps() *pb.StepSelection {
	return &pb.StepSelection{ByClass: true, Fields: []pb.LinkField{
		pb.LinkField_LINK_FIELD_CUMULATIVE_IN,
		pb.LinkField_LINK_FIELD_CUMULATIVE_OUT,
		pb.LinkField_LINK_FIELD_QUEUE,
		pb.LinkField_LINK_FIELD_ON_LINK,
		pb.LinkField_LINK_FIELD_WAITING,
		pb.LinkField_LINK_FIELD_DELAY,
	}}
}

// Rate returns the route's wanted departures in a demand interval, in veh/s.
func (r Route) Rate(interval int) float64 {
	if interval >= len(r.Rates) {
		return 0
	}
	return r.Rates[interval]
}

// ClassID returns a class's id, which is empty where the network has no classes.
func (l *Loading) ClassID(class int) string { return l.class(class).GetId() }

func (l *Loading) class(i int) *pb.VehicleClass {
	if i >= len(l.Network.GetVehicleClasses()) {
		return nil
	}
	return l.Network.VehicleClasses[i]
}

// Extent returns a route's length in m and its class's free-flow time in s.
func (l *Loading) Extent(route Route) (length, freeTime float64) {
	for _, i := range route.Links {
		link := l.Link(int(i))
		length += link.LengthM
		freeTime += link.LengthM / link.classSpeed(route.Class)
	}
	return length, freeTime
}

// RouteVolume returns a route's wanted departures in veh, and their time beyond
// free flow in veh s.
func (l *Loading) RouteVolume(route int) (volume, delay float64) {
	_, freeTime := l.Extent(l.Routes[route])
	for interval, time := range l.Result.Routes[route].TravelTimesS {
		vehicles := l.Routes[route].Rate(interval) * l.DemandInterval
		volume += vehicles
		delay += vehicles * max(0, time-freeTime)
	}
	return volume, delay
}

// Last returns the index of the last report time.
func (l *Loading) Last() int { return len(l.Result.TimesS) - 1 }

// Unfinished returns the vehicles on links and at origins when the loading ends.
func (l *Loading) Unfinished() float64 {
	return l.Result.Summary.GetEnRouteVeh() + l.Result.Summary.GetWaitingVeh()
}

// SourceID returns the id that a link had in the user's own files.
func SourceID(link *pb.Link) string { return cmp.Or(link.SourceId, link.Id) }
