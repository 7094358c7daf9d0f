package draft

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (d *Draft) scenario(g *graph) (*pb.Scenario, error) {
	interval, profile := d.Options.profile()
	if err := d.Budget.Reserve(8 * int64(len(profile)) * int64(len(d.Pairs)+len(d.Routes))); err != nil {
		return nil, err
	}
	s := &pb.Scenario{
		Name:     cmp.Or(d.Options.Name, d.Name),
		Network:  d.network(g),
		Demand:   &pb.Demand{IntervalS: interval},
		Controls: d.controls(),
		// Without a horizon, a loading goes on after the demand until the network is empty.
		Settings: &pb.Settings{MaxHorizonS: d.Options.MaxHorizon()},
	}
	// A result holds every link at every report, so a large one reports less often.
	if len(d.Links) > 2000 && d.Options.Period >= 1800 {
		s.Settings.ReportIntervalS = 300
	}
	var err error
	rates := func(volume float64, at Where) []float64 {
		rates := make([]float64, len(profile))
		for i, rate := range profile {
			if rates[i] = volume * rate; !ltm.ValidRate(rates[i]) {
				err = at.Errorf("the volume %g is too large for the period and scale", volume)
			}
		}
		return rates
	}
	for _, r := range d.Routes {
		out := &pb.Route{Id: r.ID, Origin: r.Origin, Destination: r.Destination, VehicleClass: d.className(r.Class)}
		for _, l := range r.Links {
			out.Links = append(out.Links, l.ID)
		}
		s.Routes = append(s.Routes, out)
		if r.Volume > 0 {
			s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: r.ID, RatesVps: rates(r.Volume, r.At)})
		}
	}
	for _, p := range d.Pairs {
		s.Demand.Trips = append(s.Demand.Trips, &pb.Trips{
			Origin: d.Places[p.Origin].ID, Destination: d.Places[p.Destination].ID,
			RatesVps: rates(p.Volume, p.At), VehicleClass: d.className(p.Class),
		})
	}
	return s, err
}

func (d *Draft) className(class int) string {
	if class >= len(d.Classes) {
		return ""
	}
	return d.Classes[class].Id
}

func (d *Draft) network(g *graph) *pb.Network {
	n := &pb.Network{VehicleClasses: d.Classes, Coordinates: d.Coordinates}
	for _, l := range d.Links {
		out := &pb.Link{
			Id: l.ID, SourceId: l.SourceID, Name: l.Name, FromNode: d.Nodes[l.From].ID, ToNode: d.Nodes[l.To].ID,
			LengthM: l.Length, FreeSpeedMps: l.Speed, CapacityVps: l.Capacity, JamDensityVpm: l.JamDensity, MergePriority: l.Priority,
		}
		for _, p := range l.Shape {
			out.Shape = append(out.Shape, &pb.Point{X: p.X, Y: p.Y})
		}
		n.Links = append(n.Links, out)
		if l.Exits != nil {
			for _, i := range g.out[l.To] {
				if next := d.Links[i]; !l.MayEnter(next) {
					n.BannedTurns = append(n.BannedTurns, &pb.Turn{FromLink: l.ID, ToLink: next.ID})
				}
			}
		}
	}
	d.addNodes(n)
	for _, p := range d.Places {
		if p.IsZone {
			zone := &pb.Zone{Id: p.ID}
			for _, i := range p.Nodes {
				zone.Nodes = append(zone.Nodes, d.Nodes[i].ID)
			}
			n.Zones = append(n.Zones, zone)
		}
	}
	if slices.ContainsFunc(d.Pairs, func(p Pair) bool {
		return len(d.Places[p.Origin].Nodes) > 1 || len(d.Places[p.Destination].Nodes) > 1
	}) {
		d.Note(Assumed, "wide_zones", "a zone without a centroid spans its nodes, and a trip takes whichever is nearest")
	}
	return n
}

func (d *Draft) addNodes(n *pb.Network) {
	used := d.UsedNodes()
	placed, closed := 0, 0
	for _, i := range used {
		node := d.Nodes[i]
		out := &pb.Node{Id: node.ID, NoThrough: node.NoThrough}
		if node.Position != nil {
			out.Position = &pb.Point{X: node.Position.X, Y: node.Position.Y}
			placed++
		}
		if node.NoThrough {
			closed++
		}
		if node.Position != nil || node.NoThrough {
			n.Nodes = append(n.Nodes, out)
		}
	}
	if placed < len(used) {
		d.Note(Assumed, "positions", "nodes without coordinates, which only maps need: %s", Figure(float64(len(used)-placed)))
	}
	if closed > 0 {
		d.Note(Assumed, "centroids", "centroids that routes may not pass through: %s; --centroids open lets them", Figure(float64(closed)))
	} else if d.Options.Centroids == pb.CentroidRule_CENTROID_RULE_UNSPECIFIED && d.Format == "GMNS" {
		d.Note(Assumed, "centroids", "routes may pass through the nodes where trips end; --centroids closed forbids it")
	}
}
