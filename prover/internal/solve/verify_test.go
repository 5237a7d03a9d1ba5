package solve

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// This file judges answers by the definitions in problem.go, in big.Rat, sharing no code with the solver.

func bigRat(x rat.Rat) *big.Rat { return new(big.Rat).SetFrac(x.Num(), x.Den()) }

func entriesOf(c Column) []*big.Rat {
	entries := make([]*big.Rat, len(c.Rows))
	for i, w := range c.Weights {
		entries[i] = bigRat(w)
		entries[i].Mul(entries[i], bigRat(c.Scale))
	}
	return entries
}

func verify(p Problem, a Answer) error {
	if a.Loss != nil {
		return verifyLoss(p, a.Loss)
	}
	return verifyMediator(p, a.Mediator)
}

func verifyMediator(p Problem, f [][]Share) error {
	if len(f) != len(p.Spec) {
		return errors.New("wrong number of rows")
	}
	room := make([][]*big.Rat, len(p.Impl))
	for z, c := range p.Impl {
		room[z] = entriesOf(c)
	}
	for y, row := range f {
		sum, entries := new(big.Rat), entriesOf(p.Spec[y])
		for k, share := range row {
			if share.Part.Sign() <= 0 || k > 0 && share.To <= row[k-1].To {
				return fmt.Errorf("row %d is malformed", y)
			}
			part := bigRat(share.Part)
			sum.Add(sum, part)
			for i, x := range p.Spec[y].Rows {
				at, ok := slices.BinarySearch(p.Impl[share.To].Rows, x)
				if !ok {
					return fmt.Errorf("column %d leaves the support of %d", y, share.To)
				}
				left := room[share.To][at]
				if left.Sub(left, new(big.Rat).Mul(part, entries[i])).Sign() < 0 {
					return fmt.Errorf("column %d overflows in row %d", share.To, x)
				}
			}
		}
		if sum.Cmp(big.NewRat(1, 1)) != 0 {
			return fmt.Errorf("row %d sums to %v", y, sum)
		}
	}
	return nil
}

func verifyLoss(p Problem, l *Loss) error {
	if len(l.Actions) == 0 || len(l.Strategy) != len(p.Impl) {
		return errors.New("no actions, or a strategy of the wrong length")
	}
	for k, a := range l.Actions {
		bad := func(v rat.Rat) bool { return v.Sign() < 0 || !v.IsInt() }
		if bad(a.Default) || slices.ContainsFunc(a.Losses, bad) || slices.ContainsFunc(a.Losses, a.Default.Equal) ||
			len(a.Rows) != len(a.Losses) {
			return fmt.Errorf("action %d has a bad loss", k)
		}
		for i, x := range a.Rows {
			if x < 0 || x >= p.Rows || i > 0 && x <= a.Rows[i-1] {
				return fmt.Errorf("action %d has bad rows", k)
			}
		}
		if len(p.Impl) > 0 && !slices.Contains(l.Strategy, k) {
			return fmt.Errorf("action %d is unused", k)
		}
	}
	margin := new(big.Rat)
	for _, c := range p.Spec {
		var costs []*big.Rat
		entries := entriesOf(c)
		for _, a := range l.Actions {
			costs = append(costs, costOf(a, c.Rows, entries))
		}
		margin.Add(margin, slices.MinFunc(costs, (*big.Rat).Cmp))
	}
	for z, c := range p.Impl {
		margin.Sub(margin, costOf(l.Actions[l.Strategy[z]], c.Rows, entriesOf(c)))
	}
	if margin.Sign() <= 0 {
		return fmt.Errorf("the margin is %v", margin)
	}
	return nil
}

func costOf(a Action, rows []int, entries []*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for i, x := range rows {
		loss := a.Default
		if at, ok := slices.BinarySearch(a.Rows, x); ok {
			loss = a.Losses[at]
		}
		sum.Add(sum, new(big.Rat).Mul(bigRat(loss), entries[i]))
	}
	return sum
}
