package equilibrium

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/admission"
)

// SendFlows hands over the flows in parts that each fit one message.
func (s *Solution) SendFlows(j *admission.Job, send func(*pb.AssignedFlows) error) error {
	charged := func(part *pb.AssignedFlows) error {
		if err := j.Charge("sending the flows", admission.Cost{Output: float64(proto.Size(part))}); err != nil {
			return err
		}
		return send(part)
	}
	if err := charged(&pb.AssignedFlows{Settings: s.source.GivenSettings(), Demand: &pb.Demand{IntervalS: s.source.Interval()}}); err != nil {
		return err
	}
	for route := 0; route < len(s.paths); {
		part := &pb.AssignedFlows{PackedRoutes: &pb.PackedRoutes{}, Demand: &pb.Demand{}}
		for bytes := 0; route < len(s.paths) && bytes < admission.PartBytes; route++ {
			bytes += s.addRoute(part, route)
		}
		if err := charged(part); err != nil {
			return err
		}
	}
	err := admission.InBatches(s.source.GivenDepartureChoices(), func(choices []*pb.DepartureChoice) error {
		return charged(&pb.AssignedFlows{Demand: &pb.Demand{DepartureChoices: choices}})
	})
	if err != nil {
		return err
	}
	return admission.InBatches(s.tolls, func(tolls []*pb.Toll) error { return charged(&pb.AssignedFlows{ExternalCosts: tolls}) })
}

// addRoute appends a route and its departures, and returns a bound on their encoded size.
func (s *Solution) addRoute(part *pb.AssignedFlows, route int) (bytes int) {
	n, path, packed, id := s.source.Network(), s.paths[route], part.GetPackedRoutes(), s.id(route)
	origin, destination, class := n.PlaceID(path.Pair.Origin), n.PlaceID(path.Pair.Destination), n.ClassID(int(path.Pair.Class))
	packed.LinkCounts = append(packed.LinkCounts, uint32(len(path.Links)))
	for _, link := range path.Links {
		packed.LinkIndices = append(packed.LinkIndices, uint32(link))
	}
	packed.Ids, packed.Origins, packed.Destinations = append(packed.Ids, id), append(packed.Origins, origin), append(packed.Destinations, destination)
	if n.Classes() > 0 {
		packed.VehicleClasses = append(packed.VehicleClasses, class)
	}
	// One row keeps the number of intervals, even without any flow.
	rates := s.rates[route*s.source.Intervals():][:s.source.Intervals()]
	if anyFlow(rates) || route == 0 {
		part.Demand.Routes = append(part.Demand.Routes, &pb.RouteDemand{Route: id, RatesVps: rates})
	}
	return 40 + 2*len(id) + len(origin) + len(destination) + len(class) + 5*len(path.Links) + 8*len(rates)
}
