package report

import (
	"encoding/binary"
	"math"

	"github.com/linkwave/linkwave/server/internal/outcome"
)

// These bound the page's size and the browser's memory. A cell is one link at one time.
const (
	mostCells    = 2_500_000
	mostFrames   = 1000
	fewestFrames = 12
)

// MostTimes returns how many report times the page of a network shows at most.
func MostTimes(links int) int {
	return min(max(mostCells/max(links, 1), fewestFrames), mostFrames)
}

// chooseFrames returns the indices of the report times that the page shows: every
// first, second, fourth ... one, and the last.
func chooseFrames(l *outcome.Loading) []int {
	stride := 1
	for (l.Last()+stride-1)/stride >= MostTimes(len(l.Network.Links)) {
		stride *= 2
	}
	var frames []int
	for at := 0; at < l.Last(); at += stride {
		frames = append(frames, at)
	}
	return append(frames, l.Last())
}

// levels returns the number of steps into which a series' greatest change is cut.
func levels(l *outcome.Loading, frames []int) int {
	if len(l.Network.Links)*len(frames) > mostCells/8 {
		return 250
	}
	return 50_000
}

// series lists each link's values in the order that js/data.js reads them. A value
// belongs to the report time at, and before is the previous frame's.
var series = []func(link outcome.Link, before, at int) float64{
	func(link outcome.Link, _, at int) float64 { return link.States.CumulativeInVeh[at] },
	func(link outcome.Link, _, at int) float64 { return link.States.CumulativeOutVeh[at] },
	func(link outcome.Link, _, at int) float64 { return link.States.QueueVeh[at] },
	func(link outcome.Link, _, at int) float64 { return link.States.WaitingVeh[at] },
	func(link outcome.Link, _, at int) float64 { return link.Fill(at) },
	func(link outcome.Link, before, at int) float64 { return 1 - link.Speed(before, at)/link.FreeSpeed() },
	outcome.Link.VolumeOverCapacity,
}

func encodeSeries(l *outcome.Loading, frames []int, levels int) []byte {
	var out []byte
	values := make([]float64, len(frames))
	for _, value := range series {
		for i := range l.Network.Links {
			link := l.Link(i)
			for f, at := range frames {
				values[f] = value(link, frames[max(f-1, 0)], at)
			}
			out = appendQuantised(out, values, levels)
		}
	}
	return out
}

// appendQuantised appends a 32-bit float, the quantum, and unless that is zero each
// value's change in quanta as a signed varint. Values are rounded, not their changes,
// so errors do not add up.
func appendQuantised(out []byte, values []float64, levels int) []byte {
	const roundingError = 1e-9
	var greatest, before float64
	for _, v := range values {
		greatest, before = max(greatest, math.Abs(v-before)), v
	}
	if greatest < roundingError {
		return binary.LittleEndian.AppendUint32(out, 0)
	}
	quantum := float32(greatest / float64(levels))
	out = binary.LittleEndian.AppendUint32(out, math.Float32bits(quantum))
	var count int64
	for _, v := range values {
		next := int64(math.Round(v / float64(quantum)))
		out, count = binary.AppendVarint(out, next-count), next
	}
	return out
}
