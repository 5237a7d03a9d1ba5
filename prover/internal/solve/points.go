package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

func (c column) isPoint() bool { return len(c.Rows) == 1 }

func (p *part) hasPoints() bool { return slices.ContainsFunc(p.spec, column.isPoint) }

// decideAroundPoints decides the Spec columns that have several rows, and pours those that have one into
// the room left in their rows. No row is overdrawn, so there is enough, wherever the others went.
func (p *part) decideAroundPoints(ctx context.Context, slack []rat.Rat) (*refutation, error) {
	wide := slices.DeleteFunc(slices.Clone(p.spec), column.isPoint)
	if len(wide) > 0 {
		rest := p.pick(ctx, wide, p.impl)
		if r, err := rest.decide(ctx); r != nil || err != nil {
			return r, err
		}
	}
	type delivery struct {
		from  *column
		share rat.Rat
	}
	deliveries := map[int][]delivery{}
	for y := range wide {
		for _, s := range p.mediator[wide[y].id] {
			deliveries[s.To] = append(deliveries[s.To], delivery{&wide[y], s.Part})
		}
	}
	waiting := make([][]point, len(p.rows))
	for y, c := range p.spec {
		if c.isPoint() {
			waiting[c.Rows[0]] = append(waiting[c.Rows[0]], point{y, c.entry(0).Inv(), one})
		}
	}
	var products productCache
	used := make([]rat.Sum, len(p.rows))
	for z, c := range p.impl {
		for _, d := range deliveries[c.id] {
			scale := d.share.Mul(d.from.Scale)
			for i, x := range d.from.Rows {
				if len(waiting[x]) > 0 && ctx.Err() == nil {
					used[x].AddProduct(scale, d.from.Weights[i])
				}
			}
		}
		for i, x := range c.Rows {
			if len(waiting[x]) > 0 && ctx.Err() == nil {
				room := products.mul(c.Scale, c.Weights[i])
				if taken := used[x].Take(); taken.Sign() > 0 {
					room = room.Sub(taken)
				}
				waiting[x] = p.pour(&products, waiting[x], z, room, slack[x].Sign() == 0)
			}
		}
	}
	return nil, ctx.Err()
}

// A point is a Spec column with one row.
type point struct {
	y             int
	inverse, left rat.Rat // 1 over its entry, and the share of it still to place
}

// pour fills room in Impl column z from the points of one row, and returns those that are not yet placed.
func (p *part) pour(products *productCache, points []point, z int, room rat.Rat, tight bool) []point {
	for len(points) > 0 && room.Sign() > 0 {
		next := &points[0]
		share := products.mul(room, next.inverse)
		switch {
		case tight && len(points) == 1 && next.left.IsOne():
			// It takes all the room that there is, so no count is needed.
		case share.Cmp(next.left) < 0:
			next.left = next.left.Sub(share)
		default:
			p.give(next.y, z, next.left)
			points, room = points[1:], room.Sub(next.left.Quo(next.inverse))
			continue
		}
		p.give(next.y, z, share)
		break
	}
	return points
}
