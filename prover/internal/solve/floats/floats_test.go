package floats

import (
	"math/rand"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/rat"
)

// solvesToItsPrecision uses every operation, on an arrow whose border is taller than one band.
func solvesToItsPrecision[T any](t *testing.T, ar Arithmetic[T]) {
	shape := Shape{Blocks: []Block{{0, 3, []int32{0, 2, 5, 6, 39}}, {3, 6, []int32{2, 3}}}, BorderStart: 9, Border: 40}
	cliques := [][]int{{0, 1, 2, 9, 11, 14, 15, 48}, {3, 4, 5, 6, 7, 8, 11, 12}, nil}
	for i := range shape.Border {
		cliques[2] = append(cliques[2], shape.BorderStart+i)
	}
	rng, m := rand.New(rand.NewSource(1)), NewArrow(ar, shape)
	assert.EqualValues(t, shape.Cells(), len(m.Cells))
	want, side := make([]rat.Rat, 49), make([]rat.Rat, 49)
	for i := range want {
		want[i] = rat.New(1+rng.Int63(), 3<<60)
	}
	for _, clique := range cliques {
		for a, i := range clique {
			for _, j := range clique[:a+1] {
				entry := rat.New(rng.Int63n(7)-3, 7)
				if i == j {
					entry = rat.Int(40)
				} else {
					side[j] = side[j].Add(entry.Mul(want[i]))
				}
				side[i] = side[i].Add(entry.Mul(want[j]))
				cell := &m.Cells[m.Cell(i, j)]
				*cell = ar.Add(*cell, ar.FromRat(entry, 0))
			}
		}
	}
	require.NoError(t, m.Factor(t.Context()))
	var v []T
	for _, x := range side {
		v = append(v, ar.FromRat(x, 5))
	}
	m.Solve(t.Context(), v)
	for i, x := range v {
		miss := Round(ar.Big(x), -5, 2*ar.Precision()).Sub(want[i])
		assert.Less(t, ar.Log2(ar.FromRat(miss, 0)), float64(8-ar.Precision()))
	}
}

func TestDouble(t *testing.T)       { solvesToItsPrecision(t, Double()) }
func TestDoubleDouble(t *testing.T) { solvesToItsPrecision(t, DoubleDouble()) }
func TestLong(t *testing.T)         { solvesToItsPrecision(t, Long(300)) }

func TestLostPivotHoldsItsUnknownAtZero(t *testing.T) {
	m := NewArrow(Double(), Shape{Border: 2})
	copy(m.Cells, []float64{4, 4, 4})
	require.NoError(t, m.Factor(t.Context()))
	v := []float64{8, 8}
	m.Solve(t.Context(), v)
	assert.Equal(t, []float64{2, 0}, v)
}
