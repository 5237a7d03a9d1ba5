// Package linear solves sparse systems of linear equations exactly.
//
// It factors the matrix once, modulo a prime, and lifts each solution p-adically until
// rational reconstruction gives it, so the time follows the length of the answer.
package linear

import (
	"context"
	"errors"
	"math/bits"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/solve/modular"
	"github.com/leakcert/leakcert/semantics/rat"
)

// ErrTooLarge says that the factors would not fit in memory.
var ErrTooLarge = errors.New("the factors are too large")

const maxEntries = 80_000_000

// A Vector is sparse: it holds Values[i] at At[i], and 0 elsewhere.
type Vector struct {
	At     []int
	Values []rat.Rat
}

// Append adds an entry.
func (v *Vector) Append(at int, value rat.Rat) {
	v.At, v.Values = append(v.At, at), append(v.Values, value)
}

// A System is a factored matrix. Several goroutines may solve with it at once.
type System struct {
	// Rows[k] and Columns[k] place the k-th pivot. Together they give a square matrix that has an inverse.
	// Columns ascend, and each that is left out depends, modulo the prime, on those before it.
	Rows, Columns []int

	matrix  integerMatrix
	pivots  []pivot
	rowBits int // no row's sum is longer
}

type pivot struct {
	inverse uint64
	below   residues // the column of L, by row
	above   residues // the column of U, by pivot
}

type residues struct {
	at     []int32
	values []uint64
}

func (r *residues) append(at int, value uint64) {
	r.at, r.values = append(r.at, int32(at)), append(r.values, value)
}

func (r *residues) reset() { r.at, r.values = r.at[:0], r.values[:0] }

// take returns a copy with no spare room, and empties r.
func (r *residues) take() residues {
	defer r.reset()
	return residues{slices.Clone(r.at), slices.Clone(r.values)}
}

// Factor eliminates the columns, whose entries must be positive, in the order given.
// There is one cost for each row, and each pivot is taken in the cheapest row that can have it.
func Factor(ctx context.Context, costs []int, columns []Vector) (*System, error) {
	matrix, err := integers(ctx, len(costs), columns)
	if err != nil {
		return nil, err
	}
	return factor(ctx, costs, matrix)
}

// Transposed returns the system whose solutions mix s.Rows into a given row. Every column must be in s.Columns.
func (s *System) Transposed(ctx context.Context) (*System, error) {
	m := s.matrix
	isPivot, costs := make([]bool, len(m.rowUnit)), make([]int, len(m.columns))
	for _, row := range s.Rows {
		isPivot[row] = true
	}
	rows := make([]Vector, len(m.rowUnit))
	for j, c := range m.columns {
		costs[j] = len(c.At)
		for i, row := range c.At {
			if isPivot[row] {
				rows[row].Append(j, c.Values[i])
			}
		}
	}
	return factor(ctx, costs, integerMatrix{columns: rows, rowUnit: m.columnUnit, columnUnit: m.rowUnit})
}

func factor(ctx context.Context, costs []int, matrix integerMatrix) (*System, error) {
	s := &System{matrix: matrix}
	e := elimination{
		System:  s,
		work:    make([]uint64, len(costs)),
		pivotOf: make([]int32, len(costs)),
		seen:    make([]bool, len(costs)),
		due:     make([]uint64, len(costs)/64+1),
	}
	entries := 0
	for j, c := range matrix.columns {
		if len(s.pivots) == len(costs) {
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		e.reduce(c)
		row, p := e.choose(costs)
		if row < 0 {
			continue
		}
		p.above = e.above.take()
		s.Rows, s.Columns, s.pivots = append(s.Rows, row), append(s.Columns, j), append(s.pivots, p)
		e.pivotOf[row] = int32(len(s.pivots))
		for _, v := range c.Values {
			s.rowBits = max(s.rowBits, v.BitLen())
		}
		if entries += len(p.above.at) + len(p.below.at); entries > maxEntries {
			return nil, ErrTooLarge
		}
	}
	s.rowBits += bits.Len(uint(len(s.pivots)))
	return s, nil
}

// An elimination holds the column being reduced.
type elimination struct {
	*System
	work         []uint64
	pivotOf      []int32 // for each row, 1 more than the number of its pivot, or 0
	seen         []bool  // whether a row is in touched
	touched      []int32
	above, below residues
	due          []uint64 // the set of pivots whose rows are touched and not yet cleared
}

func (e *elimination) touch(row int32) {
	e.seen[row], e.touched = true, append(e.touched, row)
	if k := e.pivotOf[row] - 1; k >= 0 {
		e.due[k/64] |= 1 << (k % 64)
	}
}

// reduce leaves in work what the pivots so far cannot clear from c, and in above the multiples that it took.
func (e *elimination) reduce(c Vector) {
	e.above.reset()
	for i, row := range c.At {
		e.work[row] = modular.OfRat(c.Values[i])
		e.touch(int32(row))
	}
	for word := range len(e.pivots)/64 + 1 {
		for e.due[word] != 0 {
			k := word*64 + bits.TrailingZeros64(e.due[word])
			e.due[word] &= e.due[word] - 1
			value := e.work[e.Rows[k]]
			if value == 0 {
				continue
			}
			e.work[e.Rows[k]] = 0
			e.above.append(k, value)
			below := e.pivots[k].below
			modular.SubMul(e.work, value, below.at, below.values)
			for _, row := range below.at {
				if !e.seen[row] {
					e.touch(row)
				}
			}
		}
	}
}

// choose empties work into a pivot. The row is -1 if nothing was left.
func (e *elimination) choose(costs []int) (row int, p pivot) {
	row = -1
	for _, r := range e.touched {
		if e.work[r] != 0 && (row < 0 || costs[r] < costs[row]) {
			row = int(r)
		}
	}
	if row >= 0 {
		p.inverse, e.work[row] = modular.Inv(e.work[row]), 0
	}
	for _, r := range e.touched {
		if e.work[r] != 0 {
			e.below.append(int(r), modular.Mul(e.work[r], p.inverse))
		}
		e.work[r], e.seen[r] = 0, false
	}
	e.touched, p.below = e.touched[:0], e.below.take()
	return row, p
}

// solveResidues uses up b, and sets one digit for each pivot. It returns a row that they do not satisfy, or -1.
func (s *System) solveResidues(b, digits []uint64) int {
	for k, row := range s.Rows {
		if digits[k], b[row] = b[row], 0; digits[k] != 0 {
			modular.SubMul(b, digits[k], s.pivots[k].below.at, s.pivots[k].below.values)
		}
	}
	for row, left := range b {
		if left != 0 {
			return row
		}
	}
	for k := len(s.pivots) - 1; k >= 0; k-- {
		if p := &s.pivots[k]; digits[k] != 0 {
			digits[k] = modular.Mul(digits[k], p.inverse)
			modular.SubMul(digits, digits[k], p.above.at, p.above.values)
		}
	}
	return -1
}
