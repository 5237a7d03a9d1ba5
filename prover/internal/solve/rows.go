package solve

import (
	"context"
	"encoding/binary"

	"github.com/leakcert/leakcert/semantics/rat"
)

// withDistinctRows drops the rows that say nothing new: those in which Spec is empty, and those
// proportional, across both sides, to an earlier one. A loss for what is left is 0 on the others.
func (p *part) withDistinctRows(ctx context.Context) *part {
	r := rowClasses{of: make([]int32, len(p.rows)), first: make([]*rat.Rat, len(p.rows)), classes: make([]rowClass, 1, 8)}
	for i, c := range p.spec {
		r.refine(ctx, c.Column, int32(1+i), true)
	}
	for i, c := range p.impl {
		r.refine(ctx, c.Column, int32(1+len(p.spec)+i), false)
	}
	group, seen, kept := make([]int, len(p.rows)), make([]bool, len(r.classes)), 0
	for x, class := range r.of {
		if class == 0 || seen[class] {
			group[x] = -1
		} else {
			seen[class] = true
			kept++
		}
	}
	if kept == len(p.rows) {
		return p
	}
	return &p.cut(ctx, group, 1)[0]
}

// rowClasses groups the rows that are proportional in the columns seen so far. Class 0 has the empty ones.
type rowClasses struct {
	of      []int32
	first   []*rat.Rat // each row's first weight
	classes []rowClass
}

// A rowClass remembers its first split in the latest column to meet it. Mostly that is the only one.
type rowClass struct {
	size, column, child int32
	ratio               rat.Rat
}

// refine moves each row of the column to a class for its old class and its ratio to its first weight.
func (r *rowClasses) refine(ctx context.Context, c Column, number int32, admitEmpty bool) {
	var others map[string]int32
	var key []byte
	for i, x := range c.Rows {
		old := r.of[x]
		class := &r.classes[old]
		if old == 0 && !admitEmpty || old != 0 && class.size == 1 && class.column != number {
			continue
		}
		if ctx.Err() != nil {
			return
		}
		ratio := one
		if old == 0 {
			r.first[x] = &c.Weights[i]
		} else if !c.Weights[i].Equal(*r.first[x]) {
			ratio = c.Weights[i].Quo(*r.first[x])
		}
		class.size--
		child := int32(len(r.classes))
		switch {
		case class.column != number:
			class.column, class.ratio, class.child = number, ratio, child
		case class.ratio.Equal(ratio):
			child = class.child
		default:
			key = ratio.AppendKey(binary.AppendUvarint(key[:0], uint64(old)))
			if known, ok := others[string(key)]; ok {
				child = known
			} else if others == nil {
				others = map[string]int32{string(key): child}
			} else {
				others[string(key)] = child
			}
		}
		if int(child) == len(r.classes) {
			r.classes = append(r.classes, rowClass{})
		}
		r.of[x] = child
		r.classes[child].size++
	}
}

// slack returns, for each row, Impl's total less Spec's.
func (p *part) slack(ctx context.Context) []rat.Rat {
	sums := make([]rat.Sum, len(p.rows))
	add := func(c column, scale rat.Rat) {
		for i := 0; i < len(c.Rows) && ctx.Err() == nil; i++ {
			sums[c.Rows[i]].AddProduct(scale, c.Weights[i])
		}
	}
	for _, c := range p.impl {
		add(c, c.Scale)
	}
	for _, c := range p.spec {
		add(c, c.Scale.Neg())
	}
	slack := make([]rat.Rat, len(sums))
	for x := 0; x < len(sums) && ctx.Err() == nil; x++ {
		slack[x] = sums[x].Take()
	}
	return slack
}

// overdrawn refutes the part if Spec has more than Impl in some row: one action loses there, and nowhere else.
func (p *part) overdrawn(slack []rat.Rat) *refutation {
	for x, s := range slack {
		if s.Sign() < 0 {
			losses := make([]rat.Rat, len(p.rows))
			losses[x] = one
			return &refutation{p, []action{{upTo(len(p.rows)), losses}}, make([]int, len(p.impl)), s.Neg()}
		}
	}
	return nil
}
