package checker_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
)

func TestDeepRejectionTakesLinearRoom(t *testing.T) {
	const depth, name = 1000, 1 << 18
	step := cert.Step{Rule: cert.Abort, Spec: 1, Impl: 1}
	for range depth {
		step = cert.Step{Rule: cert.Reorder, Spec: 1, Impl: 1, Orders: [][]int{{0}, {0}}, Premises: [][]cert.Step{{step}}}
	}
	c := byParts("reveal 1", "reveal 1", step)
	c.Models[0].Name = strings.Repeat("n", name)
	data := encode(t, c)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	requireRejected(t, data, anyScope, checker.BadStep, "(step): "+strings.Repeat("step 1: ", depth+1)+"at nnn")
	runtime.ReadMemStats(&after)
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(depth*name/4))
}

// Wherever a limit falls, it gives a refusal that names it, and never a verdict or another reason.
func TestEveryLimitIsARefusal(t *testing.T) {
	limits := map[string]func(int64) semantics.Limits{
		"steps":  func(n int64) semantics.Limits { return semantics.Limits{Steps: n} },
		"memory": func(n int64) semantics.Limits { return semantics.Limits{Memory: 64 * n} },
		"bits":   func(n int64) semantics.Limits { return semantics.Limits{Bits: n} },
	}
	for _, name := range []string{"open-long-numbers", "open-loss", "closed-mediator-merged", "loop-dead-for-some", "loop-dead-nested", "loop-unrolled", "parts-reorder", "parts-while", "parts-prior"} {
		data := read(t, "valid/"+name+".lcert")
		for flag, limit := range limits {
			for n := int64(1); ; n++ {
				opts := checker.Options{AnyScope: true, Limits: limit(n)}
				_, err := checker.Check(t.Context(), data, opts)
				if err == nil {
					break
				}
				require.ErrorContains(t, err, "rejected (limit)", name)
				require.ErrorContains(t, err, "--max-"+flag, name)
			}
		}
	}
}
