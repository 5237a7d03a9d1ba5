package matrix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// isHeading reports whether cells are names, with nothing that could be a number gone wrong.
func isHeading(cells []cell) bool {
	return all(cells, func(text string) bool { return text == "" || isWord(text) })
}

// namesLabels reports whether the top left cell says that labels stand below it, as `x\y` does.
func namesLabels(corner string) bool {
	names := []string{"secret", "secrets", "input", "inputs", "action", "actions", "index", "id", "label"}
	return slices.Contains(names, strings.ToLower(corner)) || strings.HasPrefix(corner, "Unnamed: ") ||
		strings.Count(corner, `\`) == 1 && !strings.HasPrefix(corner, `\`)
}

// countsFrom reports whether cells are start, start+1 and so on, spelled as a program numbers things.
func countsFrom(cells []cell, start int) bool {
	for i, c := range cells {
		if c.text != strconv.Itoa(start+i) {
			return false
		}
	}
	return len(cells) > 0
}

// distinctIntegers returns the values of cells, if they are integers and no two are equal.
func distinctIntegers(cells []cell) ([]int64, bool) {
	var values []int64
	seen := map[int64]bool{}
	for _, c := range cells {
		value, ok := integer(c.text)
		if !ok || seen[value] {
			return nil, false
		}
		seen[value] = true
		values = append(values, value)
	}
	return values, len(values) > 0
}

// consecutive returns the values of cells and the least of them, if they are a run of integers in any order.
func consecutive(cells []cell) (values []int64, least int64, ok bool) {
	if values, ok = distinctIntegers(cells); !ok {
		return nil, 0, false
	}
	least = slices.Min(values)
	return values, least, slices.Max(values)-least == int64(len(values)-1)
}

// looksNumbered reports whether cells are too like row or column numbers to be taken silently as data.
func looksNumbered(cells []cell) bool {
	values, least, ok := consecutive(cells)
	return ok && (len(values) > 2 && (least == 0 || least == 1) || slices.Equal(values, []int64{0, 1}))
}

func (t *table) askHeader() error {
	first := t.rows[0]
	return t.errorAt(first.at(), fmt.Sprintf(
		"the first row (%s) is ambiguous: use --header yes if it names the columns, or --header no if it is data",
		quoteSome(texts(first.cells))))
}

func (t *table) askRowLabels(cells []cell) error {
	return t.errorAt(cells[0].at, fmt.Sprintf(
		"the first column (%s) is ambiguous: use --row-labels yes if it names the rows, or --row-labels no if it is data",
		quoteSome(texts(cells))))
}

// withHint adds advice to an error in the given row.
func (t *table) withHint(err error, r row, hint string) error {
	if e, ok := err.(*Error); ok && !e.Limit && e.Line == t.line(r.at()) {
		e.Message += "; " + hint
	}
	return err
}
