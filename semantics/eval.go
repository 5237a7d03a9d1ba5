package semantics

import (
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
)

// An evaluator evaluates expressions in one state.
type evaluator struct {
	*Meter
	frame *Frame
	state [2][]byte // at the frame's full width
	reads []Place   // what has been read since reset
	slots []Value
	stack []Value
	made  int64 // bytes of values made since reset
	key   []byte
	pick  Picker
}

func (ev *evaluator) reset() {
	ev.reads, ev.slots, ev.stack, ev.made = ev.reads[:0], ev.slots[:0], ev.stack[:0], 0
}

// making counts the memory of n more values. It does not notice when they are dropped, which errs on the safe side.
func (ev *evaluator) making(n int64) {
	ev.made += n * valueBytes
	must(ev.room(ev.made))
}

func (ev *evaluator) collect(kind Kind, items []Value) Value {
	ev.making(2 + int64(len(items)))
	return ev.Meter.collect(kind, items)
}

// value evaluates an expression that does not draw.
func (ev *evaluator) value(e *Expr) Value {
	ev.spend(1)
	if e.location {
		return ev.load(e.pos, ev.locate(e))
	}
	switch e.Op {
	case opConstant:
		return e.value
	case opSlot:
		return ev.slots[e.slot]
	case "?":
		if ev.value(e.Args[0]).Bool() {
			return ev.value(e.Args[1])
		}
		return ev.value(e.Args[2])
	case syntax.Comprehension:
		over := ev.value(e.Args[0]).Items()
		items := make([]Value, len(over))
		for i := range over {
			items[i] = with(ev, over[i:i+1], e.Args[1], ev.value)
		}
		return ev.collect(Array, items)
	}
	base := len(ev.stack)
	for _, arg := range e.operands() {
		v := ev.value(arg)
		ev.stack = append(ev.stack, v)
	}
	var v Value
	if args := ev.stack[base:]; e.Op == opLet {
		v = with(ev, args, e.Args[len(args)], ev.value)
	} else {
		v = ev.operate(e, args)
	}
	ev.stack = ev.stack[:base]
	return v
}

// operands are the arguments that are all evaluated first.
func (e *Expr) operands() []*Expr {
	if e.Op == opLet {
		return e.Args[:len(e.Args)-1]
	}
	return e.Args
}

// with evaluates body with some more slots bound.
func with[T Value | []outcome](ev *evaluator, bound []Value, body *Expr, evaluate func(*Expr) T) T {
	ev.slots = append(ev.slots, bound...)
	result := evaluate(body)
	ev.slots = ev.slots[:len(ev.slots)-len(bound)]
	return result
}

// locate finds the place that a location names in this state.
func (ev *evaluator) locate(e *Expr) Place {
	if e.Place != nil {
		return *e.Place
	}
	array := ev.locate(e.Args[0])
	return array.element(indexIn(e.pos, ev.value(e.Args[1]), array.Type.length))
}

func indexIn(pos syntax.Pos, index Value, length int) int {
	i, _, short := integer(pos, index).Short()
	if !short || i < 0 || i >= int64(length) {
		faultAt(pos, "index %s is out of range for an array of length %d", index.brief(), length)
	}
	return int(i)
}

func (ev *evaluator) load(pos syntax.Pos, p Place) Value {
	ev.reads = append(ev.reads, p)
	ev.spend(p.Type.bits / 8)
	ev.making(int64(p.Type.bits))
	v, ok := ev.decode(p.Type, ev.state[p.Variable.Side], ev.frame.Offset(p))
	if !ok { // only a state from a certificate can be like this
		faultAt(pos, "%v holds no value of its type", p)
	}
	return v
}

var collections = map[string]Kind{syntax.Array: Array, syntax.Tuple: Tuple, syntax.Set: Set}

// operate applies an operation that does not draw.
func (ev *evaluator) operate(e *Expr, args []Value) Value {
	switch e.Op {
	case syntax.Array, syntax.Tuple, syntax.Set:
		return ev.collect(collections[e.Op], slices.Clone(args))
	case syntax.Index:
		return args[0].Items()[indexIn(e.pos, args[1], len(args[0].Items()))]
	case "len":
		return number(natural(len(args[0].Items())))
	case "sum", "min", "max", "all", "any":
		return ev.reduce(e, args[0].Items())
	case "!":
		return boolean(!args[0].Bool())
	case "int":
		return number(args[0].num)
	case "==", "!=":
		return boolean((ev.compare(args[0], args[1]) == 0) == (e.Op == "=="))
	case "<":
		return boolean(ev.compare(args[0], args[1]) < 0)
	case "<=":
		return boolean(ev.compare(args[0], args[1]) <= 0)
	case ">":
		return boolean(ev.compare(args[0], args[1]) > 0)
	case ">=":
		return boolean(ev.compare(args[0], args[1]) >= 0)
	case "in":
		return boolean(slices.ContainsFunc(args[1].Items(), func(v Value) bool { return ev.compare(v, args[0]) == 0 }))
	case opWithin:
		integer(e.pos, args[1])
		integer(e.pos, args[2])
		return boolean(args[0].num.IsInt() && ev.compare(args[1], args[0]) <= 0 && ev.compare(args[0], args[2]) <= 0)
	case "..":
		return ev.listRange(e.pos, args[0], args[1])
	case "|", "^", "&":
		return ev.bitwise(e, args[0], args[1])
	}
	return ev.newNumber(ev.arithmetic(e, args[0], args[len(args)-1]))
}
