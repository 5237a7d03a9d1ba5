package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// decideOneColumn gives each Impl column in turn as much of the one Spec column as its narrowest row allows.
// If some is left over, a loss on those rows shows it. Every row of the part must be one of the column's.
func (p *part) decideOneColumn(ctx context.Context) *refutation {
	own, left := p.spec[0], one
	r := &refutation{part: p, choice: slices.Repeat([]int{noAction}, len(p.impl))}
	for z, c := range p.impl {
		if len(c.Rows) < len(own.Rows) {
			continue
		}
		narrowest, room := 0, c.Weights[0].Quo(own.Weights[0])
		for i := 1; i < len(c.Rows) && ctx.Err() == nil; i++ {
			if ratio := c.Weights[i].Quo(own.Weights[i]); ratio.Cmp(room) < 0 {
				narrowest, room = i, ratio
			}
		}
		share := least(left, room.Mul(c.Scale).Quo(own.Scale))
		p.give(0, z, share)
		if left = left.Sub(share); left.Sign() == 0 || ctx.Err() != nil {
			return nil
		}
		losses := make([]rat.Rat, len(c.Rows))
		losses[narrowest] = own.entry(narrowest).Inv()
		r.choice[z], r.actions = len(r.actions), append(r.actions, action{c.Rows, losses})
	}
	r.margin = left
	return r
}
