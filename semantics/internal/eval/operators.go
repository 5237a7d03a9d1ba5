package eval

import (
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

var one = rat.Int(1)

func integer(pos syntax.Pos, v model.Value) rat.Rat {
	if !v.Number().IsInt() {
		limits.FaultAt(pos, "%s is a fraction, where an integer is due", model.Brief(v))
	}
	return v.Number()
}

func nonZero(pos syntax.Pos, x rat.Rat) rat.Rat {
	if x.Sign() == 0 {
		limits.FaultAt(pos, "division by zero")
	}
	return x
}

func (ev *Evaluator) newNumber(x rat.Rat) model.Value {
	ev.Making(limits.NumberBytes(ev.Counted(x)) / model.ValueBytes)
	return model.Numeric(x)
}

// arithmetic applies a numeric operator. For a unary one, b is a.
func (ev *Evaluator) arithmetic(e *model.Expr, a, b model.Value) rat.Rat {
	x, y := ev.Counted(a.Number()), ev.Counted(b.Number())
	switch model.OpOf(e) {
	case model.OpNegate:
		return x.Neg()
	case model.OpAbs:
		return x.Mul(natural(x.Sign()))
	case model.OpAdd:
		return x.Add(y)
	case model.OpSub:
		return x.Sub(y)
	case model.OpMul:
		return x.Mul(y)
	case model.OpQuo:
		return x.Quo(nonZero(model.PosOf(e), y))
	case model.OpPow:
		if integer(model.PosOf(e), b).Sign() < 0 {
			return ev.power(nonZero(model.PosOf(e), x).Inv(), y.Neg())
		}
		return ev.power(x, y)
	}
	integer(model.PosOf(e), a)
	integer(model.PosOf(e), b)
	switch {
	case model.OpOf(e) == model.OpDiv:
		return x.Quo(nonZero(model.PosOf(e), y)).Floor()
	case model.OpOf(e) == model.OpMod:
		return x.Sub(y.Mul(x.Quo(nonZero(model.PosOf(e), y)).Floor()))
	case y.Sign() < 0:
		limits.FaultAt(model.PosOf(e), "the shift %s is negative", model.Brief(b))
	case model.OpOf(e) == model.OpShl && x.Sign() != 0:
		return x.Mul(ev.power(rat.Int(2), y))
	case y.Cmp(natural(x.BitLen())) > 0: // every bit is already shifted out
		y = natural(x.BitLen())
	}
	return x.Quo(ev.power(rat.Int(2), y)).Floor()
}

// power returns x to the natural number n, and meets the limit before it does the work.
func (ev *Evaluator) power(x, n rat.Rat) rat.Rat {
	if n.Sign() == 0 {
		return one
	}
	if x.BitLen() == 1 { // x is -1, 0 or 1, and only n's parity counts
		return x.Pow(2 - int64(n.Num().Bit(0)))
	}
	least, _, short := n.Mul(natural(x.BitLen() - 1)).Short()
	if !short || least > min(ev.Limits().Bits, 1<<30) {
		limits.Must(ev.Exceeded("bits", ev.Limits().Bits, "bits in a number"))
	}
	return x.Pow(least / int64(x.BitLen()-1))
}

func (ev *Evaluator) bitwise(e *model.Expr, a, b model.Value) model.Value {
	keep := func(inA, inB bool) bool {
		return model.OpOf(e) == model.OpOr && (inA || inB) || model.OpOf(e) == model.OpXor && inA != inB || model.OpOf(e) == model.OpAnd && inA && inB
	}
	switch a.Kind() {
	case model.Bool:
		return model.Boolean(keep(a.Bool(), b.Bool()))
	case model.Set:
		return ev.Collect(model.Set, slices.DeleteFunc(slices.Concat(a.Items(), b.Items()), func(v model.Value) bool {
			_, inA := slices.BinarySearchFunc(a.Items(), v, ev.compare)
			_, inB := slices.BinarySearchFunc(b.Items(), v, ev.compare)
			return !keep(inA, inB)
		}))
	}
	x, y, z := ev.Counted(integer(model.PosOf(e), a)).Num(), ev.Counted(integer(model.PosOf(e), b)).Num(), new(big.Int)
	switch model.OpOf(e) {
	case model.OpOr:
		z.Or(x, y)
	case model.OpXor:
		z.Xor(x, y)
	default:
		z.And(x, y)
	}
	return ev.newNumber(rat.FromInt(z))
}

func (ev *Evaluator) reduce(e *model.Expr, items []model.Value) model.Value {
	ev.Charge(len(items))
	switch {
	case model.OpOf(e) == model.OpSum:
		return ev.newNumber(ev.total(items))
	case model.OpOf(e) == model.OpAny:
		return model.Boolean(slices.ContainsFunc(items, model.Value.Bool))
	case model.OpOf(e) == model.OpAll:
		return model.Boolean(!slices.ContainsFunc(items, func(v model.Value) bool { return !v.Bool() }))
	case len(items) == 0:
		limits.FaultAt(model.PosOf(e), "%s of nothing", model.OpOf(e))
	case model.OpOf(e) == model.OpMin:
		return slices.MinFunc(items, ev.compare)
	}
	return slices.MaxFunc(items, ev.compare)
}

func (ev *Evaluator) total(items []model.Value) rat.Rat {
	var sum rat.Sum
	for _, item := range items {
		sum.AddProduct(item.Number(), one)
		limits.Must(ev.Number(sum.BitLen()))
	}
	return sum.Take()
}

// RangeSize returns how many integers run from lo to hi.
func RangeSize(m *limits.Meter, pos syntax.Pos, lo, hi model.Value) rat.Rat {
	if n := m.Sum(integer(pos, hi), integer(pos, lo).Neg()).Add(one); n.Sign() > 0 {
		return n
	}
	return rat.Rat{}
}

func (ev *Evaluator) listRange(pos syntax.Pos, lo, hi model.Value) model.Value {
	items := make([]model.Value, ev.Count(RangeSize(ev.Meter, pos, lo, hi), "values in a range"))
	for i := range items {
		items[i] = ev.newNumber(lo.Number().Add(natural(i)))
	}
	return ev.Collect(model.Array, items)
}

func (ev *Evaluator) compare(v, w model.Value) int { return model.Compare(ev.Meter, v, w) }

func natural(n int) rat.Rat { return rat.Int(int64(n)) }
