package solve

import (
	"context"
	"math/rand"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/rat"
)

// refines returns the verdict, once the answer has been verified.
func refines(t *testing.T, p Problem) bool {
	t.Helper()
	answer, err := Block(t.Context(), p)
	require.NoError(t, err)
	if err := verify(p, answer); err != nil {
		t.Fatalf("%v\nproblem %v\nanswer %v %v", err, p, answer.Mediator, answer.Loss)
	}
	return answer.Loss == nil
}

func sparseChannel(rng *rand.Rand, rows, columns int) dense {
	density, top := 0.2+rng.Float64(), []int64{1, 2, 9}[rng.Intn(3)]
	return tabulate(rows, columns, func(int, int) rat.Rat {
		if rng.Float64() > density {
			return rat.Rat{}
		}
		return rat.Int(1 + rng.Int63n(top))
	})
}

// randomProblem mixes garblings, near misses and strangers, with shared columns, repeated rows, slack and bad scales.
func randomProblem(rng *rand.Rand, rows, columns int) Problem {
	rows = 1 + rng.Intn(rows)
	spec := sparseChannel(rng, rows, 1+rng.Intn(columns))
	impl := spec.garbled(rng, 1+rng.Intn(columns), 1+rng.Intn(3))
	switch rng.Intn(6) {
	case 0:
		impl = sparseChannel(rng, rows, len(impl))
	case 1:
		spec, impl = impl, spec
	case 2, 3:
		impl = impl.nudged(rng.Intn(rows), rng.Intn(len(impl)), rng.Intn(len(impl)), rng.Int63n(25))
	}
	if rng.Intn(4) == 0 {
		shared := sparseChannel(rng, rows, 1+rng.Intn(3))
		spec, impl = slices.Concat(shared, spec), slices.Concat(impl, shared)
	}
	if rng.Intn(3) == 0 {
		short := rng.Intn(rows)
		spec = spec.scaled(func(x, _ int) rat.Rat {
			if x <= short {
				return rat.New(18+rng.Int63n(3), 20)
			}
			return one
		})
	}
	if rng.Intn(3) == 0 {
		for _, d := range []dense{spec, impl} {
			for y := range d {
				d[y] = append([]rat.Rat{d[y][rows-1].Mul(rat.New(2, 7)), {}}, d[y]...)
			}
		}
	}
	if rng.Intn(5) == 0 {
		prior := func(x, _ int) rat.Rat { return rat.New(3, int64(5+x)).Pow(int64(x * x % 7 * 20)) }
		spec, impl = spec.scaled(prior), impl.scaled(prior)
	}
	p := problemOf(spec, impl)
	for _, side := range [][]Column{p.Spec, p.Impl} {
		if len(side) > 0 {
			// A first weight need not be 1.
			c := &side[rng.Intn(len(side))]
			c.Scale, c.Weights = c.Scale.Quo(rat.Int(3)), dense{c.Weights}.times(rat.Int(3))[0]
		}
	}
	return p
}

func TestRandomProblems(t *testing.T) {
	for _, size := range []struct{ count, rows, columns int }{{3000, 4, 4}, {200, 2, 30}, {600, 6, 12}, {40, 10, 24}, {20, 60, 5}} {
		rng, refined := rand.New(rand.NewSource(int64(size.count))), 0
		for range size.count {
			if refines(t, randomProblem(rng, size.rows, size.columns)) {
				refined++
			}
		}
		assert.InDelta(t, 0.5, float64(refined)/float64(size.count), 0.4, "both verdicts occur at size %v", size)
	}
}

func TestEmptySides(t *testing.T) {
	some := geometric(3, rat.New(1, 2))
	assert.True(t, refines(t, Problem{}))
	assert.True(t, refines(t, problemOf(nil, some)))
	assert.False(t, refines(t, problemOf(some, nil)))
}

func TestKnownVerdicts(t *testing.T) {
	half := rat.New(1, 2)
	for name, p := range map[string]Problem{
		"geometric": geometrics(30)(),
		"response":  problemOf(randomisedResponse(4, 3), randomisedResponse(4, 2)),
		"two coins": problemOf(probes(40, half, rat.New(2, 3), rat.New(1, 3)), probes(40, half, rat.New(3, 5), rat.New(2, 5))),
		"wide":      refining(12, 36, 12, 3)(),
		"dense":     refining(8, 24, 8, 8)(),
		"very wide": refining(3, 150, 4, 2)(),
		"tall":      earlyExit(10),
		"pairs":     partitions(600, flat, func(x int) int { return x / 2 }, func(x int) int { return x / 6 }),
	} {
		assert.True(t, refines(t, p), name)
		assert.False(t, refines(t, reversed(p)), name)
	}
}

func TestPasswordThresholds(t *testing.T) {
	for _, c := range []struct {
		n, tries int
		last     int64
	}{{3, 1, 5351}, {4, 2, 7683}, {8, 2, 5972}} {
		assert.True(t, refines(t, retries(c.n, c.tries, c.last)()), c)
		assert.False(t, refines(t, retries(c.n, c.tries, c.last+1)()), c)
	}
}

func TestNearTies(t *testing.T) {
	spec, impl := planted(3, 10, 14, 10, 2)
	for _, digits := range []int64{6, 12, 24, 60} {
		tiny := rat.New(1, 10).Pow(digits)
		assert.False(t, refines(t, problemOf(spec, impl.nudged(0, 1, 2, digits))), digits)
		assert.True(t, refines(t, problemOf(spec, impl.times(one.Add(tiny)))), digits)
		assert.False(t, refines(t, problemOf(spec, impl.times(one.Sub(tiny)))), digits)

		// A mediator with entries that floating point can hardly tell from 0.
		other := spec.garbled(rand.New(rand.NewSource(digits)), len(impl), 1)
		mixed := zeros(len(impl), len(impl[0]))
		for z := range mixed {
			for x := range mixed[z] {
				mixed[z][x] = impl[z][x].Add(other[z][x].Sub(impl[z][x]).Mul(tiny))
			}
		}
		assert.True(t, refines(t, problemOf(spec, mixed)), digits)
	}
}

func TestRankDeficient(t *testing.T) {
	rng := rand.New(rand.NewSource(4))
	spec := channel(rng, 12, 4).garbled(rng, 10, 3)
	impl := spec.garbled(rng, 8, 2)
	assert.True(t, refines(t, problemOf(spec, impl)))
	assert.False(t, refines(t, problemOf(spec, impl.nudged(3, 0, 1, 15))))
}

func TestScalesBeyondFloatingPoint(t *testing.T) {
	spec, impl := planted(5, 6, 10, 8, 1)
	prior := func(x, _ int) rat.Rat { return rat.New(1, 3).Pow(int64(400 * x)) }
	assert.True(t, refines(t, problemOf(spec.scaled(prior), impl.scaled(prior))))
	assert.False(t, refines(t, problemOf(spec.scaled(prior), impl.nudged(5, 0, 1, 1).scaled(prior))))

	spec = spec.scaled(func(_, y int) rat.Rat { return rat.New(1, 2).Pow(int64(15 * y)) })
	assert.True(t, refines(t, problemOf(spec, spec.garbled(rand.New(rand.NewSource(5)), 6, 2))))
}

func TestSameAnswerOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	spec, impl := planted(6, 16, 48, 16, 8)
	_, stranger := planted(7, 16, 48, 16, 3)
	pairs := partitions(2000, flat, func(x int) int { return x / 8 }, func(x int) int { return x / 2 })
	for _, p := range []Problem{problemOf(spec, impl), problemOf(spec, stranger), problemOf(impl, spec), pairs, reversed(pairs)} {
		var answers []Answer
		for _, cores := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(cores)
			answer, err := Block(t.Context(), p)
			require.NoError(t, err)
			answers = append(answers, answer)
			assert.Equal(t, answers[0], answer)
		}
	}
}

// A fuse is a context that ends once it has been asked a given number of times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestEndingAtAnyMomentGivesTheContextsError(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	rng := rand.New(rand.NewSource(8))
	problems := []Problem{refining(5, 12, 5, 2)(), retries(6, 2, 5000)(), retries(6, 2, 9000)()}
	for range 150 {
		problems = append(problems, randomProblem(rng, 6, 8))
	}
	for _, p := range problems {
		for length := 0; ; length += 1 + rng.Intn(1+length/4) {
			answer, err := Block(&fuse{t.Context(), length}, p)
			if err == nil {
				require.NoError(t, verify(p, answer))
				break
			}
			require.ErrorIs(t, err, context.Canceled)
		}
	}
}

func TestTooLarge(t *testing.T) {
	side := func(slope int64) (columns []Column) {
		for k := range int64(6000) {
			columns = append(columns, Column{rat.Int(slope), upTo(3), []rat.Rat{one, rat.Int(1 + k%100), rat.Int(slope + 2*(k/100))}})
		}
		return columns
	}
	_, err := Block(t.Context(), Problem{3, side(1), side(2)})
	assert.ErrorIs(t, err, ErrTooLarge)
}
