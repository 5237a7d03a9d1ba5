package packing

import (
	"math/rand"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/rat"
)

// random returns a program whose limits are just met by some shares, with the first then multiplied by squeeze.
// Uses below top are few in kind, so a small top makes many ties.
func random(rng *rand.Rand, groups, bins, limits int, top int64, squeeze rat.Rat) *Program {
	p := &Program{Groups: groups, Bins: make([]Bin, bins)}
	for k := range p.Bins {
		p.Bins[k].Limits = make([]rat.Rat, limits)
	}
	for g := range groups {
		o := Option{Group: g}
		for row := range limits {
			o.Rows, o.Uses = append(o.Rows, row), append(o.Uses, rat.Int(1+rng.Int63n(top)))
		}
		for k := range p.Bins {
			p.Bins[k].Options = append(p.Bins[k].Options, o)
		}
		for _, k := range []int{g % bins, rng.Intn(bins)} {
			for row, use := range o.Uses {
				p.Bins[k].Limits[row] = p.Bins[k].Limits[row].Add(use.Mul(rat.New(1, 2)))
			}
		}
	}
	p.Bins[0].Limits[0] = p.Bins[0].Limits[0].Mul(squeeze)
	return p
}

// ring has a group and a bin for each point of a circle, and no turn changes it.
func ring(n int, limit rat.Rat) *Program {
	p := &Program{Groups: n, Bins: make([]Bin, n)}
	for k := range p.Bins {
		// Each bin has a scale of its own, which must not hide the symmetry.
		scale := rat.Int(int64(1 + k))
		p.Bins[k].Limits = []rat.Rat{limit.Mul(scale), limit.Mul(scale)}
		for step, uses := range [][2]int64{{1, 3}, {3, 1}, {2, 3}} {
			o := Option{(k + step) % n, []int{0, 1}, []rat.Rat{rat.Int(uses[0]).Mul(scale), rat.Int(uses[1]).Mul(scale)}}
			p.Bins[k].Options = append(p.Bins[k].Options, o)
		}
	}
	return p
}

// judge checks a result from the definitions, and returns whether it has shares.
func judge(t *testing.T, p *Program, r Result) bool {
	t.Helper()
	if r.Prices != nil {
		cheapest, margin := map[int]rat.Rat{}, rat.Rat{}
		for k, bin := range p.Bins {
			for row, limit := range bin.Limits {
				require.GreaterOrEqual(t, r.Prices[k][row].Sign(), 0)
				margin = margin.Sub(limit.Mul(r.Prices[k][row]))
			}
			for _, o := range bin.Options {
				var cost rat.Rat
				for i, row := range o.Rows {
					cost = cost.Add(o.Uses[i].Mul(r.Prices[k][row]))
				}
				if best, ok := cheapest[o.Group]; !ok || cost.Cmp(best) < 0 {
					cheapest[o.Group] = cost
				}
			}
		}
		for _, cost := range cheapest {
			margin = margin.Add(cost)
		}
		require.True(t, margin.Sign() > 0 && margin.Equal(r.Margin))
		return false
	}
	totals := make([]rat.Rat, p.Groups)
	for k, bin := range p.Bins {
		left := slices.Clone(bin.Limits)
		for j, o := range bin.Options {
			require.GreaterOrEqual(t, r.Shares[k][j].Sign(), 0)
			totals[o.Group] = totals[o.Group].Add(r.Shares[k][j])
			for i, row := range o.Rows {
				left[row] = left[row].Sub(o.Uses[i].Mul(r.Shares[k][j]))
				require.GreaterOrEqual(t, left[row].Sign(), 0)
			}
		}
	}
	require.Equal(t, slices.Repeat([]rat.Rat{rat.Int(1)}, p.Groups), totals)
	return true
}

// cases runs a test on programs with exactly enough room, a hair less and a hair more.
func cases(digits int64, test func(rng *rand.Rand, squeeze rat.Rat, feasible bool)) {
	rng, hair := rand.New(rand.NewSource(digits)), rat.New(1, 10).Pow(digits)
	for sign := range int64(3) {
		test(rng, rat.Int(1).Add(hair.Mul(rat.Int(sign-1))), sign > 0)
	}
}

func TestSimplexOnDegeneratePrograms(t *testing.T) {
	for digits := range int64(30) {
		cases(1+digits, func(rng *rand.Rand, squeeze rat.Rat, feasible bool) {
			p := random(rng, 7, 4, 3, 2, squeeze)
			result, err := p.simplex(t.Context())
			require.NoError(t, err)
			assert.Equal(t, feasible, judge(t, p, result))
		})
	}
}

// On Beale's program the steepest column, with ties to the lowest row, returns to its start after six pivots.
func TestSimplexDoesNotCycle(t *testing.T) {
	beale := func() *tableau {
		n := rat.New
		return &tableau{free: []int{0, 1, 2, 3}, basic: []int{4, 5, 6}, cells: [][]rat.Rat{
			{n(1, 4), n(-8, 1), n(-1, 1), n(9, 1), {}},
			{n(1, 2), n(-12, 1), n(-1, 2), n(3, 1), {}},
			{{}, {}, n(1, 1), {}, n(1, 1)},
			{n(-3, 4), n(20, 1), n(-1, 2), n(6, 1), {}},
		}}
	}
	naive := beale()
	for range 6 {
		column := naive.entering(false)
		require.NoError(t, naive.pivot(t.Context(), naive.leaving(column), column))
	}
	require.ElementsMatch(t, beale().basic, naive.basic)

	careful := beale()
	reached, err := careful.climb(t.Context(), rat.Int(2))
	require.NoError(t, err)
	assert.False(t, reached)
	assert.Equal(t, rat.New(5, 4), careful.cells[3][4])
}

func TestGuessesDecideWithoutTheSimplexMethod(t *testing.T) {
	for _, digits := range []int64{2, 12, 22, 50} {
		// The normal matrix has the groups as its border in the first, and the limits in the second.
		for _, size := range [][3]int{{8, 5, 5}, {40, 2, 3}} {
			cases(digits, func(rng *rand.Rand, squeeze rat.Rat, feasible bool) {
				p := random(rng, size[0], size[1], size[2], 9, squeeze)
				assert.Equal(t, size[0] == 8, p.shape().BorderStart > 0)
				for g := range p.guesses(t.Context()) {
					if result, ok := p.confirm(t.Context(), g); ok {
						assert.Equal(t, feasible, judge(t, p, result))
						return
					}
				}
				t.Errorf("no guess held at %d digits and size %v", digits, size)
			})
		}
	}
}

// The lies are the right answers to programs a hair away, with and without damage.
func TestLyingGuessesChangeNoVerdict(t *testing.T) {
	program := func(squeeze rat.Rat) *Program { return random(rand.New(rand.NewSource(1)), 6, 3, 3, 9, squeeze) }
	var lies []guess
	cases(40, func(rng *rand.Rand, squeeze rat.Rat, _ bool) {
		p := program(squeeze)
		result, err := p.simplex(t.Context())
		require.NoError(t, err)
		for round := range 40 {
			g := guess{prices: slices.Concat(result.Prices...), shares: slices.Concat(result.Shares...)}
			for range p.size().limits {
				g.binding = append(g.binding, rng.Intn(3) < round%4)
			}
			numbers := g.shares
			if numbers == nil {
				numbers = g.prices
			}
			for range round / 4 {
				numbers[rng.Intn(len(numbers))] = rat.New(rng.Int63n(5)-1, 3)
			}
			lies = append(lies, g)
		}
	})
	cases(40, func(_ *rand.Rand, squeeze rat.Rat, feasible bool) {
		p, rejected := program(squeeze), 0
		for _, lie := range lies {
			if _, ok := p.confirm(t.Context(), lie); !ok {
				rejected++
			}
			result, err := p.guided(t.Context(), slices.Values([]guess{lie}))
			require.NoError(t, err)
			require.Equal(t, feasible, judge(t, p, result))
		}
		assert.Greater(t, rejected, len(lies)/3)
	})
}

func TestSymmetry(t *testing.T) {
	cases(30, func(_ *rand.Rand, squeeze rat.Rat, feasible bool) {
		p := ring(40, squeeze.Mul(rat.Int(2)))
		colours, ok := p.colour(t.Context())
		require.True(t, ok)
		assert.Equal(t, size{limits: 2, options: 3, uses: 6}, p.quotient(t.Context(), colours).size())
		result, ok, err := p.bySymmetry(t.Context())
		require.NoError(t, err)
		require.True(t, ok)
		assert.Equal(t, feasible, judge(t, p, result))
	})
	_, ok := random(rand.New(rand.NewSource(1)), 9, 4, 4, 99, rat.Int(1)).colour(t.Context())
	assert.False(t, ok)
}

func TestFalseColoursChangeNoVerdict(t *testing.T) {
	declined := 0
	for digits := range int64(60) {
		cases(1+digits, func(rng *rand.Rand, squeeze rat.Rat, feasible bool) {
			p := random(rng, 4, 2, 2, 2, squeeze)
			paint := func(n int) []uint64 {
				colours, kinds := make([]uint64, n), 1+rng.Intn(2)
				for i := range colours {
					colours[i] = uint64(rng.Intn(kinds))
				}
				return colours
			}
			result, ok, err := p.byColours(t.Context(), colouring{paint(4), paint(2), paint(8), paint(4)})
			require.NoError(t, err)
			if ok {
				assert.Equal(t, feasible, judge(t, p, result))
			} else {
				declined++
			}
		})
	}
	assert.Positive(t, declined)
}

func TestFewLimitsFindsTheOneThatMatters(t *testing.T) {
	cases(9, func(rng *rand.Rand, squeeze rat.Rat, feasible bool) {
		p := random(rng, 5, 3, 300, 9, rat.Int(1))
		p.Bins[1].Limits[101] = p.Bins[1].Limits[101].Mul(squeeze)
		result, err := p.byFewLimits(t.Context())
		require.NoError(t, err)
		assert.Equal(t, feasible, judge(t, p, result))
	})
}
