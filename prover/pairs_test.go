package prover_test

import (
	"fmt"
	"maps"
	"math/big"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

// pair gives two programs with one interface: unrelated ones, or a program and its mutant in either order.
func (g *generator) pair(states int) (spec, impl *program) {
	p := g.program(states)
	switch g.IntN(5) {
	case 0:
		return p, g.sibling(p)
	case 1, 2:
		return p, g.mutant(p)
	}
	return g.mutant(p), p
}

// prove also has the bytes checked, for just the claim that was asked for.
func prove(t *testing.T, models []semantics.Source, opts prover.Options) (*prover.Result, error) {
	r, err := prover.ProveChain(t.Context(), models, opts)
	if err == nil {
		checked, err := checker.Check(t.Context(), r.Bytes, checker.Options{
			Scope: opts.Scope, Prior: opts.Prior, Settings: opts.Settings, Spec: &models[0].Text, Impl: &models[len(models)-1].Text,
		})
		require.NoError(t, err)
		require.Equal(t, r.Refines, checked.Refines)
	}
	return r, err
}

// cells splits arrays into their elements, since a frame may hold only some of those.
func cells(e env) map[string]string {
	out := map[string]string{}
	for name, v := range e {
		if v.text[0] != '[' {
			out[name] = v.text
			continue
		}
		base, suffix := name, ""
		if n := len(name) - len(initially); n > 0 && name[n:] == initially {
			base, suffix = name[:n], initially
		}
		for i, item := range v.items {
			maps.Copy(out, cells(env{fmt.Sprintf("%s[%d]%s", base, i, suffix): item}))
		}
	}
	return out
}

func within(part, whole map[string]string) bool {
	for name, text := range part {
		if whole[name] != text {
			return false
		}
	}
	return true
}

// requireLosses works out a refutation's two numbers from the naive hypers.
func requireLosses(t *testing.T, r *prover.Result, spec, impl meaning, keepInitial bool) {
	frame, loss := r.Frames[0], r.Proofs[0].Whole.Loss
	tag, listed := cells(envOf(frame, semantics.Visible, loss.Tag, true)), map[semantics.State]map[string]string{}
	for _, action := range loss.Actions {
		for _, e := range action.Losses {
			listed[e.State] = cells(envOf(frame, semantics.Hidden, e.State, keepInitial))
		}
	}
	// The block stands for one in each state of the visible inputs that the frame leaves out.
	copies := map[string]bool{}
	lost := func(a int, visible, hidden env) *big.Rat {
		if !within(tag, cells(visible)) {
			return zero
		}
		copies[visible.key()] = true
		state := cells(hidden)
		if i := slices.IndexFunc(loss.Actions[a].Losses, func(e semantics.Entry) bool { return within(listed[e.State], state) }); i >= 0 {
			return bigRat(loss.Actions[a].Losses[i].Weight)
		}
		return bigRat(loss.Actions[a].Default)
	}
	ofSpec, ofImpl := uncertainty(spec.hyper, len(loss.Actions), lost), uncertainty(impl.hyper, len(loss.Actions), lost)
	require.Negative(t, ofImpl.Cmp(ofSpec))
	require.Equal(t, r.Losses.Spec.String(), quo(ofSpec, integer(len(copies)).n).RatString())
	require.Equal(t, r.Losses.Impl.String(), quo(ofImpl, integer(len(copies)).n).RatString())
}

// requireVerdict holds a verdict to the naive hypers at one prior.
func requireVerdict(t *testing.T, r *prover.Result, spec, impl *program, weight *expr, keepInitial bool) {
	s, i := spec.mean(weight, keepInitial), impl.mean(weight, keepInitial)
	switch {
	case s.halt == tooLarge || i.halt == tooLarge:
	case r.Refines:
		requireNoBetter(t, s.hyper, i.hyper, i.pending)
	case s.exact() && i.exact():
		requireLosses(t, r, s, i, keepInitial)
	}
}

func TestBoundedPairsAreDecided(t *testing.T) {
	t.Parallel()
	overSeeds(t, 50, []string{"refines true", "refines false", "fault"}, func(t *testing.T, g *generator) string {
		g.careless = pick(g, 0, 0, 0, 5)
		spec, impl := g.pair(12)
		halts := []halt{spec.mean(nil, false).halt, impl.mean(nil, false).halt}
		if slices.Contains(halts, tooLarge) {
			return string(tooLarge)
		}
		r, err := prove(t, []semantics.Source{spec.source(t), impl.source(t)}, prover.Options{})
		if slices.Contains(halts, fault) {
			require.True(t, isFault(err), "no fault, but %v", err)
			return string(fault)
		}
		require.NoError(t, err)
		requireVerdict(t, r, spec, impl, nil, true)
		return fmt.Sprint("refines ", r.Refines)
	})
}

func TestPairsWithLoopsAreNeverMisjudged(t *testing.T) {
	t.Parallel()
	overSeeds(t, 20, []string{"refines true", "refines false"}, func(t *testing.T, g *generator) string {
		g.unbounded = 40
		spec, impl := g.pair(6)
		r, err := prove(t, []semantics.Source{spec.source(t), impl.source(t)}, prover.Options{Limits: semantics.Limits{Steps: 300_000}})
		if err != nil {
			requireHonestlyUndecided(t, err)
			return "undecided"
		}
		requireVerdict(t, r, spec, impl, nil, true)
		return fmt.Sprint("refines ", r.Refines)
	})
}

func requireHonestlyUndecided(t *testing.T, err error) {
	require.ErrorAs(t, err, new(*prover.UndecidedError))
	require.NotContains(t, err.Error(), "own certificate")
}

// The open claim implies the closed one, which implies the claim at each prior.
func TestScopesAgree(t *testing.T) {
	t.Parallel()
	overSeeds(t, 30, []string{"open true, closed true", "open false, closed true", "open false, closed false"}, func(t *testing.T, g *generator) string {
		spec, impl := g.pair(8)
		for _, v := range spec.inputs {
			if v.hidden && g.percent(60) { // to overwrite a secret is what sets the scopes apart
				wipe := &stmt{kind: ":=", targets: []target{{variable: v}}, e: literal(v.typ.values[0])}
				spec.body, impl.body = append(slices.Clip(spec.body), wipe), append(slices.Clip(impl.body), wipe)
			}
		}
		if spec.mean(nil, false).halt != "" || impl.mean(nil, false).halt != "" {
			return string(tooLarge)
		}
		models := []semantics.Source{spec.source(t), impl.source(t)}
		open, err := prove(t, models, prover.Options{})
		require.NoError(t, err)
		closed, err := prove(t, models, prover.Options{Scope: cert.Closed})
		if err != nil {
			requireHonestlyUndecided(t, err)
			require.False(t, open.Refines)
			return "open false, closed undecided"
		}
		require.True(t, closed.Refines || !open.Refines)
		if !closed.Refines && closed.Proofs[0].Whole.Prior == semantics.Uniform {
			requireVerdict(t, closed, spec, impl, nil, false)
		}
		for range 2 {
			if weight := g.prior(spec); spec.mean(weight, false).runs > 0 {
				r, err := prove(t, models, prover.Options{Prior: weight.String()})
				require.NoError(t, err, weight)
				require.True(t, r.Refines || !closed.Refines, weight)
				requireVerdict(t, r, spec, impl, weight, false)
			}
		}
		return fmt.Sprintf("open %v, closed %v", open.Refines, closed.Refines)
	})
}

func TestSameBytesOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	same := func(t *testing.T, models []semantics.Source, opts prover.Options) bool {
		var results []string
		for _, threads := range []int{1, 7} {
			runtime.GOMAXPROCS(threads)
			r, err := prover.ProveChain(t.Context(), models, opts)
			if err != nil {
				results = append(results, "error: "+err.Error())
			} else {
				results = append(results, string(r.Bytes))
			}
		}
		require.Equal(t, results[0], results[1])
		return results[0][:6] != "error:"
	}
	overSeeds(t, 25, []string{"certified true"}, func(t *testing.T, g *generator) string {
		g.unbounded, g.careless = pick(g, 0, 25), pick(g, 0, 0, 5)
		spec, impl := g.pair(24)
		return fmt.Sprint("certified ", same(t, []semantics.Source{spec.source(t), impl.source(t)}, prover.Options{Limits: semantics.Limits{Steps: 300_000}}))
	})
	require.True(t, same(t, models(t, "survey-logged", "survey-backwards", "survey-noisier"), prover.Options{Settings: map[string]string{"n": "64"}}))
}
