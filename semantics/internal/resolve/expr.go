package resolve

import (
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

func (r *resolver) exprs(list []*syntax.Expr) []*model.Expr {
	out := make([]*model.Expr, len(list))
	for i, e := range list {
		out[i] = r.expr(e)
	}
	return out
}

func (r *resolver) expr(e *syntax.Expr) *model.Expr {
	r.enter(e.Pos)
	defer func() { r.depth-- }()
	switch e.Op {
	case syntax.Number:
		return r.literal(e.Pos, model.NumberType, model.Numeric(r.parseNumber(e.Text)))
	case "/":
		// A matrix is mostly fractions, so they are folded without making their parts first.
		if num, den := e.Args[0], e.Args[1]; num.Op == syntax.Number && den.Op == syntax.Number {
			if d := r.parseNumber(den.Text); d.Sign() != 0 {
				return r.literal(e.Pos, model.NumberType, model.Numeric(r.Product(r.parseNumber(num.Text), d.Inv())))
			}
		}
	case "true", "false":
		return r.truth(e.Pos, e.Op == "true")
	case syntax.BoolType:
		return r.allValues(e.Pos, model.BoolType)
	case syntax.Name:
		switch e.Decl.Role {
		case syntax.TypeName:
			return r.allValues(e.Pos, r.types[e.Decl])
		case syntax.Member:
			return r.literal(e.Pos, r.typeOf(e.Decl.Value), model.Member(e.Decl.Name))
		}
		return r.values[e.Decl]
	case syntax.Call:
		return r.call(e)
	case syntax.Comprehension:
		return r.comprehension(e)
	}
	if e.Op == "&&" || e.Op == "||" {
		return r.shortCircuit(e.Pos, e.Op, r.exprs(e.Args))
	}
	return r.operation(e.Pos, model.OpNamed(e.Op), r.exprs(e.Args)...)
}

func (r *resolver) parseNumber(text string) rat.Rat {
	limits.Must(r.Number(min(len(text), 1<<28) * 3)) // before the work, which is quadratic
	if len(text) > 2 && (text[1] == 'x' || text[1] == 'X') {
		x, _ := rat.Digits(text[2:], 16)
		return r.Counted(x)
	}
	whole, decimals, _ := strings.Cut(text, ".")
	x, _ := rat.Digits(whole+decimals, 10)
	if decimals != "" {
		x = x.Quo(rat.Int(10).Pow(int64(len(decimals))))
	}
	return r.Counted(x)
}

func (r *resolver) literal(pos syntax.Pos, t *model.Type, v model.Value) *model.Expr {
	return model.Literal(r.Meter, pos, t, v)
}

func (r *resolver) truth(pos syntax.Pos, b bool) *model.Expr {
	return r.literal(pos, model.BoolType, model.Boolean(b))
}

// bind gives a parameter the next slot. The caller lowers r.slot again.
func (r *resolver) bind(param *syntax.Decl, t *model.Type) {
	r.values[param] = model.Slot(param.Pos, t, r.slot)
	r.slot++
}

// node makes an expression, and folds it if it is constant. One that faults is left for
// a run to reach, and a range is left because it is often not needed as an array.
func (r *resolver) node(pos syntax.Pos, op model.Op, t *model.Type, args ...*model.Expr) *model.Expr {
	e := model.Operation(pos, op, t, args)
	if !model.Draws(e) && !model.Varies(e) && op != model.OpRange {
		if folded, met := r.fold(e); met == nil {
			return folded
		}
	}
	return model.Finish(e)
}

const stepsPerNode = 16

func (r *resolver) fold(e *model.Expr) (folded *model.Expr, met *limits.Fault) {
	if model.OpOf(e) == model.OpConstant {
		return e, nil
	}
	r.Reset()
	before := r.Steps()
	met = limits.Try(func() {
		v := r.Value(e)
		limits.Must(r.Hold(min(r.Made(), model.Size(v)*model.ValueBytes)))
		folded = r.literal(model.PosOf(e), model.TypeOf(e), v)
	})
	// Long work on constants counts as nodes too, so a short source that asks for much is refused soon.
	r.expand((r.Steps() - before) / stepsPerNode)
	return folded, met
}

func (r *resolver) mustFold(e *model.Expr) *model.Expr {
	folded, met := r.fold(e)
	if met != nil {
		limits.Must(met.In(""))
	}
	return folded
}

func (r *resolver) constant(e *syntax.Expr, what string) *model.Expr {
	resolved := r.expr(e)
	if model.Draws(resolved) || model.Varies(resolved) {
		limits.Mistake(e.Pos, "%s neither draws nor reads a variable", what)
	}
	return r.mustFold(resolved)
}

// items lists a constant collection whose elements are about to become nodes.
func (r *resolver) items(e *model.Expr) []model.Value {
	known := max(model.Length(model.TypeOf(e)), 0)
	r.expand(int64(known))
	items := model.ValueOf(r.mustFold(e)).Items()
	r.expand(int64(len(items) - known))
	return items
}

// allValues is the array that a type's name stands for.
func (r *resolver) allValues(pos syntax.Pos, t *model.Type) *model.Expr {
	if t.Kind() == model.Number {
		lo, hi := t.Bounds()
		return r.operation(pos, model.OpRange, r.literal(pos, t, model.Numeric(lo)), r.literal(pos, t, model.Numeric(hi)))
	}
	all := r.Collect(model.Array, model.Values(r.Meter, t))
	limits.Must(r.Hold(model.Size(all) * model.ValueBytes))
	return r.literal(pos, model.Composite(r.Meter, model.Array, len(all.Items()), t), all)
}

// anyValue is a uniform draw from a type. An array is drawn by elements, so that its values are not listed.
func (r *resolver) anyValue(pos syntax.Pos, t *model.Type) *model.Expr {
	if t.Kind() != model.Array {
		return r.operation(pos, model.OpUniform, r.allValues(pos, t))
	}
	before := r.Nodes()
	element := r.anyValue(pos, t.Elem())
	r.expand((1 + r.Nodes() - before) * int64(model.Length(t))) // the elements share their nodes, but a walk visits each
	return r.node(pos, model.OpArray, t, slices.Repeat([]*model.Expr{element}, model.Length(t))...)
}

// call expands a function. An argument that is a constant, a place or a slot
// stands for its parameter. Any other is evaluated once, into a slot.
func (r *resolver) call(e *syntax.Expr) *model.Expr {
	args := r.exprs(e.Args)
	var bound []*model.Expr
	for i, param := range e.Decl.Params {
		arg := args[i]
		if model.OpOf(arg) == model.OpRange && model.OpOf(arg.Args[0]) == model.OpConstant && model.OpOf(arg.Args[1]) == model.OpConstant {
			if folded, met := r.fold(arg); met == nil {
				arg = folded
			}
		}
		if r.values[param] = arg; len(arg.Args) > 0 || model.Draws(arg) {
			r.bind(param, model.TypeOf(arg))
			bound = append(bound, arg)
		}
	}
	body := r.expr(e.Decl.Value)
	r.slot -= len(bound)
	if len(bound) == 0 {
		return body
	}
	return r.binder(e.Pos, model.OpLet, model.TypeOf(body), append(bound, body)...)
}

// binder makes a node whose last argument reads slots. A constant first argument was not folded because
// it faults, and so the node is a constant that faults too: the last is never reached.
func (r *resolver) binder(pos syntax.Pos, op model.Op, t *model.Type, args ...*model.Expr) *model.Expr {
	if first := args[0]; !model.Draws(first) && !model.Varies(first) {
		return model.Finish(model.Operation(pos, model.OpLet, t, []*model.Expr{first, first}))
	}
	return model.Finish(model.Operation(pos, op, t, args))
}

// checkFunction finds the mistakes that a function has whatever its arguments, even if it is never called.
func (r *resolver) checkFunction(d *syntax.Decl) {
	for _, param := range d.Params {
		r.bind(param, model.NothingType)
	}
	r.expr(d.Value)
	r.slot -= len(d.Params)
}

// comprehension is an array literal if its collection is constant, so that its indexes are too.
func (r *resolver) comprehension(e *syntax.Expr) *model.Expr {
	over := r.expr(e.Args[0])
	elem := r.elementOf(e.Args[0].Pos, "for", over)
	if !model.Draws(over) && !model.Varies(over) {
		if folded, met := r.fold(over); met == nil {
			var elements []*model.Expr
			for _, item := range r.items(folded) {
				r.values[e.Decl] = r.literal(e.Pos, elem, item)
				elements = append(elements, r.expr(e.Args[1]))
			}
			return r.operation(e.Pos, model.OpArray, elements...)
		}
	}
	r.bind(e.Decl, elem)
	element := r.expr(e.Args[1])
	r.slot--
	return r.binder(e.Pos, model.OpComprehension, model.Composite(r.Meter, model.Array, model.UnknownLength, model.TypeOf(element)), over, element)
}
