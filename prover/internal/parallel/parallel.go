// Package parallel shares independent jobs among the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Until runs job(0), job(1) and so on below n, until one returns false. It returns the least
// such index, or n. Every job before that index has run, so the result does not depend on timing.
func Until(n int, job func(i int) bool) int {
	var next atomic.Int64
	var mu sync.Mutex
	stop := n
	work := func() {
		for i := int(next.Add(1) - 1); i < n; i = int(next.Add(1) - 1) {
			if !job(i) {
				next.Store(int64(n))
				mu.Lock()
				stop = min(stop, i)
				mu.Unlock()
			}
		}
	}
	var others sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
	return stop
}
