package gates

import (
	"maps"
	"math"
	"slices"
	"sort"
)

// A Kind says what a gate limits.
type Kind int

// The kinds of gate.
const (
	Entry       Kind = iota // of a link
	Exit                    // of a link
	Destination             // a node
	Kinds
)

// A Place is where a gate stands.
type Place struct {
	Kind Kind
	At   int32
}

// A History is the gates that one place has had. The last holds for ever.
type History []era

type era struct {
	start float64
	gate  *Gate
}

// NextOpen returns the first time from t on at which traffic may pass.
func (h History) NextOpen(t float64) float64 {
	for i := max(0, sort.Search(len(h), func(i int) bool { return h[i].start > t })-1); i < len(h); i++ {
		end, gate := math.Inf(1), h[i].gate
		if i+1 < len(h) {
			end = h[i+1].start
		}
		for t < end {
			capacity, until := gate.At(t)
			if capacity > 0 {
				return t
			}
			// A green too short to tell from rounding would be stepped over for ever.
			if limit, limitEnd := gate.LimitAt(t); limit.Capacity > 0 && until < min(limitEnd, end) {
				return until
			}
			t = min(until, end)
		}
	}
	return t
}

// Latest returns the gate in force.
func (h History) Latest() *Gate {
	if len(h) == 0 {
		return nil
	}
	return h[len(h)-1].gate
}

// A Book holds the history of every place that has had a gate.
type Book struct {
	Places map[Place]History
	Bytes  int64
}

// Replace puts some gates in force from a time on, and takes away all others.
func (b *Book) Replace(now float64, gates map[Place]*Gate) {
	if b.Places == nil {
		b.Places = map[Place]History{}
	}
	for place := range gates {
		if b.Places[place] == nil {
			b.Places[place] = History{{start: math.Inf(-1)}}
		}
	}
	for place, history := range b.Places {
		if gate := gates[place]; !gate.equal(history.Latest()) {
			b.Places[place] = append(history, era{now, gate})
			b.Bytes += 32 + gate.bytes()
		}
	}
}

// Clone returns a book that goes on independently.
func (b *Book) Clone() Book {
	c := Book{maps.Clone(b.Places), b.Bytes}
	for place, history := range c.Places {
		c.Places[place] = slices.Clip(history)
	}
	return c
}
