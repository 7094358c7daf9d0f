package stationary_test

import (
	"fmt"
	"testing"

	"github.com/linkwave/linkwave/ltm"
	"github.com/linkwave/linkwave/server/internal/analysis/stationary"
)

// crossing has two full approaches. A share of link 0 and all of link 1 want link 2, which takes 0.5 veh/s.
func crossing(t testing.TB, share, minorShare float64) stationary.Problem {
	p := problem(t, []ltm.Link{road(0, 2, 1), road(1, 2, 1), road(2, 3, 0.5), road(2, 4, 1.5)},
		along(share, 0, 2), along(1-share, 0, 3), along(1, 1, 2))
	p.Options.MinorTurnShare = minorShare
	return p
}

// The exit is shared as max(share, m) to 1, and no turn gets more than it wants.
func TestMinorTurnsClaimTheirLeastShare(t *testing.T) {
	for _, share := range []float64{1e-9, 0.01, 0.05, 0.1, 0.4} {
		for _, minorShare := range []float64{0, 0.1, 1} {
			t.Run(fmt.Sprint(share, " at ", minorShare), func(t *testing.T) {
				claim := max(share, minorShare)
				turning := min(share, 0.5*claim/(claim+1))
				queued := 0.0
				if turning < share {
					queued = 1
				}
				solution := solve(t, crossing(t, share, minorShare))
				checkState(t, solution.States[0], []float64{turning / share, 0.5 - turning, 0.5, turning / share * (1 - share)}, []float64{queued, 1, 0, 0})
				if got := stabilityOf(t, solution.States[0]); got.Verdict != stationary.Dies || !solution.Unique() {
					t.Errorf("stability %+v, notices %q", got, solution.Notices)
				}
			})
		}
	}
}

// The room aside fills in the end, however small the turn.
func TestAMinorTurnIntoAClosedLinkStopsItsApproach(t *testing.T) {
	p := crossing(t, 0.001, 0.1)
	p.Controls.Entries = []ltm.Limit{{At: 2, End: forever}}
	checkState(t, solve(t, p).States[0], make([]float64, 4), []float64{1, 1, 0, 0})
}

func TestTurnCapacitiesHoldTheirApproach(t *testing.T) {
	point := ltm.Link{From: 1, To: 4, FreeSpeed: 1, Capacity: 1, JamDensity: 2}
	links := []ltm.Link{road(0, 1, 1), road(1, 2, 1), road(1, 3, 1), point, road(4, 5, 1)}
	for name, c := range map[string]struct {
		turn     [2]int
		capacity float64
		flow     float64
	}{
		"into a road":    {[2]int{0, 1}, 0.1, 0.4},
		"into a point":   {[2]int{0, 3}, 0.05, 0.2},
		"out of a point": {[2]int{3, 4}, 0.15, 0.6},
		"not reached":    {[2]int{0, 2}, 0.5, 0.8},
	} {
		t.Run(name, func(t *testing.T) {
			p := problem(t, links, along(0.2, 0, 1), along(0.4, 0, 2), along(0.2, 0, 3, 4))
			p.TurnCapacities = []ltm.TurnCapacity{{From: c.turn[0], To: c.turn[1], Capacity: c.capacity}}
			queued := 0.0
			if c.flow < 0.8 {
				queued = 1
			}
			checkState(t, solve(t, p).States[0], []float64{c.flow, c.flow / 4, c.flow / 2, c.flow / 4, c.flow / 4}, []float64{queued, 0, 0, 0, 0})
		})
	}
}

// A placeholder capacity wins no merge, whether or not its link is a point.
func TestConnectorsMergeLikeTheRoadAhead(t *testing.T) {
	for _, length := range []float64{0, 0.9, 1.1} {
		connector := ltm.Link{From: 1, To: 2, Length: length, FreeSpeed: 20, Capacity: 100, JamDensity: 30}
		p := problem(t, []ltm.Link{road(0, 2, 0.5), connector, road(2, 3, 0.5)}, along(0.4, 0, 2), along(0.4, 1, 2))
		near(t, fmt.Sprint("the road's flow beside ", length, " m"), solve(t, p).States[0].Links[0].Flow, 0.25, 1e-9)
	}
}
