package importer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A unit has a name and a size in SI.
type unit struct {
	name string
	si   float64
}

var (
	metre     = unit{"m", 1}
	kilometre = unit{"km", 1000}
	foot      = unit{"ft", 0.3048}
	mile      = unit{"mi", 1609.344}

	kmh           = unit{"km/h", 1 / 3.6}
	mph           = unit{"mph", 0.44704}
	metresASecond = unit{"m/s", 1}
	feetAMinute   = unit{"ft/min", 0.3048 / 60}

	seconds = unit{"s", 1}
	minutes = unit{"min", 60}
	hours   = unit{"h", hour}
)

func (u unit) imperial() bool { return u == foot || u == mile || u == mph || u == feetAMinute }

// A quantity lists its units and their spellings, as table.Key leaves them.
type quantity struct {
	name      string
	units     []unit
	spellings []string // by unit
}

var (
	lengths = &quantity{"length", []unit{metre, kilometre, foot, mile}, []string{
		"m meter meters metre metres",
		"km kms kilometer kilometers kilometre kilometres",
		"ft foot feet usft ftus ussurveyfoot ussurveyfeet",
		"mi mile miles",
	}}
	speeds = &quantity{"speed", []unit{kmh, mph, metresASecond, feetAMinute}, []string{
		"kmh kph kmph kmhr kmhour kmperhour kilometerperhour kilometersperhour kilometreperhour kilometresperhour",
		"mph mih mihr mileh milehour mileshour mileperhour milesperhour",
		"ms mps msec meterpersecond meterspersecond metrepersecond metrespersecond",
		"ftmin fpm feetperminute",
	}}
	times = &quantity{"time", []unit{seconds, minutes, hours}, []string{
		"s sec secs second seconds",
		"min mins minute minutes",
		"h hr hrs hour hours",
	}}
)

// parse reads a unit's name, which may follow a factor.
func (q *quantity) parse(text string) (unit, bool) {
	text = strings.TrimSpace(text)
	name := strings.TrimLeft(text, "0123456789.")
	key := table.Key(name)
	i := slices.IndexFunc(q.spellings, func(all string) bool { return slices.Contains(strings.Fields(all), key) })
	if i < 0 {
		return unit{}, false
	}
	if name == text {
		return q.units[i], true
	}
	factor, err := strconv.ParseFloat(strings.TrimSuffix(text, name), 64)
	if err != nil || factor < 1e-6 || factor > 1e6 {
		return unit{}, false
	}
	return q.units[i].times(factor), true
}

func (u unit) times(factor float64) unit {
	if factor == 1 {
		return u
	}
	return unit{strconv.FormatFloat(factor, 'f', -1, 64) + u.name, factor * u.si}
}

func (q *quantity) choices() string {
	var all []string
	for _, u := range q.units {
		all = append(all, u.name)
	}
	return strings.Join(all, ", ")
}

// near returns the unit whose size is between low and high times the given one.
func (q *quantity) near(si, low, high float64) (unit, bool) {
	for _, u := range q.units {
		if u.si >= low*si && u.si <= high*si {
			return u, true
		}
	}
	return unit{}, false
}

// A claim is a unit and why it might be the right one. The zero claim is none.
type claim struct {
	unit
	source pb.UnitSource
	reason string
}

func (c claim) made() bool { return c.si > 0 }

func stated(u unit, by string) claim {
	if u.si == 0 {
		return claim{}
	}
	return claim{u, pb.UnitSource_UNIT_SOURCE_FILE, by + " says so"}
}

func shown(u unit, format string, args ...any) claim {
	return claim{u, pb.UnitSource_UNIT_SOURCE_EVIDENCE, fmt.Sprintf(format, args...)}
}

func guessed(u unit, format string, args ...any) claim {
	return claim{u, pb.UnitSource_UNIT_SOURCE_ASSUMED, fmt.Sprintf(format, args...)}
}

// A dispute is all that bears on one quantity's unit.
type dispute struct {
	option   unit
	file     claim
	evidence claim // or a guess
	// overrules says whether the evidence is strong enough to set the file aside.
	overrules bool
}

// settle takes the option, then the file, then the evidence, and tells the user.
func (im *importer) settle(q *quantity, d dispute) unit {
	flag, topic := "--"+q.name+"-unit", q.name+"_unit"
	isEvidence := d.evidence.source == pb.UnitSource_UNIT_SOURCE_EVIDENCE
	taken := d.evidence
	switch {
	case d.option.si > 0:
		taken = claim{d.option, pb.UnitSource_UNIT_SOURCE_OPTION, flag + " says so"}
	case d.file.made() && d.overrules && d.evidence.unit != d.file.unit:
		im.note(warning, topic, "the unit of %s is given as %s (%s), but was read as %s: %s; set it with %s",
			q.name, d.file.name, d.file.reason, taken.name, taken.reason, flag)
	case d.file.made():
		taken = d.file
	case !isEvidence:
		im.note(warning, topic, "nothing decides the unit of %s, so %s is a guess; set it with %s", q.name, taken.name, flag)
	}
	if taken.unit != d.evidence.unit && (isEvidence || d.overrules) {
		im.note(warning, topic, "the unit of %s was read as %s (%s), but looks like %s: %s; set it with %s",
			q.name, taken.name, taken.reason, d.evidence.name, d.evidence.reason, flag)
	}
	im.units = append(im.units, &pb.ImportUnit{
		Quantity: q.name, Unit: taken.name, SiValue: taken.si, Source: taken.source, Reason: printable(taken.reason),
	})
	return taken.unit
}

// A sample is positive, finite values in rising order.
type sample []float64

// manyLinks is the size from which a sample is no longer a matter of chance.
const manyLinks = 30

func (im *importer) sample(value func(*link) float64) sample {
	var s sample
	for _, l := range im.links {
		if v := value(l); v > 1/largest && v < largest {
			s = append(s, v)
		}
	}
	slices.Sort(s)
	return s
}

// at returns a quantile, or 0 for an empty sample.
func (s sample) at(share float64) float64 {
	if len(s) == 0 {
		return 0
	}
	return s[int(share*float64(len(s)-1)+0.5)]
}

func (s sample) median() float64 { return s.at(0.5) }

// within reports whether the quartiles differ by less than a factor.
func (s sample) within(factor float64) bool { return len(s) > 0 && s.at(0.75) < factor*s.at(0.25) }

func (s sample) share(test func(float64) bool) float64 {
	passed := 0
	for _, v := range s {
		if test(v) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, len(s)))
}
