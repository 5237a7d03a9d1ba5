package prover_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

// byBothMethods holds circuits to enumeration, and says how the claim came out.
func byBothMethods(t *testing.T, models []semantics.Source) string {
	listed, listErr := prove(t, models, prover.Options{Method: prover.List, Limits: semantics.Limits{Steps: 20_000_000}})
	byCircuit, err := prove(t, models, prover.Options{Method: prover.Circuit})
	switch {
	case listErr != nil && !isFault(listErr):
		requireHonestlyUndecided(t, listErr)
		return "too large"
	case isFault(err):
		require.True(t, isFault(listErr), "enumeration has no fault, and circuits have %v", err)
		return "fault"
	case err != nil && listErr != nil:
		requireHonestlyUndecided(t, err)
		return "fault, undecided"
	case err != nil:
		requireHonestlyUndecided(t, err)
		t.Log(err)
		return fmt.Sprintf("refines %v, undecided", listed.Refines)
	case listErr != nil:
		require.False(t, byCircuit.Refines, "circuits prove a claim with a fault: %v", listErr)
		return "fault, refuted"
	}
	require.Equal(t, listed.Refines, byCircuit.Refines)
	return fmt.Sprint("refines ", byCircuit.Refines)
}

var decided = []string{"refines true", "refines false", "fault"}

func TestCircuitsDecideAsEnumerationDoes(t *testing.T) {
	t.Parallel()
	overSeeds(t, 150, decided, func(t *testing.T, g *generator) string {
		g.noSets, g.noDraws, g.careless = true, true, pick(g, 0, 0, 0, 5)
		spec, impl := g.pair(64)
		got := byBothMethods(t, []semantics.Source{spec.source(t), impl.source(t)})
		require.Contains(t, decided, got)
		return got
	})
}

func TestCircuitsWithDrawsNeverContradictEnumeration(t *testing.T) {
	t.Parallel()
	overSeeds(t, 100, decided, func(t *testing.T, g *generator) string {
		g.noSets, g.careless = true, pick(g, 0, 0, 0, 5)
		spec, impl := g.pair(12)
		return byBothMethods(t, []semantics.Source{spec.source(t), impl.source(t)})
	})
}

func sources(t *testing.T, declarations string, bodies ...string) (models []semantics.Source) {
	for i, body := range bodies {
		models = append(models, semantics.Source{Name: fmt.Sprintf("%d.hmp", i), Text: declarations + "\n" + body + "\n"})
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("\n" + declarations + "\n" + strings.Join(bodies, "\n---\n"))
		}
	})
	return models
}

// word gives an integer expression with no fault, over intervals that are wide, lopsided or all negative.
func (g *generator) word(depth int) string {
	if depth == 0 || g.percent(10) {
		return pick(g, "x", "x", "y", "y", "z", fmt.Sprintf("(%d)", g.IntN(41)-20), "(2**64)", "(1 - 2**70)", "15")
	}
	a, b := g.word(depth-1), g.word(depth-1)
	switch g.IntN(10) {
	case 0:
		return fmt.Sprintf("(%s %s (%s == 0 ? %d : %[3]s))", a, pick(g, "div", "%"), b, pick(g, -7, -1, 1, 8))
	case 1:
		return fmt.Sprintf("(%s %s %d)", a, pick(g, "div", "%"), pick(g, -8, -3, 2, 5, 16))
	case 2:
		return fmt.Sprintf("(%s %s (%s %% 5))", a, pick(g, "<<", ">>", ">>"), b)
	case 3:
		return fmt.Sprintf("%s(%s, %s)", pick(g, "min", "max"), a, b)
	case 4:
		return fmt.Sprintf("(%s %s %s ? %s : -%[1]s)", a, pick(g, "<", "<=", "==", "!=", ">", ">="), b, g.word(depth-1))
	case 5:
		return fmt.Sprintf("abs(%s)", a)
	}
	return fmt.Sprintf("(%s %s %s)", a, pick(g, "+", "-", "*", "&", "|", "^"), b)
}

// The specification looks each value up in a table that the evaluator works out, so every gate is held to the evaluator.
func TestGatesAgreeWithTheEvaluator(t *testing.T) {
	t.Parallel()
	overSeeds(t, 60, []string{"refines true", "refines false"}, func(t *testing.T, g *generator) string {
		lo, low := g.IntN(30)-20, g.IntN(12)-8
		declarations := fmt.Sprintf(`hid x: %d..%d
hid y: %d..%d
hid r: -2**400..2**400 = 0
func f(u, w) = %s
const table = [[f(i, j) for j in %[3]d..%[4]d] for i in %[1]d..%[2]d]`, lo, lo+g.IntN(12), low, low+g.IntN(6), strings.NewReplacer("x", "u", "y", "w", "z", "(u - w)", "max", "max").Replace(g.word(2)))
		slip := pick(g, "0", "0", fmt.Sprintf("int(x == %d && y == %d)", lo, low))
		got := byBothMethods(t, sources(t, declarations, fmt.Sprintf("r := table[x - (%d)][y - (%d)] + %s", lo, low, slip), "r := f(x, y)"))
		require.Equal(t, fmt.Sprint("refines ", slip == "0"), got)
		return got
	})
}

func TestWordsLeakAsEnumerationSays(t *testing.T) {
	t.Parallel()
	overSeeds(t, 60, decided[:2], func(t *testing.T, g *generator) string {
		shown := g.word(2)
		derived := strings.NewReplacer("x", shown, "y", pick(g, shown, shown, "y"), "max", "max").Replace(g.word(2))
		got := byBothMethods(t, sources(t, "hid x: -9..6\nhid y: -3..-1\nvis z: 1..3", "reveal "+shown, "reveal ("+derived+") % 1000"))
		require.Contains(t, decided[:2], got)
		return got
	})
}

// protocol mixes secrets and pads of a few values, now and then in a way that gives something away.
func (g *generator) protocol() (declarations, spec, impl string) {
	size, join := 4, " ^ "
	if g.percent(50) {
		size, join = pick(g, 3, 4), pick(g, " + ", " - ", " + 2 * ")
	}
	mix := func(names ...string) string {
		g.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
		return fmt.Sprintf("(%s) %% %d", strings.Join(names[:1+g.IntN(len(names))], join), size)
	}
	draw := func() string {
		return pick(g, "uniform(T)", "uniform(T)", "uniform(T)", "uniform(T)", "uniform(T)", "uniform(0..1)", "uniform([0, 2])", "weighted([1, 2, 1])")
	}
	impl = fmt.Sprintf("{\nhid j: T = %s\nhid k: T = %s\n", draw(), draw())
	for range 1 + g.IntN(2) {
		impl += "reveal " + mix("a", "b", "j", "j", "k", pick(g, "k", "k", "k", "(k % 2)", "(k div 2)")) + "\n"
	}
	spec = pick(g, "skip", "skip", "reveal a", "reveal "+mix("a", "b"), "reveal "+mix("a", "b", draw()))
	if g.percent(30) {
		spec, impl = spec+"\nr := "+draw(), impl+"r := "+mix("a", "j", "k")+"\n"
	}
	return fmt.Sprintf("type T = 0..%d\nhid a: T\nhid b: T\nhid r: T = 0", size-1), spec, impl + "}"
}

func TestCoinsNeverContradictEnumeration(t *testing.T) {
	t.Parallel()
	overSeeds(t, 100, decided[:2], func(t *testing.T, g *generator) string {
		declarations, spec, impl := g.protocol()
		return byBothMethods(t, sources(t, declarations, spec, impl))
	})
}

func TestListedPriorsRefuteClosedClaimsTruly(t *testing.T) {
	t.Parallel()
	overSeeds(t, 30, []string{"listed"}, func(t *testing.T, g *generator) string {
		g.noSets, g.noDraws = true, true
		spec, impl := g.pair(8)
		models := []semantics.Source{spec.source(t), impl.source(t)}
		byCircuit, err := prove(t, models, prover.Options{Method: prover.Circuit, Scope: cert.Closed})
		if err != nil || byCircuit.Refines {
			return "other"
		}
		if listed, err := prove(t, models, prover.Options{Method: prover.List, Scope: cert.Closed}); err == nil {
			require.False(t, listed.Refines)
		}
		return "listed"
	})
}
