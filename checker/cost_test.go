package checker_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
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

// sweep raises each limit from nothing. Until it is high enough it must give a refusal that names it, and
// then the answer that the defaults give: work that a limit has cut short never counts as done.
func sweep(t *testing.T, data []byte) {
	want, wantErr := checker.Check(t.Context(), data, anyScope)
	for flag, limit := range map[string]func(int64) semantics.Limits{
		"steps":  func(n int64) semantics.Limits { return semantics.Limits{Steps: n} },
		"memory": func(n int64) semantics.Limits { return semantics.Limits{Memory: 64 * n} },
		"bits":   func(n int64) semantics.Limits { return semantics.Limits{Bits: n} },
	} {
		for n := int64(1); ; n++ {
			got, err := checker.Check(t.Context(), data, checker.Options{AnyScope: true, Limits: limit(n)})
			if r, ok := errors.AsType[*checker.Rejection](err); ok && r.Class == checker.PastLimit {
				require.ErrorContains(t, err, "--max-"+flag)
				continue
			}
			require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err), "at %s %d", flag, n)
			if err == nil {
				require.Equal(t, fmt.Sprint(want.Losses), fmt.Sprint(got.Losses), "at %s %d", flag, n)
			}
			break
		}
	}
}

func TestEveryLimitIsARefusal(t *testing.T) {
	for _, name := range []string{
		"valid/open-long-numbers", "valid/open-loss", "valid/closed-mediator-merged", "valid/loop-dead-for-some", "valid/loop-dead-nested",
		"valid/loop-unrolled", "valid/parts-reorder", "valid/parts-while", "valid/parts-prior",
		"invalid/loss-equal", "invalid/mediator-barely-too-heavy", "invalid/loop-safer-too-light", "invalid/loop-dead-under-another-tag",
	} {
		t.Run(name, func(t *testing.T) { sweep(t, read(t, name+".lcert")) })
	}
}

func oneLeaf(spec, impl string, specs, impls int, evidence cert.Evidence) *cert.Certificate {
	return byParts(spec, impl, cert.Step{Rule: cert.Leaf, Spec: specs, Impl: impls, Leaf: &evidence})
}

// In each of these, only a number that the checker itself works out is longer than 70 bits.
func TestIntermediateNumbersAreLimited(t *testing.T) {
	const three = "const e = 2 ** -40\nhid h: 0..2\n"
	loss := load(t, "open-loss")
	actions := loss.Proofs[0].Whole.Loss.Actions
	actions[0].Default, actions[1].Default = rat.New(1, 3).Pow(38), rat.New(1, 2).Pow(60)
	for name, c := range map[string]*cert.Certificate{
		"the specification's loss": loss,
		"an entry of a column":     oneLeaf(three+"abort", three+"assert flip([1, 1, e][h])\nassert flip(e)", 1, 2, cert.Evidence{}),
		// To lose this column would pass the loop off as one that never ends.
		"a column without its dead entry": oneLeaf(three+"assert flip([1/2, 3 ** 25 * e, 5 ** 16 / 7 ** 14][h])\nwhile h == 0 { skip }", three+"abort", 2, 1,
			cert.Evidence{SpecLoops: []cert.Witness{{Dead: []cert.Support{{States: []semantics.State{""}}}}}}),
	} {
		t.Run(name, func(t *testing.T) {
			requireRejected(t, encode(t, c), checker.Options{Limits: semantics.Limits{Bits: 70}}, checker.PastLimit, "--max-bits")
			sweep(t, encode(t, c))
		})
	}
}

func TestRoundsThatCannotFitAreRefusedBeforeTheyRun(t *testing.T) {
	// Were the rounds run, the first would show that the loop has ended.
	with := func(rounds int) []byte {
		return encode(t, oneLeaf("while false { }", "", 1, 0, cert.Evidence{SpecLoops: []cert.Witness{{Unroll: rounds}}}))
	}
	requireRejected(t, with(1<<27), anyScope, checker.PastLimit, "--max-steps")
	requireRejected(t, with(1<<25), anyScope, checker.BadLoop, "it has ended after 1")
}

func TestLongSumsCountAsMemory(t *testing.T) {
	const secret = "hid h: 0..1999\nassert h >= 0\n"
	opts := checker.Options{Limits: semantics.Limits{Memory: 2 << 20}}
	with := func(p string) []byte {
		return encode(t, oneLeaf(secret+"assert flip("+p+")", secret, 2, 1, cert.Evidence{Mediator: identity(1)}))
	}
	_, err := checker.Check(t.Context(), with("2/3"), opts)
	require.NoError(t, err)
	requireRejected(t, with("(2/3) ** 1300"), opts, checker.PastLimit, "--max-memory")
}
