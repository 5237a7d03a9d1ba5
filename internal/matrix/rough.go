package matrix

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A rough number is a cell in floating point, with how finely it was written. It guides advice, and never a verdict.
type rough struct {
	value  float64 // not a number unless the cell is one
	step   float64 // what 1 in its last place is worth
	digits int     // significant ones; 0 for a fraction, which is exact
}

func roughOf(text string) rough {
	n, ok := scanNumeral(text)
	if !ok {
		return rough{value: math.NaN()}
	}
	r := rough{value: n.approximate()}
	if n.denominator != "" {
		d, _ := strconv.ParseFloat(n.denominator, 64)
		r.step = 1 / d
		return r
	}
	power, _ := strconv.Atoi(n.exponent)
	if n.percent {
		power -= 2
	}
	r.step, r.digits = math.Pow10(power-len(n.decimals)), max(1, len(strings.TrimLeft(n.whole+n.decimals, "0")))
	return r
}

func (r rough) isWhole() bool { return r.value == math.Trunc(r.value) }

// A line is a row or a column of rough numbers.
type line []rough

func linesOf(cells [][]cell) []line {
	lines := make([]line, len(cells))
	for i, row := range cells {
		lines[i] = make(line, len(row))
		for j, c := range row {
			lines[i][j] = roughOf(c.text)
		}
	}
	return lines
}

func (l line) sum() (total float64) {
	for _, r := range l {
		total += r.value
	}
	return total
}

func (l line) values() []float64 {
	values := make([]float64, len(l))
	for j, r := range l {
		values[j] = r.value
	}
	return values
}

// step returns the distance between neighbours among numbers that are written as a line's are.
func (l line) step() float64 {
	step := 1.0
	for _, r := range l {
		if !r.isWhole() {
			step = min(step, r.step)
		}
	}
	return step
}

func (l line) isWhole() bool   { return every(l, rough.isWhole) }
func (l line) isNumeric() bool { return !math.IsNaN(l.sum()) }

// A precision is how finely some numbers were printed, to a number of places or of significant digits.
// Programs drop zeros at the end, so it is that of the longest.
type precision struct {
	step   float64
	digits int
}

func precisionOf(lines ...line) precision {
	p := precision{step: 1}
	for _, l := range lines {
		for _, r := range l {
			if r.digits > 0 && r.value != 0 {
				p = precision{min(p.step, r.step), max(p.digits, r.digits)}
			}
		}
	}
	return p
}

// unit returns what 1 in the last place of r was worth before any zeros were dropped.
func (p precision) unit(r rough) float64 {
	if r.digits == 0 || r.value == 0 {
		return 0
	}
	return max(p.step, r.step*math.Pow10(r.digits-p.digits))
}

// floatNoise is the relative error of a sum of single-precision floats.
const floatNoise = 1e-6

// sumsTo reports whether rounding can account for how far a line's sum is from a total. Counts are not rounded.
func (l line) sumsTo(total float64) bool {
	off := math.Abs(l.sum() - total)
	if l.isWhole() && total != 100 {
		return off == 0
	}
	p, most, squares := precisionOf(l), 0.0, 0.0
	for _, r := range l {
		most, squares = most+p.unit(r), squares+p.unit(r)*p.unit(r)
	}
	// One decimal is too coarse to excuse anything, and many errors seldom all go one way.
	size := math.Abs(total)
	likely := max(0.021*size, min(math.Sqrt(squares), 0.05*size))
	return off <= floatNoise*size || off < 0.999*min(most, likely)
}

func (l line) sumsExactlyTo(total float64) bool {
	return math.Abs(l.sum()-total) <= floatNoise*math.Abs(total)
}

func allSumTo(lines []line, total float64) bool {
	return every(lines, func(l line) bool { return l.sumsTo(total) })
}

func haveOneSum(lines []line) bool {
	first := lines[0].sum()
	return every(lines, func(l line) bool { return l.sumsExactlyTo(first) })
}

func every[T any](items []T, is func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !is(item) })
}

func transpose[Line ~[]T, T any](rows []Line) []Line {
	columns := make([]Line, len(rows[0]))
	for j := range columns {
		columns[j] = make(Line, len(rows))
		for i, r := range rows {
			columns[j][i] = r[j]
		}
	}
	return columns
}
