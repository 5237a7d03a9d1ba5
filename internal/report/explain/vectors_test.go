package explain

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/checker"
)

// The vectors hold evidence that the prover never writes, as a stranger's certificate may.
func TestEveryValidVectorIsTold(t *testing.T) {
	paths, err := filepath.Glob("../../../checker/testdata/valid/*.lcert")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, err := os.ReadFile(path)
			require.NoError(t, err)
			r, err := checker.Check(t.Context(), data, checker.Options{AnyScope: true})
			require.NoError(t, err)
			require.NotRegexp(t, `%!|more than the limits allow`, tells(t, r, "REFINE"))
		})
	}
}
