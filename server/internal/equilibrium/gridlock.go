package equilibrium

import "slices"

// Once a loading locks, its times say little about where traffic should go. The search
// then steps back toward flows that cleared. If it knows none, it finds some for a part
// of the demand, and raises that in stages.

// mostRaises bounds the attempts at that. Between them the search goes on by averages.
const mostRaises = 3

// mostDamping bounds the caution that gridlocks teach the default method.
const mostDamping = 30

// retreat moves halfway to the best flows, which are whole, and loads the result.
func (s *search) retreat() (*loaded, error) {
	s.flows.blend(&s.best, 0.5)
	s.flows.tidy()
	return s.load(s.flows, true)
}

// raiseDemand returns a loading of the whole demand on routes that were chosen for less.
// Each attempt takes smaller stages than the last.
func (s *search) raiseDemand(attempt int) (l *loaded, err error) {
	const lowest, roundsPerStage = 0.05, 2
	f, part, method := s.flows, 1.0, s.newNewton()
	demand := slices.Clone(f.demand)
	loadPart := func(next float64) (*loaded, error) {
		for i := range f.rates {
			f.rates[i] *= next / part
		}
		for i := range demand {
			f.demand[i] = next * demand[i]
		}
		part = next
		f.tidy()
		return s.load(f, true)
	}
	for locked := true; locked && part > lowest; locked = l.summary.GetGridlocked() {
		if l, err = loadPart(part / 2); err != nil {
			return nil, err
		}
	}
	for stages := 3 * attempt; stages > 0 && !l.summary.GetGridlocked(); stages-- {
		for range roundsPerStage {
			gap, err := s.addRoutes(l, roughRivals)
			if err != nil {
				return nil, err
			}
			if l, err = method.move(s, l, gap); err != nil {
				return nil, err
			}
		}
		if stages > 1 {
			// The last stages are the smallest.
			if l, err = loadPart(part + (1-part)*2/float64(stages+1)); err != nil {
				return nil, err
			}
		}
	}
	return loadPart(1)
}
