package solve

import (
	"context"

	"github.com/leakcert/leakcert/prover/internal/solve/packing"
	"github.com/leakcert/leakcert/semantics/rat"
)

// decideGeneral solves the linear program: a group for each Spec column, a bin for each Impl column,
// and an option wherever the one fits the other.
func (p *part) decideGeneral(ctx context.Context, fits []fit) (*refutation, error) {
	if p.programBytes(fits) > packing.MaxBytes/3 {
		return nil, ErrTooLarge
	}
	program := &packing.Program{Groups: len(p.spec), Bins: make([]packing.Bin, len(p.impl))}
	for z, c := range p.impl {
		program.Bins[z].Limits = c.entries(ctx)
	}
	for _, f := range fits {
		uses := make([][]rat.Rat, len(f.spec))
		for i, y := range f.spec {
			uses[i] = p.spec[y].entries(ctx)
		}
		for _, z := range f.impl {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			bin, rows := &program.Bins[z], places(p.spec[f.spec[0]].Rows, p.impl[z].Rows)
			for i, y := range f.spec {
				bin.Options = append(bin.Options, packing.Option{Group: y, Rows: rows, Uses: uses[i]})
			}
		}
	}
	result, err := packing.Solve(ctx, program)
	if err != nil {
		return nil, err
	}
	if result.Prices != nil {
		r := &refutation{part: p, choice: upTo(len(p.impl)), margin: result.Margin}
		for z, c := range p.impl {
			r.actions = append(r.actions, action{c.Rows, result.Prices[z]})
		}
		return r, nil
	}
	for z, bin := range program.Bins {
		for j, o := range bin.Options {
			if share := result.Shares[z][j]; share.Sign() > 0 {
				p.give(o.Group, z, share)
			}
		}
	}
	return nil, nil
}

// programBytes returns about the memory that stating the program takes, before any method starts on it.
func (p *part) programBytes(fits []fit) (bytes float64) {
	const optionBytes, rowBytes = 100, 8
	for _, f := range fits {
		bytes += float64(len(f.impl)) * (optionBytes*float64(len(f.spec)) + rowBytes*float64(len(p.spec[f.spec[0]].Rows)))
	}
	return bytes
}

func (c Column) entries(ctx context.Context) []rat.Rat {
	entries := make([]rat.Rat, len(c.Rows))
	for i := 0; i < len(entries) && ctx.Err() == nil; i++ {
		entries[i] = c.entry(i)
	}
	return entries
}
