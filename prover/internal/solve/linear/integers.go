package linear

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// An integerMatrix is a matrix with each entry divided by a unit of its row and a unit of its column.
type integerMatrix struct {
	columns             []Vector
	rowUnit, columnUnit []rat.Rat
}

// An axis says which line, row or column, an entry belongs to.
type axis func(row, column int) int

func byRow(row, _ int) int       { return row }
func byColumn(_, column int) int { return column }

// integers makes the entries integers with no factor common to a row or to a column.
// Denominators that go with the rows swell if columns are cleared first, and the
// other way about, so it starts with whichever axis has the shorter units.
func integers(ctx context.Context, rows int, columns []Vector) (integerMatrix, error) {
	m := integerMatrix{make([]Vector, len(columns)), make([]rat.Rat, rows), make([]rat.Rat, len(columns))}
	for j, c := range columns {
		m.columns[j] = Vector{c.At, slices.Clone(c.Values)}
	}
	const unlimited = 1<<31 - 1
	for limit := 64; ctx.Err() == nil; limit *= 3 {
		if m.divide(ctx, byRow, m.rowUnit, limit) {
			m.divide(ctx, byColumn, m.columnUnit, unlimited)
			break
		}
		if m.divide(ctx, byColumn, m.columnUnit, limit) {
			m.divide(ctx, byRow, m.rowUnit, unlimited)
			break
		}
	}
	return m, ctx.Err()
}

// divide sets each line's unit to its greatest common divisor, and divides by it.
// It gives up, with the entries unchanged, if a unit is longer than limit bits.
func (m integerMatrix) divide(ctx context.Context, line axis, units []rat.Rat, limit int) bool {
	clear(units)
	for j, c := range m.columns {
		for i, row := range c.At {
			unit := &units[line(row, j)]
			if *unit = GCD(*unit, c.Values[i]); unit.BitLen() > limit || ctx.Err() != nil {
				return false
			}
		}
	}
	for k, unit := range units {
		if unit.Sign() == 0 {
			units[k] = rat.Int(1)
		}
	}
	for j, c := range m.columns {
		for i, row := range c.At {
			if ctx.Err() != nil {
				return false
			}
			c.Values[i] = c.Values[i].Quo(units[line(row, j)])
		}
	}
	return true
}

// GCD returns the greatest rational of which both a, which is not negative, and b are whole multiples.
func GCD(a, b rat.Rat) rat.Rat {
	if a.Sign() == 0 {
		if b.Sign() < 0 {
			return b.Neg()
		}
		return b
	}
	ratio := b.Quo(a)
	if ratio.IsInt() {
		return a
	}
	return a.Quo(rat.FromInt(ratio.Den()))
}
