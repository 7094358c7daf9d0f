// Package tntp reads the text format of Transportation Networks for Research.
package tntp

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/server/internal/format/draft"
)

type reader struct{ *draft.Draft }

// Read fills in a draft from a TNTP network and the files beside it.
func Read(d *draft.Draft, network *draft.File) error {
	r := &reader{d}
	t, err := r.openTNTP(network, draft.BytesPerLink, draft.StartsWithDigit)
	if err != nil {
		return err
	}
	columns := tntpColumnsOf(t)
	r.readTNTPLinks(t, columns)
	zones, firstThru := t.tag("NUMBER OF ZONES"), t.tag("FIRST THRU NODE")
	if t.err != nil {
		return t.err
	}
	prefix, _, _ := strings.Cut("_"+network.Stem, "_net")
	prefix = strings.TrimPrefix(prefix, "_")
	r.Name = prefix
	if err := r.readTNTPNodes(prefix); err != nil {
		return err
	}
	if err := r.convertTNTP(t); err != nil {
		return err
	}
	if !draft.Known(firstThru) {
		r.Note(draft.Assumed, "first_thru_node", "%s has no <FIRST THRU NODE>, so routes may pass through every node", t.name)
	}
	for i := range r.Nodes {
		n := &r.Nodes[i]
		number, _ := strconv.ParseFloat(n.ID, 64)
		n.NoThrough, n.Centroid = number < firstThru && firstThru > 1, number <= zones
	}
	err = r.readTNTPDemand(prefix)
	r.ApplyCentroidRule()
	return err
}

// companions returns the network's own files of a kind, or else any of that kind.
func (r *reader) companions(prefix string, isKind func(*draft.File) bool) draft.Folder {
	all := r.Folder.Filter(func(f *draft.File) bool { return !f.Read && isKind(f) })
	if own := all.Filter(func(f *draft.File) bool { return strings.HasPrefix(f.Stem, prefix+"_") }); len(own) > 0 {
		return own
	}
	return all
}

// tntpColumns are positions in a row of links; -1 is none.
type tntpColumns struct{ from, to, capacity, length, time, speed, lanes, count int }

var tntpNames = [...]*regexp.Regexp{
	regexp.MustCompile(`^(init|tail|from|anode$|a$)`),
	regexp.MustCompile(`^(term|head|to$|tonode|bnode$)`),
	regexp.MustCompile(`capacity|^cap$`),
	regexp.MustCompile(`^(length|dist)`),
	regexp.MustCompile(`time|^fft`),
	regexp.MustCompile(`^(ff|free|freeflow)?speed`),
	regexp.MustCompile(`^(num|number|no)?(of)?lanes`),
}

// tntpColumnsOf follows a header that names the first five columns, and otherwise
// the standard order.
func tntpColumnsOf(t *tntpText) tntpColumns {
	count := 0
	for at, line := range t.lines() {
		if count = max(count, len(splitFields(line, 5, 0))); at.Line > t.bodyLine+20 {
			break
		}
	}
	for _, header := range append(slices.Clone(t.headers), t.tags["originalheader"]) {
		cells := headerCells(header)
		var at [len(tntpNames)]int
		for i, name := range tntpNames {
			at[i] = slices.IndexFunc(cells, func(cell string) bool { return name.MatchString(table.Key(cell)) })
		}
		// Split at spaces, "Init node" would pass for two columns.
		spaced := slices.ContainsFunc(cells, func(cell string) bool { return table.Key(cell) == "node" || cell[0] == '(' })
		if !spaced && slices.Min(at[:5]) >= 0 && slices.Max(at[:5]) < count {
			return tntpColumns{at[0], at[1], at[2], at[3], at[4], at[5], at[6], count}
		}
	}
	return tntpColumns{0, 1, 2, 3, 4, 7, -1, count}
}

func (r *reader) readTNTPLinks(t *tntpText, c tntpColumns) {
	least := 1 + max(c.from, c.to, c.capacity, c.length, c.time)
	rows := 0
	for at, line := range t.lines() {
		fields := splitFields(line, least, c.count)
		if len(fields) < least {
			t.fail(at, "a link needs two nodes, capacity, length and free-flow time, but the line is %.60q", line)
			return
		}
		if len(fields) < c.count {
			r.Count(draft.Warning, "short_rows", "links with fewer fields than the others, read as lacking the last", at)
		}
		value := func(name string, column int) float64 {
			if column < 0 || column >= len(fields) {
				return math.NaN()
			}
			return t.amount(at, name, fields[column])
		}
		rows++
		r.Links = append(r.Links, &draft.Link{
			ID: strconv.Itoa(rows), Line: at.Line, Kind: draft.OtherRoad,
			From: r.Node(t.id(at, fields[c.from])), To: r.Node(t.id(at, fields[c.to])),
			Capacity: value("capacity", c.capacity), Length: value("length", c.length),
			Time: value("free-flow time", c.time), Speed: value("speed", c.speed), Lanes: value("lanes", c.lanes),
		})
	}
	if declared := t.tag("NUMBER OF LINKS"); draft.Known(declared) && declared != float64(rows) {
		r.Note(draft.Warning, "link_count", "%s declares %g links but holds %d: is it whole?", t.name, declared, rows)
	}
	r.DropClosedLinks()
}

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
	if err := r.convertTNTPUnits(declared(draft.Lengths, lengthHeading), declared(draft.Times, timeHeading), declared(draft.Speeds, speedHeading)); err != nil {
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

func (r *reader) convertTNTPUnits(fileLength, fileTime, fileSpeed draft.Claim) error {
	implied := r.Sample(func(l *draft.Link) float64 { return l.Length / l.Time })
	posted := r.Sample(func(l *draft.Link) float64 { return l.Speed })
	agreement := r.Sample(func(l *draft.Link) float64 { return l.Length / l.Time / l.Speed })
	// Real speeds do not spread so widely, nor stray so far from the posted ones.
	timeIsNoTime := 2*len(posted) > len(r.Links) && r.Options.Time.SI == 0 &&
		(len(implied) == 0 || !implied.Within(5) && !agreement.Within(3))
	s := r.Survey(false)
	lengthGuess := r.guessTNTPLength(implied, cmp.Or(r.Options.Time, fileTime.Unit), cmp.Or(r.Options.Speed, fileSpeed.Unit), timeIsNoTime)
	length := r.SettleLength(fileLength, s, lengthGuess)

	var time, speed draft.Unit
	if timeIsNoTime {
		r.Note(draft.Warning, "time_column", "the free-flow times do not fit the lengths and speeds, so the speed column was used; --time-unit uses the times")
	} else {
		time = r.settleTime(fileTime, implied, length)
	}
	lacksTime := func(l *draft.Link) bool { return timeIsNoTime || !draft.Known(l.Time) }
	if slices.ContainsFunc(r.Links, func(l *draft.Link) bool { return lacksTime(l) && l.Speed > 0 }) {
		speed = r.SettleSpeed(fileSpeed, draft.Claim{}, length)
	}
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

// settleTime finds the unit of time that gives the speeds of roads.
func (r *reader) settleTime(file draft.Claim, implied draft.Sample, length draft.Unit) draft.Unit {
	speedIn := func(u draft.Unit) float64 { return implied.Median() * length.SI / u.SI / draft.KMH.SI }
	fits := func(u draft.Unit) bool { return speedIn(u) >= 8 && speedIn(u) <= 125 }
	d := draft.Dispute{Option: r.Options.Time, File: file, Evidence: draft.Guessed(draft.Minutes, "TNTP times are mostly minutes")}
	if i := slices.IndexFunc(draft.Times.Units, fits); i >= 0 {
		d.Evidence = draft.Shown(draft.Times.Units[i], "the median speed is then %s km/h", draft.Figure(speedIn(draft.Times.Units[i])))
		claimed := cmp.Or(d.Option, file.Unit)
		d.Overrules = claimed.SI > 0 && (speedIn(claimed) > 400 || speedIn(claimed) < 3)
	} else if len(implied) >= draft.ManyLinks {
		const townSpeed = 45 // km/h
		factor, _ := strconv.ParseFloat(strconv.FormatFloat(speedIn(draft.Seconds)/townSpeed, 'g', 1, 64), 64)
		u := draft.Seconds.Times(factor)
		d.Evidence = draft.Guessed(u, "no usual unit gives the speeds of roads, and this one gives a median of %s km/h", draft.Figure(speedIn(u)))
	}
	return r.Settle(draft.Times, d)
}
