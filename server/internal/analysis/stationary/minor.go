package stationary

import "slices"

// countMinorTurns finds the turns whose flows the minor-turn rule may change: those that
// meet a full exit, and among them those that hold up their approach.
func (s *State) countMinorTurns() {
	m := s.model
	for i := range m.junctions {
		j := &m.junctions[i]
		s.pose(j, roundingSlack)
		m.solve(j)
		for t, movement := range j.Movements {
			if movement.Share >= j.MinorShare || !slices.ContainsFunc(movement.Outlets, j.isFull) {
				continue
			}
			s.minorTurns++
			if m.solver.HeldBy[movement.Inlet] == t {
				s.turnsAside++
			}
		}
	}
}

func (j *junction) isFull(outlet int) bool { return j.inflows[outlet] >= j.Supply[outlet]*(1-nudge) }
