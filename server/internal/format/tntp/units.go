package tntp

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/server/internal/format/draft"
	"github.com/linkwave/linkwave/server/internal/scenario"
)

var (
	lengthHeading   = regexp.MustCompile(`(?i)(?:length|distance)[ _]*[(\[_ ]([\w. ]+?)\s*(?:[)\]\t;,]|$)`)
	timeHeading     = regexp.MustCompile(`(?i)(?:time|fftt?)[ _]*[(\[_ ]([\w. ]+?)\s*(?:[)\]\t;,]|$)`)
	speedHeading    = regexp.MustCompile(`(?i)speed(?: limit)?[ _]*[(\[_ ]([\w./ ]+?)\s*(?:[)\]\t;,]|$)`)
	capacityHeading = regexp.MustCompile(`(?i)(?:total |daily |lane )?capacity(?: ?\([^)]*\)|[ _]per[ _]\w+)?`)
)

func (r *reader) convertTNTP(t *tntpText) error {
	headings := strings.ReplaceAll(t.tags["originalheader"]+"\t"+strings.Join(t.headers, "\t"), "\u00a0", " ")
	declared := func(q *draft.Quantity, heading *regexp.Regexp) draft.Claim {
		for _, match := range heading.FindAllStringSubmatch(headings, 10) {
			if u, ok := q.Parse(match[1]); ok {
				return draft.Stated(u, "the header")
			}
		}
		return draft.Claim{}
	}
	capacity := strings.ToLower(strings.Join(capacityHeading.FindAllString(headings, 10), " "))
	if (strings.Contains(capacity, "day") || strings.Contains(capacity, "daily")) && r.Options.CapacityScale == 0 {
		r.takePeakHour()
	}
	if err := r.CheckCapacities(); err != nil {
		return err
	}
	if err := r.convertTNTPUnits(t, declared(draft.Lengths, lengthHeading), declared(draft.Times, timeHeading), declared(draft.Speeds, speedHeading)); err != nil {
		return err
	}
	byLane := strings.Contains(capacity, "lane")
	return r.CompleteAll(r.PerLane(byLane, byLane || strings.Contains(capacity, "total")))
}

// takePeakHour turns a daily model into its peak hour, which is about a tenth.
func (r *reader) takePeakHour() {
	r.Options.CapacityFactor = 0.1
	r.Note(draft.Warning, "capacity_period", "the header gives capacity for a day, so a tenth was taken for an hour; set it with --capacity-scale")
	if r.Options.Scale == 0 && r.Options.PeriodS == 0 && r.Options.GeneratePairs == 0 {
		r.Options.TripFactor = 0.1
		r.Note(draft.Warning, "demand_period", "the trips are then likely a day's too, so a tenth was taken; set it with --scale or --period")
	}
}

func (r *reader) convertTNTPUnits(t *tntpText, fileLength, fileTime, fileSpeed draft.Claim) error {
	implied := r.Sample(func(l *draft.Link) float64 { return l.Length / l.Time })
	posted := r.Sample(func(l *draft.Link) float64 { return l.Speed })
	agreement := r.Sample(func(l *draft.Link) float64 { return l.Length / l.Time / l.Speed })
	// Real speeds do not spread so widely, nor stray so far from the posted ones.
	hasSpeeds := 2*len(posted) > len(r.Sample(func(*draft.Link) float64 { return 1 }))
	placeholders := r.TimesArePlaceholders()
	timeIsNoTime := hasSpeeds && r.Options.Time.SI == 0 && (placeholders || len(implied) == 0 || !implied.Within(5) && !agreement.Within(3))
	if placeholders && !hasSpeeds {
		r.Note(draft.Warning, "time_column", "links of every length have the same free-flow time, which may be a placeholder, but no speeds can stand in for it")
	}
	s := r.Survey(false)
	lengthGuess := r.guessTNTPLength(implied, cmp.Or(r.Options.Time, fileTime.Unit), cmp.Or(r.Options.Speed, fileSpeed.Unit), timeIsNoTime)
	length := r.SettleLength(fileLength, s, lengthGuess)

	var time, speed draft.Unit
	if timeIsNoTime {
		r.Note(draft.Warning, "time_column", "the free-flow times do not fit the lengths and speeds, so the speed column was used; --time-unit uses the times")
	} else {
		time = r.SettleTime(fileTime, implied, length)
	}
	lacksTime := func(l *draft.Link) bool { return timeIsNoTime || !draft.Known(l.Time) }
	if slices.ContainsFunc(r.Links, func(l *draft.Link) bool { return lacksTime(l) && l.Speed > 0 }) {
		speed = r.SettleSpeed(fileSpeed, draft.Claim{}, length)
	} else if len(posted) > 0 {
		r.Note(draft.LeftOut, "speed_column", "%s: the column speed was not used, as lengths and free-flow times give the speeds", t.name)
	}
	r.readPrices(t, length, cmp.Or(time, draft.Minutes))
	typical := cmp.Or(implied.Median()*length.SI/cmp.Or(time.SI, 1), draft.OtherRoad.Speed*draft.KMH.SI)
	for _, l := range r.Links {
		l.Length, l.Time, l.Speed = l.Length*length.SI, l.Time*time.SI, l.Speed*speed.SI
		switch {
		case lacksTime(l) && !draft.Known(l.Length):
			return r.At(l).Errorf("the link has neither a length nor a free-flow time")
		case lacksTime(l):
			if !timeIsNoTime {
				r.Count(draft.Repaired, "missing_time", "links without a finite free-flow time, timed by length and speed", r.At(l))
			}
		case l.Time == 0:
			l.Length, l.Speed = 0, math.NaN()
		case l.Length > 0:
			l.Speed = l.Length / l.Time
		default:
			l.Length, l.Speed = typical*l.Time, typical
			r.Count(draft.Repaired, "missing_length", "links with a time but no length, given one at the median speed", r.At(l))
		}
	}
	return nil
}

// guessTNTPLength looks for units in which lengths and speeds are those of roads.
func (r *reader) guessTNTPLength(implied draft.Sample, time, speed draft.Unit, timeIsNoTime bool) draft.Claim {
	median := r.Sample(func(l *draft.Link) float64 { return l.Length }).Median()
	if len(implied) > 0 && implied.At(0.1) == 1 && implied.At(0.9) == 1 {
		return draft.Guessed(draft.Mile, "the length column copies the times, and miles make that 60 mph")
	}
	speed = cmp.Or(speed, draft.SpeedByValues(r.Sample(func(l *draft.Link) float64 { return l.Speed })).Unit)
	if speed.SI > 0 || timeIsNoTime {
		return draft.LengthBySize(median, speed.Imperial() || speed.SI == 0 && median < 20)
	}
	for _, t := range []draft.Unit{cmp.Or(time, draft.Minutes), cmp.Or(time, draft.Hours), cmp.Or(time, draft.Seconds)} {
		for _, u := range []draft.Unit{draft.Mile, draft.Kilometre, draft.Metre, draft.Foot} {
			if draft.PlausibleLength(median*u.SI) && draft.PlausibleSpeeds(implied, u.SI/t.SI) && (u != draft.Foot || t != draft.Seconds) {
				return draft.Guessed(u, "the median speed is then %s km/h", draft.Figure(implied.Median()*u.SI/t.SI/draft.KMH.SI))
			}
		}
	}
	return draft.LengthBySize(median, median < 20)
}

// readPrices reads the weights of a link's cost, which is time + toll factor x toll +
// distance factor x length, in the units of the columns.
func (r *reader) readPrices(t *tntpText, length, time draft.Unit) {
	const least = 1e-9
	perHour := float64(scenario.DefaultValueOfTime)
	if factor := t.tag("TOLL FACTOR") * time.SI; factor > least && factor < 1/least {
		perHour = draft.Hour / factor
		r.Prices.ValueOfTimePerH = perHour
	}
	if factor := t.tag("DISTANCE FACTOR") * time.SI / length.SI; factor > least && factor < 1/least {
		r.Prices.ValueOfTimePerH, r.Prices.DistanceCostPerM = perHour, factor*perHour/draft.Hour
	}
}
