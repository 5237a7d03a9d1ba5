// Package modular is arithmetic modulo one prime of 62 bits. Residues are below Prime.
package modular

import (
	"math/big"
	"math/bits"

	"github.com/leakcert/leakcert/semantics/rat"
)

// Prime is not of the form 2^k - 1, which would make too many powers of two alike.
const Prime uint64 = 1<<62 - 57

// primeInverse is 1/Prime modulo 2^64, by Newton's method.
var primeInverse = func() uint64 {
	x := uint64(1)
	for range 6 {
		x *= 2 - Prime*x
	}
	return x
}()

// Mul returns a * b.
func Mul(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	_, rest := bits.Div64(high, low, Prime)
	return rest
}

// Inv returns 1/a, or 0 if a is 0.
func Inv(a uint64) uint64 {
	r0, r1 := int64(Prime), int64(a)
	t0, t1 := int64(0), int64(1)
	for r1 != 0 {
		q := r0 / r1
		r0, r1 = r1, r0-q*r1
		t0, t1 = t1, t0-q*t1
	}
	return wrap(t0)
}

// SubMul subtracts factor * values[i] from vector[at[i]], for each i.
func SubMul(vector []uint64, factor uint64, at []int32, values []uint64) {
	// Montgomery's reduction divides by 2^64, so multiply by that first.
	_, factor = bits.Div64(factor, 0, Prime)
	values = values[:len(at)]
	inverse := primeInverse
	for i, row := range at {
		high, low := bits.Mul64(factor, values[i])
		excess, _ := bits.Mul64(low*inverse, Prime)
		vector[row] = wrap(int64(vector[row] - wrap(int64(high-excess))))
	}
}

// wrap takes a number between -Prime and Prime to its residue.
func wrap(a int64) uint64 { return uint64(a) + uint64(a>>63)&Prime }

// OfInt returns the residue of n.
func OfInt(n *big.Int) uint64 {
	var rest uint64
	words := n.Bits()
	for i := len(words) - 1; i >= 0; i-- {
		high, low := bits.Mul64(rest, 1<<(bits.UintSize-1))
		_, rest = bits.Div64(high<<1|low>>63, low<<1|uint64(words[i]), Prime)
	}
	return wrap(int64(n.Sign()) * int64(rest))
}

// OfRat returns the residue of x, or 0 if Prime divides its denominator.
func OfRat(x rat.Rat) uint64 {
	num, den, short := x.Short()
	switch {
	case !short:
		return Mul(OfInt(x.Num()), Inv(OfInt(x.Den())))
	case den == 1:
		return wrap(num % int64(Prime))
	}
	return Mul(wrap(num%int64(Prime)), Inv(uint64(den)%Prime))
}

// Mix folds b into the hash a.
func Mix(a, b uint64) uint64 {
	h := (bits.RotateLeft64(a, 29)*0x9e3779b97f4a7c15 + b + 1) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>31) * 0x94d049bb133111eb
	return h ^ h>>29
}
