package prover

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/decide"
	"github.com/leakcert/leakcert/prover/internal/faults"
	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/prover/internal/parts"
	"github.com/leakcert/leakcert/semantics"
)

// A link is the comparison of two neighbouring models.
type link struct {
	ctx        context.Context
	spec, impl *semantics.Program
	claim      cert.Claim
	opts       Options
	stuck      *parts.Failure
}

// The steps that a first, quick try may take, and those that a leaf of many statements may.
const (
	quickSteps = 400_000
	wideSteps  = 10_000_000
)

// within returns the limits, lowered to a number of steps and to about the states that those could visit.
func within(limits semantics.Limits, steps int64) semantics.Limits {
	limits = limits.WithDefaults()
	limits.Steps, limits.States = min(limits.Steps, steps), min(limits.States, steps/8)
	return limits
}

// prove tries the cheap methods before the dear ones. Of two that are both cheap it prefers
// enumeration, which can refute, meets every fault, and leaves hypers for a reader to look at.
func (l *link) prove() (cert.Proof, error) {
	full, quick := l.opts.Limits, within(l.opts.Limits, quickSteps)
	budget := parts.Budget{Search: full, Narrow: quick, Wide: quick, SkipWhole: l.claim.Scope == cert.Open}
	limited := true
	if l.divisible() {
		if w, err := l.whole(quick); !gaveUp(err) {
			return cert.Proof{Whole: w}, err
		}
		outcome, err := l.byParts(budget)
		if err != nil || outcome.Failure == nil {
			return cert.Proof{Parts: outcome.Steps}, err
		}
		limited = outcome.Limited
	}
	w, why := l.whole(full)
	if !gaveUp(why) {
		return cert.Proof{Whole: w}, why
	}
	if budget.Narrow, budget.Wide = full, within(full, wideSteps); limited {
		if outcome, err := l.byParts(budget); err != nil || outcome.Failure == nil {
			return cert.Proof{Parts: outcome.Steps}, err
		}
	}
	if err := l.findFaults(); err != nil {
		return cert.Proof{}, err
	}
	if limit, ok := errors.AsType[*semantics.LimitError](why); ok && limit.Name == "states" && l.divisible() {
		why = fmt.Errorf("no proof by parts was found, and the states are too many to list: %w", why)
	}
	undecided := &UndecidedError{Err: why}
	if f := l.stuck; f != nil && (f.Attack != nil || f.Err != nil) {
		undecided.Hint = &Hint{f.Spec, f.Impl, f.Attack, f.Frame}
	}
	return cert.Proof{}, undecided
}

// divisible is false for two different atomic statements, such as channels, where a quick try could only be wasted.
func (l *link) divisible() bool {
	atomic := func(p *semantics.Program) bool { return len(p.Body) == 1 && p.Body[0].Kind == semantics.Reveal }
	return !atomic(l.spec) || !atomic(l.impl) || semantics.Same(l.spec.Body, l.impl.Body)
}

func (l *link) byParts(budget parts.Budget) (parts.Outcome, error) {
	l.opts.report("proving by parts")
	outcome, err := parts.Prove(l.ctx, l.spec.Body, l.impl.Body, budget)
	if l.stuck = outcome.Failure; err != nil || outcome.Failure != nil {
		return outcome, undecidedAtLimit(err)
	}
	return outcome, l.findFaults()
}

// findFaults looks for what enumeration would have met: a fault in either program, or a prior that is not one.
func (l *link) findFaults() error {
	if l.claim.Scope == cert.OnePrior && l.claim.Prior != semantics.Uniform {
		meter := semantics.NewMeter(l.ctx, l.opts.Limits)
		prior, err := l.spec.Prior(meter, l.claim.Prior)
		if err == nil {
			_, err = prior.Equal(meter, prior)
		}
		return undecidedAtLimit(err) // sample runs would not keep to the prior's support
	}
	l.opts.report("looking for faults")
	var errs [3]error
	first, err := parallel.First(l.ctx, 2, parallel.Long, func(ctx context.Context, i int) bool {
		errs[i] = faults.Find(ctx, [2]*semantics.Program{l.spec, l.impl}[i], l.opts.Limits)
		return errs[i] != nil
	})
	return cmp.Or(err, errs[first])
}

// whole decides the claim by enumeration.
func (l *link) whole(limits semantics.Limits) (*cert.Whole, error) {
	l.opts.report("comparing the hypers")
	meter := semantics.NewMeter(l.ctx, limits)
	switch l.claim.Scope {
	case cert.Closed:
		return l.closed(meter)
	case cert.OnePrior:
		w, err := l.ask(meter, semantics.Final, l.claim.Prior)
		return w, withInitialState(l.ctx, err, l.claim.Prior, limits, l.spec, l.impl)
	}
	return l.ask(meter, semantics.Open, semantics.Uniform)
}

func (l *link) ask(meter *semantics.Meter, memory semantics.Memory, priorText string) (*cert.Whole, error) {
	prior, err := l.spec.Prior(meter, priorText)
	if err != nil {
		return nil, err
	}
	frame, err := semantics.NewFrame(meter, memory, l.spec.Interface, l.spec.Body, l.impl.Body)
	if err != nil {
		return nil, err
	}
	return decide.Question{Frame: frame, Prior: prior, Spec: l.spec.Body, Impl: l.impl.Body, Close: memory == semantics.Closed}.Answer(l.ctx, meter)
}

// withInitialState finds a fault again, if err is one, in a frame that keeps the initial state that leads to it.
func withInitialState(ctx context.Context, err error, priorText string, limits semantics.Limits, programs ...*semantics.Program) error {
	if e, ok := errors.AsType[*semantics.Error](err); !ok || !e.Fault {
		return err
	}
	meter := semantics.NewMeter(ctx, limits)
	prior, again := programs[0].Prior(meter, priorText)
	for _, p := range programs {
		var frame *semantics.Frame
		if again == nil {
			frame, again = semantics.NewFrame(meter, semantics.Closed, p.Interface, p.Body)
		}
		if again == nil {
			again = faults.Everywhere(meter, frame, p, prior)
		}
	}
	if _, ok := errors.AsType[*semantics.Error](again); ok {
		return again
	}
	return err
}

// refutedStep is the error for a step of a chain that does not hold.
func (l *link) refutedStep(attack *cert.Whole) error {
	frame, err := semantics.NewFrame(semantics.NewMeter(l.ctx, l.opts.Limits), semantics.Open, nil, l.spec.Body, l.impl.Body)
	if err != nil {
		return undecidedAtLimit(err)
	}
	return &UndecidedError{
		Err:  errors.New("the second does not refine the first, which says nothing about the two ends of the chain"),
		Hint: &Hint{l.spec.Body, l.impl.Body, attack, frame},
	}
}
