package matrix

import (
	"fmt"
	"slices"
	"strings"
)

// dropTitles removes what stands above the table. It must never take a damaged row of data
// for a title, so whatever it doubts stays, to fail the later checks.
func (t *table) dropTitles(header Choice) error {
	top := 0
	for top < len(t.rows)-1 && t.mayBeTitle(top) {
		top++
	}
	if top > 0 {
		t.title = t.rows[top-1].last().text
	}
	first := t.rows[top]
	if len(first.cells) != t.width {
		if len(first.cells) == t.width-1 && header != No && t.isShortHeader(top, header) {
			t.startAtShortHeader(top)
		} else {
			t.rows = t.rows[top:]
		}
		return nil
	}
	if top == 0 || isHeading(first.cells) {
		t.rows = t.rows[top:]
		return nil
	}
	above := t.rows[top-1]
	switch {
	case t.separator != blanks && len(above.cells) > t.width && len(above.cells) <= first.written && !first.afterGap:
		return t.errorAt(above.cells[t.width].at, fmt.Sprintf("the column %s has no values", quote(above.cells[t.width].text)))
	case header != No && t.width > 2 && len(above.cells) == t.width-1 && !first.afterGap && t.isShortHeader(top-1, header):
		t.startAtShortHeader(top - 1)
		return nil
	case header != Yes && isWord(first.cells[0].text) && !namesLabels(first.cells[0].text) && (!first.afterGap || some(above.cells, isNumber) && t.separator != blanks):
		if t.width > 2 && len(above.cells) == t.width-1 && above.written >= t.width && isHeading(above.cells) {
			// It is a header whose last column has no name, as one of totals may not.
			t.rows = t.rows[top-1:]
			t.rows[0].cells = append(above.cells, cell{at: above.last().at})
			return nil
		}
		return t.errorAt(above.at(), fmt.Sprintf(
			`%s may be a title, or a row that lacks numbers: if it is a title, put "# " before it`, quote(above.cells[0].text)))
	}
	t.rows = t.rows[top:]
	return nil
}

// mayBeTitle reports whether row i, which is not the last, is no part of the table.
func (t *table) mayBeTitle(i int) bool {
	r := t.rows[i]
	if len(r.cells) == t.width {
		// It is as wide as the table by chance, if a gap and then a header come after it.
		return !isNumber(r.last().text) && isWord(r.cells[0].text) && t.headerFollowsGap(i)
	}
	fields := strings.FieldsFunc(strings.Join(texts(r.cells), " "), func(r rune) bool {
		return r == ',' || r == ';' || r == '\n' || isBlank(r)
	})
	if len(fields) == 0 {
		return true
	}
	labelledNumbers := len(fields) > 2 && !slices.ContainsFunc(fields[1:], func(f string) bool { return !isNumber(f) })
	prose := isWord(fields[0]) || len(r.cells) == 1 && slices.ContainsFunc(fields, isWord)
	return prose && !labelledNumbers
}

// headerFollowsGap looks a few rows down from row i for an empty line, a header and then at once a row.
func (t *table) headerFollowsGap(i int) bool {
	const reach = 20
	for k := i + 1; k < min(i+reach, len(t.rows)-1); k++ {
		r := t.rows[k]
		if len(r.cells) == t.width && r.afterGap {
			return isHeading(r.cells) && !t.rows[k+1].afterGap
		}
		if len(r.cells) == t.width && isNumber(r.last().text) {
			break
		}
	}
	return false
}

// isShortHeader reports whether row i names all the columns but a first one of labels,
// as R writes a table and pandas prints one.
func (t *table) isShortHeader(i int, header Choice) bool {
	if i == len(t.rows)-1 {
		return false
	}
	names, labels := t.rows[i].cells, column(t.rows[i+1:], 0)
	if isNumber(names[0].text) {
		return header == Yes || countsFrom(names, 0) && (all(labels, isWord) || countsFrom(labels, 0))
	}
	return all(names, isWord) && !namesLabels(labels[0].text) && (all(labels, isWord) || countsFrom(labels, 0) || countsFrom(labels, 1))
}

func (t *table) startAtShortHeader(i int) {
	t.rows, t.shortHeader = t.rows[i:], true
	t.rows[0].cells = append([]cell{{at: t.rows[0].at()}}, t.rows[0].cells...)
}
