package rat

import (
	"math"
	"math/bits"
)

// This file is the fast path. Each function reports false where a result would not fit.

func addShort(x, y Rat) (Rat, bool) {
	if x.long != nil || y.long != nil {
		return Rat{}, false
	}
	if x.den1|y.den1 == 0 {
		num, ok := add(x.num, y.num)
		return Rat{num: num}, ok
	}
	b, d := x.den1+1, y.den1+1
	g := gcd(b, d)
	left, ok1 := mul(x.num, d/g)
	right, ok2 := mul(y.num, b/g)
	num, ok3 := add(left, right)
	if !ok1 || !ok2 || !ok3 {
		return Rat{}, false
	}
	h := gcd(num, g)
	den, ok := mul(b/g, d/h)
	return Rat{num: num / h, den1: den - 1}, ok
}

func mulShort(x, y Rat) (Rat, bool) {
	if x.long != nil || y.long != nil {
		return Rat{}, false
	}
	a, b, c, d := x.num, x.den1+1, y.num, y.den1+1
	if g := gcd(a, d); g != 1 {
		a, d = a/g, d/g
	}
	if g := gcd(c, b); g != 1 {
		c, b = c/g, b/g
	}
	num, ok1 := mul(a, c)
	den, ok2 := mul(b, d)
	return Rat{num: num, den1: den - 1}, ok1 && ok2
}

func abs(a int64) uint64 { return uint64(max(a, -a)) }

func add(a, b int64) (int64, bool) {
	sum := a + b
	return sum, (sum > a) == (b > 0) && sum != math.MinInt64
}

func mul(a, b int64) (int64, bool) {
	high, low := bits.Mul64(abs(a), abs(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

// gcd is the binary algorithm, after one division to even out the sizes.
func gcd(signed, positive int64) int64 {
	a, b := abs(signed), uint64(positive)
	if a == 1 || b == 1 {
		return 1
	}
	a, b = min(a, b), max(a, b)
	if a == 0 {
		return int64(b)
	}
	if b %= a; b == 0 {
		return int64(a)
	}
	twos := bits.TrailingZeros64(a | b)
	a >>= bits.TrailingZeros64(a)
	for b != 0 {
		b >>= bits.TrailingZeros64(b)
		a, b = min(a, b), max(a, b)-min(a, b)
	}
	return int64(a << twos)
}
