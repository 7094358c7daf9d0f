package outcome

import (
	"cmp"
	"math"
	"slices"

	pb "github.com/linkwave/linkwave/proto/linkwave/v1"
)

// A Count is the vehicles that leave a link in a period, as observed and as loaded.
type Count struct {
	Link               int
	Start, End         float64 // s
	Observed, Modelled float64 // veh
}

// Hourly returns the observed and the modelled flow, in veh/h.
func (c Count) Hourly() (observed, modelled float64) {
	hours := (c.End - c.Start) / 3600
	return c.Observed / hours, c.Modelled / hours
}

// GEH returns sqrt(2 (M - C)^2 / (M + C)) of the hourly flows M and C.
func (c Count) GEH() float64 {
	observed, modelled := c.Hourly()
	if observed+modelled <= 0 {
		return 0
	}
	return math.Abs(modelled-observed) / math.Sqrt((observed+modelled)/2)
}

// sameTime is the difference, in s, below which two times are one.
const sameTime = 1e-6

// A Counter finds the modelled side of counts while a loading goes on, so that it
// sees the report times that a recorder drops.
type Counter struct {
	counts []Count
	ends   []periodEnd // not yet reached, by time
	// The time of the last report, and the counted links' cumulative outflows then.
	time   float64
	exited map[int]float64
	// Interpolated says whether a period began or ended between two report times.
	Interpolated bool
}

type periodEnd struct {
	time, sign float64 // the sign is -1 at a period's start and 1 at its end
	count      int
}

// NewCounter makes a counter for counts whose modelled side is zero.
func NewCounter(counts []Count) *Counter {
	c := &Counter{counts: counts, exited: map[int]float64{}}
	for i, count := range counts {
		c.ends = append(c.ends, periodEnd{count.Start, -1, i}, periodEnd{count.End, 1, i})
		c.exited[count.Link] = 0
	}
	slices.SortStableFunc(c.ends, func(a, b periodEnd) int { return cmp.Compare(a.time, b.time) })
	return c
}

// Observe takes in a result's last report time.
func (c *Counter) Observe(result *pb.Result) {
	last := len(result.TimesS) - 1
	now := result.TimesS[last]
	for ; len(c.ends) > 0 && c.ends[0].time <= now+sameTime; c.ends = c.ends[1:] {
		end := c.ends[0]
		count := &c.counts[end.count]
		exited := result.Links[count.Link].CumulativeOutVeh[last]
		if end.time < now-sameTime {
			exited -= (exited - c.exited[count.Link]) * (now - end.time) / (now - c.time)
			c.Interpolated = true
		}
		count.Modelled += end.sign * exited
	}
	c.time = now
	for link := range c.exited {
		c.exited[link] = result.Links[link].CumulativeOutVeh[last]
	}
}

// Finish returns the counts that the loading covers. With emptied, no vehicle would
// have moved after its end, so it covers all.
func (c *Counter) Finish(emptied bool) []Count {
	for _, end := range c.ends {
		count := &c.counts[end.count]
		count.Modelled += end.sign * c.exited[count.Link]
	}
	c.ends = nil
	return slices.DeleteFunc(c.counts, func(count Count) bool { return !emptied && count.End > c.time+sameTime })
}
