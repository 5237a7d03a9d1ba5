package linear

import (
	"math/rand"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/prover/internal/solve/modular"
	"github.com/leakcert/leakcert/semantics/rat"
)

func vector(values ...rat.Rat) (v Vector) {
	for i, value := range values {
		if value.Sign() != 0 {
			v.Append(i, value)
		}
	}
	return v
}

func times(rows int, columns []Vector, x Vector) Vector {
	product := make([]rat.Rat, rows)
	for k, j := range x.At {
		for i, row := range columns[j].At {
			product[row] = product[row].Add(columns[j].Values[i].Mul(x.Values[k]))
		}
	}
	return vector(product...)
}

func requireSame(t *testing.T, want, got Vector) {
	t.Helper()
	require.Equal(t, want.At, got.At)
	for i, v := range want.Values {
		require.Equal(t, v.String(), got.Values[i].String())
	}
}

func TestSolvesWhatCanBeSolved(t *testing.T) {
	rng := rand.New(rand.NewSource(1))
	for range 300 {
		rows, power := 1+rng.Intn(7), []int64{1, 1, 6, 25}[rng.Intn(4)]
		draw := func(n int) Vector {
			values := make([]rat.Rat, n)
			for i := range values {
				values[i] = rat.New(rng.Int63n(6), 1+rng.Int63n(7)).Pow(power)
			}
			return vector(values...)
		}
		columns := make([]Vector, 1+rng.Intn(7))
		for j := range columns {
			columns[j] = draw(rows)
		}
		mix := draw(len(columns))
		for i := 0; i < len(mix.Values); i += 2 {
			mix.Values[i] = mix.Values[i].Neg()
		}
		side := times(rows, columns, mix)
		s, err := Factor(t.Context(), rng.Perm(rows), columns)
		require.NoError(t, err)
		x, conflict, err := s.Solve(t.Context(), side)
		require.NoError(t, err)
		require.Equal(t, -1, conflict)
		assert.Subset(t, s.Columns, x.At)
		requireSame(t, side, times(rows, columns, x))
	}
}

func TestConflictThatThePrimeHidesAtFirst(t *testing.T) {
	one := rat.Int(1)
	s, err := Factor(t.Context(), []int{0, 1}, []Vector{vector(one, one)})
	require.NoError(t, err)
	_, conflict, err := s.Solve(t.Context(), vector(one, one.Add(rat.Int(int64(modular.Prime)).Pow(5))))
	require.NoError(t, err)
	assert.Equal(t, 1, conflict)
}

func TestSolutionThatLooksShortModuloThePrime(t *testing.T) {
	one, long := rat.Int(1), rat.Int(int64(modular.Prime)).Pow(4).Add(rat.Int(3))
	columns := []Vector{vector(one, rat.Int(2)), vector(one, one)}
	s, err := Factor(t.Context(), []int{0, 0}, columns)
	require.NoError(t, err)
	x, _, err := s.Solve(t.Context(), times(2, columns, vector(long, one)))
	require.NoError(t, err)
	requireSame(t, vector(long, one), x)
}

func TestTransposedMixesThePivotRows(t *testing.T) {
	n := rat.New
	s, err := Factor(t.Context(), []int{0, 1, 0}, []Vector{vector(n(1, 2), n(5, 1), n(1, 3)), vector(n(2, 1), n(7, 1), n(1, 3))})
	require.NoError(t, err)
	require.Equal(t, []int{0, 2}, s.Rows)
	transposed, err := s.Transposed(t.Context())
	require.NoError(t, err)
	mix, _, err := transposed.Solve(t.Context(), vector(n(0, 1), n(3, 1)))
	require.NoError(t, err)
	requireSame(t, vector(n(2, 1), n(0, 1), n(-3, 1)), mix)
}
