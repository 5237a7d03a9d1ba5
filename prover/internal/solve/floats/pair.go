package floats

import (
	"math"
	"math/big"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A Pair is the sum of two doubles, of which the second is below the last bit of the first.
type Pair struct{ high, low float64 }

// DoubleDouble returns an arithmetic with about twice the hardware's precision, at a few times its cost.
func DoubleDouble() Arithmetic[Pair] { return pairs{} }

type pairs struct{}

// exactSum and exactProduct lose nothing. The conversion keeps the compiler from fusing the product into a later sum.

func exactSum(a, b float64) Pair {
	sum := a + b
	part := sum - a
	return Pair{sum, a - (sum - part) + (b - part)}
}

func exactProduct(a, b float64) Pair {
	product := float64(a * b)
	return Pair{product, math.FMA(a, b, -product)}
}

func (pairs) Precision() int  { return 104 }
func (pairs) Bytes() int      { return 16 }
func (pairs) Effort() float64 { return 2 }

func (p pairs) FromRat(x rat.Rat, exponent int) Pair {
	num, den, short := x.Short()
	if !short {
		return p.FromBig(quotient(x, exponent, 110))
	}
	whole := func(n int64) Pair { return exactSum(float64(n&^0xffff), float64(n&0xffff)) }
	q := p.Quo(whole(num), whole(den))
	return Pair{math.Ldexp(q.high, exponent), math.Ldexp(q.low, exponent)}
}

func (pairs) FromBig(x *big.Float) Pair {
	high, _ := x.Float64()
	low, _ := new(big.Float).Sub(x, big.NewFloat(high)).Float64()
	return Pair{high, low}
}

func (pairs) Big(x Pair) *big.Float {
	return new(big.Float).SetPrec(110).Add(big.NewFloat(x.high), big.NewFloat(x.low))
}

func (pairs) Float(x Pair) float64 { return x.high }
func (pairs) Log2(x Pair) float64  { return math.Log2(math.Abs(x.high)) }
func (pairs) Less(x, y Pair) bool  { return x.high < y.high || x.high == y.high && x.low < y.low }

func (pairs) Add(x, y Pair) Pair {
	sum := exactSum(x.high, y.high)
	return exactSum(sum.high, sum.low+(x.low+y.low))
}

func (p pairs) Sub(x, y Pair) Pair { return p.Add(x, Pair{-y.high, -y.low}) }

func (pairs) Mul(x, y Pair) Pair {
	product := exactProduct(x.high, y.high)
	return exactSum(product.high, product.low+(x.high*y.low+x.low*y.high))
}

func (p pairs) Quo(x, y Pair) Pair {
	first := x.high / y.high
	return exactSum(first, p.Sub(x, p.Mul(y, Pair{high: first})).high/y.high)
}

func (p pairs) Sqrt(x Pair) Pair {
	root := math.Sqrt(x.high)
	if root == 0 {
		return Pair{}
	}
	return exactSum(root, p.Sub(x, exactProduct(root, root)).high/(2*root))
}

func (pairs) Dot(a, b []Pair) Pair {
	var high, low float64
	for i, y := range b[:len(a)] {
		x := a[i]
		product := exactProduct(x.high, y.high)
		sum := exactSum(high, product.high)
		high = sum.high
		low += sum.low + product.low + (x.high*y.low + x.low*y.high)
	}
	return exactSum(high, low)
}

func (p pairs) AddMul(dst []Pair, factor Pair, a []Pair) {
	for i := range dst {
		dst[i] = p.Add(dst[i], p.Mul(factor, a[i]))
	}
}

func (p pairs) SubDots(dst []Pair, at []int32, a, rows []Pair, stride int) {
	for j, k := range at {
		dst[k] = p.Sub(dst[k], p.Dot(a, rows[j*stride:]))
	}
}
