package term

import (
	"math/big"
	"slices"
)

// Sides reads a boolean as an equation.
func Sides(t *Term) (left, right *Term) {
	if t.Op == Equal {
		return t.Args[0], t.Args[1]
	}
	return t, One
}

// A sum is a constant plus multiples of terms, modulo a number or, if that is 0, under exclusive or.
type sum struct {
	*Graph
	modulus, constant *big.Int
	factors           map[*Term]*big.Int
}

// Cancel returns a boolean that implies the goal wherever the premises hold. All are read as equations. It takes
// the goal's difference, less each premise's times its factor, and spells out sums so that equal parts drop out.
// It returns nil if the goal's sides may lie a modulus or more apart, when a difference of 0 would show nothing.
func (g *Graph) Cancel(goal *Term, modulus *big.Int, premises []*Term, factors []*big.Int) *Term {
	left, right := Sides(goal)
	if lo, hi := interval(Sub, left, right); modulus.Sign() > 0 && (lo.CmpAbs(modulus) >= 0 || hi.CmpAbs(modulus) >= 0) {
		return nil
	}
	s := sum{g, modulus, new(big.Int), map[*Term]*big.Int{}}
	var roots, parts []*Term
	equation := func(t *Term, factor *big.Int) {
		left, right := Sides(t)
		s.add(left, factor, One.Lo)
		s.add(right, factor, minusOne)
		roots = append(roots, left, right)
	}
	equation(goal, minusOne)
	for i, premise := range premises {
		equation(premise, factors[i])
	}
	Descend(roots, func(t *Term) bool {
		if s.factors[t].Sign() == 0 {
			return false
		}
		spelt := s.spell(t)
		if !spelt {
			parts = append(parts, t)
		}
		return spelt
	})
	total := g.Constant(s.constant)
	for _, t := range slices.Backward(parts) {
		if modulus.Sign() == 0 {
			total = g.Make(Xor, total, t)
		} else {
			total = g.Make(Add, total, g.Make(Mul, t, g.Constant(s.factors[t])))
		}
	}
	if modulus.Sign() > 0 {
		total = g.Make(Mod, total, g.Constant(modulus))
	}
	return g.Make(Equal, total, Zero)
}

var minusOne = big.NewInt(-1)

// add adds x·y times t. Under exclusive or both are odd.
func (s sum) add(t *Term, x, y *big.Int) {
	words := max(s.modulus.BitLen(), y.BitLen(), t.Lo.BitLen()) / 64
	s.account.Keep(16+words/4, 128+16*words)
	s.account.Multiply(s.modulus.BitLen()/64, max(y.BitLen(), t.Lo.BitLen())/64)
	into, amount := s.constant, t.Lo
	if t.Op != Constant {
		if s.factors[t] == nil {
			s.factors[t] = new(big.Int)
		}
		into, amount = s.factors[t], One.Lo
	}
	if s.modulus.Sign() == 0 {
		into.Xor(into, amount)
		return
	}
	product := new(big.Int).Mul(x, y)
	into.Mod(into.Add(into, product.Mul(product, amount)), s.modulus)
}

// spell replaces t by its operands, if it is a sum of them.
func (s sum) spell(t *Term) bool {
	factor := s.factors[t]
	if s.account.Work(4); t.Op == Mod {
		s.account.Multiply(Words(t.Args[1]), 4+s.modulus.BitLen()/64)
	}
	switch xor := s.modulus.Sign() == 0; {
	case xor && t.Op == Equal && IsBool(t.Args[0]) && IsBool(t.Args[1]):
		s.add(One, factor, One.Lo)
		s.add(t.Args[0], factor, One.Lo)
		s.add(t.Args[1], factor, One.Lo)
	case xor != (t.Op == Xor):
		return false
	case t.Op == Xor, t.Op == Add:
		s.add(t.Args[0], factor, One.Lo)
		s.add(t.Args[1], factor, One.Lo)
	case t.Op == Sub:
		s.add(t.Args[0], factor, One.Lo)
		s.add(t.Args[1], factor, minusOne)
	case t.Op == Mul && t.Args[1].Op == Constant:
		s.add(t.Args[0], factor, t.Args[1].Lo)
	case t.Op == Mod && t.Args[1].Op == Constant && new(big.Int).Mod(t.Args[1].Lo, s.modulus).Sign() == 0:
		s.add(t.Args[0], factor, One.Lo)
	default:
		return false
	}
	return true
}
