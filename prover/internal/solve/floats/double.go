package floats

import (
	"math"
	"math/big"

	"github.com/leakcert/leakcert/semantics/rat"
)

// Double returns the hardware's arithmetic.
func Double() Arithmetic[float64] { return double{} }

type double struct{}

func (double) Precision() int  { return 53 }
func (double) Bytes() int      { return 8 }
func (double) Effort() float64 { return 0.4 }

func (d double) FromRat(x rat.Rat, exponent int) float64 {
	if num, den, short := x.Short(); short {
		return math.Ldexp(float64(num)/float64(den), exponent)
	}
	return d.FromBig(quotient(x, exponent, 53))
}

func (double) FromBig(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

func (double) Big(x float64) *big.Float { return big.NewFloat(x) }
func (double) Float(x float64) float64  { return x }
func (double) Log2(x float64) float64   { return math.Log2(math.Abs(x)) }
func (double) Add(x, y float64) float64 { return x + y }
func (double) Sub(x, y float64) float64 { return x - y }
func (double) Mul(x, y float64) float64 { return x * y }
func (double) Quo(x, y float64) float64 { return x / y }
func (double) Sqrt(x float64) float64   { return math.Sqrt(x) }
func (double) Less(x, y float64) bool   { return x < y }

func (double) Dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for b = b[:len(a)]; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return s0 + s1 + (s2 + s3)
}

func (double) AddMul(dst []float64, factor float64, a []float64) {
	for i, x := range a[:len(dst)] {
		dst[i] += factor * x
	}
}

func (d double) SubDots(dst []float64, at []int32, a, rows []float64, stride int) {
	n := len(a)
	// Four rows at a time share each load from a.
	for ; len(at) >= 4; at, rows = at[4:], rows[4*stride:] {
		r0, r1, r2, r3 := rows[:n], rows[stride:][:n], rows[2*stride:][:n], rows[3*stride:][:n]
		var s0, s1, s2, s3 float64
		for i, x := range a {
			s0 += x * r0[i]
			s1 += x * r1[i]
			s2 += x * r2[i]
			s3 += x * r3[i]
		}
		dst[at[0]] -= s0
		dst[at[1]] -= s1
		dst[at[2]] -= s2
		dst[at[3]] -= s3
	}
	for j, k := range at {
		dst[k] -= d.Dot(a, rows[j*stride:])
	}
}
