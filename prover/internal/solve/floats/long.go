package floats

import (
	"math"
	"math/big"

	"github.com/leakcert/leakcert/semantics/rat"
)

// Long returns an arithmetic of the given precision, with no practical bound on exponents.
// Its numbers are never changed once made, and nil is 0.
func Long(precision int) Arithmetic[*big.Float] { return long(precision) }

type long int

var zero big.Float

func (l long) fresh() *big.Float { return new(big.Float).SetPrec(uint(l)) }

func (l long) Precision() int  { return int(l) }
func (l long) Bytes() int      { return 2 * (100 + int(l)/4) } // twice, for the garbage
func (l long) Effort() float64 { return float64(l) / 3 }

func (l long) FromRat(x rat.Rat, exponent int) *big.Float { return quotient(x, exponent, int(l)) }
func (l long) FromBig(x *big.Float) *big.Float            { return l.fresh().Set(x) }

func (long) Big(x *big.Float) *big.Float {
	if x == nil {
		return &zero
	}
	return x
}

func (l long) Float(x *big.Float) float64 { return double{}.FromBig(l.Big(x)) }

func (l long) Log2(x *big.Float) float64 {
	var mantissa big.Float
	exponent := l.Big(x).MantExp(&mantissa)
	return float64(exponent) + math.Log2(math.Abs(l.Float(&mantissa)))
}

func (l long) Add(x, y *big.Float) *big.Float { return l.fresh().Add(l.Big(x), l.Big(y)) }
func (l long) Sub(x, y *big.Float) *big.Float { return l.fresh().Sub(l.Big(x), l.Big(y)) }
func (l long) Mul(x, y *big.Float) *big.Float { return l.fresh().Mul(l.Big(x), l.Big(y)) }
func (l long) Quo(x, y *big.Float) *big.Float { return l.fresh().Quo(l.Big(x), y) }
func (l long) Sqrt(x *big.Float) *big.Float   { return l.fresh().Sqrt(l.Big(x)) }
func (l long) Less(x, y *big.Float) bool      { return l.Big(x).Cmp(l.Big(y)) < 0 }

func (l long) Dot(a, b []*big.Float) *big.Float {
	// Two sums take turns, since big.Float allocates when a result is also an operand.
	sum, next, product := l.fresh(), l.fresh(), l.fresh()
	for i, x := range a {
		if x != nil && b[i] != nil {
			sum, next = next.Add(sum, product.Mul(x, b[i])), sum
		}
	}
	return sum
}

func (l long) AddMul(dst []*big.Float, factor *big.Float, a []*big.Float) {
	product := l.fresh()
	for i := range dst {
		if a[i] != nil {
			dst[i] = l.Add(dst[i], product.Mul(l.Big(factor), a[i]))
		}
	}
}

func (l long) SubDots(dst []*big.Float, at []int32, a, rows []*big.Float, stride int) {
	for j, k := range at {
		dst[k] = l.Sub(dst[k], l.Dot(a, rows[j*stride:]))
	}
}
