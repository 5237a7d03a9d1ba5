package matrix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/rat"
)

// refuseTotals finds a spreadsheet's last row or column of totals, which would
// otherwise pass for a secret, an observation or an action.
func (t *table) refuseTotals(l layout, values [][]rat.Rat) error {
	if l.labels != nil && isTotals(l.labels, func() [][]rat.Rat { return transpose(values) }) {
		last := l.labels[len(l.labels)-1]
		return t.errorAt(last.at, fmt.Sprintf("the row %s holds the totals of the others: remove it", quote(last.text)))
	}
	if names := l.names(); isTotals(names, func() [][]rat.Rat { return values }) {
		last := names[len(names)-1]
		return t.errorAt(last.at, fmt.Sprintf("the column %s holds the totals of the others: remove it", quote(last.text)))
	}
	return nil
}

// isTotals reports whether the last name is a word for totals, and each line ends in the sum of the rest.
func isTotals(names []cell, lines func() [][]rat.Rat) bool {
	last := len(names) - 1
	if last < 2 || !slices.Contains([]string{"total", "totals", "grand total", "sum", "all"}, strings.ToLower(names[last].text)) {
		return false
	}
	return !slices.ContainsFunc(lines(), func(line []rat.Rat) bool {
		total, ok := sum(line[:last])
		return !ok || !near(line[last], total)
	})
}

func transpose(rows [][]rat.Rat) [][]rat.Rat {
	columns := make([][]rat.Rat, len(rows[0]))
	for _, r := range rows {
		for j, x := range r {
			columns[j] = append(columns[j], x)
		}
	}
	return columns
}
