package matrix

import (
	"fmt"
	"math"
	"slices"
)

// Under --normalize, numbers that name rows or columns would pass for counts. These functions judge the ones that
// no other clue has settled: they ask for the flag if names are likely, and warn if they are possible.

// longRun is how many ascending numbers are too many to be chance.
const longRun = 4

func (t *table) doubtFirstRow(names []cell) error {
	from := t.width - len(names)
	if isWord(t.rows[1].cells[0].text) {
		from = 1
	}
	switch {
	case len(names) < 2, !ascends(names), sumsNearOne(names), equalTotals(t.rows, from):
		return nil
	case len(names) >= longRun, len(t.rows) > 2 && equalTotals(t.rows[1:], from):
		return t.askHeader()
	}
	t.maybeNames = append(t.maybeNames, t.readAsData("row", t.rows[0].cells, "--header"))
	t.firstRowDoubted = true
	return nil
}

func (t *table) doubtFirstColumn(l layout) error {
	cells := column(l.body, 0)
	rest := slices.Concat(block(l.body, 1)...)
	unlike := all(cells, isDigits) && !some(rest, isDigits) || !all(cells, isDigits) && all(rest, isDigits)
	switch {
	case t.width < 3, distinct(texts(cells)) < len(cells), equalTotals(l.body, 0):
		return nil
	case l.header != nil, unlike, equalTotals(l.body, 1), len(cells) >= longRun && ascends(cells):
		return t.askRowLabels(cells)
	}
	t.maybeNames = append(t.maybeNames, t.readAsData("column", cells, "--row-labels"))
	return nil
}

func (t *table) readAsData(line string, cells []cell, flag string) *Error {
	return t.errorAt(cells[0].at, fmt.Sprintf(
		"the first %s (%s) was read as data: use %s yes if it holds names, or %[3]s no to confirm", line, quoteSome(texts(cells)), flag))
}

func ascends(cells []cell) bool {
	for i := 1; i < len(cells); i++ {
		if roughSum(cells[i-1:i]) >= roughSum(cells[i:i+1]) {
			return false
		}
	}
	return true
}

// equalTotals reports whether the rows, from column j on, have one sum, as when each secret had as many trials.
func equalTotals(rows []row, j int) bool {
	first := roughSum(rows[0].cells[j:])
	for _, r := range rows[1:] {
		if equal := math.Abs(roughSum(r.cells[j:])-first) <= 1e-9*first; !equal {
			return false
		}
	}
	return true
}
