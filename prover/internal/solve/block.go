package solve

import (
	"context"

	"github.com/leakcert/leakcert/prover/internal/solve/packing"
)

// ErrTooLarge says that the general linear program would need more than about 2 GB.
var ErrTooLarge = packing.ErrTooLarge

// Block decides p exactly. Its only errors are the context's and ErrTooLarge.
// The answer is the same on every run, for any number of cores.
func Block(ctx context.Context, p Problem) (Answer, error) {
	common, rest := cancel(ctx, p)
	r, err := rest.decide(ctx)
	if err != nil {
		return Answer{}, err
	}
	var answer Answer
	if r != nil {
		answer.Loss = r.loss(ctx, p, common)
	} else {
		answer.Mediator = restore(ctx, common, rest.mediator)
	}
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	return answer, nil
}

// decide fills in the mediator's rows for the part's Spec columns, or refutes the whole problem.
// A stage that makes the part smaller starts again on what is left.
//
// Cheap passes stop short when the context ends, and leave it to Block to discard what they made.
func (p *part) decide(ctx context.Context) (*refutation, error) {
	if len(p.spec) == 0 {
		return nil, nil
	}
	p = p.withDistinctRows(ctx)
	slack := p.slack(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if r := p.overdrawn(slack); r != nil {
		return r, nil
	}
	switch {
	case len(p.impl) == 1:
		p.sendAllToOne()
		return nil, nil
	case len(p.spec) == 1:
		return p.decideOneColumn(ctx), nil
	case p.hasPoints():
		return p.decideAroundPoints(ctx, slack)
	case len(p.rows) == 2:
		return p.decideTwoRows(ctx, slack), nil
	}
	if parts := p.splitByRows(ctx); parts != nil {
		return decideEach(ctx, parts)
	}
	fits, err := p.fits(ctx)
	if err != nil {
		return nil, err
	}
	if parts := p.splitByFits(ctx, fits); parts != nil {
		r, err := decideEach(ctx, parts)
		if r != nil {
			r.widen(ctx, p)
		}
		return r, err
	}
	if r, done, err := p.decideUnique(ctx, slack); done || err != nil {
		return r, err
	}
	return p.decideGeneral(ctx, fits)
}
