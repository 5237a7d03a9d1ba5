package solve

import (
	"cmp"
	"context"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/prover/internal/solve/linear"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A unique is a part whose Spec columns are independent on the tight rows, those with no slack.
// There Spec·F = Impl, so one F at most can serve. If it exists its rows sum to 1, since the totals agree.
type unique struct {
	*part
	tight  []bool
	system *linear.System
}

// A flaw is what is wrong with a column of the only F: a negative entry for Spec column y,
// or else a row x in which the product is not what Impl allows.
type flaw struct{ y, x int }

// decideUnique reports false if the columns seem to be dependent.
func (p *part) decideUnique(ctx context.Context, slack []rat.Rat) (r *refutation, done bool, err error) {
	u := unique{part: p, tight: make([]bool, len(slack))}
	equations := 0
	for x, s := range slack {
		if u.tight[x] = s.Sign() == 0; u.tight[x] {
			equations++
		}
	}
	if equations < len(p.spec) {
		return nil, false, nil
	}
	columns, crowd := make([]linear.Vector, len(p.spec)), make([]int, len(p.rows))
	for y, c := range p.spec {
		columns[y] = u.tightEntries(ctx, c)
		for _, x := range c.Rows {
			crowd[x]++
		}
	}
	if u.system, err = linear.Factor(ctx, crowd, columns); err != nil || len(u.system.Columns) < len(columns) {
		return nil, false, ctx.Err()
	}

	solutions, flaws := make([]linear.Vector, len(p.impl)), make([]*flaw, len(p.impl))
	const entryEffort = 50
	effort := entryEffort * float64(entryCount(p.spec)) * float64(len(p.impl))
	z, err := parallel.First(ctx, len(p.impl), effort, func(ctx context.Context, z int) bool {
		solutions[z], flaws[z] = u.solve(ctx, p.impl[z])
		return flaws[z] != nil
	})
	if err != nil {
		return nil, false, err
	}
	if z < len(p.impl) {
		r, err = u.refute(ctx, *flaws[z])
		return r, true, err
	}
	for z, solution := range solutions {
		for i, y := range solution.At {
			p.give(y, z, solution.Values[i])
		}
	}
	return nil, true, nil
}

// tightEntries returns the entries of a column in the tight rows.
func (u unique) tightEntries(ctx context.Context, c column) (v linear.Vector) {
	v = linear.Vector{At: make([]int, 0, len(c.Rows)), Values: make([]rat.Rat, 0, len(c.Rows))}
	for i, x := range c.Rows {
		if u.tight[x] && ctx.Err() == nil {
			v.Append(x, c.entry(i))
		}
	}
	return v
}

// solve returns the column of F for an Impl column, or its flaw. It returns neither if the context ends.
func (u unique) solve(ctx context.Context, c column) (linear.Vector, *flaw) {
	f, conflict, err := u.system.Solve(ctx, u.tightEntries(ctx, c))
	if err != nil {
		return linear.Vector{}, nil
	}
	if conflict >= 0 {
		return f, &flaw{y: -1, x: conflict}
	}
	if i := slices.IndexFunc(f.Values, func(v rat.Rat) bool { return v.Sign() < 0 }); i >= 0 {
		return f, &flaw{y: f.At[i], x: -1}
	}
	if x := u.overflow(ctx, c, f); x >= 0 {
		return f, &flaw{y: -1, x: x}
	}
	return f, nil
}

// overflow returns a row with slack in which the Spec columns, mixed by f, have more than c; or -1.
func (u unique) overflow(ctx context.Context, c column, f linear.Vector) int {
	if !slices.Contains(u.tight, false) {
		return -1
	}
	excess := make([]rat.Sum, len(u.rows))
	add := func(c column, factor rat.Rat) {
		for i, x := range c.Rows {
			if !u.tight[x] && ctx.Err() == nil {
				excess[x].AddProduct(factor, c.Weights[i])
			}
		}
	}
	add(c, c.Scale.Neg())
	for i, y := range f.At {
		add(u.spec[y], f.Values[i].Mul(u.spec[y].Scale))
	}
	for x := range excess {
		if excess[x].Take().Sign() > 0 {
			return x
		}
	}
	return -1
}

// refute finds a vector w that is not negative on any Spec column and is on some Impl column. (If the flaw
// is a tight row that falls short, the totals agree, so it overflows in another column.)
// The negative entries of w are in tight rows, where adding a loss to every action changes both sides alike,
// so the actions 0 and w become w's negative and positive parts.
func (u unique) refute(ctx context.Context, f flaw) (*refutation, error) {
	w, err := u.witness(ctx, f)
	if err != nil {
		return nil, err
	}
	rows, negative, positive := upTo(len(w)), make([]rat.Rat, len(w)), make([]rat.Rat, len(w))
	for x, v := range w {
		if v.Sign() < 0 {
			negative[x] = v.Neg()
		} else {
			positive[x] = v
		}
	}
	var margin rat.Sum
	choice := make([]int, len(u.impl))
	for z, c := range u.impl {
		var sum rat.Sum
		for i, x := range c.Rows {
			if w[x].Sign() != 0 && ctx.Err() == nil {
				sum.AddProduct(w[x], c.Weights[i])
			}
		}
		if product := sum.Take(); product.Sign() < 0 {
			choice[z] = 1
			margin.AddProduct(product.Neg(), c.Scale)
		}
	}
	return &refutation{u.part, []action{{rows, negative}, {rows, positive}}, choice, margin.Take()}, ctx.Err()
}

// witness returns, for a negative entry, the row of Spec's inverse that gives it;
// and for a row, that row less the mix of the pivots' rows that equals it in Spec.
func (u unique) witness(ctx context.Context, f flaw) ([]rat.Rat, error) {
	w := make([]rat.Rat, len(u.rows))
	var side linear.Vector
	if f.y >= 0 {
		side.Append(f.y, one)
	} else {
		w[f.x] = one
		for y, c := range u.spec {
			if i, ok := slices.BinarySearch(c.Rows, f.x); ok {
				side.Append(y, c.entry(i).Neg())
			}
		}
	}
	transposed, err := u.system.Transposed(ctx)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), ErrTooLarge)
	}
	mix, _, err := transposed.Solve(ctx, side)
	for i, x := range mix.At {
		w[x] = mix.Values[i]
	}
	return w, err
}
