package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A ray is a column with two rows: amount times (p, q).
type ray struct {
	p, q, amount rat.Rat
	index        int // in its side of the part; -1 for slack
}

// cross is positive when b is the steeper.
func cross(a, b ray) rat.Rat { return a.p.Mul(b.q).Sub(a.q.Mul(b.p)) }

func bySlope(a, b ray) int { return a.q.Mul(b.p).Cmp(a.p.Mul(b.q)) }

func raysOf(columns []column) []ray {
	rays := make([]ray, len(columns), len(columns)+2)
	for i, c := range columns {
		var weights [2]rat.Rat
		for k, x := range c.Rows {
			weights[x] = c.Weights[k]
		}
		rays[i] = ray{weights[0], weights[1], c.Scale, i}
	}
	slices.SortStableFunc(rays, bySlope)
	return rays
}

// decideTwoRows sorts the columns by slope. With the slack added to Spec as two point columns,
// refinement is then the convex order on a line, where tests with two actions decide it.
func (p *part) decideTwoRows(ctx context.Context, slack []rat.Rat) *refutation {
	spec, impl := raysOf(p.spec), raysOf(p.impl)
	if r := p.bestThreshold(ctx, spec, impl, slack[0]); r != nil {
		return r
	}
	if slack[0].Sign() > 0 {
		spec = slices.Insert(spec, 0, ray{p: one, amount: slack[0], index: -1})
	}
	if slack[1].Sign() > 0 {
		spec = append(spec, ray{q: one, amount: slack[1], index: -1})
	}
	p.couple(ctx, spec, impl)
	return nil
}

// bestThreshold tries, for each Spec column (p, q), the actions that lose p in the second row and q in the first.
// Flatter columns play the former. Only at these slopes can the margin peak.
func (p *part) bestThreshold(ctx context.Context, spec, impl []ray, slack rat.Rat) *refutation {
	// Spec less Impl: in the second row over the flatter columns, and in the first over the others.
	flat, steep := rat.Rat{}, slack.Neg()
	var best ray
	var margin rat.Rat
	passed, split := 0, 0
	for _, t := range spec {
		for ; passed < len(impl) && bySlope(impl[passed], t) < 0 && ctx.Err() == nil; passed++ {
			c := impl[passed]
			flat, steep = flat.Sub(c.amount.Mul(c.q)), steep.Add(c.amount.Mul(c.p))
		}
		if ctx.Err() != nil {
			return nil
		}
		if t.p.Mul(flat).Cmp(t.q.Mul(steep).Neg()) > 0 {
			gap := t.p.Mul(flat).Add(t.q.Mul(steep))
			if margin.Sign() == 0 || gap.Mul(best.p.Add(best.q)).Cmp(margin.Mul(t.p.Add(t.q))) > 0 {
				best, margin, split = t, gap, passed
			}
		}
		flat, steep = flat.Add(t.amount.Mul(t.q)), steep.Sub(t.amount.Mul(t.p))
	}
	if margin.Sign() == 0 {
		return nil
	}
	choice, rows := make([]int, len(impl)), upTo(2)
	for _, c := range impl[split:] {
		choice[c.index] = 1
	}
	return &refutation{p, []action{{rows, []rat.Rat{{}, best.p}}, {rows, []rat.Rat{best.q, {}}}}, choice, margin}
}

// couple builds each Impl column from the Spec columns nearest to it in slope that are not used up.
// This is the left-curtain coupling, which exists whenever any does, and is sparse.
func (p *part) couple(ctx context.Context, spec, impl []ray) {
	type draw struct {
		y, z   int
		amount rat.Rat
	}
	var draws []draw
	take := func(from *ray, z int, amount rat.Rat) {
		if from.amount = from.amount.Sub(amount); from.index >= 0 {
			draws = append(draws, draw{from.index, z, amount})
		}
	}
	var flatter []ray
	for _, c := range impl {
		for c.amount.Sign() > 0 && ctx.Err() == nil {
			for spec[0].amount.Sign() == 0 || bySlope(spec[0], c) < 0 {
				flatter, spec = append(flatter, spec[0]), spec[1:]
			}
			right := &spec[0]
			if bySlope(*right, c) == 0 {
				rate := c.p.Add(c.q).Quo(right.p.Add(right.q))
				made := least(c.amount, right.amount.Quo(rate))
				take(right, c.index, made.Mul(rate))
				c.amount = c.amount.Sub(made)
				continue
			}
			for flatter[len(flatter)-1].amount.Sign() == 0 {
				flatter = flatter[:len(flatter)-1]
			}
			left := &flatter[len(flatter)-1]
			width := cross(*left, *right)
			leftRate, rightRate := cross(c, *right).Quo(width), cross(*left, c).Quo(width)
			made := least(c.amount, least(left.amount.Quo(leftRate), right.amount.Quo(rightRate)))
			take(left, c.index, made.Mul(leftRate))
			take(right, c.index, made.Mul(rightRate))
			c.amount = c.amount.Sub(made)
		}
	}
	slices.SortStableFunc(draws, func(a, b draw) int { return a.z - b.z })
	for _, d := range draws {
		if ctx.Err() != nil {
			return
		}
		share, row := d.amount.Quo(p.spec[d.y].Scale), p.mediator[p.spec[d.y].id]
		if n := len(row); n > 0 && row[n-1].To == p.impl[d.z].id {
			row[n-1].Part = row[n-1].Part.Add(share)
		} else {
			p.give(d.y, d.z, share)
		}
	}
}
