package importer

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
)

func (im *importer) readTNTP(network *file) error {
	t, err := im.openTNTP(network, bytesPerLink, startsWithDigit)
	if err != nil {
		return err
	}
	columns := tntpColumnsOf(t)
	im.readTNTPLinks(t, columns)
	zones, firstThru := t.tag("NUMBER OF ZONES"), t.tag("FIRST THRU NODE")
	if t.err != nil {
		return t.err
	}
	prefix, _, _ := strings.Cut("_"+network.stem, "_net")
	prefix = strings.TrimPrefix(prefix, "_")
	im.name = prefix
	if err := im.readTNTPNodes(prefix); err != nil {
		return err
	}
	if err := im.convertTNTP(t); err != nil {
		return err
	}
	if !known(firstThru) {
		im.note(assumed, "first_thru_node", "%s has no <FIRST THRU NODE>, so routes may pass through every node", t.name)
	}
	for i := range im.nodes {
		n := &im.nodes[i]
		number, _ := strconv.ParseFloat(n.id, 64)
		n.noThrough, n.centroid = number < firstThru && firstThru > 1, number <= zones
	}
	err = im.readTNTPDemand(prefix)
	im.applyCentroidRule()
	return err
}

// companions returns the network's own files of a kind, or else any of that kind.
func (im *importer) companions(prefix string, isKind func(*file) bool) folder {
	all := im.folder.filter(func(f *file) bool { return !f.read && isKind(f) })
	if own := all.filter(func(f *file) bool { return strings.HasPrefix(f.stem, prefix+"_") }); len(own) > 0 {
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
		if count = max(count, len(splitFields(line, 5, 0))); at.line > t.bodyLine+20 {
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

func (im *importer) readTNTPLinks(t *tntpText, c tntpColumns) {
	least := 1 + max(c.from, c.to, c.capacity, c.length, c.time)
	rows := 0
	for at, line := range t.lines() {
		fields := splitFields(line, least, c.count)
		if len(fields) < least {
			t.fail(at, "a link needs two nodes, capacity, length and free-flow time, but the line is %.60q", line)
			return
		}
		if len(fields) < c.count {
			im.count(warning, "short_rows", "links with fewer fields than the others, read as lacking the last", at)
		}
		value := func(name string, column int) float64 {
			if column < 0 || column >= len(fields) {
				return math.NaN()
			}
			return t.amount(at, name, fields[column])
		}
		rows++
		im.links = append(im.links, &link{
			id: strconv.Itoa(rows), line: at.line, kind: otherRoad,
			from: im.node(t.id(at, fields[c.from])), to: im.node(t.id(at, fields[c.to])),
			capacity: value("capacity", c.capacity), length: value("length", c.length),
			time: value("free-flow time", c.time), speed: value("speed", c.speed), lanes: value("lanes", c.lanes),
		})
	}
	if declared := t.tag("NUMBER OF LINKS"); known(declared) && declared != float64(rows) {
		im.note(warning, "link_count", "%s declares %g links but holds %d: is it whole?", t.name, declared, rows)
	}
	im.dropClosedLinks()
}

// dropClosedLinks leaves out links of capacity 0, unless that is all the column holds.
func (im *importer) dropClosedLinks() {
	unused := !slices.ContainsFunc(im.links, func(l *link) bool { return l.capacity > 0 })
	im.links = slices.DeleteFunc(im.links, func(l *link) bool {
		if unused {
			l.capacity = math.NaN()
		} else if l.capacity == 0 {
			im.count(leftOut, "closed_links", "links of capacity 0", im.at(l))
		}
		return l.capacity == 0
	})
}

var (
	lengthHeading   = regexp.MustCompile(`(?i)(?:length|distance)[ _]*[(\[_ ]([\w. ]+?)\s*(?:[)\]\t;,]|$)`)
	timeHeading     = regexp.MustCompile(`(?i)(?:time|fftt?)[ _]*[(\[_ ]([\w. ]+?)\s*(?:[)\]\t;,]|$)`)
	speedHeading    = regexp.MustCompile(`(?i)speed(?: limit)?[ _]*[(\[_ ]([\w./ ]+?)\s*(?:[)\]\t;,]|$)`)
	capacityHeading = regexp.MustCompile(`(?i)(?:total |daily |lane )?capacity(?: ?\([^)]*\)|[ _]per[ _]\w+)?`)
)

func (im *importer) convertTNTP(t *tntpText) error {
	headings := strings.ReplaceAll(t.tags["originalheader"]+"\t"+strings.Join(t.headers, "\t"), "\u00a0", " ")
	declared := func(q *quantity, heading *regexp.Regexp) claim {
		for _, match := range heading.FindAllStringSubmatch(headings, 10) {
			if u, ok := q.parse(match[1]); ok {
				return stated(u, "the header")
			}
		}
		return claim{}
	}
	capacity := strings.ToLower(strings.Join(capacityHeading.FindAllString(headings, 10), " "))
	if (strings.Contains(capacity, "day") || strings.Contains(capacity, "daily")) && im.options.CapacityScale == 0 {
		im.takePeakHour()
	}
	if err := im.checkCapacities(); err != nil {
		return err
	}
	if err := im.convertTNTPUnits(declared(lengths, lengthHeading), declared(times, timeHeading), declared(speeds, speedHeading)); err != nil {
		return err
	}
	byLane := strings.Contains(capacity, "lane")
	return im.completeAll(im.perLane(byLane, byLane || strings.Contains(capacity, "total")))
}

// takePeakHour turns a daily model into its peak hour, which is about a tenth.
func (im *importer) takePeakHour() {
	im.options.capacityScale = 0.1
	im.note(warning, "capacity_period", "the header gives capacity for a day, so a tenth was taken for an hour; set it with --capacity-scale")
	if im.options.Scale == 0 && im.options.PeriodS == 0 && im.options.GeneratePairs == 0 {
		im.options.scale = 0.1
		im.note(warning, "demand_period", "the trips are then likely a day's too, so a tenth was taken; set it with --scale or --period")
	}
}

func (im *importer) convertTNTPUnits(fileLength, fileTime, fileSpeed claim) error {
	implied := im.sample(func(l *link) float64 { return l.length / l.time })
	posted := im.sample(func(l *link) float64 { return l.speed })
	agreement := im.sample(func(l *link) float64 { return l.length / l.time / l.speed })
	// Real speeds do not spread so widely, nor stray so far from the posted ones.
	timeIsNoTime := 2*len(posted) > len(im.links) && im.options.time.si == 0 &&
		(len(implied) == 0 || !implied.within(5) && !agreement.within(3))
	s := im.survey(false)
	lengthGuess := im.guessTNTPLength(implied, cmp.Or(im.options.time, fileTime.unit), cmp.Or(im.options.speed, fileSpeed.unit), timeIsNoTime)
	length := im.settleLength(fileLength, s, lengthGuess)

	var time, speed unit
	if timeIsNoTime {
		im.note(warning, "time_column", "the free-flow times do not fit the lengths and speeds, so the speed column was used; --time-unit uses the times")
	} else {
		time = im.settleTime(fileTime, implied, length)
	}
	lacksTime := func(l *link) bool { return timeIsNoTime || !known(l.time) }
	if slices.ContainsFunc(im.links, func(l *link) bool { return lacksTime(l) && l.speed > 0 }) {
		speed = im.settleSpeed(fileSpeed, claim{}, length)
	}
	typical := cmp.Or(implied.median()*length.si/cmp.Or(time.si, 1), otherRoad.speed*kmh.si)
	for _, l := range im.links {
		l.length, l.time, l.speed = l.length*length.si, l.time*time.si, l.speed*speed.si
		switch {
		case lacksTime(l) && !known(l.length):
			return im.at(l).errorf("the link has neither a length nor a free-flow time")
		case lacksTime(l):
			if !timeIsNoTime {
				im.count(repaired, "missing_time", "links without a finite free-flow time, timed by length and speed", im.at(l))
			}
		case l.time == 0:
			l.length, l.speed = 0, math.NaN()
		case l.length > 0:
			l.speed = l.length / l.time
		default:
			l.length, l.speed = typical*l.time, typical
			im.count(repaired, "missing_length", "links with a time but no length, given one at the median speed", im.at(l))
		}
	}
	return nil
}

// guessTNTPLength looks for units in which lengths and speeds are those of roads.
func (im *importer) guessTNTPLength(implied sample, time, speed unit, timeIsNoTime bool) claim {
	median := im.sample(func(l *link) float64 { return l.length }).median()
	if len(implied) > 0 && implied.at(0.1) == 1 && implied.at(0.9) == 1 {
		return guessed(mile, "the length column copies the times, and miles make that 60 mph")
	}
	speed = cmp.Or(speed, speedByValues(im.sample(func(l *link) float64 { return l.speed })).unit)
	if speed.si > 0 || timeIsNoTime {
		return lengthBySize(median, speed.imperial() || speed.si == 0 && median < 20)
	}
	for _, t := range []unit{cmp.Or(time, minutes), cmp.Or(time, hours), cmp.Or(time, seconds)} {
		for _, u := range []unit{mile, kilometre, metre, foot} {
			if plausibleLength(median*u.si) && plausibleSpeeds(implied, u.si/t.si) && (u != foot || t != seconds) {
				return guessed(u, "the median speed is then %s km/h", figure(implied.median()*u.si/t.si/kmh.si))
			}
		}
	}
	return lengthBySize(median, median < 20)
}

// settleTime finds the unit of time that gives the speeds of roads.
func (im *importer) settleTime(file claim, implied sample, length unit) unit {
	speedIn := func(u unit) float64 { return implied.median() * length.si / u.si / kmh.si }
	fits := func(u unit) bool { return speedIn(u) >= 8 && speedIn(u) <= 125 }
	d := dispute{option: im.options.time, file: file, evidence: guessed(minutes, "TNTP times are mostly minutes")}
	if i := slices.IndexFunc(times.units, fits); i >= 0 {
		d.evidence = shown(times.units[i], "the median speed is then %s km/h", figure(speedIn(times.units[i])))
		claimed := cmp.Or(d.option, file.unit)
		d.overrules = claimed.si > 0 && (speedIn(claimed) > 400 || speedIn(claimed) < 3)
	} else if len(implied) >= manyLinks {
		const townSpeed = 45 // km/h
		factor, _ := strconv.ParseFloat(strconv.FormatFloat(speedIn(seconds)/townSpeed, 'g', 1, 64), 64)
		u := seconds.times(factor)
		d.evidence = guessed(u, "no usual unit gives the speeds of roads, and this one gives a median of %s km/h", figure(speedIn(u)))
	}
	return im.settle(times, d)
}
