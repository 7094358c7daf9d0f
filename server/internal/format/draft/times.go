package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// townSpeed is the median speed of a city's streets, in km/h.
const townSpeed = 45

// SettleTime finds the unit of time that gives the speeds of roads. Implied holds the
// links' lengths over their times.
func (d *Draft) SettleTime(file Claim, implied Sample, length Unit) Unit {
	speedIn := func(u Unit) float64 { return implied.Median() * length.SI / u.SI / KMH.SI }
	// Links of under 300 m are mostly city blocks, which nobody crosses at 80 km/h.
	block := d.Sample(func(l *Link) float64 { return l.Length }).Median() * length.SI
	fits := func(u Unit) bool {
		return speedIn(u) >= 8 && speedIn(u) <= 125 && (block > 300 || speedIn(u) <= 80 || u != Seconds)
	}
	c := Dispute{Option: d.Options.Time, File: file, Evidence: Guessed(Minutes, "free-flow times are mostly minutes")}
	if i := slices.IndexFunc(Times.Units, fits); i >= 0 {
		c.Evidence = Shown(Times.Units[i], "the median speed is then %s km/h", Figure(speedIn(Times.Units[i])))
		claimed := cmp.Or(c.Option, file.Unit)
		c.Overrules = claimed.SI > 0 && (speedIn(claimed) > 400 || speedIn(claimed) < 3)
	} else if len(implied) >= ManyLinks || speedIn(Seconds) > 80 && speedIn(Seconds) < 10*townSpeed {
		factor, _ := strconv.ParseFloat(strconv.FormatFloat(speedIn(Seconds)/townSpeed, 'g', 1, 64), 64)
		u := Seconds.Times(factor)
		c.Evidence = Guessed(u, "no usual unit gives the speeds of such roads, and this one gives a median of %s km/h", Figure(speedIn(u)))
	}
	return d.Settle(Times, c)
}

// TimesArePlaceholders is true if links of very different lengths all have one time,
// which their speeds do not bear out. The option for the unit of time says otherwise.
func (d *Draft) TimesArePlaceholders() bool {
	times := d.Sample(func(l *Link) float64 { return l.Time })
	lengths := d.Sample(func(l *Link) float64 { return l.Length })
	bySpeed := d.Sample(func(l *Link) float64 { return l.Length / l.Speed })
	spread := func(s Sample) bool { return s.At(0.9) > 2*s.At(0.1) }
	return d.Options.Time.SI == 0 && len(times) > 2 && times.At(0.1) == times.At(0.9) && spread(lengths) && (len(bySpeed) == 0 || spread(bySpeed))
}

// checkRoads warns of lengths and speeds that cannot be right, however their units were decided.
func (d *Draft) checkRoads() {
	if d.Coordinates != pb.Coordinates_COORDINATES_UNSPECIFIED {
		detours := d.Sample(func(l *Link) float64 {
			return l.Length / d.Extent(l, d.Coordinates == pb.Coordinates_COORDINATES_DEGREES)
		})
		if detours.At(0.25) > 1.55 || len(detours) > 0 && detours.At(0.75) < 0.7 {
			d.Note(Warning, "lengths_against_map", "lengths are %s times the distances on the map, and a road's storage follows its length; "+
				"--length-unit sets their unit, and takes a factor as in 0.01m", Figure(detours.Median()))
		}
	}
	const fastest, slowest = 200, 5 // km/h
	speeds := d.Sample(func(l *Link) float64 {
		if l.Length == 0 {
			return 0
		}
		return l.Speed / KMH.SI
	})
	if median := speeds.Median(); median > 140 || len(speeds) > 0 && median < slowest && len(d.Options.Uses) == 0 {
		d.Note(Warning, "impossible_speeds", "the median speed is %s km/h, which no road has; check --speed-unit, --length-unit and --time-unit", Figure(median))
		return
	}
	for _, l := range d.Links {
		if l.Speed > fastest*KMH.SI && !l.isPoint() && !l.IsConnector() && !l.Doubtful {
			d.Count(Warning, "fast_links", fmt.Sprintf("links that are no connectors and run at over %d km/h", fastest), d.At(l))
		}
	}
}
