package cli

import (
	"os"
	"runtime/debug"
)

// tuneCollector keeps the process near the memory that the limits allow. GOMEMLIMIT overrides it.
func tuneCollector(memoryLimit int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(2*memoryLimit, 3<<29)) // two sides are evaluated at once
	}
}
