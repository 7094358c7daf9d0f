package ltm

import (
	"math/bits"
	"sync"

	"github.com/linkwave/linkwave/ltm/internal/kernel"
)

// Cohorts and their mixes are recycled last in, first out, across links. The memory
// that a junction has just read is then what it writes next, so it is in the cache.

// A pool is a run's spare memory. Each worker keeps a little at hand, and trades
// with the pool in batches.
type pool struct {
	mu      sync.Mutex
	cohorts []*cohort
	mixes   [sizeClasses][][]float64
	bytes   int64 // all that was ever allocated
}

// A stock is one worker's spare memory.
type stock struct {
	pool    *pool
	cohorts []*cohort
	mixes   [sizeClasses][][]float64
}

const (
	sizeClasses = 64
	batch       = 16
)

// sizeClass rounds a mix's width up to 1, 2, 3, 4, 6, 8, 12 ... of the kernels' chunks.
func sizeClass(width int) (class, size int) {
	more := (width - 1) / kernel.Chunk // than one
	shift := max(0, bits.Len(uint(more))-2)
	return 2*shift + more>>shift, (more>>shift + 1) << shift * kernel.Chunk
}

// batchOf keeps a batch of wide mixes to a modest size.
func batchOf(size int) int { return max(1, min(batch, 1<<14/size)) }

// newMix returns zeros.
func (s *stock) newMix(width int) []float64 {
	class, size := sizeClass(width)
	if len(s.mixes[class]) == 0 {
		count := batchOf(size)
		refill(s.pool, &s.mixes[class], &s.pool.mixes[class], count, floatBytes*size, func() {
			memory := make([]float64, count*size)
			for i := range count {
				s.mixes[class] = append(s.mixes[class], memory[i*size:][:size:size])
			}
		})
	}
	mix := pop(&s.mixes[class])[:width]
	clear(mix)
	return mix
}

func (s *stock) newCohort() *cohort {
	if len(s.cohorts) == 0 {
		refill(s.pool, &s.cohorts, &s.pool.cohorts, batch, cohortBytes, func() {
			memory := make([]cohort, batch)
			for i := range memory {
				s.cohorts = append(s.cohorts, &memory[i])
			}
		})
	}
	c := pop(&s.cohorts)
	c.next, c.pooled = nil, true
	return c
}

// leave moves a cursor off a cohort and returns the next one.
func (s *stock) leave(c *cohort) *cohort {
	next := c.next
	if c.readers--; c.readers == 0 && c.pooled {
		s.recycle(c)
	}
	return next
}

func (s *stock) recycle(c *cohort) {
	class, size := sizeClass(len(c.mix))
	s.mixes[class], s.cohorts = append(s.mixes[class], c.mix), append(s.cohorts, c)
	spill(s.pool, &s.mixes[class], &s.pool.mixes[class], batchOf(size))
	spill(s.pool, &s.cohorts, &s.pool.cohorts, batch)
}

func pop[T any](stack *[]T) T {
	top := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return top
}

// refill moves a batch from the pool to an empty stock, or else allocates one.
func refill[T any](p *pool, own, common *[]T, count, bytesEach int, allocate func()) {
	p.mu.Lock()
	kept := max(0, len(*common)-count)
	*own, *common = append(*own, (*common)[kept:]...), (*common)[:kept]
	if len(*own) == 0 {
		p.bytes += int64(count * bytesEach)
	}
	p.mu.Unlock()
	if len(*own) == 0 {
		allocate()
	}
}

// spill moves the coldest batch of an overfull stock to the pool.
func spill[T any](p *pool, own, common *[]T, count int) {
	if len(*own) <= 3*count {
		return
	}
	p.mu.Lock()
	*common = append(*common, (*own)[:count]...)
	p.mu.Unlock()
	*own = (*own)[:copy(*own, (*own)[count:])]
}
