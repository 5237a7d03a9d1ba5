package matrix

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A numeral is the spelling of a number, taken apart. Finding one does no arithmetic.
type numeral struct {
	negative, percent bool
	whole, decimals   string
	mark              byte   // '.' or ',', or 0 if there is none
	exponent          string // with its sign
	denominator       string
}

// scanNumeral accepts 3, 1/3, 0.25, 0,25, .5, 2.5e-1 and 25%, with an optional sign.
func scanNumeral(s string) (n numeral, ok bool) {
	s, n.negative = cutSign(s)
	if s, n.percent = strings.CutSuffix(s, "%"); n.percent {
		s = strings.TrimRightFunc(s, isBlank)
	}
	n.whole, s = cutDigits(s)
	if rest, isFraction := strings.CutPrefix(strings.TrimLeft(s, " "), "/"); isFraction {
		n.denominator, s = cutDigits(strings.TrimLeft(rest, " "))
		return n, n.whole != "" && n.denominator != "" && s == ""
	}
	if s != "" && (s[0] == '.' || s[0] == ',') {
		n.mark = s[0]
		n.decimals, s = cutDigits(s[1:])
		if n.mark == ',' && (n.whole == "" || n.decimals == "") {
			return n, false // a stray separator
		}
	}
	if s != "" && (s[0] == 'e' || s[0] == 'E') {
		rest, negative := cutSign(s[1:])
		if n.exponent, s = cutDigits(rest); n.exponent == "" {
			return n, false
		}
		if negative {
			n.exponent = "-" + n.exponent
		}
	}
	return n, s == "" && (n.whole != "" || n.decimals != "")
}

func cutSign(s string) (rest string, negative bool) {
	for _, minus := range []string{"-", "−"} {
		if rest, negative = strings.CutPrefix(s, minus); negative {
			return rest, true
		}
	}
	return strings.TrimPrefix(s, "+"), false
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && '0' <= s[i] && s[i] <= '9' {
		i++
	}
	return s[:i], s[i:]
}

// A numberFault is why a cell has no value.
type numberFault int

const (
	noFault numberFault = iota
	notNumber
	zeroDenominator
	tooLong
	exponentTooLarge
)

func parseNumber(text string) (rat.Rat, numeral, numberFault) {
	n, ok := scanNumeral(text)
	if !ok {
		return rat.Rat{}, numeral{}, notNumber
	}
	if len(text) > maxNumberLength {
		return rat.Rat{}, n, tooLong
	}
	x, fault := n.value()
	return x, n, fault
}

func (n numeral) value() (rat.Rat, numberFault) {
	x, _ := rat.Digits(n.whole+n.decimals, 10)
	if n.denominator != "" {
		d, _ := rat.Digits(n.denominator, 10)
		if d.Sign() == 0 {
			return rat.Rat{}, zeroDenominator
		}
		x = x.Quo(d)
	}
	power := -len(n.decimals)
	if n.exponent != "" {
		e, err := strconv.Atoi(n.exponent)
		if err != nil || e < -maxExponent || e > maxExponent {
			return rat.Rat{}, exponentTooLarge
		}
		power += e
	}
	if n.percent {
		power -= 2
	}
	switch {
	case x.Sign() == 0:
	case power > 0:
		x = x.Mul(rat.Int(10).Pow(int64(power)))
	case power < 0:
		x = x.Quo(rat.Int(10).Pow(int64(-power)))
	}
	if n.negative {
		x = x.Neg()
	}
	return x, noFault
}

// approximate returns the value roughly, which is infinite or not a number if it is out of range.
func (n numeral) approximate() float64 {
	x, _ := strconv.ParseFloat("0"+n.whole+"."+n.decimals+"e"+cmp.Or(n.exponent, "0"), 64)
	d, _ := strconv.ParseFloat(cmp.Or(n.denominator, "1"), 64)
	if n.percent {
		d *= 100
	}
	if n.negative {
		d = -d
	}
	return x / d
}

// mayBeGrouped reports whether the mark could be a thousands separator, as in 1,234.
func (n numeral) mayBeGrouped() bool {
	return len(n.decimals) == 3 && n.exponent == "" && 1 <= len(n.whole) && len(n.whole) <= 3 && n.whole[0] != '0'
}

func isNumber(text string) bool {
	_, ok := scanNumeral(text)
	return ok
}

func isDigits(text string) bool {
	digits, rest := cutDigits(text)
	return digits != "" && rest == ""
}

// integer returns the value of a number that is whole and not huge, however it is spelled.
func integer(text string) (int64, bool) {
	x, _, fault := parseNumber(text)
	value, denominator, short := x.Short()
	return value, fault == noFault && short && denominator == 1 && x.BitLen() < 60
}

// spreadsheetError matches the start of #N/A, #DIV/0!, #NAME? and their translations.
var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z][A-Z/0]+[!?])`)

// isMissing reports whether text is what programs write for a number that they do not have.
func isMissing(text string) bool {
	word, _ := cutSign(strings.ToLower(text))
	return slices.Contains([]string{"", "nan", "inf", "infinity", "na", "n/a", "<na>", "null"}, word) || spreadsheetError.MatchString(text)
}

// isWord reports whether text is plainly not an attempt at a number, as 0.5x, ½, NaN and 2-Jan are.
func isWord(text string) bool {
	for _, r := range text {
		if unicode.IsNumber(r) {
			return false
		}
		if unicode.IsLetter(r) {
			break
		}
	}
	return !isMissing(text)
}
