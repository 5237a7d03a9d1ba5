package matrix

import "github.com/leakcert/leakcert/semantics/rat"

// ParseNumber reads a fraction, a decimal, an exponent or a percentage exactly, as a table's cells
// are read. It refuses a comma, since a number alone does not show whether that marks decimals.
func ParseNumber(text string) (x rat.Rat, ok bool) {
	x, n, fault := parseNumber(text)
	return x, fault == noFault && n.mark != ','
}
