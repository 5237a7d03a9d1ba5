package packing

import (
	"context"
	"iter"
)

// tinyTableau is the number of cells up to which the simplex method is quicker than setting up anything else.
const tinyTableau = 600

// Solve decides p exactly. Its only errors are the context's and ErrTooLarge.
func Solve(ctx context.Context, p *Program) (Result, error) {
	if p.tableauCells() > tinyTableau {
		if result, ok, err := p.bySymmetry(ctx); ok || err != nil {
			return result, err
		}
	}
	return p.byFewLimits(ctx)
}

// direct solves p with no more reductions.
func (p *Program) direct(ctx context.Context) (Result, error) {
	if p.tableauCells() <= tinyTableau {
		return p.simplex(ctx)
	}
	return p.guided(ctx, p.guesses(ctx))
}

// guided returns the first guess that can be made exact, and uses the simplex method if none can.
func (p *Program) guided(ctx context.Context, guesses iter.Seq[guess]) (Result, error) {
	for g := range guesses {
		if result, ok := p.confirm(ctx, g); ok {
			return result, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return p.simplex(ctx)
}
