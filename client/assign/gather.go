package assign

import (
	"google.golang.org/protobuf/proto"

	linkwavev1 "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A gatherer puts the parts of a search's flows into a copy of its scenario.
type gatherer struct {
	scenario *linkwavev1.Scenario
	tolls    []*linkwavev1.Toll
}

func newGatherer(s *linkwavev1.Scenario) *gatherer {
	return &gatherer{scenario: &linkwavev1.Scenario{
		Name: s.GetName(), Notes: s.GetNotes(), Network: s.GetNetwork(), Controls: s.GetControls(), InitialState: s.GetInitialState(),
		Demand: &linkwavev1.Demand{}, Settings: &linkwavev1.Settings{},
	}}
}

func (g *gatherer) add(part *linkwavev1.AssignedFlows) {
	s, packed := g.scenario, part.GetPackedRoutes()
	proto.Merge(s.Settings, part.GetSettings())
	proto.Merge(s.Demand, part.GetDemand())
	g.tolls = append(g.tolls, part.GetExternalCosts()...)
	links, indices := s.GetNetwork().GetLinks(), packed.GetLinkIndices()
	for i, count := range packed.GetLinkCounts() {
		route := &linkwavev1.Route{Id: packed.GetIds()[i], Links: make([]string, count)}
		for k, link := range indices[:count] {
			route.Links[k] = links[link].GetId()
		}
		if origin := packed.GetOrigins()[i]; origin != links[indices[0]].GetFromNode() {
			route.Origin = origin
		}
		if destination := packed.GetDestinations()[i]; destination != links[indices[count-1]].GetToNode() {
			route.Destination = destination
		}
		if classes := packed.GetVehicleClasses(); len(classes) > 0 {
			route.VehicleClass = classes[i]
		}
		s.Routes, indices = append(s.Routes, route), indices[count:]
	}
}

func (g *gatherer) solution(assignment *linkwavev1.Assignment) *Solution {
	solution := &Solution{Assignment: assignment, Scenario: g.scenario}
	if assignment.GetObjective() == linkwavev1.Objective_OBJECTIVE_SYSTEM {
		solution.ExternalCosts = &linkwavev1.Controls{Tolls: g.tolls}
	}
	return solution
}
