// Package packing solves the general linear program behind a block.
//
// Each group has one unit to share among its options. Each option lies in one bin,
// and uses up that bin's limits in proportion to its share.
package packing

import (
	"errors"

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
