package workers

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A Crew runs many short rounds of tasks, for which starting threads each time would
// cost too much. Each thread has its own run of neighbouring tasks, which keeps their
// data in its cache, and then helps the others. Nobody waits for a thread that has not
// taken a task.
type Crew struct {
	shares []share
	bells  []chan struct{}
	do     func(worker, task int)

	round    atomic.Int64
	pending  atomic.Int64 // tasks of this round that are not finished
	leaving  atomic.Bool
	panicked atomic.Pointer[any]
	helpers  sync.WaitGroup
	hired    bool
}

// A share is the tasks of one thread that nobody has taken. Their start is in the high
// half of the word and their end in the low half. Helpers take from the end.
type share struct {
	tasks atomic.Uint64
	_     [120]byte
}

// NewCrew returns a crew of some threads, the caller's included, that call do.
func NewCrew(threads int, do func(worker, task int)) *Crew {
	c := &Crew{shares: make([]share, threads), do: do}
	for range threads {
		c.bells = append(c.bells, make(chan struct{}, 1))
	}
	return c
}

// Run does tasks 0 to count-1. Its threads stay until Dismiss.
func (c *Crew) Run(count int) {
	if !c.hired {
		c.hire()
	}
	c.pending.Store(int64(count))
	for i := range c.shares {
		c.shares[i].tasks.Store(uint64(count*i/len(c.shares))<<32 | uint64(count*(i+1)/len(c.shares)))
	}
	c.round.Add(1)
	ring(c.bells[1:])
	c.work(0)
	c.await(0, func() bool { return c.pending.Load() == 0 })
	if cause := c.panicked.Swap(nil); cause != nil {
		panic(*cause)
	}
}

// Dismiss ends the crew's threads. The next Run starts them again.
func (c *Crew) Dismiss() {
	if c.hired {
		c.leaving.Store(true)
		ring(c.bells[1:])
		c.helpers.Wait()
		c.hired = false
	}
}

func (c *Crew) hire() {
	c.hired = true
	c.leaving.Store(false)
	for id := 1; id < len(c.shares); id++ {
		c.helpers.Go(func() {
			for !c.leaving.Load() {
				seen := c.round.Load()
				c.work(id)
				c.await(id, func() bool { return c.round.Load() > seen || c.leaving.Load() })
			}
		})
	}
}

func (c *Crew) work(id int) {
	for i := range c.shares {
		s := &c.shares[(id+i)%len(c.shares)].tasks
		for tasks := s.Load(); uint32(tasks>>32) < uint32(tasks); tasks = s.Load() {
			task, rest := uint32(tasks>>32), tasks+1<<32
			if i > 0 {
				task, rest = uint32(tasks)-1, tasks-1
			}
			if s.CompareAndSwap(tasks, rest) {
				c.runTask(id, int(task))
			}
		}
	}
}

func (c *Crew) runTask(id, task int) {
	defer func() {
		if cause := recover(); cause != nil {
			c.panicked.Store(new(cause))
		}
		if c.pending.Add(-1) == 0 && id > 0 {
			ring(c.bells[:1])
		}
	}()
	c.do(id, task)
}

// await spins briefly, since waits are mostly shorter than waking a thread, and then
// sleeps until the worker's bell rings.
func (c *Crew) await(id int, ready func() bool) {
	const spins = 100_000
	for spin := 0; !ready(); spin++ {
		if spin > spins {
			<-c.bells[id]
		} else if spin%10_000 == 9_999 {
			runtime.Gosched()
		}
	}
}

func ring(bells []chan struct{}) {
	for _, bell := range bells {
		select {
		case bell <- struct{}{}:
		default:
		}
	}
}
