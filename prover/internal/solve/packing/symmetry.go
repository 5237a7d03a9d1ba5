package packing

import (
	"context"
	"slices"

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
	return p.byColours(ctx, c)
}

func (p *Program) byColours(ctx context.Context, c colouring) (_ Result, ok bool, _ error) {
	q := p.quotient(ctx, c)
	if q == nil {
		return Result{}, false, ctx.Err()
	}
	result, err := q.byFewLimits(ctx)
	if err != nil {
		return Result{}, false, err
	}
	if result.feasible() {
		result.Shares = q.spreadShares(p, result.Shares)
		ok = p.allows(ctx, result.Shares)
	} else {
		result, ok = p.refutedBy(ctx, q.spreadPrices(ctx, p, result.Prices))
	}
	return result, ok, ctx.Err()
}

// A quotient has the first bin of each colour, and the first limit of each colour in that bin.
// The share of one of its options is what a group gives to all its options of that colour together.
type quotient struct {
	Program
	colours         colouring
	groups          map[uint64]int
	options, limits map[uint64]*class

	groupSizes, optionSizes, limitSizes map[uint64]int64
}

// A class is the options, or the limits, of one colour.
type class struct {
	bin, index int     // its place in the quotient
	part       rat.Rat // what each member has of the class's share, or of its worth
}

// quotient returns nil if two colours have collided in a way that leaves no program, or if it would be too large.
func (p *Program) quotient(ctx context.Context, c colouring) *quotient {
	q := &quotient{
		colours: c, groups: map[uint64]int{}, options: map[uint64]*class{}, limits: map[uint64]*class{},
		groupSizes: census(c.groups), optionSizes: census(c.options), limitSizes: census(c.limits),
	}
	for _, colour := range c.groups {
		if _, seen := q.groups[colour]; !seen {
			q.groups[colour] = q.Groups
			q.Groups++
		}
	}
	options, limits, seen := byOption(p, c.options), byLimit(p, c.limits), map[uint64]bool{}
	for k, bin := range p.Bins {
		if !seen[c.bins[k]] && !q.addBin(ctx, bin, options[k], limits[k]) {
			return nil
		}
		seen[c.bins[k]] = true
	}
	served := make([]bool, q.Groups)
	for _, bin := range q.Bins {
		for _, o := range bin.Options {
			served[o.Group] = true
		}
	}
	if slices.Contains(served, false) || len(q.options) < len(q.optionSizes) || len(q.limits) < len(q.limitSizes) {
		return nil
	}
	return q
}

func (q *quotient) addBin(ctx context.Context, bin Bin, optionColours, limitColours []uint64) bool {
	var rows []int
	for row, colour := range limitColours {
		if q.limits[colour] == nil {
			q.limits[colour] = &class{bin: len(q.Bins), index: len(rows), part: rat.New(1, q.limitSizes[colour])}
			rows = append(rows, row)
		}
	}
	if float64(len(rows))*float64(len(census(optionColours)))*2*ratBytes > MaxBytes {
		return false
	}
	bin = bin.keeping(rows)
	small := Bin{Limits: bin.Limits}
	var uses [][]rat.Sum
	for j, o := range bin.Options {
		colour, group := optionColours[j], q.colours.groups[o.Group]
		own := q.options[colour]
		if own == nil {
			own = &class{bin: len(q.Bins), index: len(uses), part: rat.New(q.groupSizes[group], q.optionSizes[colour])}
			q.options[colour] = own
			small.Options, uses = append(small.Options, Option{Group: q.groups[group]}), append(uses, make([]rat.Sum, len(rows)))
		}
		if own.bin != len(q.Bins) || ctx.Err() != nil {
			return false
		}
		for i, row := range o.Rows {
			uses[own.index][row].AddProduct(own.part, o.Uses[i])
		}
	}
	for j := range small.Options {
		small.Options[j].take(uses[j])
	}
	q.Bins = append(q.Bins, small)
	return true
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
func (q *quotient) spreadPrices(ctx context.Context, p *Program, prices [][]rat.Rat) [][]rat.Rat {
	spread := byLimit(p, make([]rat.Rat, len(q.colours.limits)))
	for k, colours := range byLimit(p, q.colours.limits) {
		for row, colour := range colours {
			if ctx.Err() != nil {
				break
			}
			c := q.limits[colour]
			ratio := q.Bins[c.bin].Limits[c.index].Quo(p.Bins[k].Limits[row])
			spread[k][row] = prices[c.bin][c.index].Mul(ratio).Mul(c.part)
		}
	}
	return spread
}
