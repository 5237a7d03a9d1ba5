package semantics

import (
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

var one = rat.Int(1)

func integer(pos syntax.Pos, v Value) rat.Rat {
	if !v.num.IsInt() {
		faultAt(pos, "%s is a fraction, where an integer is due", v.brief())
	}
	return v.num
}

func nonZero(pos syntax.Pos, x rat.Rat) rat.Rat {
	if x.Sign() == 0 {
		faultAt(pos, "division by zero")
	}
	return x
}

func (ev *evaluator) newNumber(x rat.Rat) Value {
	ev.making(numberBytes(ev.number(x)) / valueBytes)
	return number(x)
}

// arithmetic applies a numeric operator. For a unary one, b is a.
func (ev *evaluator) arithmetic(e *Expr, a, b Value) rat.Rat {
	x, y := ev.number(a.num), ev.number(b.num)
	switch e.Op {
	case syntax.Negate:
		return x.Neg()
	case "abs":
		return x.Mul(natural(x.Sign()))
	case "+":
		return x.Add(y)
	case "-":
		return x.Sub(y)
	case "*":
		return x.Mul(y)
	case "/":
		return x.Quo(nonZero(e.pos, y))
	case "**":
		if integer(e.pos, b).Sign() < 0 {
			return ev.power(nonZero(e.pos, x).Inv(), y.Neg())
		}
		return ev.power(x, y)
	}
	integer(e.pos, a)
	integer(e.pos, b)
	switch {
	case e.Op == "div":
		return x.Quo(nonZero(e.pos, y)).Floor()
	case e.Op == "%":
		return x.Sub(y.Mul(x.Quo(nonZero(e.pos, y)).Floor()))
	case y.Sign() < 0:
		faultAt(e.pos, "the shift %s is negative", b.brief())
	case e.Op == "<<" && x.Sign() != 0:
		return x.Mul(ev.power(rat.Int(2), y))
	case y.Cmp(natural(x.BitLen())) > 0: // every bit is already shifted out
		y = natural(x.BitLen())
	}
	return x.Quo(ev.power(rat.Int(2), y)).Floor()
}

// power returns x to the natural number n, and meets the limit before it does the work.
func (ev *evaluator) power(x, n rat.Rat) rat.Rat {
	if n.Sign() == 0 {
		return one
	}
	if x.BitLen() == 1 { // x is -1, 0 or 1, and only n's parity counts
		return x.Pow(2 - int64(n.Num().Bit(0)))
	}
	least, _, short := n.Mul(natural(x.BitLen() - 1)).Short()
	if !short || least > min(ev.limits.Bits, 1<<30) {
		must(ev.exceeded("bits", ev.limits.Bits, "bits in a number"))
	}
	return x.Pow(least / int64(x.BitLen()-1))
}

func (ev *evaluator) bitwise(e *Expr, a, b Value) Value {
	keep := func(inA, inB bool) bool {
		return e.Op == "|" && (inA || inB) || e.Op == "^" && inA != inB || e.Op == "&" && inA && inB
	}
	switch a.kind {
	case Bool:
		return boolean(keep(a.Bool(), b.Bool()))
	case Set:
		return ev.collect(Set, slices.DeleteFunc(slices.Concat(a.Items(), b.Items()), func(v Value) bool {
			_, inA := slices.BinarySearchFunc(a.Items(), v, ev.compare)
			_, inB := slices.BinarySearchFunc(b.Items(), v, ev.compare)
			return !keep(inA, inB)
		}))
	}
	x, y, z := ev.number(integer(e.pos, a)).Num(), ev.number(integer(e.pos, b)).Num(), new(big.Int)
	switch e.Op {
	case "|":
		z.Or(x, y)
	case "^":
		z.Xor(x, y)
	default:
		z.And(x, y)
	}
	return ev.newNumber(rat.FromInt(z))
}

func (ev *evaluator) reduce(e *Expr, items []Value) Value {
	ev.spend(len(items))
	switch {
	case e.Op == "sum":
		return ev.newNumber(ev.total(items))
	case e.Op == "any":
		return boolean(slices.ContainsFunc(items, Value.Bool))
	case e.Op == "all":
		return boolean(!slices.ContainsFunc(items, func(v Value) bool { return !v.Bool() }))
	case len(items) == 0:
		faultAt(e.pos, "%s of nothing", e.Op)
	case e.Op == "min":
		return slices.MinFunc(items, ev.compare)
	}
	return slices.MaxFunc(items, ev.compare)
}

func (ev *evaluator) total(items []Value) rat.Rat {
	var sum rat.Sum
	for _, item := range items {
		sum.AddProduct(item.num, one)
		must(ev.Number(sum.BitLen()))
	}
	return sum.Take()
}

// rangeSize returns how many integers run from lo to hi.
func (m *Meter) rangeSize(pos syntax.Pos, lo, hi Value) rat.Rat {
	if n := m.sum(integer(pos, hi), integer(pos, lo).Neg()).Add(one); n.Sign() > 0 {
		return n
	}
	return rat.Rat{}
}

func (ev *evaluator) listRange(pos syntax.Pos, lo, hi Value) Value {
	items := make([]Value, ev.count(ev.rangeSize(pos, lo, hi), "values in a range"))
	for i := range items {
		items[i] = ev.newNumber(lo.num.Add(natural(i)))
	}
	return ev.collect(Array, items)
}
