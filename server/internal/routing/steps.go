package routing

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A period is an amount that holds in [start, end).
type period struct{ start, end, amount float64 }

// steps are a function of time that is constant between its changes, and 0 before
// the first. Nil is 0 throughout.
type steps struct{ times, values []float64 }

// sumOf adds periods up.
func sumOf(periods []period) *steps {
	type change struct {
		time, amount float64
		open         int
	}
	var changes []change
	for _, p := range periods {
		changes = append(changes, change{p.start, p.amount, 1})
		if !math.IsInf(p.end, 1) {
			changes = append(changes, change{p.end, -p.amount, -1})
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	s, sum, open := &steps{}, 0.0, 0
	for i, c := range changes {
		sum, open = max(sum+c.amount, 0), open+c.open
		if open == 0 {
			sum = 0 // and not what rounding leaves
		}
		if i+1 == len(changes) || changes[i+1].time > c.time {
			s.times, s.values = append(s.times, c.time), append(s.values, sum)
		}
	}
	return s
}

func (s *steps) at(time float64) float64 {
	if s == nil {
		return 0
	}
	next := sort.Search(len(s.times), func(i int) bool { return s.times[i] > time })
	if next == 0 {
		return 0
	}
	return s.values[next-1]
}

// appendFalls appends a period for each fall, which lasts until it happens.
func (s *steps) appendFalls(falls []period) []period {
	for i := 1; i < len(s.times); i++ {
		if fall := s.values[i-1] - s.values[i]; fall > 0 {
			falls = append(falls, period{0, s.times[i], fall})
		}
	}
	return falls
}
