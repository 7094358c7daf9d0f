package gmns

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

// convertUnits makes lengths and speeds SI, and fills in blank ones from what else the
// row or the map gives.
func (g *reader) convertUnits(c *linkColumns) error {
	const twin = "it matches the column that names its unit"
	fileLength, fileSpeed := cmp.Or(c.length.unit, g.config.length, g.settings.Length), cmp.Or(c.speed.unit, g.config.speed, g.settings.Speed)
	lengths, speeds := g.Sample(func(l *draft.Link) float64 { return l.Length }), g.Sample(func(l *draft.Link) float64 { return l.Speed })
	speedEvidence := g.twinEvidence(draft.Speeds, func(l *draft.Link) float64 { return g.rows[l].twin.speed / l.Speed }, twin)
	s := g.Survey(g.config.inMetres)
	s.Length = cmp.Or(g.twinEvidence(draft.Lengths, func(l *draft.Link) float64 { return g.rows[l].twin.length / l.Length }, twin), s.Length)
	likelyTime := cmp.Or(g.Options.Time, c.time.unit.Unit, draft.Minutes)

	length := cmp.Or(g.Options.Length, draft.Metre)
	if len(lengths) > 0 {
		// Producers that name no unit write miles with mph, or metres with km/h.
		speed := cmp.Or(g.Options.Speed, fileSpeed.Unit, speedEvidence.Unit, draft.SpeedByValues(speeds).Unit)
		system := cmp.Or(fileLength.Unit, g.config.shortLength, speed, c.speed.cellUnit)
		guess := draft.LengthBySize(lengths.Median(), system.Imperial() || system.SI == 0 && lengths.Median() < 20)
		length = g.SettleLength(fileLength, s, g.lengthByTimes(guess, speed, likelyTime))
	} else if s.InMetre && g.Coordinates == pb.Coordinates_COORDINATES_UNSPECIFIED {
		g.Coordinates = pb.Coordinates_COORDINATES_METRES
	}
	var speed draft.Unit
	if len(speeds) > 0 {
		byTime := g.twinEvidence(draft.Speeds, func(l *draft.Link) float64 { return l.Length * length.SI / (l.Time * likelyTime.SI) / l.Speed },
			"it matches the lengths and free-flow times")
		speed = g.SettleSpeed(fileSpeed, cmp.Or(speedEvidence, byTime), length)
	}
	for _, class := range g.Classes {
		class.MaxSpeedMps *= cmp.Or(speed, fileSpeed.Unit, c.speed.cellUnit, draft.KMH).SI
	}
	for _, m := range []*measure{c.length, c.speed, c.time} {
		if m.cellUnit.SI > 0 {
			g.Note(draft.Assumed, "cell_units", "a %s that ends in a unit, such as %s, was read in that unit", m.Name, m.cellUnit.Name)
		}
	}

	// The metres in one unit of a link's extent.
	onMap := math.NaN()
	switch {
	case g.Coordinates != pb.Coordinates_COORDINATES_UNSPECIFIED:
		onMap = 1
	case s.Planar > 0:
		onMap = length.SI / s.Planar
	case len(lengths) == 0 && g.Options.Length.SI > 0:
		onMap = length.SI
	}
	for _, l := range g.Links {
		r := g.rows[l]
		if len(lengths) == 0 {
			l.Length = math.NaN()
		}
		l.Length, l.Speed = draft.Or(r.stated.length, l.Length*length.SI), draft.Or(r.stated.speed, draft.Or(l.Speed*speed.SI, r.twin.speed))
	}
	return g.fillIn(onMap, g.timeUnit(c, likelyTime))
}

// twinEvidence finds the unit that makes a column equal to SI values from elsewhere.
func (g *reader) twinEvidence(q *draft.Quantity, ratio func(*draft.Link) float64, reason string) draft.Claim {
	s := g.Sample(ratio)
	if u, ok := q.Near(s.Median(), 0.97, 1.03); ok && s.Within(1.05) {
		return draft.Shown(u, "%s", reason)
	}
	return draft.Claim{}
}

// lengthByTimes corrects a guess that the free-flow times rule out. The unit of speed
// is zero if nothing shows it.
func (g *reader) lengthByTimes(guess draft.Claim, speed, time draft.Unit) draft.Claim {
	speeds := []draft.Unit{speed}
	if speed.SI == 0 {
		speeds = []draft.Unit{draft.KMH, draft.MPH}
	}
	ratios := g.Sample(func(l *draft.Link) float64 { return l.Length / (l.Speed * l.Time * time.SI) })
	implied := g.Sample(func(l *draft.Link) float64 { return l.Length / (l.Time * time.SI) })
	fits := func(length draft.Unit) bool {
		if len(ratios) == 0 {
			return draft.PlausibleSpeeds(implied, length.SI)
		}
		// Up to half the links may be connectors with placeholder times.
		return slices.ContainsFunc(speeds, func(speed draft.Unit) bool {
			return ratios.Share(func(ratio float64) bool { return math.Abs(ratio*length.SI/speed.SI-1) < 0.05 }) >= 0.5
		})
	}
	for _, u := range []draft.Unit{guess.Unit, draft.Mile, draft.Kilometre, draft.Metre, draft.Foot} {
		switch {
		case !fits(u):
		case speed.SI > 0 && len(ratios) > 0:
			return draft.Shown(u, "it matches the speeds and free-flow times")
		case u == guess.Unit:
			return guess
		default:
			return draft.Guessed(u, "it fits the free-flow times, which rule out %s", guess.Name)
		}
	}
	return guess
}

// timeUnit is settled, and told, only where some link needs its time. Lengths and speeds are SI.
func (g *reader) timeUnit(c *linkColumns, likely draft.Unit) draft.Unit {
	evidence := g.twinEvidence(draft.Times, func(l *draft.Link) float64 { return l.Length / l.Speed / l.Time }, "it matches the lengths and speeds")
	if !slices.ContainsFunc(g.Links, func(l *draft.Link) bool { return l.Time > 0 && !(l.Speed > 0 && draft.Known(l.Length)) }) {
		return cmp.Or(g.Options.Time, c.time.unit.Unit, evidence.Unit, likely)
	}
	if evidence.Made() {
		return g.Settle(draft.Times, draft.Dispute{Option: g.Options.Time, File: c.time.unit, Evidence: evidence})
	}
	return g.SettleTime(c.time.unit, g.Sample(func(l *draft.Link) float64 { return l.Length / l.Time }), draft.Metre)
}

func (g *reader) fillIn(onMap float64, time draft.Unit) error {
	for _, l := range g.Links {
		r := g.rows[l]
		l.Time = draft.Or(r.stated.time, l.Time*time.SI)
		if !draft.Known(l.Length) {
			l.Length = draft.Or(r.twin.length, draft.Or(onMap*g.Extent(l, g.Coordinates == pb.Coordinates_COORDINATES_DEGREES), l.Speed*l.Time))
			if !draft.Known(l.Length) {
				return g.At(l).Errorf("the link has no length, and no coordinates in a known unit give one; " +
					"if no link has a length, --length-unit names the unit of the coordinates")
			}
			g.Count(draft.Assumed, "missing_length", "links without a length, measured on the map or by other columns", g.At(l))
		}
	}
	placeholders := g.TimesArePlaceholders()
	for _, l := range g.Links {
		const rounding = 1 // s
		switch {
		case !(l.Time > 0):
		case placeholders:
			g.Count(draft.Warning, "time_column", "free-flow times passed over, as links of every length have the same one; --time-unit uses them", g.At(l))
		case !(l.Speed > 0):
			l.Speed = l.Length / l.Time
		case math.Abs(l.FreeTime()-l.Time) > 0.1*l.Time+rounding && !l.IsConnector():
			g.Count(draft.Warning, "time_conflict", "links whose free-flow time disagrees with their length and speed, which were kept", g.At(l))
		}
	}
	return nil
}
