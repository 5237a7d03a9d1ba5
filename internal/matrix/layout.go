package matrix

import (
	"fmt"
	"math"
	"slices"
)

// A layout says which of a table's cells are names.
type layout struct {
	header []cell // the whole first row, or nil
	body   []row
	labels []cell // the first column of the body, or nil
}

// data returns the cells that must be numbers.
func (l layout) data() [][]cell {
	if l.labels != nil {
		return block(l.body, 1)
	}
	return block(l.body, 0)
}

// names returns the header's cells above the data.
func (l layout) names() []cell {
	if l.header != nil && l.labels != nil {
		return l.header[1:]
	}
	return l.header
}

func (l layout) rowName(i int) string    { return lineName("row", l.labels, i) }
func (l layout) columnName(j int) string { return lineName("column", l.names(), j) }

func lineName(kind string, names []cell, k int) string {
	if names == nil || names[k].text == "" {
		return fmt.Sprintf("%s %d", kind, k+1)
	}
	return kind + " " + quote(names[k].text)
}

// layOut splits off the header if there is one, and the index that pandas puts before labels.
func (t *table) layOut(hasHeader bool, rowLabels Choice) (layout, error) {
	if !hasHeader {
		return layout{body: t.rows}, nil
	}
	if len(t.rows) == 1 {
		return layout{}, t.errorAt(t.rows[0].at(), "the file has a header but no rows of numbers")
	}
	if rowLabels != No && t.hasIndex() {
		if second := column(t.rows, 1); namesLabels(second[0].text) || all(second[1:], isWord) {
			t.dropIndex()
		}
	}
	return layout{header: t.rows[0].cells, body: t.rows[1:]}, nil
}

// channelLayout uses what a channel has and other tables lack: rows that sum to 1.
func (t *table) channelLayout(opt Options) (layout, error) {
	hasHeader, err := decide(opt.Header, func() (bool, error) { return t.channelHasHeader(opt) })
	if err != nil {
		return layout{}, err
	}
	l, err := t.layOut(hasHeader, opt.RowLabels)
	if err != nil {
		return layout{}, err
	}
	hasLabels, err := decide(opt.RowLabels, func() (bool, error) { return t.channelHasLabels(l, opt.Normalize) })
	if hasLabels {
		l.labels = column(l.body, 0)
		if t.width == 1 {
			return layout{}, t.errorAt(l.labels[0].at, "there are no numbers after "+quote(l.labels[0].text))
		}
	}
	return l, err
}

func decide(choice Choice, infer func() (bool, error)) (bool, error) {
	if choice == Auto {
		return infer()
	}
	return choice == Yes, nil
}

func (t *table) channelHasHeader(opt Options) (bool, error) {
	first := t.rows[0].cells
	if isHeading(first) || t.shortHeader || t.ruled {
		return true, nil
	}
	if len(t.rows) == 1 {
		return false, nil
	}
	corner, names := first[0].text, first
	if t.width > 1 && opt.RowLabels != No && (!isNumber(corner) || opt.RowLabels == Yes) {
		names = first[1:]
	}
	if all(names, isNumber) {
		return t.numbersAreHeader(names, opt.Normalize)
	}
	// Names such as 0-9 or 3+ pass under a telling corner. Elsewhere they fail as data, with a hint.
	return (corner == "" || namesLabels(corner)) && !some(names, isLikeData), nil
}

func isLikeData(text string) bool {
	_, whole := integer(text)
	return isMissing(text) || isNumber(text) && !whole
}

// numbersAreHeader judges a first row that has only numbers, apart from a possible corner.
func (t *table) numbersAreHeader(names []cell, normalize bool) (bool, error) {
	corner, below := t.rows[0].cells[0].text, t.rows[1:]
	hasCorner := len(names) < t.width
	fromZero := len(names) > 1 && countsFrom(names, 0)
	numbered := countsFrom(names, 0) || countsFrom(names, 1)
	// Under --normalize any row could be data, so it stands out only if the others are distributions.
	misfit := !sumsNearOne(names) && (!normalize || allFit(below, 1) || !hasCorner && allFit(below, 0))
	_, distinct := distinctIntegers(names)
	oddIntegers := distinct && misfit
	switch {
	case hasCorner && corner == "":
		if numbered || oddIntegers {
			return true, nil
		}
		return false, t.askHeader()
	case len(names) == 2 && fromZero && len(below) == 1: // no one writes a header over a single secret
		return false, nil
	case namesLabels(corner) && (numbered && len(names) > 1 || oddIntegers):
		return true, nil
	case fromZero && (misfit || isWord(corner) && countsFrom(column(below, 0), 0)):
		return true, nil
	case fromZero, namesLabels(corner) && !sumsNearOne(names):
		return false, t.askHeader()
	case normalize && (oddIntegers && len(names) > 1 || numbered && len(names) > 2):
		return false, t.askHeader()
	case normalize:
		return false, t.doubtFirstRow(names)
	}
	return false, nil
}

func (t *table) channelHasLabels(l layout, normalize bool) (bool, error) {
	cells := column(l.body, 0)
	switch {
	case t.width == 1:
		return false, nil
	case l.header != nil && !t.shortHeader && (l.header[0].text == "" || namesLabels(l.header[0].text)):
		return true, nil
	case all(cells, isNumber):
		return t.numbersAreLabels(l, normalize)
	case !some(cells, isNumber):
		if some(cells, isWord) || allFit(l.body, 1) {
			return true, nil
		}
		return false, t.askRowLabels(cells)
	case allFit(l.body, 1): // labels such as 0, 1, many, or a 0 gone wrong
		return false, t.askRowLabels(cells)
	}
	return false, nil
}

// numbersAreLabels judges a first column that has only numbers.
func (t *table) numbersAreLabels(l layout, normalize bool) (bool, error) {
	body := l.body
	with := fitting(body, 0)
	if with == len(body) || len(body) == 1 {
		return false, nil
	}
	cells, without := column(body, 0), 0
	if t.width > 2 {
		without = fitting(body, 1)
	}
	values, distinct := distinctIntegers(cells)
	if distinct && without == len(body) {
		// A column of 0 and 1 could be data with one bad row, and small integers could be counts.
		onlyIntegers := !slices.ContainsFunc(body, func(r row) bool { return !all(r.cells, isDigits) })
		if slices.Equal(values, []int64{1, 0}) || onlyIntegers && (normalize || slices.Equal(values, []int64{0, 1})) {
			return false, t.askRowLabels(cells)
		}
		return true, nil
	}
	if !normalize {
		// Both readings will fail, so take the one whose error helps.
		return distinct && without > with, nil
	}
	if looksNumbered(cells) || without == len(body) && !all(cells, isDigits) {
		return false, t.askRowLabels(cells)
	}
	return false, t.doubtFirstColumn(l)
}

// fitting counts the rows that, from column j on, are distributions up to rounding.
func fitting(rows []row, j int) int {
	count := 0
	for _, r := range rows {
		if sumsNearOne(r.cells[j:]) {
			count++
		}
	}
	return count
}

func allFit(rows []row, j int) bool { return fitting(rows, j) == len(rows) }

// sumsNearOne is only a clue to the layout, so it adds in floating point, which is cheap whatever the cells hold.
func sumsNearOne(cells []cell) bool {
	total := roughSum(cells)
	return 0.98 <= total && total <= 1.02
}

// roughSum is NaN unless the cells are all numbers.
func roughSum(cells []cell) (total float64) {
	for _, c := range cells {
		n, ok := scanNumeral(c.text)
		if !ok {
			return math.NaN()
		}
		total += n.approximate()
	}
	return total
}
