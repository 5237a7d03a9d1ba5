package packing

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/solve/floats"
	"github.com/leakcert/leakcert/semantics/rat"
)

// maxPrecision is where floating point gives up.
const maxPrecision = 1 << 13

// guesses follows the central path, in a longer arithmetic each time that one runs out,
// and offers a guess whenever the point suggests a new one.
func (p *Program) guesses(ctx context.Context) iter.Seq[guess] {
	return func(yield func(guess) bool) {
		f := &follower{program: p, yield: yield}
		going := follow(ctx, f, floats.Double()) && follow(ctx, f, floats.DoubleDouble())
		for precision := 256; going && precision <= maxPrecision; precision *= 2 {
			going = follow(ctx, f, floats.Long(precision))
		}
	}
}

// A follower is what passes from one arithmetic to the next.
type follower struct {
	program *Program
	yield   func(guess) bool
	point   point[*big.Float]

	tried      []bool  // the positive columns of the last shares offered
	triedLevel float64 // and log2(mu) at the time
}

// follow goes as far as one arithmetic can. It reports whether to go on with a longer one.
func follow[T any](ctx context.Context, f *follower, ar floats.Arithmetic[T]) bool {
	m := newMatrix(ctx, f.program, ar)
	if m == nil {
		return false
	}
	in := newInterior(ctx, m, f.point)
	for range 100 + ar.Precision() {
		before := in.positive
		if !in.step(ctx) {
			break
		}
		if g, ok := in.guessPrices(ctx); ok && !f.yield(g) {
			return false
		}
		// The same columns may yet serve once the shares are known more closely.
		level := ar.Log2(in.mu)
		fresh := !slices.Equal(in.positive, f.tried) || level < f.triedLevel-8
		if fresh && slices.Equal(in.positive, before) && in.placesAll() {
			if f.tried, f.triedLevel = in.positive, level; !f.yield(in.guessShares()) {
				return false
			}
		}
	}
	f.point = convert(in.point, ar.Big)
	return ctx.Err() == nil
}

// placesAll reports whether every group's slack seems bound for 0.
func (in *interior[T]) placesAll() bool {
	first := in.options + in.limits
	return !slices.Contains(in.positive[first:], true) &&
		!slices.ContainsFunc(in.x[first:], func(slack T) bool { return in.ar.Float(slack) > 1e-3 })
}

func (in *interior[T]) guessShares() guess {
	g := guess{shares: make([]rat.Rat, in.options), binding: make([]bool, in.limits)}
	precision := max(8, -int(in.ar.Log2(in.mu)))
	for j := range g.shares {
		if in.positive[j] {
			g.shares[j] = floats.Round(in.ar.Big(in.x[j]), in.columnExponent[j], precision)
		}
	}
	for row := range g.binding {
		g.binding[row] = !in.positive[in.options+row]
	}
	return g
}

// guessPrices offers the dual slacks of the limits, if their margin stands clear of the rounding.
func (in *interior[T]) guessPrices(ctx context.Context) (guess, bool) {
	var zero T
	ar, prices := in.ar, make([]T, len(in.side))
	copy(prices[:in.limits], in.s[in.options:])
	costs := in.transposeTimes(ctx, prices)
	cheapest, seen := make([]T, len(in.side)), make([]bool, len(in.side))
	for j, row := range in.group {
		// An entry that has underflowed stands for a cost too great to matter.
		if ar.Less(zero, in.inGroup[j]) {
			if cost := ar.Quo(costs[j], in.inGroup[j]); !seen[row] || ar.Less(cost, cheapest[row]) {
				cheapest[row], seen[row] = cost, true
			}
		}
	}
	worth := ar.Dot(prices, in.side)
	margin := ar.Sub(ar.Dot(cheapest, in.side), worth)
	precision := ar.Log2(worth) - ar.Log2(margin) + 4
	if !ar.Less(zero, margin) || !(precision < float64(ar.Precision())) {
		return guess{}, false
	}
	g := guess{prices: make([]rat.Rat, in.limits)}
	for row := range g.prices {
		g.prices[row] = floats.Round(ar.Big(prices[row]), in.rowExponent[row], int(max(4, precision)))
	}
	return g, true
}
