// Package floats is floating point at any precision, and the one factorisation that the solver does in it.
package floats

import (
	"math/big"
	"math/bits"

	"github.com/leakcert/leakcert/semantics/rat"
)

// An Arithmetic works on numbers of type T, whose zero value is 0.
// The loops that take the time are methods too, so that each is compiled for its own type.
type Arithmetic[T any] interface {
	Precision() int  // in bits
	Bytes() int      // the memory that a number takes
	Effort() float64 // the nanoseconds, roughly, that a term of Dot takes

	FromRat(x rat.Rat, exponent int) T // x * 2^exponent
	FromBig(x *big.Float) T
	Big(x T) *big.Float // x must be finite
	Float(x T) float64
	Log2(x T) float64 // of the size of x

	Add(x, y T) T
	Sub(x, y T) T
	Mul(x, y T) T
	Quo(x, y T) T // y must not be 0
	Sqrt(x T) T   // x must not be negative
	Less(x, y T) bool

	// Dot returns the sum of a[i] * b[i], over a's length.
	Dot(a, b []T) T
	// AddMul adds factor * a[i] to each dst[i].
	AddMul(dst []T, factor T, a []T)
	// SubDots subtracts from dst[at[j]] the product of a with the numbers from rows[j*stride] on.
	SubDots(dst []T, at []int32, a, rows []T, stride int)
}

// Exponent returns an e such that x / 2^e is between 1/2 and 2, for positive x.
func Exponent(x rat.Rat) int {
	if num, den, short := x.Short(); short {
		return bits.Len64(uint64(num)) - bits.Len64(uint64(den))
	}
	return x.Num().BitLen() - x.Den().BitLen()
}

// Round returns x * 2^exponent, to the given number of significant bits.
func Round(x *big.Float, exponent, precision int) rat.Rat {
	short := new(big.Float).SetPrec(uint(precision)).Set(x)
	exact, _ := short.SetMantExp(short, exponent).Rat(nil)
	return rat.FromFrac(exact.Num(), exact.Denom())
}

func quotient(x rat.Rat, exponent, precision int) *big.Float {
	q := new(big.Float).SetPrec(uint(precision))
	q.Quo(new(big.Float).SetInt(x.Num()), new(big.Float).SetInt(x.Den()))
	return q.SetMantExp(q, exponent)
}
