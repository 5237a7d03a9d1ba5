package parallel

import (
	"context"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFirstIsTheLeastAndEarlierJobsFinish(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, effort := range []float64{0, worthwhile} {
		for want := range 41 {
			finished := make([]bool, 40)
			got, err := First(t.Context(), 40, effort, func(ctx context.Context, i int) bool {
				runtime.Gosched()
				finished[i] = ctx.Err() == nil
				return i >= want
			})
			require.NoError(t, err)
			assert.Equal(t, want, got)
			assert.False(t, slices.Contains(finished[:want], false))
		}
	}
}

func TestLaterJobsAreCancelled(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	started := make(chan struct{})
	got, err := First(t.Context(), 2, worthwhile, func(ctx context.Context, i int) bool {
		if i == 0 {
			<-started
		} else {
			close(started)
			<-ctx.Done()
		}
		return true
	})
	require.NoError(t, err)
	assert.Zero(t, got)
}

func TestEndedContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, effort := range []float64{0, worthwhile} {
		assert.ErrorIs(t, Each(ctx, 9, effort, func(int) { t.Error("a job ran") }), context.Canceled)
	}
}
