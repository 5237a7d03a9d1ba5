package cli

import (
	"os"
	"runtime/debug"
)

// headroom counts as live heap, so the collector first runs at twice its size and not at 4 MB.
// Nothing touches it, so it takes no real memory. A higher GOGC would cost large runs in proportion.
var headroom []byte

// tuneCollector keeps the process near the memory that the limits allow. GOGC and GOMEMLIMIT override it.
func tuneCollector(memoryLimit int64) {
	if os.Getenv("GOGC") == "" {
		headroom = make([]byte, 24<<20)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(2*memoryLimit, 3<<29) + int64(len(headroom))) // two sides are evaluated at once
	}
}
