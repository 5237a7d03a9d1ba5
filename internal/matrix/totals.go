package matrix

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/rat"
)

const totalsAdvice = "use --totals yes to leave totals out, or --totals no if they are data"

// totals are the places of a row and a column that hold the sums of the others, or -1.
type totals struct{ row, column int }

var noTotals = totals{-1, -1}

// findTotals goes by the numbers alone. Unless it is told to expect totals, it passes over those that may well be chance.
func findTotals(rows []line, expected bool) totals {
	found := totals{totalsAmong(transpose(rows), expected), totalsAmong(rows, expected)}
	if (found.row < 0) != (found.column < 0) {
		return found
	}
	// Each of the two is evidence for the other.
	if both := (totals{totalsAmong(transpose(rows), true), totalsAmong(rows, true)}); both.row >= 0 && both.column >= 0 {
		return both
	}
	return found
}

// totalsAmong returns the place at which every line has the sum of its other numbers, or -1.
func totalsAmong(lines []line, expected bool) int {
	n := len(lines[0])
	if n < 3 {
		return -1
	}
	// Totals seldom come first, and less often between others, so those places take more bits of evidence.
	largest := slices.Index(lines[0].values(), slices.Max(lines[0].values()))
	for _, c := range []struct {
		at   int
		bits float64
	}{{n - 1, 3}, {0, 4.5}, {largest, 10}} {
		holds := c.at >= 0 && every(lines, func(l line) bool { return slices.Concat(l[:c.at], l[c.at+1:]).sumsTo(l[c.at].value) })
		if holds && (expected || surprise(lines, c.at) >= c.bits) {
			return c.at
		}
	}
	return -1
}

// surprise estimates, in bits, how unlikely it is that the lines all have the right number at one place by chance.
func surprise(lines []line, at int) (bits float64) {
	seen := map[string]bool{}
	for _, l := range lines {
		key := fmt.Sprint(l.values())
		if seen[key] || l[at].value == 0 {
			continue
		}
		seen[key] = true
		bits += math.Log2(max(1, math.Abs(l[at].value)/l.step()))
	}
	if len(seen) < 2 {
		return 0
	}
	return bits
}

// looksTotalled describes the totals among some numbers, or returns nil.
func (t *table) looksTotalled(l layout, rows []line) *Error {
	found := findTotals(rows, false)
	if found == noTotals {
		return nil
	}
	return t.totalsDoubt(l, found)
}

func (t *table) totalsDoubt(l layout, found totals) *Error {
	var parts []string
	var at int
	if found.column >= 0 {
		parts, at = append(parts, l.columnName(found.column)), l.data()[0][found.column].at
	}
	if found.row >= 0 {
		parts, at = append(parts, l.rowName(found.row)), l.body[found.row].at()
	}
	verb := []string{"looks", "look"}[len(parts)-1]
	return t.errorAt(at, fmt.Sprintf("%s %s like the totals of the others: %s", strings.Join(parts, " and "), verb, totalsAdvice))
}

// withoutTotals obeys --totals yes. The flag holds for all of a command's tables, and some may have none.
func (t *table) withoutTotals(l layout) layout {
	rows := linesOf(l.data())
	if allSumTo(rows, 1) {
		return l
	}
	found := findTotals(rows, true)
	if found == noTotals {
		t.warn(t.errorAt(l.body[0].at(), "--totals yes left nothing out, since no row or column is the sum of the others"))
	}
	if i := found.row; i >= 0 {
		l.body = slices.Delete(slices.Clone(l.body), i, i+1)
	}
	if j := found.column; j >= 0 {
		j += t.width - len(rows[0])
		l.body = slices.Clone(l.body)
		for i, r := range l.body {
			l.body[i].cells = slices.Delete(slices.Clone(r.cells), j, j+1)
		}
		if l.header != nil {
			l.header = slices.Delete(slices.Clone(l.header), j, j+1)
		}
	}
	if l.labels != nil {
		l.labels = column(l.body, 0)
	}
	return l
}

// refuseTotals finds a last row or column whose name and numbers both say that it holds totals.
func (t *table) refuseTotals(l layout, values [][]rat.Rat) error {
	refuse := func(name string, names []cell) error {
		return t.errorAt(names[len(names)-1].at, fmt.Sprintf("the %s holds the totals of the others: %s", name, totalsAdvice))
	}
	if l.labels != nil && isTotals(l.labels, func() [][]rat.Rat { return transpose(values) }) {
		return refuse(l.rowName(len(l.labels)-1), l.labels)
	}
	if names := l.names(); isTotals(names, func() [][]rat.Rat { return values }) {
		return refuse(l.columnName(len(names)-1), names)
	}
	return nil
}

// isTotals reports whether the last name is a word for totals, and each line ends in the sum of the rest.
func isTotals(names []cell, lines func() [][]rat.Rat) bool {
	last := len(names) - 1
	if last < 2 || !slices.Contains([]string{"total", "totals", "grand total", "sum", "all"}, strings.ToLower(names[last].text)) {
		return false
	}
	return every(lines(), func(line []rat.Rat) bool {
		total, ok := sum(line[:last])
		return ok && near(line[last], total)
	})
}

// endsInShortTotals reports whether the last row holds the sums of the columns, and lacks only the grand total.
func (t *table) endsInShortTotals() bool {
	last := t.rows[len(t.rows)-1].cells
	if len(t.rows) < 3 || len(last) != t.width-1 || len(last) < 2 {
		return false
	}
	var sums line
	for _, r := range t.rows[:len(t.rows)-1] {
		if len(r.cells) == t.width && isNumber(r.cells[t.width-2].text) {
			sums = append(sums, roughOf(r.cells[t.width-2].text))
		}
	}
	return len(sums) > 1 && sums.sumsTo(roughOf(last[t.width-2].text).value)
}
