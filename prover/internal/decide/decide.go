// Package decide compares two sequences of statements by enumeration, and deepens the bounds of their loops until they decide.
package decide

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/compare"
	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/semantics"
)

// A Question asks whether Impl refines Spec, from one prior.
type Question struct {
	Frame      *semantics.Frame
	Prior      semantics.Prior
	Listed     *cert.Support // if not nil, it is the prior
	Spec, Impl []*semantics.Stmt
	Close      bool // the frame is Closed, and the hypers are to be closed before they are compared
}

// A BoundsError says that the bounds of a loop have not decided.
type BoundsError struct {
	Loop   semantics.Position
	Rounds int
}

func (e *BoundsError) Error() string {
	return fmt.Sprintf("the loop at %v reaches too many inners to solve exactly, and its bounds do not decide after up to %d rounds (--max-steps deepens them, "+
		"but no depth shows a tie, or that one such loop refines another with a different guard)", e.Loop, e.Rounds)
}

// Answer returns a mediator or a loss, with both hypers and the witnesses for their loops.
func (q Question) Answer(ctx context.Context, meter *semantics.Meter) (*cert.Whole, error) {
	initial, err := q.start(semantics.NewMachine(meter, q.Frame))
	if err != nil {
		return nil, err
	}
	if err := q.hopeless(ctx, meter.Limits(), initial); err != nil {
		return nil, err
	}
	a := attempt{Question: q, ctx: ctx, meter: meter, initial: initial, failed: [2]map[*semantics.Stmt]int64{{}, {}}}
	patience := loops.Patience(meter)
	// Most loops are solved at once, or bounded well enough in a few rounds. Only then comes a long search for each.
	a.effort = loops.Effort{Exact: min(patience, 100_000), Hasty: true, Rounds: 2}
	w, err := a.bothWays()
	if w == nil && err == nil {
		w, err = a.deepen(patience / 8)
	}
	if w == nil && err == nil {
		a.effort.Exact, a.effort.Hasty = patience, false
		w, err = a.bothWays()
	}
	if w == nil && err == nil {
		w, err = a.deepen(2 * patience)
	}
	if w == nil && err == nil {
		return nil, &BoundsError{a.inexact().Position(), a.effort.Rounds}
	}
	return w, err
}

func (q Question) start(m *semantics.Machine) (semantics.Hyper, error) {
	if q.Listed != nil {
		return m.Listed(q.Listed.Tag, q.Listed.States)
	}
	return m.Initial(q.Prior)
}

type attempt struct {
	Question
	ctx       context.Context
	meter     *semantics.Meter
	initial   semantics.Hyper
	effort    loops.Effort
	allowance int64 // if not 0, the count of steps at which deepening stops
	failed    [2]map[*semantics.Stmt]int64
	sides     [2]*loops.Result // the last results, which stand for good if they are exact
}

func (a *attempt) inexact() *semantics.Stmt { return cmp.Or(a.sides[0].Inexact, a.sides[1].Inexact) }

// deepen unrolls more and more rounds, for about the given number of steps. It returns nil if no depth decides.
func (a *attempt) deepen(steps int64) (w *cert.Whole, err error) {
	reached := a.effort.Rounds
	for a.allowance = a.meter.Steps() + steps; w == nil && err == nil && a.meter.Steps() < a.allowance; {
		reached, a.effort.Rounds = a.effort.Rounds, a.effort.Rounds+(a.effort.Rounds+1)/2
		w, err = a.bothWays()
	}
	a.effort.Rounds, a.allowance = reached, 0 // the last depth may not have been finished
	return w, err
}

// bothWays seeks a proof and then a refutation. It returns nil if the bounds give neither.
func (a *attempt) bothWays() (*cert.Whole, error) {
	if w, err := a.try(loops.Safer, loops.Leakier); w == nil || w.Loss == nil || a.inexact() == nil {
		return w, err
	}
	if w, err := a.try(loops.Leakier, loops.Safer); w == nil || w.Loss != nil {
		return w, err
	}
	return nil, nil
}

func (a *attempt) try(modes ...loops.Mode) (*cert.Whole, error) {
	err := a.meter.Both(func(i int, meter *semantics.Meter) error {
		if a.sides[i] != nil && a.sides[i].Inexact == nil {
			return nil
		}
		effort := a.effort
		effort.Failed = a.failed[i]
		r, err := loops.Run(a.ctx, meter, a.Frame, [2][]*semantics.Stmt{a.Spec, a.Impl}[i], a.initial, modes[i], effort)
		if err == nil && a.Close {
			r.Hyper, err = a.Frame.Close(meter, r.Hyper, i == 0)
		}
		r.Hyper = r.Hyper.Sorted()
		a.sides[i] = &r
		return err
	})
	if err != nil {
		return nil, err
	}
	spec, impl := a.sides[0], a.sides[1]
	w := &cert.Whole{Spec: spec.Hyper, Impl: impl.Hyper, Listed: a.Listed, Evidence: cert.Evidence{SpecLoops: spec.Witnesses, ImplLoops: impl.Witnesses}}
	if a.inexact() != nil && a.allowance > 0 {
		if err := a.meter.Spend(min(solvingCost(w), max(a.allowance-a.meter.Steps(), 0)+1)); err != nil || a.meter.Steps() > a.allowance {
			return nil, err
		}
	}
	if w.Mediator, w.Loss, err = compare.Hypers(a.ctx, w.Spec, w.Impl); err != nil {
		return nil, err
	}
	return w, nil
}

// solvingCost guesses, in steps, the work of the solver, which has no meter. Beyond two states it needs more precision as bounds deepen.
func solvingCost(w *cert.Whole) int64 {
	states, bits := 0, 0
	for _, c := range slices.Concat(w.Spec, w.Impl) {
		states, bits = max(states, len(c.Entries)), max(bits, c.Scale.BitLen())
	}
	blocks := int64(len(slices.CompactFunc(slices.Clone(w.Spec), func(a, b semantics.Column) bool { return a.Tag == b.Tag })))
	pairs := int64(len(w.Spec)) * int64(len(w.Impl)) / max(blocks, 1)
	if states <= 2 {
		return 4 * pairs
	}
	return pairs * int64(min(states, 64)) * int64(4+bits)
}
