package prover_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

func TestChain(t *testing.T) {
	steps := inline("hid h: 0..7", "reveal h", "reveal h % 4", "reveal h % 2", "skip")
	r, err := prove(t, steps, prover.Options{})
	require.NoError(t, err)
	require.True(t, r.Refines)
	require.Len(t, r.Proofs, 3)

	// The ends are in order, so a step that fails must not refute them.
	steps[1], steps[2] = steps[2], steps[1]
	_, err = prove(t, steps, prover.Options{})
	var undecided *prover.UndecidedError
	require.ErrorAs(t, err, &undecided)
	require.ErrorContains(t, err, `step 2 of 3, from "m2" to "m1"`)
	require.NotNil(t, undecided.Hint.Attack.Loss)

	for _, opts := range []prover.Options{{Scope: cert.Closed}, {Prior: semantics.Uniform}} {
		_, err = prove(t, steps, opts)
		require.ErrorContains(t, err, "only the open claim")
	}
	_, err = prove(t, inline("hid h: 0..7", "reveal h", "skip", "vis v: bool"), prover.Options{})
	require.ErrorAs(t, err, new(*semantics.InterfaceError))
	require.ErrorContains(t, err, "step 2 of 2")
	_, err = prove(t, steps[:1], prover.Options{})
	require.ErrorContains(t, err, "needs a specification and an implementation")
}

func TestJoin(t *testing.T) {
	link := func(opts prover.Options, bodies ...string) *checker.Result {
		r, err := prove(t, inline("hid h: 0..7; const k = 4", bodies...), opts)
		require.NoError(t, err)
		return r.Result
	}
	none, two := prover.Options{}, prover.Options{Settings: map[string]string{"k": "2"}}
	first, second := link(none, "reveal h", "reveal h % k"), link(two, "reveal h % (k + 2) // the same, once resolved", "reveal h % k", "skip")
	joined, err := prover.Join(t.Context(), []*checker.Result{first, second}, none)
	require.NoError(t, err)
	checked, err := checker.Check(t.Context(), joined.Bytes, checker.Options{Spec: &first.Models[0].Text})
	require.NoError(t, err)
	require.True(t, checked.Refines)
	require.Len(t, checked.Models, 4)
	require.Equal(t, second.Models[2].Text, checked.Models[3].Text)

	for why, links := range map[string][]*checker.Result{
		"none":                           nil,
		"the wrong order":                {second, first},
		"one text under other constants": {first, link(two, "reveal h % k", "skip")},
		"another interface":              {first, link(none, "vis v: bool; reveal h % k", "vis v: bool")},
		"a refutation":                   {first, link(none, "reveal h % k", "reveal h")},
		"a closed claim":                 {first, link(prover.Options{Scope: cert.Closed}, "reveal h % k", "skip")},
		"one prior":                      {first, link(prover.Options{Prior: "h"}, "reveal h % k", "skip")},
	} {
		_, err := prover.Join(t.Context(), links, none)
		require.ErrorIs(t, err, prover.ErrNoChain, why)
	}
}

const wideKey = "const n = 200; hid key, mask: [n]bool; hid count: 0..n; hid word: 0..2**64"

// No leaf evaluates code that both sides share, and these programs are too large to enumerate.
func TestFaultsInSharedCode(t *testing.T) {
	t.Parallel()
	for shared, cause := range map[string]string{
		"reveal key[n]":                        "index 200 is out of range",
		"reveal key[count]":                    "index 200 is out of range",
		"reveal 1 / word":                      "division by zero",
		"word := word + 1":                     "outside the type of word",
		"if key[0] && !key[9] { count := -1 }": "outside the type of count",
		"while flip(9/10) { count := count + int(key[0]) }":              "outside the type of count",
		"{ hid t: 0..120 = sum([int(b) for b in key]) }":                 "outside the type of t",
		"if flip(1/1000000) { reveal flip(sum([int(b) for b in key])) }": "probability",
	} {
		_, err := prove(t, inline(wideKey, shared+"\nreveal key, mask", shared), prover.Options{})
		var met *semantics.Error
		require.ErrorAs(t, err, &met, shared)
		require.True(t, met.Fault)
		require.Equal(t, 2, met.Line)
		require.Contains(t, met.Message, cause)
	}
}

func TestHint(t *testing.T) {
	shared := "for i in 0..n-1 { reveal key[i] == flip(3/4) }\n"
	_, err := prove(t, inline(wideKey, shared+"reveal mask[7] == flip(2/3)", shared+"reveal mask[7]"), prover.Options{Method: prover.Parts})
	var undecided *prover.UndecidedError
	require.ErrorAs(t, err, &undecided)
	hint := undecided.Hint
	require.Len(t, hint.Spec, 1)
	require.Len(t, hint.Impl, 1)
	require.Equal(t, "m0:3:1 m1:3:1", hint.Spec[0].Position().String()+" "+hint.Impl[0].Position().String())
	require.NotNil(t, hint.Attack.Loss)
	require.Len(t, hint.Frame.Fields, 1)
	require.Equal(t, "mask[7]", hint.Frame.Fields[0].String())
}

func TestBoundsThatCannotDecideNameTheLoop(t *testing.T) {
	probe := "while flip(1/2) { reveal h == flip(2/3) }"
	_, err := prove(t, inline("hid h: bool", probe, "while !flip(1/2) { reveal h == flip(2/3) }"), prover.Options{Limits: semantics.Limits{Steps: 20_000_000}})
	requireHonestlyUndecided(t, err)
	require.ErrorContains(t, err, "the loop at m0:2:1")
}

// The loop reaches 2^24 inners, which no default limit has room for.
func TestAPlainLeakIsFoundWithoutSolvingTheLoop(t *testing.T) {
	r, err := prove(t, inline("hid h: 0..23", "skip", "while flip(1/2) { vis g: 0..23; reveal g == h }"), prover.Options{})
	require.NoError(t, err)
	require.False(t, r.Refines)
}

func TestFaultGivesTheInitialState(t *testing.T) {
	for _, opts := range []prover.Options{{}, {Scope: cert.Closed}, {Prior: "h + 1"}} {
		_, err := prove(t, inline("hid h: 0..3", "skip", "h := 3 - h; reveal 1 / h"), opts)
		require.ErrorContains(t, err, "m1:2:22: division by zero")
		require.ErrorContains(t, err, "initial state h = 3")
	}
	r, err := prove(t, inline("hid h: 0..3", "reveal h", "reveal 1 / h"), prover.Options{Prior: "h"})
	require.NoError(t, err, "the prior does not reach the fault")
	require.True(t, r.Refines)
}

func TestSettingsMustBeDeclared(t *testing.T) {
	sources := inline("hid h: 0..3", "const k = 4; reveal h % k", "{ const j = 2; reveal h % j }")
	r, err := prove(t, sources, prover.Options{Settings: map[string]string{"k": "1"}})
	require.NoError(t, err)
	require.False(t, r.Refines)
	require.Equal(t, map[string]string{"k": "1"}, r.Models[0].Settings)
	require.Empty(t, r.Models[1].Settings)
	_, err = prove(t, sources, prover.Options{Settings: map[string]string{"j": "1"}})
	require.ErrorContains(t, err, `no model declares the top-level constant "j"`)
}

func TestLineEndsAndFoldersLeaveTheBytesAlone(t *testing.T) {
	sources := inline("hid h: 0..3", "reveal h", "skip")
	clean, err := prover.ProveChain(t.Context(), sources, prover.Options{})
	require.NoError(t, err)
	for i, s := range sources {
		sources[i] = semantics.Source{Name: `C:\work/` + s.Name, Text: "\uFEFF" + strings.ReplaceAll(s.Text, "\n", "\r\n")}
	}
	other, err := prover.ProveChain(t.Context(), sources, prover.Options{})
	require.NoError(t, err)
	require.Equal(t, clean.Bytes, other.Bytes)
}

func TestCancellationAtEachStage(t *testing.T) {
	sources := models(t, "survey", "survey-noisier")
	for _, stage := range []string{"reading", "comparing", "proving", "looking", "checking"} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := prover.ProveChain(ctx, sources, prover.Options{Settings: map[string]string{"n": "64"}, Progress: func(now string) {
			if strings.HasPrefix(now, stage) {
				cancel()
			}
		}})
		cancel()
		require.ErrorIs(t, err, context.Canceled, stage)
	}
}
