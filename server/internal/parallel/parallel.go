// Package parallel shares a loop out among threads.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work with each index below count, on at most so many threads, of which
// 0 means one for each CPU. It stops early, with an error, if the context ends.
func For(ctx context.Context, threads, count int, work func(i int)) error {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	// Many batches a thread even out the work, and short ones keep it cancellable.
	batch := min(max(count/(16*threads), 1), 256)
	var next atomic.Int64
	run := func() {
		for ctx.Err() == nil {
			first := int(next.Add(int64(batch))) - batch
			if first >= count {
				return
			}
			for i := first; i < min(first+batch, count); i++ {
				work(i)
			}
		}
	}
	var helpers sync.WaitGroup
	for range min(threads, count) - 1 {
		helpers.Go(run)
	}
	run()
	helpers.Wait()
	return ctx.Err()
}
