package checker_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

func leafStep(evidence cert.Evidence) cert.Step {
	return cert.Step{Rule: cert.Leaf, Spec: 1, Impl: 1, Leaf: &evidence}
}

// In each pair of leaves the first is true, and the second is false and has the first's evidence.
func TestALeafVouchesOnlyForItsOwnShape(t *testing.T) {
	const head = "hid a, b: [2]bool; hid m, n: 0..1; hid w: 0..2; vis v: 0..1; func twice(x) = x + x\n" +
		"routine low(x: 0..1): 0..1 { return 0 }; routine high(x: 0..1): 0..1 { return 1 }\n"
	for name, c := range map[string]struct {
		spec, impl, spec2, impl2 string
		columns                  int
	}{
		"a constant":        {"reveal m", "reveal m + 1 > 1", "reveal n", "reveal n + 1 > 0", 2},
		"an operator":       {"reveal m", "reveal m > 0", "reveal n", "reveal n >= 0", 2},
		"a type":            {"reveal m > 0", "reveal m", "reveal w > 0", "reveal w", 2},
		"a side":            {"reveal v + 0 * m", "reveal v + 0 * m", "reveal v + 0 * m", "reveal m + 0 * v", 2},
		"an element":        {"reveal a[0], b[0]", "reveal a[0], b[0]", "reveal a[0], a[0]", "reveal a[0], b[0]", 4},
		"the order":         {"m := n", "m := n", "m := n", "n := m", 1},
		"a target":          {"m, n := 0, 1", "m, n := 0, 1", "m, n := 0, 1", "n, m := 0, 1", 1},
		"a body":            {"{ hid t: bool; m := 0 }", "m := 0", "{ hid t: bool; m := 1 }", "m := 0", 1},
		"a kind":            {"reveal a[0]", "reveal a[0]", "reveal a[1]", "assert a[1]", 2},
		"a draw":            {"m := uniform(0..1)", "m := uniform(0..1)", "n := uniform(0..1)", "n := uniform(0..0)", 1},
		"a function's body": {"m := twice(0 * m) div 2", "m := twice(0 * m) div 2", "n := twice(0 * n) div 2", "n := twice(1 * n) div 2", 1},
		"an alternative":    {"if v == 0 { m := 0 } else { m := 1 }", "if v == 0 { m := 0 } else { m := 1 }", "if v == 0 { m := 0 } else { m := 1 }", "if v == 0 { m := 0 } else { m := 0 }", 2},
		"an atomic block":   {"atomic { reveal m }", "atomic { reveal m }", "atomic { reveal n }", "if true || n == 0 { reveal n }", 1},
		"a routine's body":  {"m := low(m)", "m := low(m)", "n := low(n)", "n := high(n)", 1},
		"a local's side":    {"{ hid t: 0..1 = m }", "{ hid t: 0..1 = m }", "{ hid t: 0..1 = n }", "{ vis t: 0..1 = n }", 1},
	} {
		t.Run(name, func(t *testing.T) {
			step := leafStep(cert.Evidence{Mediator: identity(c.columns)})
			forged := byParts(head+c.spec+"\n"+c.spec2, head+c.impl+"\n"+c.impl2, step, step)
			forged.Format = cert.Version2
			requireRejected(t, encode(t, forged), anyScope, checker.BadMediator, "step 2")
		})
	}
}

func TestARepeatedLeafNeedsRightEvidenceToo(t *testing.T) {
	const model = "hid a: [2]bool; reveal a[0]; reveal a[1]"
	with := func(second cert.Evidence) []byte {
		return encode(t, byParts(model, model, leafStep(cert.Evidence{Mediator: identity(2)}), leafStep(second)))
	}
	half := cert.Mediator{identity(2)[0], {{To: 1, Part: rat.New(1, 2)}}}
	requireRejected(t, with(cert.Evidence{Mediator: half}), anyScope, checker.BadMediator, "step 2")
	requireRejected(t, with(cert.Evidence{Mediator: cert.Mediator{half[0], half[0]}}), anyScope, checker.BadMediator, "step 2")
	requireRejected(t, with(cert.Evidence{Mediator: identity(2), ImplLoops: make([]cert.Witness, 1)}), anyScope, checker.BadLoop, "left over")

	const loops = "hid a: [2]bool; while a[0] { a[0] := false }; while a[1] { a[1] := false }"
	once := []cert.Witness{{Unroll: 2}}
	first := leafStep(cert.Evidence{Mediator: identity(2), SpecLoops: once, ImplLoops: once})
	for _, wrong := range [][]cert.Witness{
		nil, {{Unroll: 1}}, {{Unroll: 3}},
		{{Unroll: 2, Dead: []cert.Support{{States: []semantics.State{""}}}}},
		{{Unroll: 2, Mediator: identity(1)}},
		{{Unroll: 2, Invariant: semantics.Hyper{{Scale: rat.Int(1), Entries: []semantics.Entry{{State: "\xc0", Weight: rat.Int(1)}}}}}},
	} {
		for _, second := range []cert.Evidence{{Mediator: identity(2), SpecLoops: wrong, ImplLoops: once}, {Mediator: identity(2), SpecLoops: once, ImplLoops: wrong}} {
			if len(second.ImplLoops) == 1 && second.ImplLoops[0].Unroll == 1 { // a leakier bound may leave a round out
				continue
			}
			requireRejected(t, encode(t, byParts(loops, loops, first, leafStep(second))), anyScope, checker.BadLoop, "step 2")
		}
	}

	// Each leaf's meetings name its own loops, though the second is not evaluated.
	r, err := checker.Check(t.Context(), encode(t, byParts(loops, loops, first, first)), anyScope)
	require.NoError(t, err)
	for i, step := range r.Proofs[0].Parts {
		for side, meetings := range r.Meetings[step.Leaf] {
			require.Len(t, meetings, 1)
			require.Same(t, r.Programs[side].Body[i], meetings[0].Loop)
		}
	}
}

func TestEqualLeavesAreEvaluatedOnce(t *testing.T) {
	const head = "hid a: [100]0..4095\nfor i in 0..99 "
	steps := slices.Repeat([]cert.Step{leafStep(cert.Evidence{Mediator: identity(2)})}, 100)
	data := encode(t, byParts(head+"{ reveal a[i] > 0 }", head+"{ reveal a[i] != 0 }", steps...))
	_, err := checker.Check(t.Context(), data, checker.Options{Limits: semantics.Limits{Steps: 300_000}})
	require.NoError(t, err)
}
