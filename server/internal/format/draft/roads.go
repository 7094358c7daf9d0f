package draft

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A RoadType holds what stands in for missing values.
type RoadType struct {
	name     string
	words    string  // any of these in a link's type selects it
	Speed    float64 // km/h
	Lanes    float64
	Capacity float64 // vehicles an hour in a lane
	jam      float64 // vehicles a kilometre in a lane
}

// The first type that matches holds, so "motorway_link" is a ramp.
var roadTypes = []*RoadType{
	Connector,
	{"ramp", "ramp onramp offramp link", 60, 1, 1600, 140},
	{"motorway", "motorway freeway interstate tollway", 110, 2, 2100, 125},
	{"trunk", "trunk expressway highway", 80, 2, 1900, 130},
	{"secondary", "secondary minor", 50, 1, 1600, 150},
	{"collector", "tertiary collector", 40, 1, 1400, 150},
	{"primary", "primary arterial principal major", 60, 2, 1800, 140},
	{"local", "residential local unclassified", 30, 1, 1000, 150},
	{"service", "service living track parking driveway alley", 20, 1, 600, 150},
	Footpath,
}

// The road types that readers tell apart.
var (
	Connector = &RoadType{"connector", "connector connectors centroid", 40, 2, 1800, 150}
	Footpath  = &RoadType{"path", "footway footpath sidewalk crosswalk pedestrian steps walk path " +
		"cycleway bikeway bike rail railway subway aeroway", 15, 1, 600, 150}
	OtherRoad = &RoadType{"other", "", 50, 1, 1800, 150}
)

// TypeOf returns the type that a label such as "Major arterial" names, or OtherRoad.
func TypeOf(label string) *RoadType {
	own := Words(label)
	for _, t := range roadTypes {
		for word := range strings.FieldsSeq(t.words) {
			if slices.Contains(own, word) {
				return t
			}
		}
	}
	return OtherRoad
}

// mostPerLane is more than any lane carries, in vehicles an hour.
const mostPerLane = 2700

// CheckCapacities refuses numbers that are only parameters of a cost function.
func (d *Draft) CheckCapacities() error {
	s := d.Sample(func(l *Link) float64 { return l.Capacity })
	scale := d.Options.CapacityFactor
	switch {
	case len(s) > 0 && s.At(0.75)*scale <= 10:
		what := fmt.Sprintf("most capacities are at most %g", s.At(0.75))
		if s.At(0) == s.At(1) {
			what = fmt.Sprintf("every capacity is %g", s.At(0))
		}
		return Where{File: d.NetworkFile}.Errorf("%s, which is no road's flow in vehicles an hour: the column is a placeholder "+
			"in a static cost function, and a loading needs real capacities; if they are in another unit, give --capacity-scale", what)
	case len(s) >= ManyLinks && s.At(0.25)*scale > 8000:
		d.Note(Warning, "capacity_period", "most capacities exceed %s, so they may be for a day, not an hour; "+
			"--capacity-scale 0.1 makes a peak hour of them, as --scale 0.1 does of a day's trips", Figure(s.At(0.25)*scale))
	}
	return nil
}

// PerLane decides whether capacities are for one lane. It sets the format's rule
// aside where the links of several lanes contradict it.
func (d *Draft) PerLane(byRule, byHeader bool) bool {
	if basis := d.Options.CapacityBasis; basis != pb.CapacityBasis_CAPACITY_BASIS_UNSPECIFIED {
		return basis == pb.CapacityBasis_CAPACITY_BASIS_LANE
	}
	wide := func(l *Link) float64 {
		if l.Lanes >= 2 && !l.IsConnector() {
			return l.Capacity * d.Options.CapacityFactor
		}
		return 0
	}
	whole, each := d.Sample(wide), d.Sample(func(l *Link) float64 { return wide(l) / l.Lanes })
	switch {
	case byHeader:
	case byRule && whole.At(0.25) > mostPerLane && each.Median() <= mostPerLane:
		d.Note(Warning, "capacity_basis", "capacity should be per lane, but %s an hour is too much for one, so it was read per link; "+
			"set it with --capacity-basis", Figure(whole.Median()))
		return false
	case !byRule && len(whole) >= ManyLinks && whole.At(0.95) <= mostPerLane:
		d.Note(Warning, "capacity_basis", "capacity does not grow with the lanes, so it was read per lane; set it with --capacity-basis")
		return true
	}
	return byRule
}

// complete fills in what a link lacks. Its length and any speed are SI already; its
// capacity is still the file's.
func (d *Draft) complete(l *Link, perLane bool) error {
	at := d.At(l)
	if !(l.Speed > 0) {
		l.Speed = l.Kind.Speed * KMH.SI
		if l.Length > 0 {
			d.Count(Assumed, "default_speed", "links given the speed of their road type", at)
		}
	}
	l.Capacity *= d.Options.CapacityFactor
	if !(l.Lanes > 0) {
		if Known(l.Capacity) && !perLane {
			l.Lanes = max(1, l.Capacity/l.Kind.Capacity)
			d.Count(Assumed, "lanes_from_capacity", "links whose lanes, and so their storage, follow from their capacity", at)
		} else {
			l.Lanes = l.Kind.Lanes
			d.Count(Assumed, "default_lanes", "links given the lanes of their road type", at)
		}
	}
	if !Known(l.Capacity) {
		l.Capacity = l.Kind.Capacity * l.Lanes
		d.Count(Assumed, "default_capacity", "links given the capacity of their road type", at)
	} else if perLane {
		l.Capacity *= l.Lanes
	}
	l.Capacity /= Hour
	d.SetJamDensity(l)
	var err error
	ltm.Link{Length: l.Length, FreeSpeed: l.Speed, Capacity: l.Capacity, JamDensity: l.JamDensity}.Check(func(field, problem string) {
		err = at.Errorf("the link's %s %s", field, problem)
	})
	return err
}

func (l *Link) isPoint() bool { return l.Length/l.Speed < ltm.PointTime }

// SetJamDensity derives a link's storage from its lanes, capacity and speed.
func (d *Draft) SetJamDensity(l *Link) {
	laneJam := cmp.Or(d.Options.LaneJamDensityVpm, l.Kind.jam/1000)
	l.JamDensity = laneJam * l.Lanes
	if l.isPoint() {
		return
	}
	if l.Capacity*Hour > mostPerLane*l.Lanes {
		l.JamDensity = laneJam * l.Capacity * Hour / l.Kind.Capacity
		d.Count(Repaired, "storage", "links with more capacity than their lanes can carry, given storage to match", d.At(l))
	}
	// Twice the critical density makes waves run back as fast as traffic runs forward.
	if least := 2 * l.Capacity / l.Speed; l.JamDensity < least {
		l.JamDensity = least
		d.Count(Repaired, "jam_density", "slow links whose jam density was raised to twice the critical density", d.At(l))
	}
}

// CompleteAll fills in what the links lack, makes their capacities SI, and checks them.
func (d *Draft) CompleteAll(perLane bool) error {
	if len(d.Links) == 0 {
		return Where{File: d.NetworkFile}.Errorf("the file has no link that traffic can use")
	}
	for i, l := range d.Links {
		l.Road = i
		if err := d.complete(l, perLane); err != nil {
			return err
		}
	}
	if d.Options.LaneJamDensityVpm == 0 {
		d.Note(Assumed, "default_jam_density", "jam density is 125 to 150 vehicles a km in each lane, by road type; --lane-jam-density sets it")
	}
	d.tameConnectors()
	d.checkRoads()
	return nil
}

// tameConnectors keeps a placeholder capacity from winning every merge: a connector
// competes as the widest road that it feeds would.
func (d *Draft) tameConnectors() {
	isConnector := func(l *Link) bool { return l.Length == 0 || l.Kind == Connector }
	widest := make([]float64, len(d.Nodes))
	for _, l := range d.Links {
		if !isConnector(l) {
			widest[l.From] = math.Max(widest[l.From], l.Capacity)
		}
	}
	for _, l := range d.Links {
		if l.Length == 0 {
			d.Count(Assumed, "connectors", "links of no time or length, kept as connectors that store nothing", d.At(l))
		}
		if road := widest[l.To]; isConnector(l) && road > 0 && road < l.Capacity {
			l.Priority = road
			d.Count(Assumed, "connector_priority", "connectors that merge with the weight of the road they feed, not of their own capacity", d.At(l))
		}
	}
}

// DropClosedLinks leaves out links of capacity 0, unless that is all the column holds.
func (d *Draft) DropClosedLinks() {
	unused := !slices.ContainsFunc(d.Links, func(l *Link) bool { return l.Capacity > 0 })
	d.Links = slices.DeleteFunc(d.Links, func(l *Link) bool {
		if unused {
			l.Capacity = math.NaN()
		} else if l.Capacity == 0 {
			d.Count(LeftOut, "closed_links", "links of capacity 0", d.At(l))
		}
		return l.Capacity == 0
	})
}
