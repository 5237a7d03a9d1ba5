// Package parallel spreads numbered jobs over the cores, with results that do not depend on how many there are.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// worthwhile is the effort, in nanoseconds or so, below which starting goroutines costs more than it saves.
const worthwhile = 200_000

// Long is an effort that is always worth sharing.
const Long = worthwhile

// Workers returns how many goroutines should share jobs that take about effort nanoseconds in all.
func Workers(jobs int, effort float64) int {
	if effort < worthwhile {
		return 1
	}
	return max(1, min(jobs, runtime.GOMAXPROCS(0)))
}

// Each runs job(0) to job(n-1), unless the context ends first.
func Each(ctx context.Context, n int, effort float64, job func(i int)) error {
	_, err := First(ctx, n, effort, func(_ context.Context, i int) bool {
		job(i)
		return false
	})
	return err
}

// First returns the least i below n for which job(i) is true, or n if there is none.
// Every job before that one runs to its end. Later ones are cancelled or never start.
func First(ctx context.Context, n int, effort float64, job func(ctx context.Context, i int) bool) (int, error) {
	count := Workers(n, effort)
	if count == 1 {
		i := 0
		for i < n && ctx.Err() == nil && !job(ctx, i) {
			i++
		}
		return i, ctx.Err()
	}
	var (
		workers = make([]worker, count)
		next    atomic.Int64
		group   sync.WaitGroup
		lock    sync.Mutex // guards first and each worker's job
		first   = n
	)
	for w := range workers {
		own, cancel := context.WithCancel(ctx)
		defer cancel()
		lock.Lock()
		workers[w].cancel = cancel
		lock.Unlock()
		group.Go(func() {
			for own.Err() == nil {
				i := int(next.Add(1) - 1)
				lock.Lock()
				workers[w].job = i
				wanted := i < first
				lock.Unlock()
				if !wanted {
					return
				}
				if job(own, i) {
					lock.Lock()
					first = min(first, i)
					cancelAfter(workers, first)
					lock.Unlock()
				}
			}
		})
	}
	group.Wait()
	return first, ctx.Err()
}

type worker struct {
	job    int
	cancel context.CancelFunc
}

func cancelAfter(workers []worker, job int) {
	for _, w := range workers {
		if w.job > job {
			w.cancel()
		}
	}
}
