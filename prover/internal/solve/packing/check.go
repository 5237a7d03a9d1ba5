package packing

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/prover/internal/solve/floats"
	"github.com/leakcert/leakcert/semantics/rat"
)

// productEffort is about the nanoseconds that one exact product takes.
const productEffort = 100

// loads returns how much of each limit the shares use, and the limits, both multiplied by the shares'
// common denominator. Long shares have much the same one, and it would slow every product and sum.
func (b Bin) loads(ctx context.Context, shares []rat.Rat) (used, limits []rat.Rat) {
	common, factor, rest := big.NewInt(1), new(big.Int), new(big.Int)
	for _, share := range shares {
		if factor.QuoRem(common, share.Den(), rest); rest.Sign() != 0 && ctx.Err() == nil {
			common.Mul(common, factor.Quo(share.Den(), rest.GCD(nil, nil, rest, share.Den())))
		}
	}
	sums := make([]rat.Sum, len(b.Limits))
	for j, o := range b.Options {
		if shares[j].Sign() != 0 && ctx.Err() == nil {
			whole := rat.FromInt(new(big.Int).Mul(shares[j].Num(), factor.Quo(common, shares[j].Den())))
			for i, row := range o.Rows {
				sums[row].AddProduct(whole, o.Uses[i])
			}
		}
	}
	used, limits = make([]rat.Rat, len(sums)), make([]rat.Rat, len(sums))
	for row := 0; row < len(sums) && ctx.Err() == nil; row++ {
		used[row], limits[row] = sums[row].Take(), b.Limits[row].Mul(rat.FromInt(common))
	}
	return used, limits
}

// broken returns the limits that the shares pass, the worst first.
func (b Bin) broken(ctx context.Context, shares []rat.Rat) (rows []int) {
	used, limits := b.loads(ctx, shares)
	excess := make([]float64, len(limits))
	for row, limit := range limits {
		if ctx.Err() == nil && used[row].Cmp(limit) > 0 {
			rows, excess[row] = append(rows, row), floats.Double().FromRat(used[row].Quo(limit), 0)
		}
	}
	slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(excess[j], excess[i]) })
	return rows
}

// allows reports whether the shares solve the program. It is false once the context has ended.
func (p *Program) allows(ctx context.Context, shares [][]rat.Rat) bool {
	totals := make([]rat.Sum, p.Groups)
	for k, bin := range p.Bins {
		for j, o := range bin.Options {
			if shares[k][j].Sign() < 0 || ctx.Err() != nil {
				return false
			}
			totals[o.Group].AddProduct(shares[k][j], rat.Int(1))
		}
	}
	for g := range totals {
		if !totals[g].Take().IsOne() {
			return false
		}
	}
	overfull, err := parallel.First(ctx, len(p.Bins), p.size().uses*productEffort, func(ctx context.Context, k int) bool {
		return len(p.Bins[k].broken(ctx, shares[k])) > 0
	})
	return err == nil && overfull == len(p.Bins)
}

// refutedBy returns the result that the prices give, if they give one. It is false once the context has ended.
func (p *Program) refutedBy(ctx context.Context, prices [][]rat.Rat) (Result, bool) {
	var margin rat.Sum
	for k, bin := range p.Bins {
		for row, limit := range bin.Limits {
			if prices[k][row].Sign() < 0 {
				return Result{}, false
			}
			margin.AddProduct(prices[k][row].Neg(), limit)
		}
	}
	costs := make([][]rat.Rat, len(p.Bins))
	err := parallel.Each(ctx, len(p.Bins), p.size().uses*productEffort, func(k int) {
		var cost rat.Sum
		for _, o := range p.Bins[k].Options {
			if ctx.Err() != nil {
				return
			}
			for i, row := range o.Rows {
				cost.AddProduct(prices[k][row], o.Uses[i])
			}
			costs[k] = append(costs[k], cost.Take())
		}
	})
	if err != nil {
		return Result{}, false
	}
	cheapest := make([]*rat.Rat, p.Groups)
	for k, bin := range p.Bins {
		for j, o := range bin.Options {
			if cheapest[o.Group] == nil || costs[k][j].Cmp(*cheapest[o.Group]) < 0 {
				cheapest[o.Group] = &costs[k][j]
			}
		}
	}
	for _, cost := range cheapest {
		margin.AddProduct(*cost, rat.Int(1))
	}
	result := Result{Prices: prices, Margin: margin.Take()}
	return result, result.Margin.Sign() > 0
}
