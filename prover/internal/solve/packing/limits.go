package packing

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// byFewLimits solves a program whose bins may have far more limits than options, so that few of them can matter.
// It starts with a sample of the limits, and adds those that a solution breaks until none is broken.
func (p *Program) byFewLimits(ctx context.Context) (Result, error) {
	kept, sampled := make([][]int, len(p.Bins)), false
	for k, bin := range p.Bins {
		count := len(bin.Limits)
		if few := len(bin.Options) + 8; count > 3*few {
			count, sampled = few, true
		}
		kept[k] = make([]int, count)
		for i := range count {
			kept[k][i] = i * (len(bin.Limits) / count)
		}
	}
	if !sampled {
		return p.direct(ctx)
	}
	for {
		relaxed := &Program{Groups: p.Groups}
		for k, bin := range p.Bins {
			relaxed.Bins = append(relaxed.Bins, bin.keeping(kept[k]))
		}
		result, err := relaxed.direct(ctx)
		if err != nil {
			return Result{}, err
		}
		if !result.feasible() {
			for k, bin := range p.Bins {
				prices := make([]rat.Rat, len(bin.Limits))
				for i, row := range kept[k] {
					prices[row] = result.Prices[k][i]
				}
				result.Prices[k] = prices
			}
			return result, nil
		}
		done := true
		for k, bin := range p.Bins {
			if broken := bin.broken(ctx, result.Shares[k]); len(broken) > 0 {
				kept[k], done = append(kept[k], broken[:min(len(broken), 1+len(kept[k])/2)]...), false
				slices.Sort(kept[k])
			}
		}
		if done || ctx.Err() != nil {
			return result, ctx.Err()
		}
	}
}

// keeping returns the bin with only the given limits, which ascend.
func (b Bin) keeping(rows []int) Bin {
	if len(rows) == len(b.Limits) {
		return b
	}
	smaller := Bin{Options: make([]Option, len(b.Options))}
	place := slices.Repeat([]int{-1}, len(b.Limits))
	for at, row := range rows {
		place[row], smaller.Limits = at, append(smaller.Limits, b.Limits[row])
	}
	for j, o := range b.Options {
		own := &smaller.Options[j]
		own.Group = o.Group
		for i, row := range o.Rows {
			if place[row] >= 0 {
				own.Rows, own.Uses = append(own.Rows, place[row]), append(own.Uses, o.Uses[i])
			}
		}
	}
	return smaller
}
