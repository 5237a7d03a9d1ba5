package matrix

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Rounding is the sign that a channel's decimals were rounded, so that it is not quite the one that was meant.
type Rounding struct {
	// Sign says where and what it is, and is safe to print.
	Sign string
	// Distance estimates the most that the entries of one row are off by, together.
	Distance float64
}

// rounding returns nil if the decimals look exact. Rows that miss their sum show rounding. In rows that meet it,
// as 0.333 and 0.667 do, the sign is a decimal that is long or that begins a simple fraction's.
func (t *table) rounding(l layout) *Rounding {
	var found *Rounding
	for i, cells := range l.data() {
		if some(cells, func(text string) bool { return strings.Contains(text, "/") }) {
			continue
		}
		r := linesOf([][]cell{cells})[0]
		p, total := precisionOf(r), r.sum()
		j := slices.IndexFunc(r, looksRounded)
		switch {
		case j < 0 && !nearly(r):
			continue
		case found != nil:
		case j >= 0:
			found = &Rounding{Sign: t.errorAt(cells[j].at, quote(cells[j].text)+" looks rounded").Error()}
		default:
			found = &Rounding{Sign: t.errorAt(l.body[i].at(), fmt.Sprintf("%s sums to %.6g, so it looks rounded", l.rowName(i), total)).Error()}
		}
		distance := 0.0
		for _, x := range r {
			// A long decimal may be a single-precision float, with more digits than it has.
			distance += max(p.unit(x), floatNoise*x.value) / total
		}
		found.Distance = max(found.Distance, distance)
	}
	return found
}

// nearly reports whether a row of probabilities or percentages misses its sum by no more than rounding.
func nearly(r line) bool {
	off := func(total float64) bool { return r.sumsTo(total) && math.Abs(r.sum()-total) > 1e-12*total }
	return off(1) || off(100)
}

func looksRounded(r rough) bool {
	if r.digits < 2 || r.isWhole() || r.value < 0 {
		return false
	}
	if _, _, short := simplest(r.value, 0, 1<<20); short {
		return false // such as 0.125, with any number of zeros after it
	}
	num, den, ok := simplest(r.value, 0.501*r.step, math.Sqrt(0.4/r.step))
	ends := ok && math.Abs(float64(num)/float64(den)-r.value) < r.step/1000 && r.digits < 15
	return !ends && (ok || r.digits >= 5)
}
