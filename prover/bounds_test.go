package prover_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover/internal/compare"
	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/semantics"
)

func resolve(t *testing.T, source semantics.Source) *semantics.Program {
	p, err := semantics.Resolve(semantics.NewMeter(t.Context(), semantics.Limits{}), source)
	require.NoError(t, err)
	return p
}

func requireAccepted(t *testing.T, claim cert.Claim, spec, impl semantics.Source, proof cert.Proof) {
	data, err := cert.Encode(&cert.Certificate{Claim: claim, Models: []semantics.Source{spec, impl}, Proofs: []cert.Proof{proof}, Format: cert.Version2})
	require.NoError(t, err)
	_, err = checker.Check(t.Context(), data, checker.Options{AnyScope: true})
	require.NoError(t, err)
}

func requireRefines(t *testing.T, leakier, safer semantics.Hyper) {
	t.Helper()
	if len(leakier)*len(safer) > 2000 { // the solver's time would swamp the test's
		return
	}
	_, loss, err := compare.Hypers(t.Context(), leakier, safer)
	require.NoError(t, err)
	require.Nil(t, loss)
}

// giveUpOn marks each loop as too large to solve, which forces bounds even where a solution exists.
func giveUpOn(stmts []*semantics.Stmt, failed map[*semantics.Stmt]int64) {
	for _, s := range stmts {
		failed[s] = 0
		giveUpOn(slices.Concat(s.Body, s.Else), failed)
	}
}

func TestBoundsEncloseTheLoop(t *testing.T) {
	t.Parallel()
	overSeeds(t, 40, []string{"solved true, bounded true", "solved true, bounded false", "solved false, bounded true"}, func(t *testing.T, g *generator) string {
		g.unbounded = 35
		p := g.program(6)
		s := p.body[0].scope
		p.body = append(p.body[:g.IntN(2)], &stmt{kind: "while", e: g.guard(s), body: append(g.block(s, g.IntN(3)), g.reveal(s))})
		claim, memory := cert.Claim{Refines: true}, semantics.Open
		if g.percent(50) {
			claim.Scope, claim.Prior, memory = cert.OnePrior, semantics.Uniform, semantics.Final
		}
		source := p.source(t)
		resolved, meter := resolve(t, source), semantics.NewMeter(t.Context(), semantics.Limits{})
		frame, err := semantics.NewFrame(meter, memory, resolved.Interface, resolved.Body)
		require.NoError(t, err)
		initial, err := semantics.NewMachine(meter, frame).Initial(semantics.Prior{})
		require.NoError(t, err)
		run := func(mode loops.Mode, effort loops.Effort) (loops.Result, bool) {
			r, err := loops.Run(t.Context(), semantics.NewMeter(t.Context(), semantics.Limits{Steps: 200_000}), frame, resolved.Body, initial, mode, effort)
			if errors.As(err, new(*semantics.LimitError)) {
				return r, false
			}
			require.NoError(t, err)
			r.Hyper = r.Hyper.Sorted()
			return r, true
		}
		// "P; abort ⊑ P" has the checker verify the safer witnesses, the leakier ones and the leakier hyper.
		accepted := func(safer, leakier loops.Result) {
			whole := &cert.Whole{Impl: leakier.Hyper, Evidence: cert.Evidence{SpecLoops: safer.Witnesses, ImplLoops: leakier.Witnesses}}
			requireAccepted(t, claim, semantics.Source{Name: source.Name, Text: source.Text + "abort"}, source, cert.Proof{Whole: whole})
		}
		exact, solved := run(loops.Safer, loops.Effort{Exact: 20_000, Rounds: 1})
		if solved = solved && exact.Inexact == nil; solved {
			accepted(exact, exact)
		}
		iterate, bounded := p.mean(nil, false), false
		for _, rounds := range []int{0, 1, 3} {
			effort := loops.Effort{Rounds: rounds, Failed: map[*semantics.Stmt]int64{}}
			if g.percent(75) {
				giveUpOn(resolved.Body, effort.Failed)
			}
			safer, ok := run(loops.Safer, effort)
			leakier, alsoOK := run(loops.Leakier, effort)
			if !ok || !alsoOK {
				break
			}
			bounded = bounded || safer.Inexact != nil
			accepted(safer, leakier)
			requireRefines(t, leakier.Hyper, safer.Hyper)
			if solved {
				requireRefines(t, leakier.Hyper, exact.Hyper)
				requireRefines(t, exact.Hyper, safer.Hyper)
			}
			if memory == semantics.Final && iterate.halt == "" {
				requireNoBetter(t, iterate.hyper, hyperOf(frame, safer.Hyper, false), zero)
				requireNoBetter(t, hyperOf(frame, leakier.Hyper, false), iterate.hyper, iterate.pending)
			}
		}
		return fmt.Sprintf("solved %v, bounded %v", solved, bounded)
	})
}
