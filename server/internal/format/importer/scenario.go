package importer

import (
	"cmp"
	"slices"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

func (im *importer) scenario(g *graph) (*pb.Scenario, error) {
	interval, profile := im.options.profile()
	if err := im.budget.Reserve(8 * int64(len(profile)) * int64(len(im.pairs)+len(im.routes))); err != nil {
		return nil, err
	}
	s := &pb.Scenario{
		Name:     cmp.Or(im.options.Name, im.name),
		Network:  im.network(g),
		Demand:   &pb.Demand{IntervalS: interval},
		Controls: im.controls(),
		// Without a horizon, a loading goes on after the demand until the network is empty.
		Settings: &pb.Settings{MaxHorizonS: im.options.maxHorizon()},
	}
	// A result holds every link at every report, so a large one reports less often.
	if len(im.links) > 2000 && im.options.period >= 1800 {
		s.Settings.ReportIntervalS = 300
	}
	var err error
	rates := func(volume float64, at where) []float64 {
		rates := make([]float64, len(profile))
		for i, rate := range profile {
			if rates[i] = volume * rate; !ltm.ValidRate(rates[i]) {
				err = at.errorf("the volume %g is too large for the period and scale", volume)
			}
		}
		return rates
	}
	for _, r := range im.routes {
		out := &pb.Route{Id: r.id, Origin: r.origin, Destination: r.destination, VehicleClass: im.className(r.class)}
		for _, l := range r.links {
			out.Links = append(out.Links, l.id)
		}
		s.Routes = append(s.Routes, out)
		if r.volume > 0 {
			s.Demand.Routes = append(s.Demand.Routes, &pb.RouteDemand{Route: r.id, RatesVps: rates(r.volume, r.at)})
		}
	}
	for _, p := range im.pairs {
		s.Demand.Trips = append(s.Demand.Trips, &pb.Trips{
			Origin: im.places[p.origin].id, Destination: im.places[p.destination].id,
			RatesVps: rates(p.volume, p.at), VehicleClass: im.className(p.class),
		})
	}
	return s, err
}

func (im *importer) className(class int) string {
	if class >= len(im.classes) {
		return ""
	}
	return im.classes[class].Id
}

func (im *importer) network(g *graph) *pb.Network {
	n := &pb.Network{VehicleClasses: im.classes, Coordinates: im.coordinates}
	for _, l := range im.links {
		out := &pb.Link{
			Id: l.id, SourceId: l.sourceID, Name: l.name, FromNode: im.nodes[l.from].id, ToNode: im.nodes[l.to].id,
			LengthM: l.length, FreeSpeedMps: l.speed, CapacityVps: l.capacity, JamDensityVpm: l.jamDensity, MergePriority: l.priority,
		}
		for _, p := range l.shape {
			out.Shape = append(out.Shape, &pb.Point{X: p.x, Y: p.y})
		}
		n.Links = append(n.Links, out)
		if l.exits != nil {
			for _, i := range g.out[l.to] {
				if next := im.links[i]; !l.mayEnter(next) {
					n.BannedTurns = append(n.BannedTurns, &pb.Turn{FromLink: l.id, ToLink: next.id})
				}
			}
		}
	}
	im.addNodes(n)
	for _, p := range im.places {
		if p.isZone {
			zone := &pb.Zone{Id: p.id}
			for _, i := range p.nodes {
				zone.Nodes = append(zone.Nodes, im.nodes[i].id)
			}
			n.Zones = append(n.Zones, zone)
		}
	}
	if slices.ContainsFunc(im.pairs, func(p pair) bool {
		return len(im.places[p.origin].nodes) > 1 || len(im.places[p.destination].nodes) > 1
	}) {
		im.note(assumed, "wide_zones", "a zone without a centroid spans its nodes, and a trip takes whichever is nearest")
	}
	return n
}

func (im *importer) addNodes(n *pb.Network) {
	used := im.usedNodes()
	placed, closed := 0, 0
	for _, i := range used {
		node := im.nodes[i]
		out := &pb.Node{Id: node.id, NoThrough: node.noThrough}
		if node.position != nil {
			out.Position = &pb.Point{X: node.position.x, Y: node.position.y}
			placed++
		}
		if node.noThrough {
			closed++
		}
		if node.position != nil || node.noThrough {
			n.Nodes = append(n.Nodes, out)
		}
	}
	if placed < len(used) {
		im.note(assumed, "positions", "nodes without coordinates, which only maps need: %s", figure(float64(len(used)-placed)))
	}
	if closed > 0 {
		im.note(assumed, "centroids", "centroids that routes may not pass through: %s; --centroids open lets them", figure(float64(closed)))
	} else if im.options.Centroids == pb.CentroidRule_CENTROID_RULE_UNSPECIFIED && im.format == "GMNS" {
		im.note(assumed, "centroids", "routes may pass through the nodes where trips end; --centroids closed forbids it")
	}
}

func (im *importer) controls() *pb.Controls {
	c := &pb.Controls{}
	for _, l := range im.links {
		for _, ch := range l.changes {
			for _, caps := range []*[]*pb.LinkCapacity{&c.EntryCapacities, &c.ExitCapacities} {
				*caps = append(*caps, &pb.LinkCapacity{Link: l.id, StartS: ch.start, EndS: ch.end, CapacityVps: ch.share * l.capacity})
			}
		}
		if l.signal != nil {
			signal := &pb.Signal{Link: l.id, CycleS: l.signal.cycle, OffsetS: l.signal.offset}
			for _, green := range l.signal.greens {
				signal.Greens = append(signal.Greens, &pb.Green{StartS: green.start, EndS: green.end})
			}
			c.Signals = append(c.Signals, signal)
		}
	}
	if c.Signals == nil && c.ExitCapacities == nil {
		return nil
	}
	return c
}
