package checker_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
)

func inFormat(t *testing.T, format int, c *cert.Certificate) []byte {
	c.Format = format
	return encode(t, c)
}

func TestNoRuleMistakesAnAtomicBlockForItsBody(t *testing.T) {
	const head = "hid h, k: bool; vis v: bool\n"
	same := []cert.Step{{Rule: cert.Same, Spec: 1, Impl: 1}}
	for name, c := range map[string]struct {
		spec, impl string
		step       cert.Step
		class      checker.Class
		reason     string
	}{
		"same": {"atomic { reveal h }", "reveal h", same[0], checker.BadStep, "the same statements"},
		"if": {"atomic { if h { k := h } }", "if h { k := h }",
			cert.Step{Rule: cert.If, Spec: 1, Impl: 1, Premises: [][]cert.Step{same, nil}}, checker.BadStep, "one statement of the rule's kind"},
		"merge": {"atomic { reveal h }", "reveal h",
			cert.Step{Rule: cert.Merge, Spec: 1, Impl: 1, Premises: [][]cert.Step{same, same}}, checker.BadStep, "one if"},
		"hide": {"atomic { k := h }", "", cert.Step{Rule: cert.Hide, Spec: 1}, checker.BadStep, "no write"},
		"reorder": {"atomic { h := k }; reveal h", "reveal h; atomic { h := k }",
			cert.Step{Rule: cert.Reorder, Spec: 2, Impl: 2, Orders: [][]int{{1, 0}, {0, 1}}, Premises: [][]cert.Step{{{Rule: cert.Same, Spec: 2, Impl: 2}}}},
			checker.BadStep, "change places"},
		"leaf": {"atomic { reveal h }", "reveal h", leafStep(cert.Evidence{Mediator: identity(1)}), checker.BadMediator, "map.avg fails"},
		"a leaf that forgets what was seen before": {"skip", "reveal h; atomic { }",
			cert.Step{Rule: cert.Leaf, Impl: 2, Leaf: &cert.Evidence{Mediator: identity(1)}}, checker.BadMediator, "map.avg fails"},
	} {
		t.Run(name, func(t *testing.T) {
			requireRejected(t, inFormat(t, cert.Version2, byParts(head+c.spec, head+c.impl, c.step)), anyScope, c.class, c.reason)
		})
	}
}

// The column where h is true comes first from the if, and last in the order of columns.
func TestEachColumnOfAnAtomicBlockTakesAWitnessInOrder(t *testing.T) {
	const spec, impl = "hid h: bool\nif h { } else { }\natomic { while h { h := false } }", "hid h: bool\nreveal h\nh := false"
	with := func(rounds ...int) []byte {
		evidence := cert.Evidence{Mediator: identity(2)}
		for _, n := range rounds {
			evidence.SpecLoops = append(evidence.SpecLoops, cert.Witness{Unroll: n})
		}
		return inFormat(t, cert.Version2, oneLeaf(spec, impl, 2, 2, evidence))
	}
	_, err := checker.Check(t.Context(), with(1, 2), anyScope)
	require.NoError(t, err)
	requireRejected(t, with(2, 1), anyScope, checker.BadLoop, "it has ended after 1")
	requireRejected(t, with(1), anyScope, checker.BadLoop, "its witness is missing")
	requireRejected(t, with(1, 1), anyScope, checker.BadLoop, "is not shown")
	requireRejected(t, with(1, 2, 1), anyScope, checker.BadLoop, "left over")
}

func TestFormat1KeepsItsOwnLanguage(t *testing.T) {
	for text, reason := range map[string]string{
		"atomic { }":                                  "atomic block or a routine",
		"if false { atomic { } }; reveal 1":           "atomic block or a routine",
		"routine f(): bool { return true }; reveal 1": "atomic block or a routine",
		"hid h: bool; h, h := h, h":                   "a fault in format 1",
	} {
		c := oneLeaf(text, text, 1, 1, cert.Evidence{Mediator: identity(1)})
		_, err := checker.Check(t.Context(), inFormat(t, cert.Version2, c), anyScope)
		require.NoError(t, err, text)
		_, err = checker.Check(t.Context(), inFormat(t, cert.Version, c), anyScope)
		require.ErrorContains(t, err, reason, text)
	}
}
