package packing

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A point is a primal x, a dual y and the dual's slacks s; or a direction in which to move them.
type point[T any] struct{ x, y, s []T }

// convert returns the point in another arithmetic.
func convert[T, U any](p point[T], number func(T) U) point[U] {
	all := func(v []T) (converted []U) {
		for _, x := range v {
			converted = append(converted, number(x))
		}
		return converted
	}
	return point[U]{all(p.x), all(p.y), all(p.s)}
}

// An interior is Mehrotra's predictor and corrector, making the sum of the groups' slacks as small as it can be.
// That program has points strictly inside on both sides, even when the solutions sought have none.
type interior[T any] struct {
	*matrix[T]
	point[T]
	mu       T      // the mean of x[j] * s[j]
	positive []bool // the columns whose x the last step shrank less than their s
}

// newInterior goes on from a point that a shorter arithmetic reached, if there is one.
func newInterior[T any](ctx context.Context, m *matrix[T], from point[*big.Float]) *interior[T] {
	in := &interior[T]{matrix: m, point: convert(from, m.ar.FromBig)}
	if from.x == nil {
		in.start(ctx)
	}
	in.mu = in.mean(in.x, in.s)
	return in
}

// start takes a point that satisfies the equations, with products x[j] * s[j] of much the same size.
func (in *interior[T]) start(ctx context.Context) {
	ar, rows := in.ar, len(in.side)
	crowd := make([]int, rows)
	for _, row := range in.group {
		crowd[row]++
	}
	in.x = make([]T, in.options+rows)
	for _, b := range in.bins {
		for j := b.left; j < b.left+b.width; j++ {
			in.x[j] = ar.FromRat(rat.New(1, int64(max(b.width, crowd[in.group[j]]))), -3)
		}
	}
	for row, used := range in.times(ctx, in.x) {
		in.x[in.options+row] = ar.Sub(in.side[row], used)
	}
	in.y, in.s = slices.Repeat([]T{in.number(-1)}, rows), make([]T, len(in.x))
	in.s = slices.Clone(in.dualResidual(ctx))
}

func (in *interior[T]) mean(x, s []T) T { return in.ar.Quo(in.ar.Dot(x, s), in.number(len(x))) }

// dualResidual returns cost - Aᵀ·y - s.
func (in *interior[T]) dualResidual(ctx context.Context) []T {
	var zero T
	ar, residual, one := in.ar, in.transposeTimes(ctx, in.y), in.number(1)
	for j := range residual {
		cost := zero
		if j >= in.options+in.limits {
			cost = one
		}
		residual[j] = ar.Sub(ar.Sub(cost, residual[j]), in.s[j])
	}
	return residual
}

// moved returns v + length * direction.
func (in *interior[T]) moved(v []T, length T, direction []T) []T {
	v = in.copyOf(v)
	in.ar.AddMul(v, length, direction)
	return v
}

// reach returns the part of the way to the boundary of v >= 0 along a direction, or 1 if that is less.
func (in *interior[T]) reach(v, direction []T, part float64) T {
	steepest := part
	for j := range v {
		if fall := -in.ar.Float(in.ar.Quo(direction[j], v[j])); fall > steepest {
			steepest = fall
		}
	}
	return in.ar.FromBig(big.NewFloat(part / steepest))
}

// step moves along the central path. It reports false, and stays, if the arithmetic is too short to go further.
func (in *interior[T]) step(ctx context.Context) bool {
	ar := in.ar
	in.used = 0
	level := ar.Log2(in.mu)
	// A proximal term keeps the spread of the diagonal within the precision. Without it the path
	// is lost at the square root of the precision when the solution is degenerate, as it mostly is.
	damping := 2 - float64(ar.Precision()) - level
	if !(damping < 0) {
		return false
	}
	n := newton[T]{interior: in, rho: ar.FromRat(rat.Int(1), int(damping)), d: in.vector(len(in.x)), dual: in.dualResidual(ctx)}
	for j, x := range in.x {
		n.d[j] = ar.Quo(x, ar.Add(in.s[j], ar.Mul(n.rho, x)))
	}
	n.primal = in.moved(in.side, in.number(-1), in.times(ctx, in.x))
	if in.factor(ctx, n.d) != nil {
		return false
	}

	target := in.vector(len(in.x))
	affine := n.direction(ctx, target)
	hoped := in.mean(in.moved(in.x, in.reach(in.x, affine.x, 1), affine.x), in.moved(in.s, in.reach(in.s, affine.s, 1), affine.s))
	ratio := ar.Quo(hoped, in.mu)
	centre := ar.Mul(hoped, ar.Mul(ratio, ratio))
	for j := range target {
		target[j] = ar.Sub(centre, ar.Mul(affine.x[j], affine.s[j]))
	}
	way := n.direction(ctx, target)
	if !n.faithful(ctx, way) {
		return false
	}
	part := 1 - min(0.01, max(ar.Float(ratio), 1e-4))
	primal, dual := in.reach(in.x, way.x, part), in.reach(in.s, way.s, part)
	next := point[T]{in.moved(in.x, primal, way.x), in.moved(in.y, dual, way.y), in.moved(in.s, dual, way.s)}
	if !in.inside(next) || ctx.Err() != nil {
		return false
	}
	in.positive = make([]bool, len(in.x))
	for j := range in.x {
		in.positive[j] = ar.Less(ar.Quo(next.s[j], in.s[j]), ar.Quo(next.x[j], in.x[j]))
	}
	in.point, in.mu = point[T]{append(in.x[:0], next.x...), append(in.y[:0], next.y...), append(in.s[:0], next.s...)}, in.mean(next.x, next.s)
	return true
}

// inside reports whether every number is finite, and x and s are positive.
func (in *interior[T]) inside(p point[T]) bool {
	var zero T
	huge := func(v T) bool { return !(in.ar.Log2(v) < math.Inf(1)) }
	outside := func(v T) bool { return !in.ar.Less(zero, v) }
	return !slices.ContainsFunc(p.x, outside) && !slices.ContainsFunc(p.s, outside) &&
		!huge(in.ar.Dot(p.x, p.s)) && !huge(in.ar.Dot(p.y, p.y))
}

// A newton holds the linearised equations at one point, with the normal matrix factored for the diagonal d.
type newton[T any] struct {
	*interior[T]
	rho             T // the weight of the proximal term
	d, primal, dual []T
}

// direction returns the move that clears both residuals and takes each x[j] * s[j] to target[j].
func (n newton[T]) direction(ctx context.Context, target []T) point[T] {
	ar := n.ar
	way := point[T]{x: n.vector(len(n.x)), s: n.vector(len(n.x))}
	for j, x := range n.x {
		way.s[j] = ar.Sub(ar.Quo(target[j], x), n.s[j])
		way.x[j] = ar.Mul(n.d[j], ar.Sub(way.s[j], n.dual[j]))
	}
	way.y = n.moved(n.primal, n.number(-1), n.times(ctx, way.x))
	n.normal.Solve(ctx, way.y)
	for j, pull := range n.transposeTimes(ctx, way.y) {
		way.x[j] = ar.Add(way.x[j], ar.Mul(n.d[j], pull))
		way.s[j] = ar.Sub(way.s[j], ar.Quo(ar.Mul(n.s[j], way.x[j]), n.x[j]))
	}
	return way
}

// faithful reports whether a direction keeps near the path. Rounding must not miss a row by half its
// slack, and the proximal term must not put a dual equation out by many times its own.
func (n newton[T]) faithful(ctx context.Context, way point[T]) bool {
	ar := n.ar
	within := func(miss, slack T, factor float64) bool { return math.Abs(ar.Float(ar.Quo(miss, slack))) < factor }
	for row, change := range n.times(ctx, way.x) {
		if !within(ar.Sub(change, n.primal[row]), n.x[n.options+row], 0.5) {
			return false
		}
	}
	for j, change := range way.x {
		if !within(ar.Mul(n.rho, change), n.s[j], 30) {
			return false
		}
	}
	return true
}
