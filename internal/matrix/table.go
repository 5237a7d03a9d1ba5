package matrix

import (
	"fmt"
	"slices"
	"strings"
)

// A table is a file's rows from the header on, all of one width. It has at least one cell.
type table struct {
	File
	rows      []row
	width     int
	separator byte
	title     string // the last cell above the table
	// shortHeader says that the first row had no cell above the first column, and was given an empty one.
	shortHeader bool
	// ruled says that a rule of dashes marks the first row as a header.
	ruled bool
	// transposed says that the rows are the file's columns.
	transposed      bool
	firstRowDoubted bool
	maybeNames      []*Error // doubts of the first row and column, which a shape of the whole table outweighs
	notes           []*Error // for Options.Warn, if the reading succeeds
}

// readTable does what the three readers share: it finds the rectangle in the file.
func readTable(s *splitter, header Choice) (*table, error) {
	t := &table{File: s.File, separator: s.separator}
	var hashed []row
	for {
		r, err := s.next()
		if err != nil {
			return nil, err
		}
		if len(r.cells) == 0 {
			break
		}
		if r.hashed {
			hashed = append(hashed, r)
		} else {
			t.rows = append(t.rows, r)
		}
	}
	t.dropMargin()
	t.width = t.usualWidth()
	for _, r := range hashed {
		if (len(r.cells) == t.width || t.width == 0) && len(r.cells) > 1 && all(r.cells[1:], isNumber) {
			return nil, t.errorAt(r.at(), fmt.Sprintf(
				`%s may start a comment or a row: put a blank after the "#" or "//" of a comment, and quotes around a label`, quote(r.cells[0].text)))
		}
	}
	if len(t.rows) == 0 {
		return nil, t.errorAt(0, "the file has no rows")
	}
	if err := t.dropTitles(header); err != nil {
		return nil, err
	}
	if err := t.checkWidths(); err != nil {
		return nil, err
	}
	t.bringLabelsForward()
	t.ruled = s.bars != nil && t.isRuled()
	return t, nil
}

// bringLabelsForward moves a last column to the front, if its name says that it holds the labels.
// Any other last column of text may be notes, so it is left to be refused.
func (t *table) bringLabelsForward() {
	last := column(t.rows, t.width-1)
	if len(last) == 1 || !namesLabels(last[0].text) || !all(last, isWord) || !all(column(t.rows[1:], 0), isNumber) {
		return
	}
	for i, r := range t.rows {
		copy(r.cells[1:], r.cells)
		r.cells[0] = last[i]
	}
}

// dropMargin removes the empty columns to the left of a table that was not put in cell A1.
func (t *table) dropMargin() {
	margin := maxCells
	for _, r := range t.rows {
		margin = min(margin, slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" }))
	}
	for i := range t.rows {
		t.rows[i].cells = t.rows[i].cells[margin:]
		t.rows[i].written -= margin
	}
}

// usualWidth returns the width of most of the rows that end in a number, or of the last row if none does.
func (t *table) usualWidth() int {
	votes := map[int]int{}
	width := 0
	for _, r := range t.rows {
		n := len(r.cells)
		if isNumber(r.last().text) {
			votes[n]++
		}
		if votes[n] > votes[width] || votes[n] == votes[width] && n > width || len(votes) == 0 {
			width = n
		}
	}
	return width
}

func (t *table) checkWidths() error {
	for i, r := range t.rows {
		if len(r.cells) == t.width {
			continue
		}
		if i == len(t.rows)-1 && t.endsInShortTotals() {
			return t.errorAt(r.at(), "this row looks like the totals of the others, and lacks a cell: remove it, or complete it and use --totals yes")
		}
		if len(r.cells) < t.width && r.written >= t.width {
			return t.errorAt(r.last().at, fmt.Sprintf("the cell after %s is empty: write 0 if that is meant", quote(r.last().text)))
		}
		message := fmt.Sprintf("this row has %s", plural(len(r.cells), "cell"))
		if k := slices.IndexFunc(t.rows, func(r row) bool { return len(r.cells) == t.width }); k >= 0 {
			message += fmt.Sprintf(", but the one on line %d has %d", t.line(t.rows[k].at()), t.width)
		}
		if i == 0 || !isNumber(r.last().text) {
			message += `; if it is a title or a note, put "# " before it`
		}
		return t.errorAt(r.cells[min(t.width, len(r.cells)-1)].at, message)
	}
	return nil
}

// dropIndex removes the row numbers that pandas writes, under an empty name, before a column of labels.
func (t *table) dropIndex() {
	for i := range t.rows {
		t.rows[i].cells = t.rows[i].cells[1:]
	}
	t.width--
}

// hasIndex reports whether the first column is a nameless one of integers, with two more after it.
func (t *table) hasIndex() bool {
	_, distinct := distinctIntegers(column(t.rows[1:], 0))
	return t.width > 2 && isNameless(t.rows[0].cells[0].text) && distinct
}

func isNameless(name string) bool { return name == "" || strings.HasPrefix(name, "Unnamed: ") }

func column(rows []row, j int) []cell {
	cells := make([]cell, len(rows))
	for i, r := range rows {
		cells[i] = r.cells[j]
	}
	return cells
}

// block returns the cells of rows from column j on.
func block(rows []row, j int) [][]cell {
	cells := make([][]cell, len(rows))
	for i, r := range rows {
		cells[i] = r.cells[j:]
	}
	return cells
}

func texts(cells []cell) []string {
	out := make([]string, len(cells))
	for i, c := range cells {
		out[i] = c.text
	}
	return out
}

func all(cells []cell, is func(string) bool) bool {
	return !slices.ContainsFunc(cells, func(c cell) bool { return !is(c.text) })
}

func some(cells []cell, is func(string) bool) bool {
	return slices.ContainsFunc(cells, func(c cell) bool { return is(c.text) })
}
