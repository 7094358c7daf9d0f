package draft

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Unit has a name and a size in SI.
type Unit struct {
	Name string
	SI   float64
}

// The units that files use.
var (
	Metre     = Unit{"m", 1}
	Kilometre = Unit{"km", 1000}
	Foot      = Unit{"ft", 0.3048}
	Mile      = Unit{"mi", 1609.344}

	KMH           = Unit{"km/h", 1 / 3.6}
	MPH           = Unit{"mph", 0.44704}
	metresASecond = Unit{"m/s", 1}
	feetAMinute   = Unit{"ft/min", 0.3048 / 60}

	Seconds = Unit{"s", 1}
	Minutes = Unit{"min", 60}
	Hours   = Unit{"h", Hour}
	// HHMM is a time of day written as one number, such as 730.
	HHMM = Unit{"hhmm", 1}
)

// Imperial is true of feet, miles and their speeds.
func (u Unit) Imperial() bool { return u == Foot || u == Mile || u == MPH || u == feetAMinute }

// A Quantity lists its units and their spellings, as table.Key leaves them.
type Quantity struct {
	Name      string
	Units     []Unit
	spellings []string // by unit
}

// The quantities whose units an import settles.
var (
	Lengths = &Quantity{"length", []Unit{Metre, Kilometre, Foot, Mile}, []string{
		"m meter meters metre metres",
		"km kms kilometer kilometers kilometre kilometres",
		"ft foot feet usft ftus ussurveyfoot ussurveyfeet",
		"mi mile miles",
	}}
	Speeds = &Quantity{"speed", []Unit{KMH, MPH, metresASecond, feetAMinute}, []string{
		"kmh kph kmph kmper kmhr kmhour kmperhour kilometerperhour kilometersperhour kilometreperhour kilometresperhour",
		"mph mih mihr mileh milehour mileshour mileperhour milesperhour",
		"ms mps msec meterpersecond meterspersecond metrepersecond metrespersecond",
		"ftmin fpm feetperminute",
	}}
	Times = &Quantity{"time", []Unit{Seconds, Minutes, Hours}, []string{
		"s sec secs second seconds",
		"min mins minute minutes",
		"h hr hrs hour hours",
	}}
	Departures = &Quantity{"departure", Times.Units, Times.spellings}
)

// Parse reads a unit's name, which may follow a factor.
func (q *Quantity) Parse(text string) (Unit, bool) {
	text = strings.TrimSpace(text)
	name := strings.TrimLeft(text, "0123456789.")
	key := table.Key(name)
	i := slices.IndexFunc(q.spellings, func(all string) bool { return slices.Contains(strings.Fields(all), key) })
	if i < 0 {
		return Unit{}, false
	}
	if name == text {
		return q.Units[i], true
	}
	factor, err := strconv.ParseFloat(strings.TrimSuffix(text, name), 64)
	if err != nil || factor < 1e-6 || factor > 1e6 {
		return Unit{}, false
	}
	return q.Units[i].Times(factor), true
}

// Times returns a multiple, such as 3s.
func (u Unit) Times(factor float64) Unit {
	if factor == 1 {
		return u
	}
	return Unit{strconv.FormatFloat(factor, 'f', -1, 64) + u.Name, factor * u.SI}
}

func (q *Quantity) choices() string {
	var all []string
	for _, u := range q.Units {
		all = append(all, u.Name)
	}
	return strings.Join(all, ", ")
}

// Near returns the unit whose size is between low and high times the given one.
func (q *Quantity) Near(si, low, high float64) (Unit, bool) {
	for _, u := range q.Units {
		if u.SI >= low*si && u.SI <= high*si {
			return u, true
		}
	}
	return Unit{}, false
}

// A Claim is a unit and why it might be the right one. The zero claim is none.
type Claim struct {
	Unit
	source pb.UnitSource
	reason string
}

// Made is false for the zero claim.
func (c Claim) Made() bool { return c.SI > 0 }

// Stated is the claim of a file, or none for the zero unit.
func Stated(u Unit, by string) Claim {
	if u.SI == 0 {
		return Claim{}
	}
	return Claim{u, pb.UnitSource_UNIT_SOURCE_FILE, by + " says so"}
}

// StatedUnit is Stated for a unit's name, with a warning if that is unknown.
func (d *Draft) StatedUnit(q *Quantity, name, file string) Claim {
	u, ok := q.Parse(name)
	if !ok && name != "" {
		d.Note(Warning, q.Name+"_unit", "%s: %.40q is not a known unit of %s; set it with --%s-unit", file, name, q.Name, q.Name)
	}
	return Stated(u, file)
}

// Shown is a claim that evidence bears out.
func Shown(u Unit, format string, args ...any) Claim {
	return Claim{u, pb.UnitSource_UNIT_SOURCE_EVIDENCE, fmt.Sprintf(format, args...)}
}

// Guessed is a claim that earns a warning if it is taken.
func Guessed(u Unit, format string, args ...any) Claim {
	return Claim{u, pb.UnitSource_UNIT_SOURCE_ASSUMED, fmt.Sprintf(format, args...)}
}

// A Dispute is all that bears on one quantity's unit.
type Dispute struct {
	Option   Unit
	File     Claim
	Evidence Claim // or a guess
	// Overrules says whether the evidence is strong enough to set the file aside.
	Overrules bool
}

// Settle takes the option, then the file, then the evidence, and tells the user.
func (d *Draft) Settle(q *Quantity, c Dispute) Unit {
	flag, topic := "--"+q.Name+"-unit", q.Name+"_unit"
	isEvidence := c.Evidence.source == pb.UnitSource_UNIT_SOURCE_EVIDENCE
	taken := c.Evidence
	switch {
	case c.Option.SI > 0:
		taken = Claim{c.Option, pb.UnitSource_UNIT_SOURCE_OPTION, flag + " says so"}
	case c.File.Made() && c.Overrules && c.Evidence.Unit != c.File.Unit:
		d.Note(Warning, topic, "the unit of %s is given as %s (%s), but was read as %s: %s; set it with %s",
			q.Name, c.File.Name, c.File.reason, taken.Name, taken.reason, flag)
	case c.File.Made():
		taken = c.File
	case !isEvidence:
		d.Note(Warning, topic, "nothing decides the unit of %s, so %s is a guess; set it with %s", q.Name, taken.Name, flag)
	}
	if taken.Unit != c.Evidence.Unit && (isEvidence || c.Overrules) {
		d.Note(Warning, topic, "the unit of %s was read as %s (%s), but looks like %s: %s; set it with %s",
			q.Name, taken.Name, taken.reason, c.Evidence.Name, c.Evidence.reason, flag)
	}
	d.units = append(d.units, &pb.ImportUnit{
		Quantity: q.Name, Unit: taken.Name, SiValue: taken.SI, Source: taken.source, Reason: printable(taken.reason),
	})
	return taken.Unit
}

// A Sample is positive, finite values in rising order.
type Sample []float64

// ManyLinks is the size from which a sample is no longer a matter of chance.
const ManyLinks = 30

// Sample leaves out connectors, whose values are often placeholders, unless only they have any.
func (d *Draft) Sample(value func(*Link) float64) Sample {
	var s, others Sample
	for _, l := range d.Links {
		switch v := value(l); {
		case !(v > 1/Largest && v < Largest):
		case l.IsConnector() || l.Doubtful:
			others = append(others, v)
		default:
			s = append(s, v)
		}
	}
	if s == nil {
		s = others
	}
	slices.Sort(s)
	return s
}

// At returns a quantile, or 0 for an empty sample.
func (s Sample) At(share float64) float64 {
	if len(s) == 0 {
		return 0
	}
	return s[int(share*float64(len(s)-1)+0.5)]
}

// Median is 0 for an empty sample.
func (s Sample) Median() float64 { return s.At(0.5) }

// Within reports whether the quartiles differ by less than a factor.
func (s Sample) Within(factor float64) bool { return len(s) > 0 && s.At(0.75) < factor*s.At(0.25) }

// Share returns the part of the values that pass a test.
func (s Sample) Share(test func(float64) bool) float64 {
	passed := 0
	for _, v := range s {
		if test(v) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, len(s)))
}
