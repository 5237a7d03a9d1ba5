package packing

import (
	"context"

	"github.com/leakcert/leakcert/semantics/rat"
)

// bySymmetry solves the program that has one variable for each colour of option and one limit for each colour
// of limit, and spreads the answer evenly. It reports false if that program would be little smaller.
// Colours are hashes, so the answer is confirmed, and it reports false too if that fails.
func (p *Program) bySymmetry(ctx context.Context) (Result, bool, error) {
	c, ok := p.colour(ctx)
	if !ok {
		return Result{}, false, ctx.Err()
	}
	q := p.quotient(c)
	if q == nil {
		return Result{}, false, nil
	}
	result, err := q.byFewLimits(ctx)
	if err != nil {
		return Result{}, false, err
	}
	if result.feasible() {
		result.Shares = q.spreadShares(p, result.Shares)
		ok = p.allows(ctx, result.Shares)
	} else {
		result, ok = p.refutedBy(ctx, q.spreadPrices(p, result.Prices))
	}
	return result, ok, ctx.Err()
}

// A quotient has the first bin of each colour, and the first limit of each colour in that bin.
// The share of one of its options is what a group gives to all its options of that colour together.
type quotient struct {
	Program
	colours         colouring
	options, limits map[uint64]*class
}

// A class is the options, or the limits, of one colour.
type class struct {
	bin, index int // its place in the quotient
	members    int64
	part       rat.Rat // of an option: what each member has of the class's share
}

// quotient returns nil if two colours have collided in a way that leaves no program.
func (p *Program) quotient(c colouring) *quotient {
	q := &quotient{colours: c, options: map[uint64]*class{}, limits: map[uint64]*class{}}
	groups, groupSizes := map[uint64]int{}, census(c.groups)
	for _, colour := range c.groups {
		if _, seen := groups[colour]; !seen {
			groups[colour] = q.Groups
			q.Groups++
		}
	}
	optionSizes, limitSizes := census(c.options), census(c.limits)
	optionColours, limitColours := byOption(p, c.options), byLimit(p, c.limits)
	seen, served := map[uint64]bool{}, map[int]bool{}
	for k, bin := range p.Bins {
		if seen[c.bins[k]] {
			continue
		}
		seen[c.bins[k]] = true
		var small Bin
		var rows []int
		for row, colour := range limitColours[k] {
			if q.limits[colour] == nil {
				q.limits[colour] = &class{bin: len(q.Bins), index: len(rows), members: limitSizes[colour]}
				rows = append(rows, row)
			}
		}
		bin = bin.keeping(rows)
		small.Limits = bin.Limits
		var uses [][]rat.Sum
		for j, o := range bin.Options {
			colour, group := optionColours[k][j], c.groups[o.Group]
			own := q.options[colour]
			if own == nil {
				own = &class{bin: len(q.Bins), index: len(uses), part: rat.New(groupSizes[group], optionSizes[colour])}
				q.options[colour], served[groups[group]] = own, true
				small.Options = append(small.Options, Option{Group: groups[group]})
				uses = append(uses, make([]rat.Sum, len(rows)))
			}
			if own.bin != len(q.Bins) {
				return nil
			}
			for i, row := range o.Rows {
				uses[own.index][row].AddProduct(own.part, o.Uses[i])
			}
		}
		for j := range small.Options {
			small.Options[j].take(uses[j])
		}
		q.Bins = append(q.Bins, small)
	}
	if len(served) < q.Groups || len(q.options) < len(optionSizes) || len(q.limits) < len(limitSizes) {
		return nil
	}
	return q
}

func (o *Option) take(uses []rat.Sum) {
	for row := range uses {
		if use := uses[row].Take(); use.Sign() != 0 {
			o.Rows, o.Uses = append(o.Rows, row), append(o.Uses, use)
		}
	}
}

func (q *quotient) spreadShares(p *Program, shares [][]rat.Rat) [][]rat.Rat {
	for _, c := range q.options {
		shares[c.bin][c.index] = shares[c.bin][c.index].Mul(c.part)
	}
	spread := make([]rat.Rat, len(q.colours.options))
	for j, colour := range q.colours.options {
		c := q.options[colour]
		spread[j] = shares[c.bin][c.index]
	}
	return byOption(p, spread)
}

// spreadPrices makes all the limits of a colour worth the same.
func (q *quotient) spreadPrices(p *Program, prices [][]rat.Rat) [][]rat.Rat {
	spread := byLimit(p, make([]rat.Rat, len(q.colours.limits)))
	for k, colours := range byLimit(p, q.colours.limits) {
		for row, colour := range colours {
			c := q.limits[colour]
			ratio := q.Bins[c.bin].Limits[c.index].Quo(p.Bins[k].Limits[row])
			spread[k][row] = prices[c.bin][c.index].Mul(ratio).Quo(rat.Int(c.members))
		}
	}
	return spread
}
