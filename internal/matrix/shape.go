package matrix

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Under --normalize any numbers make a channel. These functions say what else the numbers look like. They only
// warn, since an honest table can have any of these shapes by chance, and its reading must not hang on a guess.

// doubts returns what a channel's numbers look like, leaving out what the flags have settled.
// If one shape accounts for all the numbers, it is the only doubt.
func (t *table) doubts(l layout, opt Options) (doubts []*Error, accounted bool) {
	rows := linesOf(l.data())
	if !every(rows, line.isNumeric) || every(rows, func(r line) bool { return r.sumsExactlyTo(1) }) {
		return nil, false
	}
	distributions := allSumTo(rows, 1)
	for _, check := range []struct {
		open bool
		look func(layout, []line) *Error
	}{
		{opt.Totals == Auto && !distributions, t.looksTotalled},
		{opt.Transpose != No, t.looksTransposed},
		{!opt.Weights && !distributions, t.looksSampled},
	} {
		if !check.open {
			continue
		}
		if doubt := check.look(l, rows); doubt != nil {
			return []*Error{doubt}, true
		}
	}
	if !opt.Weights {
		doubts = append(doubts, t.looksMistyped(l, rows))
	}
	if l.header == nil && opt.Header == Auto && !t.firstRowDoubted && standsApart(rows) {
		doubts = append(doubts, t.readAsData("row", l.body[0].cells, "--header"))
	}
	return slices.DeleteFunc(doubts, func(e *Error) bool { return e == nil }), false
}

// explainShape adds to an error what the table looks like, which is often the cause. The layout may be
// unsettled or wrong, so it tries each, from the one with the most data.
func (t *table) explainShape(err error, opt Options) error {
	e, ok := err.(*Error)
	if !ok || e.Limit || strings.Contains(e.Message, "--totals") {
		return err
	}
	opt.Header = No
	for _, l := range t.layouts() {
		if doubts, _ := t.doubts(l, opt); len(doubts) > 0 && !strings.HasSuffix(doubts[0].Message, mistypedAdvice) {
			e.Message += "; " + doubts[0].Message
			return e
		}
	}
	if doubt := t.looksListed(t.rows[min(1, len(t.rows)-1):]); doubt != nil && !opt.Weights {
		e.Message += "; " + doubt.Message
	}
	return e
}

// layouts lists the ways to take the first row and the first column.
func (t *table) layouts() []layout {
	layouts := []layout{{body: t.rows}}
	if len(t.rows) > 1 {
		layouts = append(layouts, layout{header: t.rows[0].cells, body: t.rows[1:]})
	}
	if t.width > 1 {
		for _, l := range layouts {
			l.labels = column(l.body, 0)
			layouts = append(layouts, l)
		}
	}
	return layouts
}

func (t *table) looksTransposed(l layout, rows []line) *Error {
	columns := transpose(rows)
	if len(rows) < 2 || len(columns) < 2 {
		return nil
	}
	total, found := columns[0].sum(), false
	switch {
	case allSumTo(columns, 1):
		total = 1
		found = !allSumTo(rows, 1) || haveOneSum(columns) && !haveOneSum(rows)
	case allSumTo(rows, 1), allSumTo(rows, 100):
	case allSumTo(columns, 100) && (haveOneSum(columns) || !haveOneSum(rows) && !every(columns, line.isWhole) || len(columns) > 2):
		total, found = 100, true
	case haveOneSum(columns) && !haveOneSum(rows):
		// A symmetric table has equal columns whichever way it is meant.
		found = isPowerOfTen(total) || !areAlike(columns) && isTelling(columns)
	}
	if !found {
		return nil
	}
	if t.transposed {
		return t.errorAt(l.body[0].at(), fmt.Sprintf(
			"the columns each sum to %.6g, so the file does not look transposed, but --transpose yes turns every channel of the command", total))
	}
	return t.errorAt(l.body[0].at(), fmt.Sprintf("the columns each sum to %.6g and the rows do not, so the matrix looks transposed: "+
		"use --transpose yes if the secrets are its columns, or --transpose no if they are its rows", total))
}

func isPowerOfTen(x float64) bool { return x > 0 && x == math.Pow10(int(math.Round(math.Log10(x)))) }

// isTelling reports whether some lines that share a sum are unlikely to do so by chance.
func isTelling(lines []line) bool {
	const bits = 6
	total := lines[0].sum()
	return total > 0 && (math.Mod(total, 10) == 0 || float64(len(lines)-1)*math.Log2(total/lines[0].step()) >= bits)
}

// areAlike reports whether lines hold the same numbers, in any order.
func areAlike(lines []line) bool {
	sorted := func(l line) []float64 { return slices.Sorted(slices.Values(l.values())) }
	first := sorted(lines[0])
	return every(lines, func(l line) bool { return slices.Equal(first, sorted(l)) })
}

const mistypedAdvice = "correct it, or use --weights if the rows need no one sum"

// usualSums returns what the rows may be meant to sum to: 1, 100, or a number of trials that most of them share.
func usualSums(rows []line) []float64 {
	sums := make([]float64, len(rows))
	for i, r := range rows {
		sums[i] = r.sum()
	}
	slices.Sort(sums)
	median := sums[len(sums)/2]
	usual := slices.DeleteFunc(slices.Clone(rows), func(r line) bool { return r.sum() != median })
	if len(usual) < 3 || !every(rows, line.isWhole) || areAlike(usual) || median < 20 || !isTelling(usual) {
		return []float64{1, 100}
	}
	return []float64{1, 100, median}
}

// looksMistyped finds rows that stray from the sum of the others.
func (t *table) looksMistyped(l layout, rows []line) *Error {
	whole := every(rows, line.isWhole)
	for _, total := range usualSums(rows) {
		var strays []int
		for i, r := range rows {
			if !r.sumsTo(total) {
				strays = append(strays, i)
			}
		}
		// Whole numbers are usually counts, whose sums may differ, so more of them must agree.
		needed := len(strays)
		switch {
		case whole && total == 1:
			needed *= 3
		case whole:
			needed *= 2
		}
		if len(strays) == 0 || len(rows)-len(strays) < needed {
			continue
		}
		i, also := strays[0], ""
		if len(strays) > 1 {
			also = fmt.Sprintf(", like %s and %d in all", l.rowName(strays[1]), len(strays))
		}
		name := l.rowName(i)
		if l.labels != nil {
			name = fmt.Sprintf("row %d, %s,", i+1, quote(l.labels[i].text))
		}
		return t.errorAt(l.body[i].at(), fmt.Sprintf("%s (%s) sums to %.6g where the others sum to %.6g, so it looks mistyped%s: %s",
			name, quoteSome(texts(l.data()[i])), rows[i].sum(), total, also, mistypedAdvice))
	}
	return nil
}

// standsApart reports whether a first row of distinct numbers is unlike the rows below, as names would be.
func standsApart(rows []line) bool {
	names := slices.Sorted(slices.Values(rows[0].values()))
	if len(rows) < 3 || len(names) < 2 || len(slices.Compact(slices.Clone(names))) < len(names) ||
		rows[0].sumsTo(1) || slices.ContainsFunc(rows[1:], func(r line) bool { return r.sumsTo(rows[0].sum()) }) {
		return false
	}
	first, below := rows[0].sum(), rows[1:]
	least, most := math.Inf(1), 0.0
	for _, r := range below {
		least, most = min(least, r.sum()), max(most, r.sum())
	}
	// The fewer the rows, the less their likeness says.
	gap := max(2, most/least) * (1 + 2/float64(len(below)))
	switch {
	case allSumTo(below, 1), allSumTo(below, 100), haveOneSum(below) && !areAlike(below) && isTelling(below):
		return true
	case first > gap*most && first > 50, first*gap < least && least > 50:
		return true
	case rows[0].isWhole() && !slices.ContainsFunc(below, line.isWhole), !rows[0].isWhole() && every(below, line.isWhole):
		return true
	}
	return slices.ContainsFunc([]func([]float64) bool{isSeries, isNumbering, areRound}, func(is func([]float64) bool) bool {
		return is(names) && !slices.ContainsFunc(below, func(r line) bool { return is(slices.Sorted(slices.Values(r.values()))) })
	})
}

// isNumbering reports whether ascending numbers count from 0 or 1.
func isNumbering(xs []float64) bool {
	return len(xs) > 2 && (xs[0] == 0 || xs[0] == 1) && xs[len(xs)-1] == xs[0]+float64(len(xs)-1)
}

// areRound reports whether numbers are all tens, or all powers of two, as thresholds and sizes are.
func areRound(xs []float64) bool {
	return len(xs) > 2 && (every(xs, func(x float64) bool { return math.Mod(x, 10) == 0 }) ||
		every(xs, func(x float64) bool { fraction, _ := math.Frexp(x); return x >= 8 && fraction == 0.5 }))
}

// isSeries reports whether ascending numbers go in equal steps or ratios, as years, sizes and bins do, and are too many or large for chance.
func isSeries(xs []float64) bool {
	if len(xs) < 3 || len(xs) < 5 && xs[len(xs)-1] < 30 {
		return false
	}
	steps, ratios := true, true
	for i := 2; i < len(xs); i++ {
		steps, ratios = steps && xs[i]-xs[i-1] == xs[1]-xs[0], ratios && xs[i]*xs[i-2] == xs[i-1]*xs[i-1]
	}
	return steps || ratios
}
