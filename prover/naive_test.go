package prover_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

var moreSeeds = flag.Int("seeds", 1, "multiply the number of seeds of each property by this")

// overSeeds runs a property, which says what sort of case it met. Each of the wanted sorts must turn up.
func overSeeds(t *testing.T, seeds int, wanted []string, property func(t *testing.T, g *generator) string) {
	met := map[string]int{}
	for seed := range seeds * *moreSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { met[property(t, newGenerator(seed))]++ })
	}
	t.Log(met)
	for _, sort := range wanted {
		require.Positive(t, met[sort], "no seed gave %q", sort)
	}
}

// source returns p's text, and shows it if the test fails.
func (p *program) source(t *testing.T) semantics.Source {
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("\n" + p.String())
		}
	})
	return semantics.Source{Name: "m.hmp", Text: p.String()}
}

func isFault(err error) bool {
	e, ok := errors.AsType[*semantics.Error](err)
	return ok && e.Fault
}

func bigRat(x rat.Rat) *big.Rat { return new(big.Rat).SetFrac(x.Num(), x.Den()) }

func valueOf(v semantics.Value) value {
	brackets, ok := map[semantics.Kind]string{semantics.Array: "[]", semantics.Set: "{}"}[v.Kind()]
	if !ok {
		return value{text: v.String()}
	}
	var items []value
	for _, item := range v.Items() {
		items = append(items, valueOf(item))
	}
	return collect(brackets, items)
}

// envOf reads one side of a state, by the names of its places.
func envOf(frame *semantics.Frame, side semantics.Side, state semantics.State, keepInitial bool) env {
	meter, out := semantics.NewMeter(context.Background(), semantics.Limits{}), env{}
	for _, f := range frame.Fields {
		read := func(suffix string, at int) {
			v, ok := meter.Read(f.Type, state, at)
			if !ok {
				panic("no value of " + f.String())
			}
			out[f.String()+suffix] = valueOf(v)
		}
		if f.Variable.Side == side {
			read("", f.Current)
			if f.Input && f.Initial >= 0 && (keepInitial || side == semantics.Visible) {
				read(initially, f.Initial)
			}
		}
	}
	return out
}

func hyperOf(frame *semantics.Frame, h semantics.Hyper, keepInitial bool) hyper {
	out := hyper{}
	for _, c := range h {
		joint := dist[env]{}
		for _, e := range c.Entries {
			hidden := envOf(frame, semantics.Hidden, e.State, keepInitial)
			joint.add(hidden.key(), hidden, bigRat(e.Weight))
		}
		addJoint(out, envOf(frame, semantics.Visible, c.Tag, true), joint, bigRat(c.Scale))
	}
	return out
}

func outers(h hyper) map[string]string {
	texts := map[string]string{}
	for key, c := range h {
		texts[key] = c.p.RatString()
	}
	return texts
}

// randomLoss is the uncertainty under a seeded loss function, whose values are 0, 1/2 and 1.
func randomLoss(h hyper, seed int) *big.Rat {
	return uncertainty(h, 1+seed%3, func(action int, visible, hidden env) *big.Rat {
		return big.NewRat(int64(crc32.ChecksumIEEE(fmt.Append(nil, seed, action, visible.key(), hidden.key()))%3), 2)
	})
}

// requireNoBetter confirms that no seeded attacker does better against safer, by more than the slack.
func requireNoBetter(t *testing.T, leakier, safer hyper, slack *big.Rat) {
	t.Helper()
	for seed := range 4 {
		a, b := randomLoss(leakier, seed), randomLoss(safer, seed)
		require.LessOrEqual(t, a.Cmp(add(b, slack)), 0, "loss %d: %v against %v", seed, a, b)
	}
}

// requireAgrees compares an evaluation with the naive one, and says what sort of case it was.
func requireAgrees(t *testing.T, p *program, weight *expr, keepInitial bool) string {
	want, opts := p.mean(weight, keepInitial), prover.EvaluateOptions{KeepInitial: keepInitial, Rounds: 2}
	if want.halt == tooLarge {
		return string(tooLarge)
	}
	if weight != nil {
		opts.Prior = weight.String()
	}
	opts.Limits.Steps = 1_000_000
	got, err := prover.Evaluate(t.Context(), p.source(t), opts)
	switch {
	case errors.As(err, new(*semantics.LimitError)) && !want.exact():
		return string(tooLarge)
	case want.halt == fault:
		require.True(t, isFault(err), "no fault at the prior %q, but %v", opts.Prior, err)
		return string(fault)
	case want.runs == 0:
		require.ErrorContains(t, err, "prior")
		return "no prior"
	}
	require.NoError(t, err, opts.Prior)
	h := hyperOf(got.Frame, got.Hyper, keepInitial)
	require.Len(t, h, len(got.Hyper), "proportional columns were left apart")
	switch {
	case got.Unsolved != nil:
		requireNoBetter(t, want.hyper, hyperOf(got.Frame, got.Safer, keepInitial), zero)
		requireNoBetter(t, hyperOf(got.Frame, got.Leakier, keepInitial), want.hyper, want.pending)
		return "bounds"
	case want.exact():
		require.Equal(t, outers(want.hyper), outers(h), opts.Prior)
		return "equal"
	}
	if strings.Contains(p.String(), "atomic") { // it adds up the rounds, so the inners of the first few need not be the loop's
		requireNoBetter(t, want.hyper, h, zero)
		requireNoBetter(t, h, want.hyper, want.pending)
		return "near the iterate"
	}
	for _, key := range slices.Sorted(maps.Keys(want.hyper)) {
		require.Contains(t, h, key)
		require.LessOrEqual(t, want.hyper[key].p.Cmp(h[key].p), 0, key)
	}
	require.LessOrEqual(t, h.mass().Cmp(add(want.hyper.mass(), want.pending)), 0)
	return "above the iterate"
}

func TestEvaluateAgreesWithNaive(t *testing.T) {
	t.Parallel()
	overSeeds(t, 100, []string{"equal", "fault", "above the iterate"}, func(t *testing.T, g *generator) string {
		g.careless, g.unbounded = pick(g, 0, 0, 10), pick(g, 0, 0, 0, 25)
		p := g.program(24)
		p.padded = g.percent(40)
		requireAgrees(t, p, g.prior(p), g.percent(20))
		return requireAgrees(t, p, nil, true)
	})
}
