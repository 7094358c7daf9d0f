package draft

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Survey is what the coordinates show.
type Survey struct {
	Length  Claim   // the unit of the length column
	links   int     // how many bear it out
	Planar  float64 // planar coordinate units in one unit of length; 0 if they vary
	InMetre bool    // the coordinates are known to be metres
}

// A road is a little longer than the line between its ends, and never much shorter.
const (
	leastDetour = 0.9
	mostDetour  = 1.4
)

// Survey decides whether the coordinates are degrees, and compares them with lengths.
func (d *Draft) Survey(crsInMetres bool) Survey {
	ratios := func(degrees bool) Sample {
		// Rounded coordinates say little about short links.
		short := d.Sample(func(l *Link) float64 { return d.Extent(l, degrees) }).At(0.25)
		return d.Sample(func(l *Link) float64 {
			if extent := d.Extent(l, degrees); extent >= short {
				return extent / l.Length
			}
			return 0
		})
	}
	plane := ratios(false)
	s := Survey{links: len(plane), InMetre: crsInMetres}
	if plane.Within(1.35) {
		s.Planar = plane.Median()
	}
	if could, farFromOrigin := d.couldBeDegrees(); could {
		globe := ratios(true)
		u, fits := Lengths.Near(globe.Median(), leastDetour, mostDetour)
		fits = fits && globe.Within(1.35)
		if fits {
			s.Length = Shown(u, "lengths match the distances between longitudes and latitudes")
		}
		if fits || len(globe) == 0 || farFromOrigin && !d.fromPlanarRatio(s).Made() {
			d.Coordinates, s.Planar = pb.Coordinates_COORDINATES_DEGREES, 0
			return s
		}
	}
	if u, fits := Lengths.Near(s.Planar, leastDetour, mostDetour); fits && crsInMetres {
		s.Length = Shown(u, "lengths match the distances between coordinates, which are in metres")
	} else {
		s.Length = d.fromPlanarRatio(s)
	}
	return s
}

// fromPlanarRatio recognises lengths and coordinates in two different units, such
// as miles and feet, by the factor between them.
func (d *Draft) fromPlanarRatio(s Survey) Claim {
	if s.links < ManyLinks {
		return Claim{}
	}
	typical := d.Sample(func(l *Link) float64 { return l.Length }).Median()
	for _, u := range Lengths.Units {
		for _, grid := range Lengths.Units {
			detour := u.SI / (grid.SI * s.Planar)
			if u != grid && detour > 0.97 && detour < 1.15 && PlausibleLength(typical*u.SI) {
				return Shown(u, "lengths match the distances between coordinates, if those are in %s", grid.Name)
			}
		}
	}
	return Claim{}
}

// couldBeDegrees tests the coordinates' range. A sketch on graph paper has whole
// numbers, or lies near (0, 0).
func (d *Draft) couldBeDegrees() (could, farFromOrigin bool) {
	whole, swapped := true, true
	for _, n := range d.Nodes {
		if p := n.Position; p != nil {
			if math.Abs(p.X) > 180 || math.Abs(p.Y) > 180 {
				return false, false
			}
			whole = whole && p.X == math.Round(p.X) && p.Y == math.Round(p.Y)
			swapped = swapped && math.Abs(p.Y) > 90 && math.Abs(p.X) <= 90
			farFromOrigin = farFromOrigin || math.Hypot(p.X, p.Y) > 10
		}
	}
	if whole || d.Sample(func(l *Link) float64 { return d.Extent(l, false) }).Median() > 0.5 {
		return false, false
	}
	if swapped && !slices.ContainsFunc(d.Links, func(l *Link) bool { return l.Shape != nil }) {
		d.Note(Repaired, "swapped_coordinates", "x holds latitudes and y longitudes, so they were swapped")
		for _, n := range d.Nodes {
			if p := n.Position; p != nil {
				p.X, p.Y = p.Y, p.X
			}
		}
	}
	return !slices.ContainsFunc(d.Nodes, func(n Node) bool { return n.Position != nil && math.Abs(n.Position.Y) > 90 }), farFromOrigin
}

// Extent returns the length of a link's line on the map, or NaN. It is in metres
// for degrees, and otherwise in the coordinates' unit.
func (d *Draft) Extent(l *Link, degrees bool) float64 {
	line := l.Shape
	if len(line) < 2 {
		from, to := d.Nodes[l.From].Position, d.Nodes[l.To].Position
		if from == nil || to == nil {
			return math.NaN()
		}
		line = []Point{*from, *to}
	}
	const metresPerDegree = 6371008.8 * math.Pi / 180
	total := 0.0
	for i, b := range line[1:] {
		a := line[i]
		if degrees {
			total += metresPerDegree * math.Hypot(math.Remainder(b.X-a.X, 360)*math.Cos((a.Y+b.Y)*math.Pi/360), b.Y-a.Y)
		} else {
			total += a.distance(b)
		}
	}
	return total
}

func (p Point) distance(q Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// PlausibleLength tests a network's median link, in metres.
func PlausibleLength(median float64) bool { return median >= 3 && median <= 40e3 }

// PlausibleSpeeds tests a network's speeds, which the factor makes metres a second.
func PlausibleSpeeds(s Sample, factor float64) bool {
	return s.Median()*factor >= 15*KMH.SI && s.Median()*factor <= 120*KMH.SI && s.At(0.9)*factor <= 140*KMH.SI
}

// LengthBySize guesses from the size of the numbers whether they are long or short units.
func LengthBySize(median float64, imperial bool) Claim {
	long, short := Kilometre, Metre
	if imperial {
		long, short = Mile, Foot
	}
	if median >= 20 {
		long = short
	}
	return Guessed(long, "the median link is then %s m long", Figure(median*long.SI))
}

// SettleLength weighs the file's unit against the coordinates, with the guess as
// the last resort, and then learns the unit of planar coordinates.
func (d *Draft) SettleLength(file Claim, s Survey, guess Claim) Unit {
	raw := d.Sample(func(l *Link) float64 { return l.Length })
	c := Dispute{Option: d.Options.Length, File: file, Evidence: cmp.Or(s.Length, guess)}
	if claimed := cmp.Or(c.Option, file.Unit); claimed.SI > 0 && len(raw) > 0 {
		// In a small sketch, km for miles may be the drawing's fault. Metres for miles is not.
		factor := max(claimed.SI/c.Evidence.SI, c.Evidence.SI/claimed.SI)
		absurd := raw.Median()*claimed.SI > 200e3 || raw.Median()*claimed.SI < 1 ||
			len(raw) >= ManyLinks && !PlausibleLength(raw.Median()*claimed.SI)
		c.Overrules = s.Length.Made() && (s.links >= ManyLinks || factor > 100) || absurd && factor > 100
		if c.Overrules && !s.Length.Made() {
			c.Evidence = Shown(guess.Unit, "the median link would be %s km long, not %s m",
				Figure(raw.Median()*claimed.SI/1000), Figure(raw.Median()*guess.SI))
		}
	}
	u := d.Settle(Lengths, c)
	if d.Coordinates == pb.Coordinates_COORDINATES_UNSPECIFIED {
		if detour := u.SI / s.Planar; s.InMetre || detour > leastDetour && detour < mostDetour {
			d.Coordinates = pb.Coordinates_COORDINATES_METRES
		}
	}
	return u
}

// SpeedByValues recognises a unit by the speeds that are usual in it.
func SpeedByValues(s Sample) Claim {
	roundIn := func(factor float64) float64 {
		return s.Share(func(v float64) bool { return v != math.Round(v) && math.Abs(math.Remainder(v*factor, 5)) < 0.05 })
	}
	switch {
	case len(s) == 0:
	case s.Median() > 500 && PlausibleSpeeds(s, feetAMinute.SI):
		return Shown(feetAMinute, "the median speed is %s", Figure(s.Median()))
	case s.At(0.95) > 90 && s.At(0.95) <= 160:
		return Shown(KMH, "speeds reach %s", Figure(s.At(0.95)))
	case s.At(1) < 42 && roundIn(1/KMH.SI) > 0.5:
		return Shown(metresASecond, "speeds are round numbers of km/h, converted")
	case roundIn(KMH.SI/MPH.SI) > 0.2:
		return Shown(KMH, "speeds are round numbers of mph, converted")
	}
	return Claim{}
}

// SettleSpeed falls back on the system of units that the lengths are in.
func (d *Draft) SettleSpeed(file, evidence Claim, length Unit) Unit {
	raw := d.Sample(func(l *Link) float64 { return l.Speed })
	guess := Guessed(KMH, "it goes with lengths in %s", length.Name)
	signposted := raw.Share(func(v float64) bool { return math.Mod(v, 10) == 5 })
	if length.Imperial() {
		guess.Unit = MPH
	} else if len(raw) >= ManyLinks && raw.At(0.95) <= 80 && signposted > 0.5 {
		guess = Guessed(MPH, "most speeds end in 5, as limits in mph do")
	}
	c := Dispute{Option: d.Options.Speed, File: file, Evidence: cmp.Or(evidence, SpeedByValues(raw), guess)}
	claimed := cmp.Or(c.Option, file.Unit)
	// Connectors that nothing marks may be most of a small network, so nearly all speeds must be wrong.
	impossible := raw.At(0.1)*claimed.SI > 180*KMH.SI || raw.At(0.9)*claimed.SI < 2*KMH.SI ||
		len(raw) >= ManyLinks && raw.At(0.25)*claimed.SI > 180*KMH.SI
	c.Overrules = claimed.SI > 0 && impossible && PlausibleSpeeds(raw, c.Evidence.SI)
	if c.Overrules {
		c.Evidence = Shown(c.Evidence.Unit, "the median speed would be %s km/h", Figure(raw.Median()*claimed.SI/KMH.SI))
	}
	return d.Settle(Speeds, c)
}
