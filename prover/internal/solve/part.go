package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

var one = rat.Int(1)

// A part is some rows and columns of a problem, in their first order, with the rows numbered afresh.
// Each Spec column keeps all its rows, but for those that repeat another. Columns may be proportional.
type part struct {
	rows       []int // the problem's number for each
	spec, impl []column
	mediator   [][]Share // the whole problem's, by its numbers
}

type column struct {
	Column
	id int // the problem's number for it
}

func (c Column) entry(i int) rat.Rat { return c.Scale.Mul(c.Weights[i]) }

// give adds a share to the row of a Spec column. Calls for one row must ascend in Impl column.
func (p *part) give(y, z int, share rat.Rat) {
	row := &p.mediator[p.spec[y].id]
	*row = append(*row, Share{p.impl[z].id, share})
}

func (p *part) sendAllToOne() {
	for y := range p.spec {
		p.give(y, 0, one)
	}
}

func entryCount(columns []column) (count int) {
	for _, c := range columns {
		count += len(c.Rows)
	}
	return count
}

// upTo returns 0 to n-1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// cut deals the rows out to count new parts, leaving out those whose group is negative.
func (p *part) cut(ctx context.Context, group []int, count int) []part {
	parts, place := make([]part, count), make([]int, len(p.rows))
	for k := range parts {
		parts[k].mediator = p.mediator
	}
	for x, k := range group {
		if k >= 0 {
			place[x], parts[k].rows = len(parts[k].rows), append(parts[k].rows, p.rows[x])
		}
	}
	deal := func(columns []column, side func(*part) *[]column) {
		for _, c := range columns {
			if ctx.Err() != nil {
				return
			}
			for i, x := range c.Rows {
				if group[x] < 0 {
					continue
				}
				list := side(&parts[group[x]])
				if n := len(*list); n == 0 || (*list)[n-1].id != c.id {
					*list = append(*list, column{Column{Scale: c.Scale}, c.id})
				}
				piece := &(*list)[len(*list)-1]
				piece.Rows, piece.Weights = append(piece.Rows, place[x]), append(piece.Weights, c.Weights[i])
			}
		}
	}
	deal(p.spec, func(q *part) *[]column { return &q.spec })
	deal(p.impl, func(q *part) *[]column { return &q.impl })
	return parts
}

// pick returns the part with the given columns, and only the rows of its Spec columns.
// Its time follows the size of those columns, not of p.
func (p *part) pick(ctx context.Context, spec, impl []column) part {
	var rows []int
	if entryCount(spec) < len(p.rows) {
		for _, c := range spec {
			rows = append(rows, c.Rows...)
		}
		slices.Sort(rows)
		rows = slices.Compact(rows)
	} else {
		used := make([]bool, len(p.rows))
		for _, c := range spec {
			for _, x := range c.Rows {
				used[x] = true
			}
		}
		rows = slices.DeleteFunc(upTo(len(p.rows)), func(x int) bool { return !used[x] })
	}
	if len(rows) == len(p.rows) {
		return part{p.rows, spec, impl, p.mediator}
	}
	within := func(columns []column) (kept []column) {
		for _, c := range columns {
			if ctx.Err() != nil {
				break
			}
			if c.Column = c.within(rows); len(c.Rows) > 0 {
				kept = append(kept, c)
			}
		}
		return kept
	}
	q := part{rows, within(spec), within(impl), p.mediator}
	for i, x := range rows {
		rows[i] = p.rows[x]
	}
	return q
}

// within returns the column's entries in the given rows, which ascend, numbered by their places there.
func (c Column) within(rows []int) Column {
	if n := len(rows); n > 0 && rows[n-1] == n-1 && c.Rows[len(c.Rows)-1] < n {
		return c
	}
	piece := Column{Scale: c.Scale}
	if len(rows) < len(c.Rows) {
		for at, x := range rows {
			if i, ok := slices.BinarySearch(c.Rows, x); ok {
				piece.Rows, piece.Weights = append(piece.Rows, at), append(piece.Weights, c.Weights[i])
			}
		}
		return piece
	}
	for i, x := range c.Rows {
		if at, ok := slices.BinarySearch(rows, x); ok {
			piece.Rows, piece.Weights = append(piece.Rows, at), append(piece.Weights, c.Weights[i])
		}
	}
	return piece
}

// places returns where each of some rows stands among others that include them. Both ascend.
func places(rows, among []int) []int {
	if among[len(among)-1] == len(among)-1 {
		return rows
	}
	at := make([]int, len(rows))
	for i, x := range rows {
		at[i], _ = slices.BinarySearch(among, x)
	}
	return at
}
