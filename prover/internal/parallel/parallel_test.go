package parallel

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestUntilGivesTheFirstFailure(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	for _, n := range []int{0, 1, 2, 100} {
		for first := range n + 1 {
			runs := make([]atomic.Int32, n)
			require.Equal(t, first, Until(n, func(i int) bool {
				if runs[i].Add(1); i == first {
					runtime.Gosched() // let a later job fail sooner
				}
				return i < first
			}))
			for i := range first {
				require.EqualValues(t, 1, runs[i].Load())
			}
		}
	}
}
