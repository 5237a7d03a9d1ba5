package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// An overlap is the share of a Spec column that a proportional Impl column can take as it is.
type overlap struct {
	from int
	Share
	spent bool // whether that leaves nothing of the Impl column
}

// cancel takes from both sides what they have in common. The least loss of a side is a sum
// over its columns, so this changes no verdict; and between equal blocks it leaves nothing.
func cancel(ctx context.Context, p Problem) ([]overlap, *part) {
	rest := &part{
		spec:     make([]column, 0, len(p.Spec)),
		impl:     make([]column, len(p.Impl)),
		mediator: make([][]Share, len(p.Spec)),
	}
	for z, c := range p.Impl {
		rest.impl[z] = column{c, z}
	}
	var common []overlap
	candidates := likelyTwins(ctx, p)
	for y, c := range p.Spec {
		if ctx.Err() != nil {
			break
		}
		for _, z := range candidates(c) {
			if twin := &rest.impl[z]; twin.Scale.Sign() > 0 && proportional(c, twin.Column) {
				need, room := c.entry(0), twin.entry(0)
				share := least(one, room.Quo(need))
				twin.Scale = room.Sub(least(need, room)).Quo(twin.Weights[0])
				c.Scale = c.Scale.Mul(one.Sub(share))
				common = append(common, overlap{y, Share{z, share}, twin.Scale.Sign() == 0})
				break
			}
		}
		if c.Scale.Sign() > 0 {
			rest.spec = append(rest.spec, column{c, y})
		}
	}
	if len(rest.spec) > 0 {
		rest.rows = upTo(p.Rows)
		rest.impl = slices.DeleteFunc(rest.impl, func(c column) bool { return c.Scale.Sign() == 0 })
	}
	return common, rest
}

// restore puts the overlaps into a mediator for what cancel left.
func restore(ctx context.Context, common []overlap, mediator [][]Share) [][]Share {
	var products productCache
	for _, o := range common {
		row, left, at := mediator[o.from], one.Sub(o.Part), 0
		for i := 0; i < len(row) && ctx.Err() == nil; i++ {
			if row[i].Part = products.mul(row[i].Part, left); row[i].To < o.To {
				at++
			}
		}
		mediator[o.from] = slices.Insert(row, at, o.Share)
	}
	return mediator
}

// likelyTwins returns a function that lists the Impl columns to which a column may be proportional.
func likelyTwins(ctx context.Context, p Problem) func(Column) []int {
	if min(len(p.Spec), len(p.Impl)) <= 8 {
		all := upTo(len(p.Impl))
		return func(Column) []int { return all }
	}
	byHash := make(map[uint64][]int, len(p.Impl))
	for z, c := range p.Impl {
		if ctx.Err() != nil {
			break
		}
		hash := c.directionHash()
		byHash[hash] = append(byHash[hash], z)
	}
	return func(c Column) []int { return byHash[c.directionHash()] }
}

func (c Column) directionHash() (hash uint64) {
	first := c.Weights[0].Inv()
	for i, x := range c.Rows {
		hash = mixRat(hash+uint64(x), c.Weights[i].Mul(first))
	}
	return hash
}

func proportional(a, b Column) bool {
	if !slices.Equal(a.Rows, b.Rows) {
		return false
	}
	ratio := b.Weights[0].Quo(a.Weights[0])
	return slices.EqualFunc(a.Weights, b.Weights, func(v, w rat.Rat) bool { return v.Mul(ratio).Equal(w) })
}

func least(a, b rat.Rat) rat.Rat {
	if b.Cmp(a) < 0 {
		return b
	}
	return a
}
