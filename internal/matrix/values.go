package matrix

import (
	"fmt"
	"regexp"
	"sync"

	"github.com/leakcert/leakcert/semantics/rat"
)

// entries returns the numbers of a channel or a gain matrix.
func (t *table) entries(l layout, totals Choice) ([][]rat.Rat, error) {
	rows, err := t.values(l.data())
	if err != nil || totals == No {
		return rows, err
	}
	return rows, t.refuseTotals(l, rows)
}

// values reads a block of cells as numbers.
func (t *table) values(cells [][]cell) ([][]rat.Rat, error) {
	out := make([][]rat.Rat, len(cells))
	var marks marks
	var size budget
	for i, line := range cells {
		out[i] = make([]rat.Rat, len(line))
		for j, c := range line {
			x, spelling, fault := parseNumber(c.text)
			if fault != noFault {
				return nil, t.numberError(c, fault)
			}
			if err := size.spend(t.File, c.at, x); err != nil {
				return nil, err
			}
			marks.note(c, spelling)
			out[i][j] = x
		}
	}
	return out, marks.check(t)
}

// A spreadsheet turns 1/2 into 2-Jan, 01. Feb or 1/2/2025.
var dateLike = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d\d?[-. ]+\pL{3}|\pL{3}[- ]\d\d?|\d+[/.-]\d\d?[/.-]\d+)$`)
})

func (t *table) numberError(c cell, fault numberFault) error {
	switch {
	case fault == tooLong:
		return t.limitAt(c.at, "the length of "+quote(c.text), maxNumberLength, " characters")
	case fault == exponentTooLarge:
		return t.limitAt(c.at, "the exponent of "+quote(c.text), maxExponent, "")
	case fault == zeroDenominator:
		return t.errorAt(c.at, quote(c.text)+" divides by zero")
	case c.text == "":
		return t.errorAt(c.at, "this cell is empty: write 0 if that is meant")
	case dateLike().MatchString(c.text):
		return t.errorAt(c.at, quote(c.text)+" is not a number; a spreadsheet may have turned a fraction into a date")
	}
	return t.errorAt(c.at, quote(c.text)+" is not a number such as 1/4, 0.25, 2.5e-1 or 25%")
}

// marks remembers how a table uses points and commas, since 1,234 may be a thousand times 1.234.
type marks struct{ point, comma markUse }

// A markUse holds the first number in which a mark is surely decimal, and the first in which it may not be.
type markUse struct{ sure, doubtful cell }

func (m *marks) note(c cell, n numeral) {
	if n.mark == 0 {
		return
	}
	use := &m.point
	if n.mark == ',' {
		use = &m.comma
	}
	first := &use.sure
	if n.mayBeGrouped() {
		first = &use.doubtful
	}
	if first.text == "" {
		*first = c
	}
}

func (m *marks) check(t *table) error {
	var doubt cell
	switch {
	case m.comma.doubtful.text != "" && (m.comma.sure.text == "" || m.point.sure.text != ""):
		doubt = m.comma.doubtful
	case m.comma.sure.text != "" || t.separator == ';' && m.point.sure.text == "":
		doubt = m.point.doubtful
	}
	if doubt.text == "" {
		return nil
	}
	return t.errorAt(doubt.at, fmt.Sprintf(
		"%s is ambiguous: leave out a thousands separator, or add a 0 after the decimals", quote(doubt.text)))
}

// A budget counts the bits of long numbers, because a few characters can spell a very long one.
type budget int

func (b *budget) spend(f File, at int, x rat.Rat) error {
	if bits := x.BitLen(); bits > 64 {
		if *b += budget(bits); *b > maxTableBits {
			return f.limitAt(at, "the size of the table's numbers", maxTableBits, " bits")
		}
	}
	return nil
}

// sum adds numbers, unless unrelated denominators make the result too long.
func sum(xs []rat.Rat) (total rat.Rat, ok bool) {
	var s rat.Sum
	for _, x := range xs {
		if s.AddProduct(x, rat.Int(1)); s.BitLen() > maxSumBits {
			return rat.Rat{}, false
		}
	}
	return s.Take(), true
}

// total adds the weights xs, read from cells, and refuses a negative one.
func (t *table) total(cells []cell, xs []rat.Rat) (rat.Rat, error) {
	for j, x := range xs {
		if x.Sign() < 0 {
			return rat.Rat{}, t.errorAt(cells[j].at, quote(cells[j].text)+" is negative, which no probability or weight can be")
		}
	}
	total, ok := sum(xs)
	if !ok {
		return rat.Rat{}, t.limitAt(cells[0].at, "the exact sum of these numbers", maxSumBits, " bits")
	}
	return total, nil
}

// divide scales xs in place by a total that is not 0.
func (t *table) divide(cells []cell, xs []rat.Rat, total rat.Rat, size *budget) error {
	for j, x := range xs {
		xs[j] = x.Quo(total)
		if err := size.spend(t.File, cells[j].at, xs[j]); err != nil {
			return err
		}
	}
	return nil
}

// near reports whether x is y up to the rounding of a printed table.
func near(x, y rat.Rat) bool {
	if y.Sign() < 0 {
		x, y = x.Neg(), y.Neg()
	}
	return x.Cmp(y.Mul(rat.New(49, 50))) >= 0 && x.Cmp(y.Mul(rat.New(51, 50))) <= 0
}
