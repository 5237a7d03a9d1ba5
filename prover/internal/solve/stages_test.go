package solve

import (
	"math/rand"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/rat"
)

// whole returns the part that has all of a problem.
func whole(p Problem) *part {
	number := func(side []Column) (columns []column) {
		for id, c := range side {
			columns = append(columns, column{c, id})
		}
		return columns
	}
	return &part{upTo(p.Rows), number(p.Spec), number(p.Impl), make([][]Share, len(p.Spec))}
}

func integers(columns ...[]int64) dense {
	d := zeros(len(columns), len(columns[0]))
	for y, c := range columns {
		for x, v := range c {
			d[y][x] = rat.Int(v)
		}
	}
	return d
}

// alone runs one stage on problems that it should decide with no help, and wants both verdicts from it.
func alone(t *testing.T, generate func(*rand.Rand) Problem, stage func(*part, []rat.Rat) *refutation) {
	t.Helper()
	rng, verdicts := rand.New(rand.NewSource(9)), map[bool]int{}
	for range 150 {
		p := generate(rng)
		q := whole(p)
		slack := q.slack(t.Context())
		require.Nil(t, q.overdrawn(slack))
		answer := Answer{Mediator: q.mediator}
		if r := stage(q, slack); r != nil {
			answer = Answer{Loss: r.loss(t.Context(), p, nil)}
		}
		require.NoError(t, verify(p, answer), p)
		verdicts[answer.Loss == nil]++
	}
	assert.Len(t, verdicts, 2)
}

// rival returns a garbling of spec, a near miss or a stranger, with the same totals.
func rival(rng *rand.Rand, spec dense) dense {
	impl := spec.garbled(rng, 2+rng.Intn(5), 2)
	switch rng.Intn(3) {
	case 0:
		return channel(rng, len(spec[0]), len(impl))
	case 1:
		return impl.nudged(0, 0, 1, 1+rng.Int63n(30))
	}
	return impl
}

func TestTwoRowsAlone(t *testing.T) {
	alone(t, func(rng *rand.Rand) Problem {
		spec := channel(rng, 2, 2+rng.Intn(12))
		return problemOf(spec, rival(rng, spec).scaled(func(int, int) rat.Rat { return rat.New(50+rng.Int63n(5)/4, 50) }))
	}, func(p *part, slack []rat.Rat) *refutation { return p.decideTwoRows(t.Context(), slack) })
}

func TestOneColumnAlone(t *testing.T) {
	alone(t, func(rng *rand.Rand) Problem {
		return problemOf(channel(rng, 4, 1).times(rat.New(1+rng.Int63n(9), 10)), channel(rng, 4, 5))
	}, func(p *part, _ []rat.Rat) *refutation { return p.decideOneColumn(t.Context()) })
}

func TestUniqueAlone(t *testing.T) {
	alone(t, func(rng *rand.Rand) Problem {
		spec := tabulate(5+rng.Intn(3), 4, func(int, int) rat.Rat { return rat.Int(1 + rng.Int63n(1000)) })
		impl := rival(rng, spec)
		if rng.Intn(2) == 0 {
			impl[0][0] = impl[0][0].Add(rat.New(1, 1000))
		}
		return problemOf(spec, impl)
	}, func(p *part, slack []rat.Rat) *refutation {
		r, done, err := p.decideUnique(t.Context(), slack)
		require.NoError(t, err)
		require.True(t, done)
		return r
	})
}

func TestUniqueDeclinesDependentColumns(t *testing.T) {
	spec := integers([]int64{1, 2, 3}, []int64{3, 2, 1}, []int64{1, 1, 1})
	p := whole(problemOf(spec, spec.garbled(rand.New(rand.NewSource(1)), 2, 2)))
	_, done, err := p.decideUnique(t.Context(), p.slack(t.Context()))
	require.NoError(t, err)
	assert.False(t, done)
}

func TestGeneralAlone(t *testing.T) {
	alone(t, func(rng *rand.Rand) Problem {
		spec := channel(rng, 4, 3+rng.Intn(8))
		return problemOf(spec, rival(rng, spec))
	}, func(p *part, _ []rat.Rat) *refutation {
		fits, err := p.fits(t.Context())
		require.NoError(t, err)
		r, err := p.decideGeneral(t.Context(), fits)
		require.NoError(t, err)
		return r
	})
}

func TestCancelLeavesNothingOfEqualOrLargerColumns(t *testing.T) {
	spec := channel(rand.New(rand.NewSource(1)), 5, 30)
	impl := spec.scaled(func(_, y int) rat.Rat { return rat.Int(int64(1 + y%2)) })
	slices.Reverse(impl)
	common, rest := cancel(t.Context(), problemOf(spec, impl))
	assert.Empty(t, rest.spec)
	for y, row := range restore(t.Context(), common, rest.mediator) {
		assert.Equal(t, []Share{{29 - y, one}}, row)
	}
}

func TestDistinctRows(t *testing.T) {
	spec := integers([]int64{1, 2, 1, 0, 3, 1, 2}, []int64{2, 4, 3, 0, 9, 2, 4})
	impl := integers([]int64{3, 6, 4, 1, 12, 4, 8})
	assert.Equal(t, []int{0, 2, 5}, whole(problemOf(spec, impl)).withDistinctRows(t.Context()).rows)
}

func TestOverdrawnRowNeedsOneAction(t *testing.T) {
	spec, impl := planted(1, 6, 9, 7, 2)
	impl[0][4] = impl[0][4].Mul(rat.New(99, 100))
	answer, err := Block(t.Context(), problemOf(spec, impl))
	require.NoError(t, err)
	assert.Equal(t, []Action{{Rows: []int{4}, Losses: []rat.Rat{one}}}, answer.Loss.Actions)
}

func TestSplits(t *testing.T) {
	spec := integers([]int64{1, 1, 0, 0, 0}, []int64{0, 1, 1, 0, 0}, []int64{0, 0, 0, 1, 1})
	impl := integers([]int64{2, 1, 0, 1, 0}, []int64{0, 1, 2, 1, 1}, []int64{1, 0, 1, 0, 0})
	p := whole(problemOf(spec, impl))
	rowsOf := func(parts []part) (rows [][]int) {
		for _, q := range parts {
			rows = append(rows, q.rows)
		}
		return rows
	}
	assert.Equal(t, [][]int{{0, 1, 2}, {3, 4}}, rowsOf(p.splitByRows(t.Context())))
	fits, err := p.fits(t.Context())
	require.NoError(t, err)
	assert.Equal(t, [][]int{{0, 1}, {1, 2, 3, 4}}, rowsOf(p.splitByFits(t.Context(), fits)))
}

// Rows 0 and 2 repeat each other only once the first two Impl columns, which nothing fits, are set aside.
func TestLossKeepsRowsThatOnlyOtherColumnsTellApart(t *testing.T) {
	spec := integers([]int64{10, 12, 10}, []int64{5, 4, 5})
	impl := integers([]int64{5, 0, 10}, []int64{5, 8, 0}, []int64{5, 8, 5})
	assert.False(t, refines(t, problemOf(spec, impl)))
}

func TestAnswersAreShort(t *testing.T) {
	for name, c := range map[string]struct {
		problem       Problem
		numbers, bits int
	}{
		"a clear refutation":        {reversed(refining(20, 20, 20, 3)()), 22, 16},
		"columns share actions":     {retries(8, 2, 5973)(), 150, 8},
		"the planted mediator":      {refining(24, 36, 24, 2)(), 72, 5},
		"one determinant for all":   {refining(10, 30, 10, 10)(), 300, 150},
		"two rows, a long coupling": {twoCoins(), 1203, 1500},
	} {
		answer, err := Block(t.Context(), c.problem)
		require.NoError(t, err)
		numbers, bits := measure(answer)
		assert.LessOrEqual(t, numbers, c.numbers, name)
		assert.LessOrEqual(t, bits, c.bits, name)
	}
}

func TestSmallStrategiesAreBestResponses(t *testing.T) {
	rng, refuted := rand.New(rand.NewSource(10)), 0
	for range 300 {
		p := randomProblem(rng, 5, 7)
		answer, err := Block(t.Context(), p)
		require.NoError(t, err)
		if answer.Loss == nil {
			continue
		}
		refuted++
		for z, c := range p.Impl {
			played := costOf(answer.Loss.Actions[answer.Loss.Strategy[z]], c.Rows, entriesOf(c))
			for _, other := range answer.Loss.Actions {
				assert.LessOrEqual(t, played.Cmp(costOf(other, c.Rows, entriesOf(c))), 0)
			}
		}
	}
	assert.Positive(t, refuted)
}
