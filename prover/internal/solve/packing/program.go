// Package packing solves the general linear program behind a block.
//
// Each group has one unit to share among its options. Each option lies in one bin,
// and uses up that bin's limits in proportion to its share.
package packing

import (
	"context"
	"errors"

	"github.com/leakcert/leakcert/prover/internal/solve/parallel"
	"github.com/leakcert/leakcert/semantics/rat"
)

// ErrTooLarge says that no method would fit in MaxBytes.
var ErrTooLarge = errors.New("the linear program is too large")

// MaxBytes is about the most memory that one method may hold.
const MaxBytes = 1.5 * (1 << 30)

// A Program asks for shares, none negative, that sum to 1 in each group and keep within every limit.
// Every group has an option.
type Program struct {
	Groups int
	Bins   []Bin
}

// A Bin has positive limits.
type Bin struct {
	Limits  []rat.Rat
	Options []Option
}

// An Option at share 1 uses Uses[i], which is positive, of its bin's limit Rows[i]. Rows ascend.
type Option struct {
	Group int
	Rows  []int
	Uses  []rat.Rat
}

// A Result holds Shares, by bin and option, or else Prices, by bin and limit, which show that there are none.
// No price is negative, and the cheapest options of the groups cost Margin more than all the limits are worth.
type Result struct {
	Shares, Prices [][]rat.Rat
	Margin         rat.Rat
}

func (r Result) feasible() bool { return r.Margin.Sign() == 0 }

// A size counts the parts of a program.
type size struct {
	limits, options int
	uses            float64
}

func (p *Program) size() (s size) {
	for _, bin := range p.Bins {
		s.limits += len(bin.Limits)
		s.options += len(bin.Options)
		for _, o := range bin.Options {
			s.uses += float64(len(o.Uses))
		}
	}
	return s
}

// productEffort is about the nanoseconds that one exact product takes.
const productEffort = 100

// used returns how much of each limit the shares use.
func (b Bin) used(ctx context.Context, shares []rat.Rat) []rat.Rat {
	sums := make([]rat.Sum, len(b.Limits))
	for j, o := range b.Options {
		if shares[j].Sign() != 0 && ctx.Err() == nil {
			for i, row := range o.Rows {
				sums[row].AddProduct(shares[j], o.Uses[i])
			}
		}
	}
	used := make([]rat.Rat, len(sums))
	for row := range sums {
		used[row] = sums[row].Take()
	}
	return used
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
		for row, used := range p.Bins[k].used(ctx, shares[k]) {
			if used.Cmp(p.Bins[k].Limits[row]) > 0 {
				return true
			}
		}
		return false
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

// byOption and byLimit cut a list that runs through all the bins into one list for each.

func byOption[T any](p *Program, all []T) [][]T {
	return cut(p, all, func(b Bin) int { return len(b.Options) })
}

func byLimit[T any](p *Program, all []T) [][]T {
	return cut(p, all, func(b Bin) int { return len(b.Limits) })
}

func cut[T any](p *Program, all []T, length func(Bin) int) [][]T {
	lists := make([][]T, len(p.Bins))
	for k, bin := range p.Bins {
		n := length(bin)
		lists[k], all = all[:n:n], all[n:]
	}
	return lists
}
