package solve

import (
	"context"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/solve/floats"
	"github.com/leakcert/leakcert/prover/internal/solve/linear"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A refutation shows that a part, and so the problem, has no mediator. With each Impl column playing its
// choice, Impl loses at least margin less than Spec can with the actions that are open to its columns.
type refutation struct {
	*part
	actions []action
	choice  []int
	margin  rat.Rat
}

// An action is open to the columns that lie within its rows. No loss is negative.
type action struct {
	rows   []int
	losses []rat.Rat
}

// noAction is the choice of an Impl column that none of the part's Spec columns fits.
// Such a column can have an action of its own that loses nothing.
const noAction = -1

// widen gives the refutation back the rows that its Spec columns have in a larger part, with no loss there.
// They repeat others within the refuted part, but may be all that keeps those columns from fitting one outside it.
func (r *refutation) widen(ctx context.Context, larger *part) {
	spec := slices.DeleteFunc(slices.Clone(larger.spec), func(c column) bool {
		_, found := slices.BinarySearchFunc(r.spec, c.id, func(d column, id int) int { return d.id - id })
		return !found
	})
	wide := larger.pick(ctx, spec, nil)
	if len(wide.rows) == len(r.rows) || ctx.Err() != nil {
		return
	}
	place := places(r.rows, wide.rows)
	added := slices.DeleteFunc(upTo(len(wide.rows)), func(x int) bool {
		_, found := slices.BinarySearch(place, x)
		return found
	})
	for k, a := range r.actions {
		if ctx.Err() != nil {
			return
		}
		rows := slices.Clone(added)
		for _, x := range a.rows {
			rows = append(rows, place[x])
		}
		slices.Sort(rows)
		losses := make([]rat.Rat, len(rows))
		for i, x := range a.rows {
			at, _ := slices.BinarySearch(rows, place[x])
			losses[at] = a.losses[i]
		}
		r.actions[k] = action{rows, losses}
	}
	wide.impl = r.impl // only their numbers are needed
	r.part = &wide
}

// round makes the losses short integers, and returns the greatest.
// Rounding down never raises Impl's loss, and lowers Spec's by less than its mass times the unit.
func (r *refutation) round(ctx context.Context) (greatest rat.Rat) {
	var mass rat.Sum
	for _, c := range r.spec {
		for i := 0; i < len(c.Weights) && ctx.Err() == nil; i++ {
			mass.AddProduct(c.Scale, c.Weights[i])
		}
	}
	if ctx.Err() != nil {
		return one
	}
	unit := powerOfTwo(floats.Exponent(r.margin) - floats.Exponent(mass.Take()) - 2)
	if exact := r.commonDivisor(ctx, unit); exact.Cmp(unit) >= 0 {
		unit = exact
	}
	r.change(ctx, func(loss rat.Rat) rat.Rat { return floorOfRatio(loss, unit) })
	divisor := r.commonDivisor(ctx, rat.Int(2))
	r.change(ctx, func(loss rat.Rat) rat.Rat {
		if loss = loss.Quo(divisor); loss.Cmp(greatest) > 0 {
			greatest = loss
		}
		return loss
	})
	return greatest
}

// commonDivisor returns the greatest common divisor of the losses, or 1 if they are all 0.
// It stops at the first value below floor that divides all the losses so far.
func (r *refutation) commonDivisor(ctx context.Context, floor rat.Rat) (divisor rat.Rat) {
	for _, a := range r.actions {
		for _, loss := range a.losses {
			if loss.Sign() == 0 {
				continue
			}
			if divisor = linear.GCD(divisor, loss); divisor.Cmp(floor) < 0 || ctx.Err() != nil {
				return divisor
			}
		}
	}
	if divisor.Sign() == 0 {
		return one
	}
	return divisor
}

// change replaces each loss that is not 0.
func (r *refutation) change(ctx context.Context, f func(rat.Rat) rat.Rat) {
	for _, a := range r.actions {
		for i, loss := range a.losses {
			if loss.Sign() != 0 && ctx.Err() == nil {
				a.losses[i] = f(loss)
			}
		}
	}
}

// penalty returns a loss so great that no Spec column of the part gains by an action that has it in one of its rows.
func (r *refutation) penalty(ctx context.Context, greatest rat.Rat) rat.Rat {
	if greatest.Sign() == 0 {
		return one
	}
	spread := one
	for _, c := range r.spec {
		if ctx.Err() != nil {
			break
		}
		ratio := floorOfRatio(slices.MaxFunc(c.Weights, rat.Rat.Cmp), slices.MinFunc(c.Weights, rat.Rat.Cmp))
		if bound := ratio.Add(one).Mul(rat.Int(int64(len(c.Rows)))); bound.Cmp(spread) > 0 {
			spread = bound
		}
	}
	return greatest.Mul(spread)
}

func powerOfTwo(exponent int) rat.Rat {
	if exponent < 0 {
		return powerOfTwo(-exponent).Inv()
	}
	return rat.FromInt(new(big.Int).Lsh(big.NewInt(1), uint(exponent)))
}

// floorOfRatio spares long numbers the reduction to lowest terms. Both must be positive.
func floorOfRatio(a, b rat.Rat) rat.Rat {
	if max(a.BitLen(), b.BitLen()) < 64 {
		return a.Quo(b).Floor()
	}
	num := new(big.Int).Mul(a.Num(), b.Den())
	return rat.FromInt(num.Quo(num, new(big.Int).Mul(a.Den(), b.Num())))
}
