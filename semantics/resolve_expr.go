package semantics

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

func (r *resolver) exprs(list []*syntax.Expr) []*Expr {
	out := make([]*Expr, len(list))
	for i, e := range list {
		out[i] = r.expr(e)
	}
	return out
}

func (r *resolver) expr(e *syntax.Expr) *Expr {
	r.enter(e.Pos)
	defer func() { r.depth-- }()
	switch e.Op {
	case syntax.Number:
		return r.literal(e.Pos, numberType, number(r.parseNumber(e.Text)))
	case "/":
		// A matrix is mostly fractions, so they are folded without making their parts first.
		if num, den := e.Args[0], e.Args[1]; num.Op == syntax.Number && den.Op == syntax.Number {
			if d := r.parseNumber(den.Text); d.Sign() != 0 {
				return r.literal(e.Pos, numberType, number(r.product(r.parseNumber(num.Text), d.Inv())))
			}
		}
	case "true", "false":
		return r.truth(e.Pos, e.Op == "true")
	case syntax.BoolType:
		return r.allValues(e.Pos, boolType)
	case syntax.Name:
		switch e.Decl.Role {
		case syntax.TypeName:
			return r.allValues(e.Pos, r.types[e.Decl])
		case syntax.Member:
			return r.literal(e.Pos, r.typeOf(e.Decl.Value), member(e.Decl.Name))
		}
		return r.values[e.Decl]
	case syntax.Call:
		return r.call(e)
	case syntax.Comprehension:
		return r.comprehension(e)
	}
	return r.operation(e.Pos, e.Op, r.exprs(e.Args)...)
}

func (r *resolver) parseNumber(text string) rat.Rat {
	must(r.Number(min(len(text), 1<<28) * 3)) // before the work, which is quadratic
	if len(text) > 2 && (text[1] == 'x' || text[1] == 'X') {
		x, _ := rat.Digits(text[2:], 16)
		return r.number(x)
	}
	whole, decimals, _ := strings.Cut(text, ".")
	x, _ := rat.Digits(whole+decimals, 10)
	if decimals != "" {
		x = x.Quo(rat.Int(10).Pow(int64(len(decimals))))
	}
	return r.number(x)
}

// finish works out what follows from an expression's parts.
func (r *resolver) finish(e *Expr) *Expr {
	key := append(append(r.key[:0], e.Op...), 0)
	switch e.Op {
	case opConstant:
		must(r.Spend(e.value.size()))
		key = e.value.appendKey(key)
	case opRead:
		place := e.Place.Digest()
		key = append(key, place[:]...)
	case opSlot:
		key = binary.AppendUvarint(key, uint64(e.slot))
	}
	for _, arg := range e.Args {
		key = append(key, arg.Digest[:]...)
		e.draws, e.varies = e.draws || arg.draws, e.varies || arg.varies
	}
	e.Digest, r.key = digestOf(key), key
	return e
}

func (r *resolver) literal(pos syntax.Pos, t *Type, v Value) *Expr {
	return r.finish(&Expr{Op: opConstant, pos: pos, typ: t, value: v})
}

func (r *resolver) truth(pos syntax.Pos, b bool) *Expr { return r.literal(pos, boolType, boolean(b)) }

func (r *resolver) read(pos syntax.Pos, p Place) *Expr {
	return r.finish(&Expr{Op: opRead, pos: pos, typ: p.Type, Place: &p, varies: true, location: true})
}

// bind gives a parameter the next slot. The caller lowers r.slot again.
func (r *resolver) bind(param *syntax.Decl, t *Type) {
	r.values[param] = r.finish(&Expr{Op: opSlot, pos: param.Pos, typ: t, slot: r.slot, varies: true})
	r.slot++
}

// node makes an expression, and folds it if it is constant. One that faults is left for
// a run to reach, and a range is left because it is often not needed as an array.
func (r *resolver) node(pos syntax.Pos, op string, t *Type, args ...*Expr) *Expr {
	e := &Expr{Op: op, Args: args, pos: pos, typ: t, draws: isDraw[op]}
	constant := !e.draws && op != ".."
	for _, arg := range args {
		constant = constant && !arg.draws && !arg.varies
	}
	if constant {
		if folded, met := r.fold(e); met == nil {
			return folded
		}
	}
	return r.finish(e)
}

const stepsPerNode = 16

func (r *resolver) fold(e *Expr) (folded *Expr, met *fault) {
	if e.Op == opConstant {
		return e, nil
	}
	r.reset()
	before := r.steps
	met = try(func() {
		v := r.value(e)
		must(r.Hold(min(r.made, v.size()*valueBytes)))
		folded = r.literal(e.pos, e.typ, v)
	})
	// Long work on constants counts as nodes too, so a short source that asks for much is refused soon.
	r.expand((r.steps - before) / stepsPerNode)
	return folded, met
}

func (r *resolver) mustFold(e *Expr) *Expr {
	folded, met := r.fold(e)
	if met != nil {
		must(met.in(""))
	}
	return folded
}

func (r *resolver) constant(e *syntax.Expr, what string) *Expr {
	resolved := r.expr(e)
	if resolved.draws || resolved.varies {
		mistake(e.Pos, "%s neither draws nor reads a variable", what)
	}
	return r.mustFold(resolved)
}

// items lists a constant collection whose elements are about to become nodes.
func (r *resolver) items(e *Expr) []Value {
	known := max(e.typ.length, 0)
	r.expand(int64(known))
	items := r.mustFold(e).value.Items()
	r.expand(int64(len(items) - known))
	return items
}

// allValues is the array that a type's name stands for.
func (r *resolver) allValues(pos syntax.Pos, t *Type) *Expr {
	if t.kind == Number {
		return r.operation(pos, "..", r.literal(pos, t, number(t.lo)), r.literal(pos, t, number(t.hi)))
	}
	all := r.collect(Array, r.Meter.values(t))
	must(r.Hold(all.size() * valueBytes))
	return r.literal(pos, r.composite(Array, len(all.Items()), t), all)
}

// anyValue is a uniform draw from a type. An array is drawn by elements, so that its values are not listed.
func (r *resolver) anyValue(pos syntax.Pos, t *Type) *Expr {
	if t.kind != Array {
		return r.operation(pos, "uniform", r.allValues(pos, t))
	}
	before := r.nodes
	element := r.anyValue(pos, t.elem)
	r.expand((1 + r.nodes - before) * int64(t.length)) // the elements share their nodes, but a walk visits each
	return r.node(pos, syntax.Array, t, slices.Repeat([]*Expr{element}, t.length)...)
}

// call expands a function. An argument that is a constant, a place or a slot
// stands for its parameter. Any other is evaluated once, into a slot.
func (r *resolver) call(e *syntax.Expr) *Expr {
	args := r.exprs(e.Args)
	var bound []*Expr
	for i, param := range e.Decl.Params {
		arg := args[i]
		if arg.Op == ".." && arg.Args[0].Op == opConstant && arg.Args[1].Op == opConstant {
			if folded, met := r.fold(arg); met == nil {
				arg = folded
			}
		}
		if r.values[param] = arg; len(arg.Args) > 0 || arg.draws {
			r.bind(param, arg.typ)
			bound = append(bound, arg)
		}
	}
	body := r.expr(e.Decl.Value)
	r.slot -= len(bound)
	if len(bound) == 0 {
		return body
	}
	return r.binder(e.Pos, opLet, body.typ, append(bound, body)...)
}

// binder makes a node whose last argument reads slots. A constant first argument was not folded because
// it faults, and so the node is a constant that faults too: the last is never reached.
func (r *resolver) binder(pos syntax.Pos, op string, t *Type, args ...*Expr) *Expr {
	if first := args[0]; !first.draws && !first.varies {
		return r.finish(&Expr{Op: opLet, Args: []*Expr{first, first}, pos: pos, typ: t})
	}
	return r.finish(&Expr{Op: op, Args: args, pos: pos, typ: t, varies: true})
}

// checkFunction finds the mistakes that a function has whatever its arguments, even if it is never called.
func (r *resolver) checkFunction(d *syntax.Decl) {
	for _, param := range d.Params {
		r.bind(param, nothingType)
	}
	r.expr(d.Value)
	r.slot -= len(d.Params)
}

// comprehension is an array literal if its collection is constant, so that its indexes are too.
func (r *resolver) comprehension(e *syntax.Expr) *Expr {
	over := r.expr(e.Args[0])
	elem := r.elementOf(e.Args[0].Pos, "for", over)
	if !over.draws && !over.varies {
		if folded, met := r.fold(over); met == nil {
			var elements []*Expr
			for _, item := range r.items(folded) {
				r.values[e.Decl] = r.literal(e.Pos, elem, item)
				elements = append(elements, r.expr(e.Args[1]))
			}
			return r.operation(e.Pos, syntax.Array, elements...)
		}
	}
	r.bind(e.Decl, elem)
	element := r.expr(e.Args[1])
	r.slot--
	return r.binder(e.Pos, e.Op, r.composite(Array, unknownLength, element.typ), over, element)
}
