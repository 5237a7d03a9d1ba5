package matrix

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A program saves 1/3 as the digits of a float. These functions find the fractions again. Floating point only
// proposes them: the user is told, and the rows of a channel must then sum to 1 exactly.

// floatDigits is the fewest significant digits with which a number is taken for a float, and not for a rounded decimal.
const floatDigits = 7

// A floatKind says how far a saved float may be from the number that was meant.
type floatKind struct {
	// centre returns the float that a cell stands for, and how much printing may have changed it.
	centre func(r rough, p precision) (x, printing float64)
	errors []floatError // the least first
	// chance bounds how often an arbitrary number may pass for a simple fraction.
	chance float64
}

// A floatError is what computing may have cost, in units of the last place, or absolutely as in 1 - 0.9.
type floatError struct{ places, absolute float64 }

var (
	double = floatKind{
		func(r rough, p precision) (float64, float64) { return r.value, p.unit(r) / 2 },
		[]floatError{{4 * 0x1p-52, 0}, {0, 4e-16}}, 1.0 / 1000,
	}
	single = floatKind{
		func(r rough, p precision) (float64, float64) {
			x := float64(float32(r.value))
			shortest, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', -1, 32), 64)
			if shortest != r.value && math.Abs(x-r.value) > p.unit(r)/2+0x1p-52*math.Abs(x) {
				return math.NaN(), 0
			}
			return x, 0
		},
		[]floatError{{0.5 * 0x1p-23, 0}, {1.5 * 0x1p-23, 0}, {0, 3.1e-8}}, 1.0 / 50,
	}
)

// A guess is a table's numbers as the simple fractions that they are floats of.
type guess struct {
	rows [][]rat.Rat
	// example is the first cell that is not exactly its fraction.
	example  cell
	fraction rat.Rat
}

func (g *guess) String() string { return fmt.Sprintf("%s for %v", quote(g.example.text), g.fraction) }

// guessFractions returns nil unless every number is a simple fraction to within the precision of a float,
// some are not exactly so, and the fractions pass the test.
func guessFractions(cells [][]cell, exact [][]rat.Rat, test func([][]rat.Rat) bool) *guess {
	isLong := func(text string) bool { return len(text) >= floatDigits }
	if !slices.ContainsFunc(cells, func(row []cell) bool { return some(row, isLong) }) {
		return nil
	}
	lines := linesOf(cells)
	p := precisionOf(lines...)
	if p.digits < floatDigits {
		return nil
	}
	for _, kind := range []floatKind{double, single} {
		if g := kind.guess(cells, exact, lines, p); g != nil && g.example.text != "" && test(g.rows) {
			return g
		}
	}
	return nil
}

func (k floatKind) guess(cells [][]cell, exact [][]rat.Rat, lines []line, p precision) *guess {
	g := &guess{rows: make([][]rat.Rat, len(lines))}
	for i, l := range lines {
		g.rows[i] = slices.Clone(exact[i])
		for j, r := range l {
			if r.digits == 0 || exact[i][j].IsInt() {
				continue
			}
			x, ok := k.fraction(r, p)
			if !ok {
				return nil
			}
			if g.rows[i][j] = x; g.example.text == "" && !x.Equal(exact[i][j]) {
				g.example, g.fraction = cells[i][j], x
			}
		}
	}
	return g
}

// fraction is never 0, since an output that cannot happen is unlike one that is rare.
func (k floatKind) fraction(r rough, p precision) (rat.Rat, bool) {
	x, printing := k.centre(r, p)
	size := math.Abs(x)
	if !(size > 0x1p-1000 && size < 0x1p50) {
		return rat.Rat{}, false
	}
	_, exponent := math.Frexp(size)
	for _, e := range k.errors {
		within := printing + math.Ldexp(e.places, exponent-1) + e.absolute
		if within > size/1000 {
			continue
		}
		found, ok := shortDecimal(size, within, k.chance)
		// Of two that fit, the simpler is the likelier.
		if num, den, simple := simplest(size, within, math.Sqrt(k.chance/within)); simple {
			found, ok = rat.New(num, den), true
		}
		if ok && x < 0 {
			return found.Neg(), true
		} else if ok {
			return found, true
		}
	}
	return rat.Rat{}, false
}

// simplest returns the first convergent of x that is within a distance of it, unless its denominator is past most.
func simplest(x, within, most float64) (num, den int64, ok bool) {
	// FMA gives q·x - p without the rounding that would swamp it.
	p0, q0, p, q := 1.0, 0.0, math.Floor(x), 1.0
	for q <= most && max(p, q) < 0x1p53 {
		rest := math.Abs(math.FMA(q, x, -p))
		if rest <= within*q {
			return int64(p), int64(q), p > 0
		}
		a := max(1, math.Floor(math.Abs(math.FMA(q0, x, -p0))/rest))
		p0, q0, p, q = p, q, a*p+p0, a*q+q0
	}
	return 0, 0, false
}

// shortDecimal returns a decimal within a distance of x, if one is too short to be there by chance.
func shortDecimal(x, within, chance float64) (rat.Rat, bool) {
	digits := int(math.Floor(math.Log10(x))-math.Ceil(math.Log10(2*within/chance))) + 1
	if digits < 1 {
		return rat.Rat{}, false
	}
	text := strconv.FormatFloat(x, 'e', digits-1, 64)
	y, _ := strconv.ParseFloat(text, 64)
	exact, _, fault := parseNumber(text)
	return exact, fault == noFault && math.Abs(x-y) <= within
}

// fractionsIfAsked serves the tables that have a reading as they are written, and so keep it unless --fractions yes
// is given. If they are scaled, each row is divided by its sum, and floats may then come to the same as the fractions.
func (t *table) fractionsIfAsked(cells [][]cell, exact [][]rat.Rat, choice Choice, scaled bool) [][]rat.Rat {
	if choice == No {
		return exact
	}
	g := guessFractions(cells, exact, func([][]rat.Rat) bool { return true })
	switch {
	case g == nil || scaled && slices.EqualFunc(g.rows, exact, inProportion):
	case choice == Yes:
		return g.rows
	default:
		t.warn(t.errorAt(g.example.at, fmt.Sprintf("the numbers look like floats, such as %v, but were read digit for digit, as other fractions: "+
			"use --fractions yes to read the simple ones, or --fractions no to confirm", g)))
	}
	return exact
}

// inProportion needs a and b to have their zeros in the same places.
func inProportion(a, b []rat.Rat) bool {
	k := slices.IndexFunc(a, func(x rat.Rat) bool { return x.Sign() != 0 })
	return k < 0 || slices.EqualFunc(a, b, func(x, y rat.Rat) bool { return x.Mul(b[k]).Equal(y.Mul(a[k])) })
}

// fractionsIfNeeded rescues a channel whose rows sum to 1 only as the fractions that its floats stand for.
func (t *table) fractionsIfNeeded(cells [][]cell, exact [][]rat.Rat) [][]rat.Rat {
	g := guessFractions(cells, exact, areDistributions)
	if g == nil {
		return exact
	}
	t.notes = append(t.notes, t.errorAt(g.example.at, fmt.Sprintf(
		"note: the numbers are floats, and were read as the simple fractions that they stand for, such as %v; --fractions no forbids that", g)))
	return g.rows
}

func areDistributions(rows [][]rat.Rat) bool {
	return every(rows, func(xs []rat.Rat) bool {
		total, ok := sum(xs)
		return ok && total.IsOne()
	})
}
