package solve

import (
	"context"
	"errors"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// ErrTooLarge says that the general linear program would not fit in memory.
var ErrTooLarge = errors.New("the block's linear program is too large")

// Block decides p exactly. Its only errors are the context's and ErrTooLarge.
//
// It maximises the sum of F, with rows that sum to at most 1, by the simplex method under Bland's rule.
func Block(ctx context.Context, p Problem) (Answer, error) {
	type arc struct{ y, z int }
	var arcs []arc
	first := make([]int, len(p.Impl))
	height := len(p.Spec)
	for z, c := range p.Impl {
		first[z] = height
		height += len(c.Rows)
	}
	for y, s := range p.Spec {
		for z, c := range p.Impl {
			if !slices.ContainsFunc(s.Rows, func(x int) bool { _, ok := slices.BinarySearch(c.Rows, x); return !ok }) {
				arcs = append(arcs, arc{y, z})
			}
		}
	}
	n := len(arcs)
	if int64(height)*int64(n) > 1<<25 {
		return Answer{}, ErrTooLarge
	}
	t := make([][]rat.Rat, height+1)
	names := make([]int, n+height) // the n free variables, then the basic ones
	for i := range t {
		t[i] = make([]rat.Rat, n+1)
	}
	for i := range names {
		names[i] = i
	}
	for y := range p.Spec {
		t[y][n] = rat.Int(1)
	}
	for z, c := range p.Impl {
		for i, w := range c.Weights {
			t[first[z]+i][n] = w.Mul(c.Scale)
		}
	}
	for j, a := range arcs {
		t[a.y][j], t[height][j] = rat.Int(1), rat.Int(-1)
		for i, x := range p.Spec[a.y].Rows {
			k, _ := slices.BinarySearch(p.Impl[a.z].Rows, x)
			t[first[a.z]+k][j] = p.Spec[a.y].Weights[i].Mul(p.Spec[a.y].Scale)
		}
	}
	for {
		in, out := -1, -1
		for j := range n {
			if t[height][j].Sign() < 0 && (in < 0 || names[j] < names[in]) {
				in = j
			}
		}
		if in < 0 {
			break
		}
		var least rat.Rat
		for i := range height {
			if t[i][in].Sign() > 0 {
				r := t[i][n].Quo(t[i][in])
				if c := r.Cmp(least); out < 0 || c < 0 || c == 0 && names[n+i] < names[n+out] {
					out, least = i, r
				}
			}
		}
		inv := t[out][in].Inv()
		t[out][in] = rat.Int(1)
		for j := range t[out] {
			t[out][j] = t[out][j].Mul(inv)
		}
		for i, row := range t {
			if err := ctx.Err(); err != nil {
				return Answer{}, err
			}
			if f := row[in]; i != out && f.Sign() != 0 {
				row[in] = rat.Rat{}
				for j, v := range t[out] {
					if v.Sign() != 0 {
						row[j] = row[j].Sub(f.Mul(v))
					}
				}
			}
		}
		names[in], names[n+out] = names[n+out], names[in]
	}
	value := make([]rat.Rat, n+height)
	if t[height][n].Equal(rat.Int(int64(len(p.Spec)))) {
		for i := range height {
			value[names[n+i]] = t[i][n]
		}
		f := make([][]Share, len(p.Spec))
		for j, a := range arcs {
			if value[j].Sign() > 0 {
				f[a.y] = append(f[a.y], Share{a.z, value[j]})
			}
		}
		return Answer{Mediator: f}, nil
	}
	scale := rat.Int(1)
	for j := range n {
		value[names[j]] = t[height][j]
		scale = scale.Mul(rat.FromInt(t[height][j].Mul(scale).Den()))
	}
	high := rat.Int(1)
	for _, s := range p.Spec {
		for _, w := range s.Weights {
			if need := scale.Quo(w.Mul(s.Scale)); need.Cmp(high) > 0 {
				high = need.Floor().Add(rat.Int(1))
			}
		}
	}
	loss := new(Loss)
	for z, c := range p.Impl {
		a := Action{Default: high}
		for i, x := range c.Rows {
			if l := value[n+first[z]+i].Mul(scale); !l.Equal(high) {
				a.Rows, a.Losses = append(a.Rows, x), append(a.Losses, l)
			}
		}
		loss.Actions, loss.Strategy = append(loss.Actions, a), append(loss.Strategy, z)
	}
	if len(p.Impl) == 0 {
		loss.Actions = []Action{{Default: high}}
	}
	return Answer{Loss: loss}, nil
}
