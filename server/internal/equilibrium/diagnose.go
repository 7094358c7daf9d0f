package equilibrium

import (
	"fmt"

	"github.com/linkwave/linkwave/server/internal/faults"
)

// diagnose returns what a user should know of the final loading, the gravest first.
func (s *search) diagnose(l *loaded) (notices []string, err error) {
	if gridlock := l.summary.GetGridlock(); l.summary.GetGridlocked() {
		notices = append(notices, fmt.Sprintf(
			"The flows kept end in gridlock, at %.8g s on a cycle of %d links through link %s, so they are no equilibrium and the gap rests on estimates. "+
				"The search found none that clear. Lower the demand or spread it over more time, check the capacities and jam densities on that cycle, "+
				"or allow more iterations.", gridlock.GetTimeS(), len(gridlock.GetLinks()), faults.Quote(gridlock.GetLinks()[0])))
	} else if left := l.unfinished(); left >= 0.5 {
		notices = append(notices, fmt.Sprintf("%.0f vehicles are still on the way when the loading ends, so their route times are estimates.", left))
	}
	if o := s.Options; s.bestRank.score > o.gap && o.gap > 0 && !s.record.GetInterrupted() && !o.system() {
		notices = append(notices, fmt.Sprintf("The gap did not fall to %g: that of the flows kept is %.3g, from iteration %d of %d.",
			o.gap, s.bestRank.score, s.record.GetBestIteration(), len(s.record.GetIterations())))
	}
	if l.summary.GetGridlocked() || s.Options.system() {
		return notices, nil
	}
	forks, err := s.forkNotices(l)
	return append(notices, forks...), err
}
