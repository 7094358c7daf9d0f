package routing

import "github.com/linkwave/linkwave/ltm"

// Times is what a search needs of ltm.Times. A later vehicle must never be earlier,
// nor any quicker than free flow.
type Times interface {
	Depart(link int, at float64) float64
	Enter(link int, at float64) float64
	Pass(link, class int, at float64) float64
	Turn(link, next int, at float64) float64
	Arrive(link int, at float64) float64
	// Delays reports whether Pass can take longer than free flow.
	Delays(link int) bool
	// TurnsDiffer reports whether Turn can add more than the wait that Enter gives.
	TurnsDiffer(link int) bool
}

// Of adapts the engine's times.
func Of(t *ltm.Times) Times { return engineTimes{t} }

type engineTimes struct{ *ltm.Times }

// Turn takes any class, since all wait alike.
func (t engineTimes) Turn(link, next int, at float64) float64 {
	return t.Enter(next, t.Times.Turn(link, next, 0, at))
}

// emptyRoads holds free-flow times by class and link.
type emptyRoads [][]float64

func newEmptyRoads(network *ltm.Network) emptyRoads {
	roads := make(emptyRoads, network.Classes())
	for class := range roads {
		roads[class] = make([]float64, network.Len())
		for link := range roads[class] {
			roads[class][link] = network.FreeTime(link, class)
		}
	}
	return roads
}

func (emptyRoads) Depart(_ int, at float64) float64           { return at }
func (emptyRoads) Enter(_ int, at float64) float64            { return at }
func (r emptyRoads) Pass(link, class int, at float64) float64 { return at + r[class][link] }
func (emptyRoads) Turn(_, _ int, at float64) float64          { return at }
func (emptyRoads) Arrive(_ int, at float64) float64           { return at }
func (emptyRoads) Delays(int) bool                            { return false }
func (emptyRoads) TurnsDiffer(int) bool                       { return false }
