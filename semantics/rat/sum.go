package rat

import "math/big"

// A Sum adds up products without reducing after each one, which is most of the
// cost of long rationals. The zero value is the empty sum. Do not copy one in use.
type Sum struct {
	short Rat      // the terms that the fast path could take
	rest  *longSum // the others
}

// A longSum is num/den, where den is a common multiple of the terms' denominators.
type longSum struct{ num, den, p, q, a, b big.Int }

// AddProduct adds x*y.
func (s *Sum) AddProduct(x, y Rat) {
	if product, ok := mulShort(x, y); ok {
		if sum, ok := addShort(s.short, product); ok {
			s.short = sum
			return
		}
	}
	if s.rest == nil {
		s.rest = new(longSum)
		s.rest.den.SetInt64(1)
	}
	r := s.rest
	r.p.Mul(x.numIn(&r.a), y.numIn(&r.b))
	r.q.Mul(x.denIn(&r.a), y.denIn(&r.b))
	if r.q.Cmp(&r.den) == 0 {
		r.num.Add(&r.num, &r.p)
		return
	}
	if r.a.QuoRem(&r.den, &r.q, &r.b); r.b.Sign() != 0 {
		r.a.Quo(&r.q, r.b.GCD(nil, nil, &r.b, &r.q))
		r.num.Mul(&r.num, &r.a)
		r.den.Mul(&r.den, &r.a)
		r.a.Quo(&r.den, &r.q)
	}
	r.num.Add(&r.num, r.b.Mul(&r.p, &r.a))
}

// BitLen returns the length of the longest integer that the sum holds.
func (s *Sum) BitLen() int {
	if s.rest == nil {
		return s.short.BitLen()
	}
	return max(s.short.BitLen(), s.rest.num.BitLen(), s.rest.den.BitLen())
}

// Take returns the sum so far and empties s.
func (s *Sum) Take() Rat {
	total := s.short
	if r := s.rest; r != nil { // the copies let go of the scratch space
		total = total.Add(FromFrac(new(big.Int).Set(&r.num), new(big.Int).Set(&r.den)))
	}
	*s = Sum{}
	return total
}

func (x Rat) numIn(scratch *big.Int) *big.Int {
	if x.long != nil {
		return x.long.num
	}
	return scratch.SetInt64(x.num)
}

func (x Rat) denIn(scratch *big.Int) *big.Int {
	if x.long != nil {
		return x.long.den
	}
	return scratch.SetInt64(x.den1 + 1)
}
