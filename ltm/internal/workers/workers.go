// Package workers shares work among threads. A panic in any of them is raised again
// on the caller's goroutine, where it can be recovered.
package workers

import (
	"sync"
	"sync/atomic"
)

// ForEach calls do for 0 to count-1, on several threads if the size of the whole job,
// in simple operations, pays for them. The worker is a number below threads that no
// concurrent call has.
func ForEach(threads, count, size int, do func(worker, i int)) {
	const leastPerThread = 30_000
	threads = min(threads, count, size/leastPerThread)
	if threads <= 1 {
		for i := range count {
			do(0, i)
		}
		return
	}
	chunk := max(1, count/(16*threads))
	var next atomic.Int64
	var panicked atomic.Pointer[any]
	work := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				panicked.Store(new(cause))
			}
		}()
		for end := int(next.Add(int64(chunk))); end-chunk < count; end = int(next.Add(int64(chunk))) {
			for i := end - chunk; i < min(end, count); i++ {
				do(worker, i)
			}
		}
	}
	var helpers sync.WaitGroup
	for worker := 1; worker < threads; worker++ {
		helpers.Go(func() { work(worker) })
	}
	work(0)
	helpers.Wait()
	if cause := panicked.Load(); cause != nil {
		panic(*cause)
	}
}
