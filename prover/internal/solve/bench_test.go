package solve

import (
	"math/rand"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/rat"
)

func refining(rows, specColumns, implColumns, spread int) func() Problem {
	return func() Problem { return problemOf(planted(1, rows, specColumns, implColumns, spread)) }
}

func backwards(f func() Problem) func() Problem { return func() Problem { return reversed(f()) } }

// wide changes the Impl of a pair with 40 rows and 120 Spec columns.
func wide(change func(impl dense) dense) func() Problem {
	return func() Problem {
		spec, impl := planted(1, 40, 120, 40, 3)
		return problemOf(spec, change(impl))
	}
}

func geometrics(n int) func() Problem {
	return func() Problem { return problemOf(geometric(n, rat.New(1, 2)), geometric(n, rat.New(2, 3))) }
}

func retries(n, tries int, c int64) func() Problem {
	return func() Problem { return passwords(n, tries, rat.New(c, 10000)) }
}

func responses() Problem { return problemOf(randomisedResponse(8, 3), randomisedResponse(8, 2)) }

func twoCoins() Problem {
	half := rat.New(1, 2)
	return problemOf(probes(200, half, rat.New(2, 3), rat.New(1, 3)), probes(200, half, rat.New(3, 5), rat.New(2, 5)))
}

func threeCoins() Problem {
	half := rat.New(1, 2)
	spec := probes(20, half, rat.New(2, 3), rat.New(1, 3), rat.New(1, 5))
	return problemOf(spec, spec.garbled(rand.New(rand.NewSource(1)), 30, 2))
}

var workloads = []struct {
	name    string
	refines bool
	problem func() Problem
}{
	{"tiny-equal", true, func() Problem { return problemOf(geometric(3, rat.New(1, 2)), geometric(3, rat.New(1, 2))) }},
	{"tiny-2x2", true, geometrics(2)},
	{"tiny-2x2-reversed", false, backwards(geometrics(2))},
	{"tiny-3x3", true, geometrics(3)},
	{"tiny-3x4", true, refining(3, 4, 3, 2)},
	{"square-80", true, refining(80, 80, 80, 3)},
	{"square-300", true, refining(300, 300, 300, 3)},
	{"square-80-reversed", false, backwards(refining(80, 80, 80, 3))},
	{"square-300-reversed", false, backwards(refining(300, 300, 300, 3))},
	{"wide-20", true, refining(20, 60, 20, 3)},
	{"wide-40", true, refining(40, 120, 40, 3)},
	{"wide-40-reversed", false, backwards(refining(40, 120, 40, 3))},
	{"wide-40-unrelated", false, wide(func(dense) dense { _, impl := planted(2, 40, 120, 40, 3); return impl })},
	{"wide-40-nudged-12", false, wide(func(impl dense) dense { return impl.nudged(5, 1, 2, 11) })},
	{"wide-40-nudged-20", false, wide(func(impl dense) dense { return impl.nudged(5, 1, 2, 20) })},
	{"wide-40-partial", true, wide(func(impl dense) dense { return impl.times(rat.New(101, 100)) })},
	{"wide-40-dense", true, refining(40, 120, 40, 40)},
	{"wide-40-spread-8", true, refining(40, 120, 40, 8)},
	{"wide-20-nudged-60", false, func() Problem {
		spec, impl := planted(1, 20, 60, 20, 3)
		return problemOf(spec, impl.nudged(5, 1, 2, 60))
	}},
	{"many-spec-columns", true, refining(6, 2000, 8, 2)},
	{"geometric-50", true, geometrics(50)},
	{"geometric-50-reversed", false, backwards(geometrics(50))},
	{"geometric-100", true, geometrics(100)},
	{"geometric-100-reversed", false, backwards(geometrics(100))},
	{"password-12", true, retries(12, 3, 6796)},
	{"password-12-refuted", false, retries(12, 3, 6797)},
	{"password-16", true, retries(16, 4, 7344)},
	{"password-16-refuted", false, retries(16, 4, 7345)},
	{"password-16-reversed", false, backwards(retries(16, 4, 7344))},
	{"response-8", true, responses},
	{"response-8-reversed", false, backwards(responses)},
	{"two-coins", true, twoCoins},
	{"two-coins-reversed", false, backwards(twoCoins)},
	{"three-coins", true, threeCoins},
	{"tall", true, func() Problem { return earlyExit(20) }},
	{"tall-reversed", false, backwards(func() Problem { return earlyExit(20) })},
	{"tall-dense", true, func() Problem {
		p := problemOf(planted(1, 24, 21, 2, 1))
		for _, side := range [][]Column{p.Spec, p.Impl} {
			for i, c := range side {
				side[i].Rows, side[i].Weights = upTo(24<<14), slices.Repeat(c.Weights, 1<<14)
			}
		}
		p.Rows <<= 14
		return p
	}},
	{"tall-distinct-partial", true, func() Problem {
		spec, impl := planted(1, 5000, 12, 6, 3)
		return problemOf(spec, impl.times(rat.New(101, 100)))
	}},
	{"many-components", true, func() Problem {
		return partitions(1<<18, flat, func(x int) int { return x / 2 }, func(x int) int { return x / 8 })
	}},
	{"many-components-reversed", false, func() Problem {
		return partitions(1<<18, flat, func(x int) int { return x / 8 }, func(x int) int { return x / 2 })
	}},
}

// BenchmarkBlock also reports how many numbers the answer has, and the length of the longest.
func BenchmarkBlock(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			p := w.problem()
			var answer Answer
			var err error
			for b.Loop() {
				answer, err = Block(b.Context(), p)
			}
			require.NoError(b, err)
			require.Equal(b, w.refines, answer.Loss == nil)
			count, longest := measure(answer)
			b.ReportMetric(float64(count), "numbers")
			b.ReportMetric(float64(longest), "bits")
		})
	}
}

func measure(a Answer) (count, longest int) {
	note := func(x rat.Rat) { count, longest = count+1, max(longest, x.BitLen()) }
	for _, row := range a.Mediator {
		for _, share := range row {
			note(share.Part)
		}
	}
	if a.Loss != nil {
		for _, action := range a.Loss.Actions {
			note(action.Default)
			for _, loss := range action.Losses {
				note(loss)
			}
		}
	}
	return count, longest
}
