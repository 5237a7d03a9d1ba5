package checker_test

import (
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
)

var small = semantics.Limits{File: 1 << 14, Source: 1 << 12, Nesting: 40, Nodes: 5000, Bits: 1 << 10, States: 1 << 13, Steps: 300_000, Memory: 8 << 20}

// FuzzCheck holds the decoder and the checker to their contracts on any bytes.
func FuzzCheck(f *testing.F) {
	m := manifest(f)
	for _, v := range append(m.Valid, m.Invalid...) {
		f.Add(read(f, v.File))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, malformed := cert.Decode(semantics.NewMeter(t.Context(), small), data)
		if malformed == nil {
			require.Equal(t, data, encode(t, c))
		}
		result, err := checker.Check(t.Context(), data, checker.Options{AnyScope: true, Limits: small})
		if err == nil {
			require.NoError(t, malformed)
			require.Equal(t, data, encode(t, result.Certificate))
			return
		}
		require.Nil(t, result)
		require.IsType(t, &checker.Rejection{}, err)
		require.False(t, strings.ContainsFunc(err.Error(), func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }), "%q could steer a terminal", err)
		require.NotContains(t, err.Error(), "(PANIC=") // fmt hides one in a String method
	})
}
