package prover_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
)

// The prover seeks a counterexample before it seeks a proof, so it would not offer the checker a false claim.
// These tests offer every claim, with evidence that takes no thought.

// A forger goes round each loop up to three times, and notes its choices in the evidence.
type forger struct {
	proof    *cert.CircuitProof
	expand   bool
	routines int
}

func (f *forger) Loop(*semantics.Stmt) func(*circuit.Term, *circuit.Trace) bool {
	i := len(f.proof.Rounds)
	f.proof.Rounds = append(f.proof.Rounds, 0)
	return func(*circuit.Term, *circuit.Trace) bool {
		again := f.proof.Rounds[i] < 3
		if again {
			f.proof.Rounds[i]++
		}
		return again
	}
}

func (f *forger) Expand(*circuit.Function) bool {
	if f.routines++; f.expand {
		f.proof.Expanded = append(f.proof.Expanded, f.routines-1)
	}
	return f.expand
}

func (f *forger) build(meter *semantics.Meter, spec, impl *semantics.Program, coupling circuit.Coupling) (*circuit.Circuit, error) {
	f.proof, f.routines = &cert.CircuitProof{Traded: coupling.Traded, Coins: coupling.Coins, Pairs: coupling.Pairs}, 0
	return circuit.Build(meter, spec.Body, impl.Body, f, coupling)
}

// coupling trades a draw for any term with as many values, and pairs draws with any coins that have as many.
func (g *generator) coupling(c *circuit.Circuit) (out circuit.Coupling) {
	values := func(t *circuit.Term) int64 { return t.Hi.Int64() - t.Lo.Int64() + 1 }
	var coins []int64
	for _, d := range c.Impl.Draws {
		coins = append(coins, values(d.Term))
	}
	if len(coins) > 0 && g.percent(50) {
		i := g.IntN(len(coins))
		seen := slices.Clone(c.Impl.Final)
		for _, o := range c.Impl.Observations {
			seen = append(seen, o.Num)
		}
		if seen = slices.DeleteFunc(seen, func(t *circuit.Term) bool { return values(t) != coins[i] }); len(seen) > 0 {
			out.Traded, out.Coins = []int{i}, []int{pick(g, seen...).Number}
			coins = append(coins, coins[i])
			coins[i] = 0
		}
	}
	for _, d := range c.Spec.Draws {
		partner := slices.Index(coins, values(d.Term))
		if g.percent(15) {
			partner = -1
		}
		if out.Pairs = append(out.Pairs, partner+1); partner >= 0 && g.percent(90) {
			coins[partner] = 0
		}
	}
	return out
}

// forge gives each goal a query of its own, with every premise that it may have and every term opened.
func (g *generator) forge(t *testing.T, models []semantics.Source, expand bool) (complete bool, err error) {
	meter, f := semantics.NewMeter(t.Context(), semantics.Limits{}), &forger{expand: expand}
	spec, impl := resolve(t, models[0]), resolve(t, models[1])
	c, err := f.build(meter, spec, impl, circuit.Coupling{})
	if err == nil {
		c, err = f.build(meter, spec, impl, g.coupling(c))
	}
	if err != nil {
		return false, err
	}
	for i, goal := range c.Conditions {
		if goal.Assumed {
			continue
		}
		q, roots := cert.Query{Goals: []int{i}}, []*circuit.Term{goal.Term}
		for j, earlier := range c.Conditions[:i] {
			if earlier.Obligation == goal.Obligation {
				q.Premises, roots = append(q.Premises, j), append(roots, earlier.Term)
			}
		}
		circuit.Descend(roots, func(term *circuit.Term) bool {
			opens := circuit.Add <= term.Op && term.Op <= circuit.Select
			if opens {
				q.Opened = append(q.Opened, term.Number)
			}
			return opens
		})
		slices.Reverse(q.Opened)
		f.proof.Queries = append(f.proof.Queries, q)
	}
	for _, condition := range c.Conditions { // a cancellation would misread any other
		require.True(t, condition.Term.Lo.Sign() >= 0 && condition.Term.Hi.BitLen() <= 1, "a condition is not a boolean")
	}
	step := cert.Step{Rule: cert.Circuit, Spec: len(spec.Body), Impl: len(impl.Body), Circuit: f.proof}
	data, err := cert.Encode(&cert.Certificate{Claim: cert.Claim{Refines: true}, Models: models, Proofs: []cert.Proof{{Parts: []cert.Step{step}}}})
	require.NoError(t, err)
	_, err = checker.Check(t.Context(), data, checker.Options{Limits: semantics.Limits{Circuit: 1_000_000}})
	r, _ := errors.AsType[*checker.Rejection](err)
	return expand && len(c.Spec.Draws)+len(c.Impl.Draws) == 0 && (r == nil || r.Class != checker.PastLimit), err
}

// judge holds the checker's answer on forged evidence to enumeration.
func (g *generator) judge(t *testing.T, declarations, spec, impl string) string {
	models := sources(t, declarations, spec, impl)
	complete, err := g.forge(t, models, g.percent(70))
	if err != nil && !complete {
		return "rejected"
	}
	listed, listErr := prover.ProveChain(t.Context(), models, prover.Options{Method: prover.List, Limits: semantics.Limits{Steps: 5_000_000}})
	if listErr != nil && !isFault(listErr) {
		return "too large"
	}
	require.Equal(t, listErr == nil && listed.Refines, err == nil, "enumeration has %v, and the checker has %v", listErr, err)
	if err != nil {
		return "false"
	}
	return "accepted"
}

// An oddity writes expressions of every static type, with the forms that are seldom met. A type
// is "n", "b" or "e" for a number, a boolean or an enum, or "[" or "(" or "{" before another.
type oddity struct {
	*generator
	bound  map[string][]string // the names in scope, by type
	funcs  string
	draws  bool
	sealed bool // no routine is called
}

const oddDeclarations = `type E = enum {q, p, s}
routine half(x: -2..5): (-1..2, bool) { return x div 2, x % 2 == 1 }
routine risky(xs: [2]0..3, e: E): [2]0..3 { let unused = 1 / (xs[0] - 3); return e == p ? [xs[1], xs[0]] : xs }
`

func (o *oddity) anyType() string {
	return pick(o.generator, "n", "n", "b", "e", "[n", "[b", "(n", "([e", "[[n", "{n", "{e", "[(b")
}

func (o *oddity) with(typ string, body func(name string) string) string {
	name, outer := o.fresh("x"), o.bound[typ]
	o.bound[typ] = append(slices.Clip(outer), name, name)
	defer func() { o.bound[typ] = outer }()
	return body(name)
}

func (o *oddity) leaf(typ string) string {
	if names := o.bound[typ]; len(names) > 0 && o.percent(75) {
		return pick(o.generator, names...)
	}
	switch typ {
	case "n":
		return pick(o.generator, "0", "1", "1", "2", "3", "(-1)", "(1/2)")
	case "b":
		return pick(o.generator, "true", "false")
	case "e":
		return pick(o.generator, "p", "q", "s")
	case "{n":
		return pick(o.generator, "{}", "{2, 0}", "{1}", "{0, 1/2, 2}")
	case "{e":
		return pick(o.generator, "{}", "{q, p}", "{s}")
	}
	return o.composite(typ, 0)
}

func (o *oddity) composite(typ string, depth int) string {
	if typ[0] == '(' {
		return "(" + o.of(typ[1:], depth) + ", " + o.of("n", depth) + ")"
	}
	items := make([]string, pick(o.generator, 0, 1, 2, 2, 3))
	for i := range items {
		items[i] = o.of(typ[1:], depth)
	}
	// The other side hides the length from the static type.
	return fmt.Sprintf("[[%s], [], [%s]][%s]", strings.Join(items, ", "), o.leaf(typ[1:]), pick(o.generator, "0", "0", "0", "0", "2 * int("+o.leaf("b")+")"))
}

// fault surely faults, though its operands have values of another type.
func (o *oddity) fault(typ string, depth int) string {
	switch o.IntN(4) {
	case 0:
		return fmt.Sprintf("(%s, 0)[[][0]]", o.of(o.anyType(), depth))
	case 1:
		name := o.fresh("f")
		o.funcs += fmt.Sprintf("func %s(unused) = %s\n", name, (&oddity{generator: o.generator}).leaf(typ))
		return name + pick(o.generator, "(6 + 1 div 0)", "([7, 1 div 0])", "((1/0, [true]))", "(1/3 - 1 div 0)")
	}
	return "[][0]"
}

func (o *oddity) of(typ string, depth int) string {
	if depth--; depth < 0 || o.percent(8) {
		return o.leaf(typ)
	}
	of := func(typ string) string { return o.of(typ, depth) }
	switch n := o.IntN(100); {
	case n < 6:
		return fmt.Sprintf("(%s ? %s : %s)", of("b"), of(typ), of(typ))
	case n < 10:
		return fmt.Sprintf("(%s - %[1]s == 1 ? %s : %s)", "("+o.leaf("n")+" + 1)", o.fault(typ, depth), of(typ))
	case n < 14:
		return fmt.Sprintf("%s[%s]", of("["+typ), pick(o.generator, "0", o.leaf("n")))
	case n < 17:
		return of("("+typ) + "[0]"
	case n < 21:
		inner, name, arg := &oddity{generator: o.generator, bound: map[string][]string{}, draws: o.draws, sealed: o.sealed}, o.fresh("f"), o.anyType()
		declaration := inner.with(arg, func(x string) string { return fmt.Sprintf("func %s(%s) = %s\n", name, x, inner.of(typ, depth)) })
		o.funcs += inner.funcs + declaration
		return name + "(" + of(arg) + ")"
	case n < 27 && o.draws:
		return pick(o.generator, fmt.Sprintf("choose(%s @ 1/3, %s @ 0, %s @ 2/3)", of(typ), o.fault(typ, 0), of(typ)), fmt.Sprintf("uniform([%s, %s])", of(typ), of(typ)))
	}
	forms := oddForms[typ]
	switch {
	case typ[0] == '[' && o.percent(40):
		over := pick(o.generator, "[n", "[n", "[b", "{e", "[[n")
		collection := of(over)
		return o.with(over[1:], func(x string) string {
			return fmt.Sprintf("[[%s for %s in %s], [], [%s]][0]", of(typ[1:]), x, collection, (&oddity{generator: o.generator}).leaf(typ[1:]))
		})
	case (typ[0] == '[' || typ[0] == '(') && (forms == nil || o.percent(50)):
		return o.composite(typ, depth)
	case forms == nil:
		return o.leaf(typ)
	}
	form := pick(o.generator, forms...)
	if strings.Contains(form, "~") && !o.draws || strings.Contains(form, "$") && o.sealed {
		return o.leaf(typ)
	}
	parts, same := strings.Split(strings.Trim(form, "~$"), "'"), o.anyType()
	for i := 1; i < len(parts); i += 2 {
		parts[i] = of(strings.ReplaceAll(parts[i], "t", same))
	}
	return "(" + strings.Join(parts, "") + ")"
}

// oddForms has operands' types in quotes, where t is any one type. "~" marks a draw, and "$" a routine.
var oddForms = map[string][]string{
	"n": {
		"'n' + 'n'", "'n' - 'n'", "'n' * 'n'", "'n' / 'n'", "'n' div 'n'", "'n' % 'n'", "'n' % 2", "'n' ** min(max('n', -2), 2)", "'n' << min('n', 3)", "'n' >> 'n'",
		"'n' & 'n'", "'n' | 'n'", "'n' ^ 'n'", "-'n'", "abs('n')", "int('b')", "len('[t')", "len('{e')", "sum('[n')", "sum('{n')", "min('[n')", "max('n', 'n', 'n')", "max('{n')",
		"$half('n')[0]", "~uniform(0..2)", "~uniform({3, 1})", "~weighted([1, 0, 2])", "~weighted([2, 4])",
	},
	"b": {
		"'t' == 't'", "'t' != 't'", "'t' in '[t'", "'t' in {'t', 't'}", "'n' in '{n'", "'e' in '{e'", "'n' in 'n'..'n'", "'n' < 'n'", "'n' <= 'n'", "'n' > 'n'", "'n' >= 'n'",
		"!'b'", "'b' && 'b'", "'b' || 'b'", "'b' ^ 'b'", "'b' & 'b'", "'b' | 'b'", "all('[b')", "any('[b')", "$half('n')[1]", "~flip(1/2)", "~flip(1/3)", "~flip(1)",
	},
	"e":  {"E['n']", "~uniform(E)"},
	"[n": {"[max('n', -1)..min('n', 2), [], [0]][0]", "$[risky(['n', 'n'], 'e'), []][0]"},
}

// The specification asserts that an expression has the value that the evaluator folds it to at one input.
func TestForgedValuesAreTheEvaluators(t *testing.T) {
	t.Parallel()
	overSeeds(t, 80, []string{"accepted", "false"}, func(t *testing.T, g *generator) string {
		o := &oddity{generator: g, bound: map[string][]string{"n": {"i", "j"}, "b": {"c"}, "e": {"d"}}, sealed: g.percent(70)}
		body, at := o.of(o.anyType(), 1+g.IntN(3)), fmt.Sprintf("%d, %d, %v, %s", g.IntN(5)-1, g.IntN(2), g.percent(50), pick(g, "p", "q", "s"))
		declarations := oddDeclarations + o.funcs + "func it(i, j, c, d) = " + body + "\nhid h: -1..3\nhid k: 0..1\nhid m: bool\nhid w: E\nhid ok: bool\n"
		start := pick(g, "assert (h, k, m, w) == ("+at+")\n", "assert (h, k, m, w) == ("+at+")\n", "")
		return g.judge(t, declarations, start+"ok := true", start+"ok := it(h, k, m, w) == it("+at+")")
	})
}

func (o *oddity) statement(depth int) string {
	block := func() string { return o.statement(depth-1) + "\n" + o.statement(depth-1) }
	bit := func() string { return "int(" + o.of("b", 1) + ")" }
	index := func() string { return pick(o.generator, "0", "1", "h % 2", "h", "int(m)", "a[0]", "v[a[1]]") }
	switch o.IntN(6 + 6*min(depth, 1)) {
	case 0, 1:
		return "reveal " + o.of(o.anyType(), o.IntN(3))
	case 2:
		return pick(o.generator, "assert "+o.of("b", 1), "m := "+o.of("b", 2), "h := "+bit()+" + "+bit())
	case 3:
		return fmt.Sprintf("v[%s] := %s", index(), bit())
	case 4:
		return fmt.Sprintf("%s[%s], %s[%s] := %s, %s", pick(o.generator, "a", "v"), index(), pick(o.generator, "a", "v"), index(), bit(), bit())
	case 5:
		return pick(o.generator, "skip", "skip", "a, v := v, a", "v := "+o.of("[n", 1), "a, a[h % 2] := v, v[0]", "v := [0, 0]")
	case 6, 7:
		return fmt.Sprintf("if %s {\n%s\n} else {\n%s\n}", o.of("b", 1), block(), o.statement(0))
	case 8, 9:
		return "atomic {\n" + block() + "\n}"
	case 10:
		first := bit()
		return o.with("n", func(x string) string {
			return fmt.Sprintf("{\n%s %s: 0..1 = %s\n%s\n}", pick(o.generator, "vis", "hid"), x, first, block())
		})
	}
	return fmt.Sprintf("{\n%s %s: 0..2 = 0\nwhile %[2]s < 2 && %s {\n%s\n%[2]s := %[2]s + 1\n}\n}", pick(o.generator, "vis", "hid"), o.fresh("r"), o.of("b", 1), o.statement(depth-1))
}

// Both sides do the same, but that each hides some of it and shows something more.
func TestForgedClaimsAreTrue(t *testing.T) {
	t.Parallel()
	overSeeds(t, 50, []string{"accepted", "false"}, func(t *testing.T, g *generator) string {
		o := &oddity{generator: g, draws: g.percent(40), bound: map[string][]string{"n": {"h", "h", "a[0]", "a[h % 2]", "v[1]"}, "b": {"m"}, "[n": {"[a, []][0]", "[v, []][0]"}}}
		var sides [2]string
		for range 1 + g.IntN(3) {
			shared := o.statement(g.IntN(3))
			for i := range sides {
				sides[i] += pick(g, shared, shared, "atomic {\n"+shared+"\n}", shared+"\nreveal "+o.of(o.anyType(), 1)) + "\n"
			}
		}
		const end = "reveal 0"
		return g.judge(t, oddDeclarations+"hid h: 0..2\nhid m: bool\nhid a: [2]0..1\nvis v: [2]0..1\n"+o.funcs, sides[0]+end, sides[1]+end)
	})
}

func TestForgedCoinsAreFair(t *testing.T) {
	t.Parallel()
	overSeeds(t, 100, []string{"accepted", "rejected"}, func(t *testing.T, g *generator) string {
		declarations, spec, impl := g.protocol()
		return g.judge(t, declarations, spec, impl)
	})
}

// An expression that surely faults has any static type. Were it to pass on its operand's value, a number could be compared as a list.
func TestAFaultInDeadCodeChangesNoValue(t *testing.T) {
	const declarations = "hid h: 0..3\nfunc number(x) = 0\nfunc truth(x) = true"
	for _, c := range [][2]string{
		{"reveal 0", "reveal (h + 1 > h ? h : ([1], 0)[[][0]]) == 0"},
		{"reveal 0", "reveal (h + 1 > h ? h : number([1 div 0])) == 0"},
		{"reveal 0", "if h + 1 == h { assert (6, 0)[[][0]] }\nreveal h"},
		{"if h + 1 == h { assert truth(6 + 1 div 0) }", "reveal h"},
	} {
		t.Run(c[0]+c[1], func(t *testing.T) {
			_, err := newGenerator(0).forge(t, sources(t, declarations, c[0], c[1]), true)
			require.ErrorContains(t, err, "that the implementation shows no more than the specification")
		})
	}
}
