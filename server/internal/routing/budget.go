package routing

import "sync"

// A Budget says what a search may use.
type Budget struct {
	Threads int // 0 means one for each CPU; results do not depend on it
	// Spend, if set, may refuse memory in bytes and work in nanoseconds before they
	// are used. It is called by one goroutine at a time.
	Spend func(bytes, work float64) error
}

// An account lets threads share a budget.
type account struct {
	Budget
	mutex sync.Mutex
}

func (a *account) spend(bytes, work float64) error {
	if a.Spend == nil {
		return nil
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.Spend(bytes, work)
}

// Rough costs for each vertex or arc of a graph.
const (
	bytesPerElement = 32
	workPerElement  = 20 // ns, for one departure
	usualRivals     = 4
)

// searches pays for a graph, and for searching it from every source.
func (a *account) searches(x *index, graphSize float64, intervals, samples, rivals int) error {
	bytes, work := bytesPerElement*graphSize, workPerElement*graphSize
	if samples > 1 || rivals > 1 {
		bytes += float64(rivals) * graphSize * float64(8*samples+64)
		work *= float64(min(rivals, usualRivals)) * (1 + float64(samples)/8)
	}
	return a.spend(bytes*float64(1+x.workers(a.Threads)), work*float64(x.bySource.len())*float64(intervals))
}
