package ltm

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A crew shares each block's clusters among threads. Each thread has its own run of
// neighbouring tasks, which keeps their data in its cache, and then helps the
// others. Nobody waits for a thread that has not taken a task.
type crew struct {
	r       *Run
	pool    pool
	workers []worker
	shares  []share // by worker
	tasks   int64   // in all shares
	alone   bool    // during a call too short to gain from threads

	from, to int          // the block being run
	round    atomic.Int64 // blocks released
	finished atomic.Int64 // tasks, over all rounds
	bells    []chan struct{}
	leaving  atomic.Bool
	panicked atomic.Pointer[any]
}

// A share is one worker's tasks, each a span of clusters.
type share struct {
	tasks []span
	taken atomic.Int64 // over all rounds
	_     [64]byte
}

// Weights count link ends updated, at some ten nanoseconds each.
const (
	leastPerThread = 2_000  // in a block; less does not pay for meeting
	leastPerCall   = 20_000 // less does not pay for starting threads
	tasksPerThread = 24
)

func newCrew(r *Run) *crew {
	threads := max(1, min(r.options.Threads, len(r.plan.clusters), int(r.weight*float64(r.plan.block)/leastPerThread)))
	c := &crew{r: r, workers: make([]worker, threads), shares: make([]share, threads)}
	for i := range c.workers {
		c.workers[i].pool, c.workers[i].solver.Model = &c.pool, r.options.Junction
		c.bells = append(c.bells, make(chan struct{}, 1))
	}
	done, taskStart, first := 0.0, 0.0, 0
	for i, cluster := range r.plan.clusters {
		for _, s := range within(r.plan.sites, cluster) {
			done += s.weight()
		}
		if done-taskStart >= r.weight/float64(threads*tasksPerThread) || i == len(r.plan.clusters)-1 {
			owner := &c.shares[min(threads-1, int((taskStart+done)/2/r.weight*float64(threads)))]
			owner.tasks = append(owner.tasks, spanOf(first, i+1))
			taskStart, first = done, i+1
			c.tasks++
		}
	}
	return c
}

// hire starts the helpers for a call of some steps, and returns what stops them.
func (c *crew) hire(steps int) (dismiss func()) {
	if c.alone = len(c.workers) == 1 || c.r.weight*float64(steps) < leastPerCall; c.alone {
		return func() {}
	}
	c.leaving.Store(false)
	var helpers sync.WaitGroup
	for id := 1; id < len(c.workers); id++ {
		helpers.Go(func() {
			for seen := int64(0); !c.leaving.Load(); {
				c.await(id, func() bool { return c.round.Load() > seen || c.leaving.Load() })
				seen = c.round.Load()
				c.work(id, seen)
			}
		})
	}
	return func() {
		c.leaving.Store(true)
		c.ring(c.bells[1:])
		helpers.Wait()
	}
}

// run takes every cluster through the steps [from, to).
func (c *crew) run(from, to int) {
	c.from, c.to = from, to
	if c.alone {
		c.runClusters(0, spanOf(0, len(c.r.plan.clusters)))
		return
	}
	round := c.round.Add(1)
	c.ring(c.bells[1:])
	c.work(0, round)
	c.await(0, func() bool { return c.finished.Load() == round*c.tasks })
	if cause := c.panicked.Load(); cause != nil {
		panic(*cause) // on the caller's goroutine, where it can be recovered
	}
}

func (c *crew) work(id int, round int64) {
	for i := range c.shares {
		s := &c.shares[(id+i)%len(c.shares)]
		count := int64(len(s.tasks))
		for taken := s.taken.Load(); taken < round*count; taken = s.taken.Load() {
			if s.taken.CompareAndSwap(taken, taken+1) {
				c.runTask(id, s.tasks[taken%count], round)
			}
		}
	}
}

func (c *crew) runTask(id int, task span, round int64) {
	defer func() {
		if cause := recover(); cause != nil {
			c.panicked.Store(new(cause))
		}
		if c.finished.Add(1) == round*c.tasks {
			c.ring(c.bells[:1])
		}
	}()
	c.runClusters(id, task)
}

func (c *crew) runClusters(id int, task span) {
	clusters := within(c.r.plan.clusters, task)
	for _, cluster := range clusters {
		c.r.runCluster(&c.workers[id], cluster, span{clusters[0].from, clusters[len(clusters)-1].to}, c.from, c.to)
	}
}

// await spins briefly, since waits are mostly shorter than waking a thread, and
// then sleeps until the worker's bell rings.
func (c *crew) await(id int, ready func() bool) {
	const spins = 100_000
	for spin := 0; !ready(); spin++ {
		if spin > spins {
			<-c.bells[id]
		} else if spin%10_000 == 9_999 {
			runtime.Gosched()
		}
	}
}

func (c *crew) ring(bells []chan struct{}) {
	for _, bell := range bells {
		select {
		case bell <- struct{}{}:
		default:
		}
	}
}

// forEach calls do for 0 to count-1, on several threads if the size of the whole
// job, in simple operations, pays for them.
func forEach(threads, count, size int, do func(i int)) {
	const leastPerThread = 100_000
	threads = min(threads, size/leastPerThread)
	chunk := max(1, count/(16*max(threads, 1)))
	var next atomic.Int64
	var panicked atomic.Pointer[any]
	work := func() {
		defer func() {
			if cause := recover(); cause != nil {
				panicked.Store(new(cause))
			}
		}()
		for end := int(next.Add(int64(chunk))); end-chunk < count; end = int(next.Add(int64(chunk))) {
			for i := end - chunk; i < min(end, count); i++ {
				do(i)
			}
		}
	}
	var helpers sync.WaitGroup
	for range threads - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	if cause := panicked.Load(); cause != nil {
		panic(*cause)
	}
}
