package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/ltm"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A roadType holds what stands in for missing values.
type roadType struct {
	name     string
	words    string  // any of these in a link's type selects it
	speed    float64 // km/h
	lanes    float64
	capacity float64 // vehicles an hour in a lane
	jam      float64 // vehicles a kilometre in a lane
}

// The first type that matches holds, so "motorway_link" is a ramp.
var roadTypes = []*roadType{
	connector,
	{"ramp", "ramp onramp offramp link", 60, 1, 1600, 140},
	{"motorway", "motorway freeway interstate tollway", 110, 2, 2100, 125},
	{"trunk", "trunk expressway highway", 80, 2, 1900, 130},
	{"secondary", "secondary minor", 50, 1, 1600, 150},
	{"collector", "tertiary collector", 40, 1, 1400, 150},
	{"primary", "primary arterial principal major", 60, 2, 1800, 140},
	{"local", "residential local unclassified", 30, 1, 1000, 150},
	{"service", "service living track parking driveway alley", 20, 1, 600, 150},
	footpath,
}

var (
	connector = &roadType{"connector", "connector connectors centroid", 40, 2, 1800, 150}
	footpath  = &roadType{"path", "footway footpath sidewalk crosswalk pedestrian steps walk path " +
		"cycleway bikeway bike rail railway subway aeroway", 15, 1, 600, 150}
	otherRoad = &roadType{"other", "", 50, 1, 1800, 150}
)

func typeOf(label string) *roadType {
	own := words(label)
	for _, t := range roadTypes {
		for word := range strings.FieldsSeq(t.words) {
			if slices.Contains(own, word) {
				return t
			}
		}
	}
	return otherRoad
}

// mostPerLane is more than any lane carries, in vehicles an hour.
const mostPerLane = 2700

// checkCapacities refuses numbers that are only parameters of a cost function.
func (im *importer) checkCapacities() error {
	s := im.sample(func(l *link) float64 { return l.capacity })
	scale := im.options.capacityScale
	switch {
	case len(s) > 0 && s.at(0.75)*scale <= 10:
		what := fmt.Sprintf("most capacities are at most %g", s.at(0.75))
		if s.at(0) == s.at(1) {
			what = fmt.Sprintf("every capacity is %g", s.at(0))
		}
		return where{file: im.networkFile}.errorf("%s, which is no road's flow in vehicles an hour: the column is a placeholder "+
			"in a static cost function, and a loading needs real capacities; if they are in another unit, give --capacity-scale", what)
	case len(s) >= manyLinks && s.at(0.25)*scale > 8000:
		im.note(warning, "capacity_period", "most capacities exceed %s, so they may be for a day, not an hour; "+
			"--capacity-scale 0.1 makes a peak hour of them, as --scale 0.1 does of a day's trips", figure(s.at(0.25)*scale))
	}
	return nil
}

// perLane decides whether capacities are for one lane. It sets the format's rule
// aside where the links of several lanes contradict it.
func (im *importer) perLane(byRule, byHeader bool) bool {
	if basis := im.options.CapacityBasis; basis != pb.CapacityBasis_CAPACITY_BASIS_UNSPECIFIED {
		return basis == pb.CapacityBasis_CAPACITY_BASIS_LANE
	}
	wide := func(l *link) float64 {
		if l.lanes >= 2 && l.kind != connector {
			return l.capacity * im.options.capacityScale
		}
		return 0
	}
	whole, each := im.sample(wide), im.sample(func(l *link) float64 { return wide(l) / l.lanes })
	switch {
	case byHeader:
	case byRule && whole.at(0.25) > mostPerLane && each.median() <= mostPerLane:
		im.note(warning, "capacity_basis", "capacity should be per lane, but %s an hour is too much for one, so it was read per link; "+
			"set it with --capacity-basis", figure(whole.median()))
		return false
	case !byRule && len(whole) >= manyLinks && whole.at(0.95) <= mostPerLane:
		im.note(warning, "capacity_basis", "capacity does not grow with the lanes, so it was read per lane; set it with --capacity-basis")
		return true
	}
	return byRule
}

// complete fills in what a link lacks. Its length and any speed are SI already; its
// capacity is still the file's.
func (im *importer) complete(l *link, perLane bool) error {
	at := im.at(l)
	if !(l.speed > 0) {
		l.speed = l.kind.speed * kmh.si
		if l.length > 0 {
			im.count(assumed, "default_speed", "links given the speed of their road type", at)
		}
	}
	l.capacity *= im.options.capacityScale
	if !(l.lanes > 0) {
		if known(l.capacity) && !perLane {
			l.lanes = max(1, l.capacity/l.kind.capacity)
			im.count(assumed, "lanes_from_capacity", "links whose lanes, and so their storage, follow from their capacity", at)
		} else {
			l.lanes = l.kind.lanes
			im.count(assumed, "default_lanes", "links given the lanes of their road type", at)
		}
	}
	if !known(l.capacity) {
		l.capacity = l.kind.capacity * l.lanes
		im.count(assumed, "default_capacity", "links given the capacity of their road type", at)
	} else if perLane {
		l.capacity *= l.lanes
	}
	l.capacity /= hour
	im.setJamDensity(l)
	var err error
	ltm.Link{Length: l.length, FreeSpeed: l.speed, Capacity: l.capacity, JamDensity: l.jamDensity}.Check(func(field, problem string) {
		err = at.errorf("the link's %s %s", field, problem)
	})
	return err
}

func (l *link) isPoint() bool { return l.length/l.speed < ltm.PointTime }

func (im *importer) setJamDensity(l *link) {
	laneJam := cmp.Or(im.options.LaneJamDensityVpm, l.kind.jam/1000)
	l.jamDensity = laneJam * l.lanes
	if l.isPoint() {
		return
	}
	if l.capacity*hour > mostPerLane*l.lanes {
		l.jamDensity = laneJam * l.capacity * hour / l.kind.capacity
		im.count(repaired, "storage", "links with more capacity than their lanes can carry, given storage to match", im.at(l))
	}
	// Twice the critical density makes waves run back as fast as traffic runs forward.
	if least := 2 * l.capacity / l.speed; l.jamDensity < least {
		l.jamDensity = least
		im.count(repaired, "jam_density", "slow links whose jam density was raised to twice the critical density", im.at(l))
	}
}

func (im *importer) completeAll(perLane bool) error {
	if len(im.links) == 0 {
		return where{file: im.networkFile}.errorf("the file has no link that traffic can use")
	}
	for i, l := range im.links {
		l.road = i
		if err := im.complete(l, perLane); err != nil {
			return err
		}
	}
	if im.options.LaneJamDensityVpm == 0 {
		im.note(assumed, "default_jam_density", "jam density is 125 to 150 vehicles a km in each lane, by road type; --lane-jam-density sets it")
	}
	im.tameConnectors()
	return nil
}

// tameConnectors keeps a placeholder capacity from winning every merge: a connector
// competes as the widest road that it feeds would.
func (im *importer) tameConnectors() {
	isConnector := func(l *link) bool { return l.length == 0 || l.kind == connector }
	widest := make([]float64, len(im.nodes))
	for _, l := range im.links {
		if !isConnector(l) {
			widest[l.from] = math.Max(widest[l.from], l.capacity)
		}
	}
	for _, l := range im.links {
		if l.length == 0 {
			im.count(assumed, "connectors", "links of no time or length, kept as connectors that store nothing", im.at(l))
		}
		if road := widest[l.to]; isConnector(l) && road > 0 && road < l.capacity {
			l.priority = road
			im.count(assumed, "connector_priority", "connectors that merge with the weight of the road they feed, not of their own capacity", im.at(l))
		}
	}
}
