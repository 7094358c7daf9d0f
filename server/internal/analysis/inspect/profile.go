package inspect

import "github.com/linkwave/linkwave/internal/wave"

// A Profile is the traffic along a link at one time.
type Profile struct {
	link     *Link
	snapshot wave.Snapshot
	left     float64 // the count at the exit
}

// A State is the traffic at one time and place.
type State struct {
	Count                float64 // vehicles past the place since time 0
	Density, Flow, Speed float64
}

// Profile returns the traffic at a time.
func (k *Link) Profile(t float64) Profile {
	switch {
	case k.road == nil:
		return Profile{k, wave.Snapshot{k.point(t)}, 0}
	case t == 0:
		// Every stream ties with the initial counts, and would hide a standing queue.
		return Profile{k, k.road.Snapshot(t, nil), 0}
	}
	return Profile{k, k.road.Snapshot(t, k.streams), k.exit.At(t)}
}

// point returns the free flow through a link that stores nothing, just before t.
func (k *Link) point(t float64) wave.Stretch {
	s, streams := wave.Stretch{To: k.length, Count: k.entry.At(t)}, k.streams
	if streams == nil {
		streams = []wave.Stream{{Counts: k.entry, Speed: k.freeSpeed}}
	}
	for _, stream := range streams {
		flow := stream.Counts.Slope(t * (1 - 1e-12))
		s.Flow, s.Density = s.Flow+flow, s.Density+flow/stream.Speed
	}
	return s
}

// At returns the state at a position. On a shock it is the state downstream.
func (p Profile) At(x float64) State {
	stretch := p.snapshot.At(x)
	s := State{Count: stretch.Count, Density: max(stretch.Density, 0), Flow: max(stretch.Flow, 0), Speed: p.link.freeSpeed}
	if p.link.road != nil {
		// The entry's curve cuts the corners between steps, which free flow brings to the exit whole.
		s.Count = max(max(stretch.CountAt(x), p.left)-p.link.road.Initial(x), 0)
	}
	const empty = 1e-12 // vehicles a metre
	if s.Density > empty {
		s.Speed = min(s.Flow/s.Density, s.Speed)
	}
	return s
}

// QueueTail returns the most upstream position of congested traffic, or the link's
// length if there is none.
func (p Profile) QueueTail() float64 { return p.snapshot.QueueTail() }
