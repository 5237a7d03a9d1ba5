package packing

import (
	"cmp"
	"context"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/solve/floats"
	"github.com/leakcert/leakcert/prover/internal/solve/linear"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A guess is what floating point believes: prices, or else shares and the limits that they meet exactly.
// Each list runs through all the bins.
type guess struct {
	prices  []rat.Rat
	shares  []rat.Rat // near a solution's, and 0 where that one's are
	binding []bool
}

// confirm makes an exact result of a guess, if it can.
func (p *Program) confirm(ctx context.Context, g guess) (Result, bool) {
	if g.shares == nil {
		return p.refutedBy(ctx, byLimit(p, g.prices))
	}
	shares, ok := p.settle(ctx, g)
	return Result{Shares: shares}, ok && p.allows(ctx, shares)
}

// An unknown is an option with a positive share, and its column in the equations.
type unknown struct {
	share       *rat.Rat
	group, rank int
	column      linear.Vector
}

// settle solves the equations of the binding limits and of the groups. Where these leave
// freedom the smaller shares stay as guessed, and the larger, which can best afford it, take up the error.
func (p *Program) settle(ctx context.Context, g guess) ([][]rat.Rat, bool) {
	shares := byOption(p, slices.Clone(g.shares))
	limits := len(g.binding)
	side := make([]rat.Sum, limits+p.Groups)
	costs := make([]int, len(side))
	one := rat.Int(1)
	for group := range p.Groups {
		// A pivot in a group's row would spread one bin's rows into the others.
		costs[limits+group] = 1
		side[limits+group].AddProduct(one, one)
	}
	var unknowns []unknown
	top := 0
	for k, bin := range p.Bins {
		binding := g.binding[top:]
		for row, limit := range bin.Limits {
			if binding[row] {
				side[top+row].AddProduct(limit, one)
			}
		}
		for j, o := range bin.Options {
			if shares[k][j].Sign() <= 0 {
				continue
			}
			u := unknown{share: &shares[k][j], group: o.Group, rank: -floats.Exponent(shares[k][j]) / 12}
			u.column = linear.Vector{At: make([]int, 0, len(o.Rows)+1), Values: make([]rat.Rat, 0, len(o.Rows)+1)}
			for i, row := range o.Rows {
				if binding[row] {
					u.column.Append(top+row, o.Uses[i])
				}
			}
			u.column.Append(limits+o.Group, one)
			unknowns = append(unknowns, u)
		}
		top += len(bin.Limits)
	}
	// Among shares of a like size all bins prefer the same groups. They then share one determinant, and the answer is short.
	slices.SortStableFunc(unknowns, func(a, b unknown) int {
		if order := cmp.Or(a.rank-b.rank, a.group-b.group); order != 0 {
			return order
		}
		return b.share.Cmp(*a.share)
	})
	return shares, solveFor(ctx, unknowns, costs, side)
}

// solveFor changes as few of the unknowns as it must for their columns to add up to side.
func solveFor(ctx context.Context, unknowns []unknown, costs []int, side []rat.Sum) bool {
	columns := make([]linear.Vector, len(unknowns))
	for j, u := range unknowns {
		columns[j] = u.column
	}
	system, err := linear.Factor(ctx, costs, columns)
	if err != nil {
		return false
	}
	for _, j := range system.Columns {
		*unknowns[j].share = rat.Rat{}
	}
	for _, u := range unknowns {
		if share := u.share.Neg(); share.Sign() != 0 && ctx.Err() == nil {
			for i, row := range u.column.At {
				side[row].AddProduct(share, u.column.Values[i])
			}
		}
	}
	var rest linear.Vector
	for row := range side {
		rest.Append(row, side[row].Take())
	}
	x, conflict, err := system.Solve(ctx, rest)
	for i, j := range x.At {
		*unknowns[j].share = x.Values[i]
	}
	return err == nil && conflict < 0
}
