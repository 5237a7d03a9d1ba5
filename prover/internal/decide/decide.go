// Package decide compares two sequences of statements by enumeration, and deepens the bounds of their loops until they decide.
package decide

import (
	"cmp"
	"context"
	"fmt"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/compare"
	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/semantics"
)

// A Question asks whether Impl refines Spec, from one prior.
type Question struct {
	Frame      *semantics.Frame
	Prior      semantics.Prior
	Spec, Impl []*semantics.Stmt
	Close      bool // the frame is Closed, and the hypers are to be closed before they are compared
}

// A BoundsError says that the bounds of a loop have not decided.
type BoundsError struct {
	Loop   semantics.Position
	Rounds int
}

func (e *BoundsError) Error() string {
	return fmt.Sprintf("the loop at %v reaches too many inners to solve exactly, and its bounds do not decide after up to %d rounds (--max-steps deepens them)", e.Loop, e.Rounds)
}

// Deepening stops once it has had this fraction of the limit on steps, so that "undecided" comes promptly.
const deepeningShare = 200

// Answer returns a mediator or a loss, with both hypers and the witnesses for their loops.
func (q Question) Answer(ctx context.Context, meter *semantics.Meter) (*cert.Whole, error) {
	initial, err := semantics.NewMachine(meter, q.Frame).Initial(q.Prior)
	if err != nil {
		return nil, err
	}
	a := attempt{Question: q, ctx: ctx, meter: meter, initial: initial}
	var start int64
	for a.effort = (loops.Effort{Exact: 1 << 16, Rounds: 2}); ; a.effort.Exact, a.effort.Rounds = 3*a.effort.Exact, 2*a.effort.Rounds {
		if w, err := a.try([2]loops.Mode{loops.Safer, loops.Leakier}); err != nil || w.Loss == nil || a.inexact() == nil {
			return w, err
		}
		if w, err := a.try([2]loops.Mode{loops.Leakier, loops.Safer}); err != nil || w.Loss != nil {
			return w, err
		}
		if start = cmp.Or(start, meter.Steps()); meter.Steps()-start > meter.Limits().Steps/deepeningShare || a.effort.Rounds >= 1<<20 {
			return nil, &BoundsError{a.inexact().Position(), a.effort.Rounds}
		}
	}
}

type attempt struct {
	Question
	ctx     context.Context
	meter   *semantics.Meter
	initial semantics.Hyper
	effort  loops.Effort
	sides   [2]*loops.Result // the last results, which stand for good if they are exact
}

func (a *attempt) inexact() *semantics.Stmt { return cmp.Or(a.sides[0].Inexact, a.sides[1].Inexact) }

func (a *attempt) try(modes [2]loops.Mode) (*cert.Whole, error) {
	err := a.meter.Both(func(i int, meter *semantics.Meter) error {
		if a.sides[i] != nil && a.sides[i].Inexact == nil {
			return nil
		}
		r, err := loops.Run(a.ctx, meter, a.Frame, [2][]*semantics.Stmt{a.Spec, a.Impl}[i], a.initial, modes[i], a.effort)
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
	w := &cert.Whole{Spec: spec.Hyper, Impl: impl.Hyper, Evidence: cert.Evidence{SpecLoops: spec.Witnesses, ImplLoops: impl.Witnesses}}
	if a.inexact() != nil { // the solver's work is not metered, so deepening is charged for it by size
		if err := a.meter.Spend(int64(len(w.Spec)) * int64(len(w.Impl)) * 16); err != nil {
			return nil, err
		}
	}
	w.Mediator, w.Loss, err = compare.Hypers(a.ctx, w.Spec, w.Impl)
	return w, err
}
