package packing

import (
	"context"

	"github.com/leakcert/leakcert/semantics/rat"
)

// ratBytes is the size of a short rat.Rat, and longBytes what a long one adds besides its digits.
const ratBytes, longBytes = 24, 100

func (p *Program) tableauCells() float64 {
	s := p.size()
	return float64(s.limits+p.Groups+1) * float64(s.options+1)
}

// A tableau has a row for each basic variable and a last one for the objective,
// and a column for each free variable and a last one for the values.
// Variables are numbered through the options, then the limits' slacks, then the groups'.
type tableau struct {
	cells       [][]rat.Rat
	free, basic []int
	bytes       float64
}

// simplex lets each group fall short of 1, and makes the sum of the shares as great as it can be.
func (p *Program) simplex(ctx context.Context) (Result, error) {
	if p.tableauCells()*ratBytes > MaxBytes {
		return Result{}, ErrTooLarge
	}
	t := p.tableau()
	full, err := t.climb(ctx, rat.Int(int64(p.Groups)))
	if err != nil {
		return Result{}, err
	}
	width, height := len(t.free), len(t.basic)
	values := make([]rat.Rat, width+height)
	if full {
		for i, variable := range t.basic {
			values[variable] = t.cells[i][width]
		}
		return Result{Shares: byOption(p, values)}, nil
	}
	for j, variable := range t.free {
		values[variable] = t.cells[height][j]
	}
	result, _ := p.refutedBy(ctx, byLimit(p, values[width:]))
	return result, ctx.Err()
}

// climb raises the objective until it reaches the goal or its maximum, and reports whether it reached the goal.
// It always ends, because Bland's rule takes over for as long as the objective stands still.
func (t *tableau) climb(ctx context.Context, goal rat.Rat) (bool, error) {
	width, height := len(t.free), len(t.basic)
	for stalled := false; t.cells[height][width].Cmp(goal) < 0; {
		column := t.entering(stalled)
		if column < 0 {
			return false, nil
		}
		row := t.leaving(column)
		stalled = t.cells[row][width].Sign() == 0
		if err := t.pivot(ctx, row, column); err != nil {
			return false, err
		}
	}
	return true, nil
}

func (p *Program) tableau() *tableau {
	s := p.size()
	width, height := s.options, s.limits+p.Groups
	variables := make([]int, width+height)
	for i := range variables {
		variables[i] = i
	}
	t := &tableau{make([][]rat.Rat, height+1), variables[:width], variables[width:], p.tableauCells() * ratBytes}
	cells := make([]rat.Rat, (height+1)*(width+1))
	for i := range t.cells {
		t.cells[i] = cells[i*(width+1):][:width+1]
	}
	top, j := 0, 0
	for _, bin := range p.Bins {
		for row, limit := range bin.Limits {
			t.cells[top+row][width] = limit
		}
		for _, o := range bin.Options {
			for i, row := range o.Rows {
				t.cells[top+row][j] = o.Uses[i]
			}
			t.cells[s.limits+o.Group][j], t.cells[height][j] = rat.Int(1), rat.Int(-1)
			j++
		}
		top += len(bin.Limits)
	}
	for g := range p.Groups {
		t.cells[s.limits+g][width] = rat.Int(1)
	}
	return t
}

// entering returns a column that raises the objective, or -1: the steepest, or under Bland's rule the lowest numbered.
func (t *tableau) entering(bland bool) int {
	objective, best := t.cells[len(t.basic)], -1
	for j, variable := range t.free {
		if objective[j].Sign() < 0 &&
			(best < 0 || bland && variable < t.free[best] || !bland && objective[j].Cmp(objective[best]) < 0) {
			best = j
		}
	}
	return best
}

// leaving returns the row that reaches 0 first, the lowest numbered of equals. The program is bounded, so there is one.
func (t *tableau) leaving(column int) int {
	best, least := -1, rat.Rat{}
	for i, variable := range t.basic {
		if row := t.cells[i]; row[column].Sign() > 0 {
			ratio := row[len(t.free)].Quo(row[column])
			if order := ratio.Cmp(least); best < 0 || order < 0 || order == 0 && variable < t.basic[best] {
				best, least = i, ratio
			}
		}
	}
	return best
}

func (t *tableau) pivot(ctx context.Context, row, column int) error {
	own := t.cells[row]
	inverse := own[column].Inv()
	t.set(&own[column], rat.Int(1))
	for j := range own {
		if own[j].Sign() != 0 && ctx.Err() == nil {
			t.set(&own[j], own[j].Mul(inverse))
		}
	}
	for i, other := range t.cells {
		factor := other[column]
		if i == row || factor.Sign() == 0 {
			continue
		}
		t.set(&other[column], rat.Rat{})
		for j, v := range own {
			if v.Sign() != 0 && ctx.Err() == nil {
				t.set(&other[j], other[j].Sub(factor.Mul(v)))
			}
		}
		if t.bytes > MaxBytes {
			return ErrTooLarge
		}
	}
	t.free[column], t.basic[row] = t.basic[row], t.free[column]
	return ctx.Err()
}

// set keeps count of the memory that long numbers take.
func (t *tableau) set(cell *rat.Rat, value rat.Rat) {
	t.bytes += heapBytes(value) - heapBytes(*cell)
	*cell = value
}

func heapBytes(x rat.Rat) float64 {
	if _, _, short := x.Short(); short {
		return 0
	}
	return longBytes + float64(x.BitLen())/4
}
