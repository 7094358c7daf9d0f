package draft

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/internal/quantity"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (d *Draft) scenario(network *pb.Network) (*pb.Scenario, error) {
	grid, err := d.newGrid()
	if err != nil {
		return nil, err
	}
	s := &pb.Scenario{
		Name:     cmp.Or(d.Options.Name, d.Name),
		Network:  network,
		Demand:   &pb.Demand{IntervalS: grid.interval},
		Controls: d.controls(),
		// Without a horizon, a loading goes on after the demand until the network is empty.
		Settings: &pb.Settings{
			MaxHorizonS: d.Options.MaxHorizon(), ValueOfTimePerH: d.Prices.GetValueOfTimePerH(), DistanceCostPerM: d.Prices.GetDistanceCostPerM(),
		},
	}
	if d.volume() == 0 && len(d.pairs) == 0 {
		s.Settings.HorizonS = d.Options.Period
	}
	// A result holds every link at every report, so a large one reports less often.
	if len(d.Links) > 2000 && d.Options.Period >= 1800 {
		s.Settings.ReportIntervalS = 300
	}
	rates := func(f *flow) []float64 {
		rates := grid.rates(f)
		if slices.ContainsFunc(rates, func(rate float64) bool { return !quantity.Valid(rate) }) {
			err = f.at.Errorf("the volume %g is too large for the period and scale", f.volume)
		}
		return rates
	}
	for _, r := range d.routes {
		out := &pb.Route{Id: r.id, Origin: r.origin, Destination: r.destination, VehicleClass: d.className(r.class)}
		for _, l := range r.links {
			out.Links = append(out.Links, l.ID)
		}
		s.Routes = append(s.Routes, out)
		if r.volume > 0 {
			s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: r.id, RatesVps: rates(&r.flow)})
		}
	}
	for i := range d.pairs {
		p := &d.pairs[i]
		s.Demand.Trips = append(s.Demand.Trips, &pb.Trips{
			Origin: d.Places[p.Origin].ID, Destination: d.Places[p.Destination].ID,
			RatesVps: rates(&p.flow), VehicleClass: d.className(p.Class),
		})
	}
	if slices.ContainsFunc(d.pairs, func(p pair) bool {
		return len(d.Places[p.Origin].Nodes) > 1 || len(d.Places[p.Destination].Nodes) > 1
	}) {
		d.Note(Assumed, "wide_zones", "a zone without a centroid spans its nodes, and a trip takes whichever is nearest")
	}
	return s, err
}

// dropLoneClass leaves a scenario of ordinary cars without classes.
func (d *Draft) dropLoneClass() {
	if len(d.Classes) != 1 || slices.ContainsFunc(d.Links, func(l *Link) bool { return len(l.Barred) > 0 }) {
		return
	}
	if c := d.Classes[0]; cmp.Or(c.GetPce(), 1) == 1 && c.GetMaxSpeedMps() == 0 && cmp.Or(c.GetSpeedFactor(), 1) == 1 {
		d.Prices.ValueOfTimePerH = cmp.Or(c.GetValueOfTimePerH(), d.Prices.GetValueOfTimePerH())
		d.Classes = nil
	}
}

func (d *Draft) className(class int) string {
	if class == AllClasses || class >= len(d.Classes) {
		return ""
	}
	return d.Classes[class].Id
}

func (d *Draft) network() (*pb.Network, error) {
	d.dropLoneClass()
	n := &pb.Network{VehicleClasses: d.Classes, Coordinates: d.Coordinates}
	for _, l := range d.Links {
		from, to := d.Nodes[l.From], d.Nodes[l.To]
		out := &pb.Link{
			Id: l.ID, SourceId: l.SourceID, Name: l.Name, FromNode: from.ID, ToNode: to.ID,
			LengthM: l.Length, FreeSpeedMps: l.Speed, CapacityVps: l.Capacity, JamDensityVpm: l.JamDensity, MergePriority: l.Priority,
			Connector: l.IsConnector() || from.NoThrough && from.Centroid || to.NoThrough && to.Centroid,
		}
		for _, p := range l.Shape {
			out.Shape = append(out.Shape, &pb.Point{X: p.X, Y: p.Y})
		}
		for _, class := range l.Barred {
			out.ClosedToClasses = append(out.ClosedToClasses, d.className(class))
		}
		if len(l.Barred) > 0 {
			d.Count(Assumed, "class_bans", "links closed to some classes of vehicle", d.At(l))
		}
		n.Links = append(n.Links, out)
	}
	d.addNodes(n)
	d.addZones(n)
	return n, d.addTurns(n)
}

// addZones also takes from every place the nodes that no link is left to join.
func (d *Draft) addZones(n *pb.Network) {
	used := d.UsedNodes()
	for i := range d.Places {
		p := &d.Places[i]
		p.Nodes = slices.DeleteFunc(p.Nodes, func(node int) bool {
			_, found := slices.BinarySearch(used, node)
			return !found
		})
		if p.IsZone && len(p.Nodes) > 0 {
			zone := &pb.Zone{Id: p.ID}
			for _, node := range p.Nodes {
				zone.Nodes = append(zone.Nodes, d.Nodes[node].ID)
			}
			n.Zones = append(n.Zones, zone)
		}
	}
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
