package importer

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A survey is what the coordinates show.
type survey struct {
	length  claim   // the unit of the length column
	links   int     // how many bear it out
	planar  float64 // planar coordinate units in one unit of length; 0 if they vary
	inMetre bool    // the coordinates are known to be metres
}

// A road is a little longer than the line between its ends, and never much shorter.
const (
	leastDetour = 0.9
	mostDetour  = 1.4
)

// survey decides whether the coordinates are degrees, and compares them with lengths.
func (im *importer) survey(crsInMetres bool) survey {
	ratios := func(degrees bool) sample {
		// Rounded coordinates say little about short links.
		short := im.sample(func(l *link) float64 { return im.extent(l, degrees) }).at(0.25)
		return im.sample(func(l *link) float64 {
			if extent := im.extent(l, degrees); extent >= short {
				return extent / l.length
			}
			return 0
		})
	}
	plane := ratios(false)
	s := survey{links: len(plane), inMetre: crsInMetres}
	if plane.within(1.35) {
		s.planar = plane.median()
	}
	if could, farFromOrigin := im.couldBeDegrees(); could {
		globe := ratios(true)
		u, fits := lengths.near(globe.median(), leastDetour, mostDetour)
		if fits = fits && globe.within(1.35); fits {
			s.length = shown(u, "lengths match the distances between longitudes and latitudes")
		}
		if fits || len(globe) == 0 || farFromOrigin && !im.fromPlanarRatio(s).made() {
			im.coordinates, s.planar = pb.Coordinates_COORDINATES_DEGREES, 0
			return s
		}
	}
	if u, fits := lengths.near(s.planar, leastDetour, mostDetour); fits && crsInMetres {
		s.length = shown(u, "lengths match the distances between coordinates, which are in metres")
	} else {
		s.length = im.fromPlanarRatio(s)
	}
	return s
}

// fromPlanarRatio recognises lengths and coordinates in two different units, such
// as miles and feet, by the factor between them.
func (im *importer) fromPlanarRatio(s survey) claim {
	if s.links < manyLinks {
		return claim{}
	}
	typical := im.sample(func(l *link) float64 { return l.length }).median()
	for _, u := range lengths.units {
		for _, grid := range lengths.units {
			detour := u.si / (grid.si * s.planar)
			if u != grid && detour > 0.97 && detour < 1.15 && plausibleLength(typical*u.si) {
				return shown(u, "lengths match the distances between coordinates, if those are in %s", grid.name)
			}
		}
	}
	return claim{}
}

// couldBeDegrees tests the coordinates' range. A sketch on graph paper has whole
// numbers, or lies near (0, 0).
func (im *importer) couldBeDegrees() (could, farFromOrigin bool) {
	whole, swapped := true, true
	for _, n := range im.nodes {
		if p := n.position; p != nil {
			if math.Abs(p.x) > 180 || math.Abs(p.y) > 180 {
				return false, false
			}
			whole = whole && p.x == math.Round(p.x) && p.y == math.Round(p.y)
			swapped = swapped && math.Abs(p.y) > 90 && math.Abs(p.x) <= 90
			farFromOrigin = farFromOrigin || math.Hypot(p.x, p.y) > 10
		}
	}
	if whole || im.sample(func(l *link) float64 { return im.extent(l, false) }).median() > 0.5 {
		return false, false
	}
	if swapped && !slices.ContainsFunc(im.links, func(l *link) bool { return l.shape != nil }) {
		im.note(repaired, "swapped_coordinates", "x holds latitudes and y longitudes, so they were swapped")
		for _, n := range im.nodes {
			if p := n.position; p != nil {
				p.x, p.y = p.y, p.x
			}
		}
	}
	return !slices.ContainsFunc(im.nodes, func(n node) bool { return n.position != nil && math.Abs(n.position.y) > 90 }), farFromOrigin
}

// extent returns the length of a link's line on the map, or NaN. It is in metres
// for degrees, and otherwise in the coordinates' unit.
func (im *importer) extent(l *link, degrees bool) float64 {
	line := l.shape
	if len(line) < 2 {
		from, to := im.nodes[l.from].position, im.nodes[l.to].position
		if from == nil || to == nil {
			return math.NaN()
		}
		line = []point{*from, *to}
	}
	const metresPerDegree = 6371008.8 * math.Pi / 180
	total := 0.0
	for i, b := range line[1:] {
		a := line[i]
		if degrees {
			total += metresPerDegree * math.Hypot(math.Remainder(b.x-a.x, 360)*math.Cos((a.y+b.y)*math.Pi/360), b.y-a.y)
		} else {
			total += a.distance(b)
		}
	}
	return total
}

func (p point) distance(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// plausibleLength tests a network's median link, in metres.
func plausibleLength(median float64) bool { return median >= 3 && median <= 40e3 }

// plausibleSpeeds tests a network's speeds, which the factor makes metres a second.
func plausibleSpeeds(s sample, factor float64) bool {
	return s.median()*factor >= 15*kmh.si && s.median()*factor <= 120*kmh.si && s.at(0.9)*factor <= 140*kmh.si
}

// lengthBySize guesses from the size of the numbers whether they are long or short units.
func lengthBySize(median float64, imperial bool) claim {
	long, short := kilometre, metre
	if imperial {
		long, short = mile, foot
	}
	if median >= 20 {
		long = short
	}
	return guessed(long, "the median link is then %s m long", figure(median*long.si))
}

// settleLength weighs the file's unit against the coordinates, with the guess as
// the last resort, and then learns the unit of planar coordinates.
func (im *importer) settleLength(file claim, s survey, guess claim) unit {
	raw := im.sample(func(l *link) float64 { return l.length })
	d := dispute{option: im.options.length, file: file, evidence: cmp.Or(s.length, guess)}
	if claimed := cmp.Or(d.option, file.unit); claimed.si > 0 && len(raw) > 0 {
		// In a small sketch, km for miles may be the drawing's fault. Metres for miles is not.
		factor := max(claimed.si/d.evidence.si, d.evidence.si/claimed.si)
		absurd := raw.median()*claimed.si > 200e3 || raw.median()*claimed.si < 1 ||
			len(raw) >= manyLinks && !plausibleLength(raw.median()*claimed.si)
		d.overrules = s.length.made() && (s.links >= manyLinks || factor > 100) || absurd && factor > 100
		if d.overrules && !s.length.made() {
			d.evidence = shown(guess.unit, "the median link would be %s km long, not %s m",
				figure(raw.median()*claimed.si/1000), figure(raw.median()*guess.si))
		}
	}
	u := im.settle(lengths, d)
	if im.coordinates == pb.Coordinates_COORDINATES_UNSPECIFIED {
		if detour := u.si / s.planar; s.inMetre || detour > leastDetour && detour < mostDetour {
			im.coordinates = pb.Coordinates_COORDINATES_METRES
		}
	}
	return u
}

// speedByValues recognises a unit by the speeds that are usual in it.
func speedByValues(s sample) claim {
	roundIn := func(factor float64) float64 {
		return s.share(func(v float64) bool { return v != math.Round(v) && math.Abs(math.Remainder(v*factor, 5)) < 0.05 })
	}
	switch {
	case len(s) == 0:
	case s.median() > 500 && plausibleSpeeds(s, feetAMinute.si):
		return shown(feetAMinute, "the median speed is %s", figure(s.median()))
	case s.at(0.95) > 90:
		return shown(kmh, "speeds reach %s", figure(s.at(0.95)))
	case s.at(1) < 42 && roundIn(1/kmh.si) > 0.5:
		return shown(metresASecond, "speeds are round numbers of km/h, converted")
	case roundIn(kmh.si/mph.si) > 0.2:
		return shown(kmh, "speeds are round numbers of mph, converted")
	}
	return claim{}
}

// settleSpeed falls back on the system of units that the lengths are in.
func (im *importer) settleSpeed(file, evidence claim, length unit) unit {
	raw := im.sample(func(l *link) float64 { return l.speed })
	guess := guessed(kmh, "it goes with lengths in %s", length.name)
	signposted := raw.share(func(v float64) bool { return math.Mod(v, 10) == 5 })
	if length.imperial() {
		guess.unit = mph
	} else if len(raw) >= manyLinks && raw.at(0.95) <= 80 && signposted > 0.5 {
		guess = guessed(mph, "most speeds end in 5, as limits in mph do")
	}
	d := dispute{option: im.options.speed, file: file, evidence: cmp.Or(evidence, speedByValues(raw), guess)}
	claimed := cmp.Or(d.option, file.unit)
	impossible := raw.median()*claimed.si > 180*kmh.si || raw.median()*claimed.si < 2*kmh.si
	d.overrules = claimed.si > 0 && impossible && plausibleSpeeds(raw, d.evidence.si)
	if d.overrules {
		d.evidence = shown(d.evidence.unit, "the median speed would be %s km/h", figure(raw.median()*claimed.si/kmh.si))
	}
	return im.settle(speeds, d)
}
