package draft

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/linkwave/linkwave/internal/files/table"
	"github.com/linkwave/linkwave/internal/files/textfile"
	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
	"github.com/linkwave/linkwave/server/internal/faults"
)

// Times in seconds, and bounds on input.
const (
	Hour          = 3600.0
	Day           = 24 * Hour
	LongestPeriod = 7 * Day
	mostIntervals = 2016 // a week in steps of five minutes
	// Largest bounds every number read, so that no product of them overflows.
	Largest = 1e12
)

// Options are the request's, checked. The files may fill in period and the scales.
type Options struct {
	*pb.ImportOptions
	Length, Speed, Time        Unit // zero where not given
	Departure                  Unit // likewise; it may be HHMM
	Period                     float64
	TripFactor, CapacityFactor float64
	Decimal                    byte
}

func checkOptions(given *pb.ImportOptions) (Options, error) {
	given = cmp.Or(given, &pb.ImportOptions{})
	var problems faults.List
	o := Options{
		ImportOptions:  given,
		Period:         cmp.Or(given.PeriodS, Hour),
		TripFactor:     cmp.Or(given.Scale, 1),
		CapacityFactor: cmp.Or(given.CapacityScale, 1),
	}
	unitOf := func(q *Quantity, text string) Unit {
		u, ok := q.Parse(text)
		if !ok && text != "" {
			problems.Add("options."+q.Name+"_unit", "%s is not a unit of %s: use %s", faults.Quote(text), q.Name, q.choices())
		}
		return u
	}
	o.Length, o.Speed, o.Time = unitOf(Lengths, given.LengthUnit), unitOf(Speeds, given.SpeedUnit), unitOf(Times, given.TimeUnit)
	if strings.EqualFold(given.DepartureUnit, HHMM.Name) {
		o.Departure = HHMM
	} else {
		o.Departure = unitOf(Departures, given.DepartureUnit)
	}
	within := func(field string, value, low, high float64) {
		if value != 0 && !(value >= low && value <= high) {
			problems.Add("options."+field, "must be from %g to %g, not %g", low, high, value)
		}
	}
	within("period_s", given.PeriodS, 1, LongestPeriod)
	within("demand_interval_s", given.DemandIntervalS, 1, LongestPeriod)
	within("scale", given.Scale, 1e-9, 1e6)
	within("capacity_scale", given.CapacityScale, 1e-6, 1e6)
	within("lane_jam_density_vpm", given.LaneJamDensityVpm, 0.01, 2)
	checkProfile(given.Profile, &problems)
	if _, ok := pb.CapacityBasis_name[int32(given.CapacityBasis)]; !ok {
		problems.Add("options.capacity_basis", "%d is not a known basis", given.CapacityBasis)
	}
	if _, ok := pb.CentroidRule_name[int32(given.Centroids)]; !ok {
		problems.Add("options.centroids", "%d is not a known rule", given.Centroids)
	}
	if _, ok := ParseTimeOfDay(given.StartTime); !ok && given.StartTime != "" {
		problems.Add("options.start_time", "%s is not a time of day such as 07:30", faults.Quote(given.StartTime))
	}
	if ParseDay(given.Day) < 0 && given.Day != "" {
		problems.Add("options.day", "%s is not one of sunday to saturday, or holiday", faults.Quote(given.Day))
	}
	if given.GeneratePairs > 0 && len(given.DemandFiles) > 0 {
		problems.Add("options.generate_pairs", "stands in place of demand files: give one or the other")
	}
	if len(given.Name) > longestID || len(given.Uses) > 100 {
		problems.Add("options", "the name may have %d bytes, and there may be 100 uses", longestID)
	}
	if given.Encoding != "" {
		if err := textfile.CheckCodePage(given.Encoding); err != nil {
			problems.Add("options.encoding", "%v", err)
		}
	}
	switch given.DecimalMark {
	case "":
	case ".", ",":
		o.Decimal = given.DecimalMark[0]
	default:
		problems.Add("options.decimal_mark", `must be "." or ",", not %s`, faults.Quote(given.DecimalMark))
	}
	return o, problems.Err()
}

func checkProfile(profile []float64, problems *faults.List) {
	switch {
	case len(profile) == 0:
	case len(profile) > mostIntervals:
		problems.Add("options.profile", "has %d weights, but may have %d", len(profile), mostIntervals)
	case slices.ContainsFunc(profile, func(w float64) bool { return !(w >= 0 && w <= Largest) }):
		problems.Add("options.profile", "weights must be finite and not negative")
	case slices.Max(profile) < 1/Largest:
		problems.Add("options.profile", "needs a weight above zero")
	}
}

// profile returns the demand's interval, and for each interval the departure rate
// of one trip in the files.
func (o Options) profile() (interval float64, rates []float64) {
	rates = slices.Clone(o.Profile)
	if len(rates) == 0 {
		rates = slices.Repeat([]float64{1}, max(1, int(math.Round(o.Period/900))))
	}
	interval = o.Period / float64(len(rates))
	total := 0.0
	for _, weight := range rates {
		total += weight
	}
	for i := range rates {
		rates[i] *= o.TripFactor / total / interval
	}
	return interval, rates
}

// MaxHorizon is when a loading gives up waiting for the network to empty.
func (o Options) MaxHorizon() float64 { return o.Period + 3*Hour }

// DecimalHint ends the message about an ambiguous number.
const DecimalHint = "give --decimal-mark"

// Table returns the options for reading a table with the required columns.
func (o Options) Table(required [][]string) table.Options {
	return table.Options{Required: required, CodePage: o.Encoding, Decimal: o.Decimal, DecimalHint: DecimalHint}
}
