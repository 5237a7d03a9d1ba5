package semantics

import "github.com/leakcert/leakcert/semantics/internal/syntax"

var isDraw = map[string]bool{"flip": true, "uniform": true, opBetween: true, "subset": true, "weighted": true, "choose": true}

// A signature types an operation whose operands all have one scalar kind.
type signature struct {
	operand Kind
	result  *Type
}

var (
	arithmetic = signature{Number, numberType}
	ordering   = signature{Number, boolType}
	signatures = map[string]signature{
		"+": arithmetic, "-": arithmetic, "*": arithmetic, "/": arithmetic, "div": arithmetic, "%": arithmetic,
		"**": arithmetic, "<<": arithmetic, ">>": arithmetic, syntax.Negate: arithmetic, "abs": arithmetic,
		"<": ordering, "<=": ordering, ">": ordering, ">=": ordering, "flip": ordering,
		"!": {Bool, boolType}, "int": {Bool, numberType},
	}
	// folds are the functions of a collection: the signature of its elements, and the operator that joins two.
	folds = map[string]struct {
		signature
		join string
	}{
		"sum": {arithmetic, "+"}, "min": {arithmetic, "min"}, "max": {arithmetic, "max"}, "weighted": {arithmetic, ""},
		"all": {signature{Bool, boolType}, "&"}, "any": {signature{Bool, boolType}, "|"},
	}
	arities   = map[string]int{"abs": 1, "int": 1, "flip": 1, "len": 1, "sum": 1, "all": 1, "any": 1, "uniform": 1, "weighted": 1, "subset": 2}
	kindNames = map[Kind]string{Bool: "a boolean", Number: "a number"}
)

// operation checks the types of an operator's or built-in function's operands, and makes its node.
func (r *resolver) operation(pos syntax.Pos, op string, args ...*Expr) *Expr {
	r.at = pos
	if n, fixed := arities[op]; fixed && n != len(args) {
		mistake(pos, "%s takes %d argument(s), not %d", op, n, len(args))
	}
	if s, ok := signatures[op]; ok {
		r.operands(s.operand, pos, op, args...)
		return r.node(pos, op, s.result, args...)
	}
	if _, ok := folds[op]; ok {
		return r.folding(pos, op, args)
	}
	switch op {
	case "&&":
		r.operands(Bool, pos, op, args...)
		return r.conditional(pos, args[0], args[1], r.truth(pos, false))
	case "||":
		r.operands(Bool, pos, op, args...)
		return r.conditional(pos, args[0], r.truth(pos, true), args[1])
	case "?":
		return r.conditional(pos, r.want(Bool, pos, "the condition of ?:", args[0]), args[1], args[2])
	case "==", "!=":
		r.agree(pos, "the two sides of "+op, args[0].typ, args[1].typ, true)
		return r.node(pos, op, boolType, args...)
	case "|", "^", "&":
		t := r.agree(pos, "the two sides of "+op, args[0].typ, args[1].typ, true)
		if t.kind == Enum || t.kind == Array || t.kind == Tuple {
			mistake(pos, "%s works on booleans, integers and sets, not on %s", op, t.brief())
		}
		return r.node(pos, op, t, args...)
	case "in":
		r.agree(pos, "a value and the elements that it is sought in", args[0].typ, r.elementOf(pos, op, args[1]), false)
		if args[1].Op == ".." {
			return r.node(pos, opWithin, boolType, args[0], args[1].Args[0], args[1].Args[1])
		}
		return r.node(pos, op, boolType, args...)
	case "..":
		r.operands(Number, pos, op, args...)
		return r.node(pos, op, r.composite(Array, r.rangeLength(args[0], args[1]), numberType), args...)
	case "len":
		r.elementOf(pos, op, args[0])
		return r.node(pos, op, numberType, args...)
	case syntax.Index:
		return r.index(pos, args[0], r.want(Number, pos, "an index", args[1]))
	case syntax.Array:
		return r.node(pos, op, r.composite(Array, len(args), r.common(pos, "the elements of an array", args, 1)), args...)
	case syntax.Set:
		return r.node(pos, op, r.composite(Set, 0, r.common(pos, "the members of a set", args, 1)), args...)
	case syntax.Tuple:
		fields := make([]*Type, len(args))
		for i, arg := range args {
			fields[i] = arg.typ
		}
		return r.node(pos, op, r.composite(Tuple, 0, fields...), args...)
	case "uniform":
		if args[0].Op == ".." {
			return r.node(pos, opBetween, numberType, args[0].Args...)
		}
		return r.node(pos, op, r.elementOf(pos, op, args[0]), args...)
	case "subset":
		r.want(Number, pos, "the size of a subset", args[1])
		return r.node(pos, op, r.composite(Set, 0, r.elementOf(pos, op, args[0])), args...)
	}
	for i := 1; i < len(args); i += 2 {
		r.want(Number, pos, "a probability", args[i])
	}
	return r.node(pos, op, r.common(pos, "the choices of choose", args, 2), args...)
}

func (r *resolver) want(kind Kind, pos syntax.Pos, what string, e *Expr) *Expr {
	if e.typ.kind != kind && e.typ.kind != nothing {
		mistake(pos, "%s must be %s, but has type %s", what, kindNames[kind], e.typ.brief())
	}
	return e
}

func (r *resolver) operands(kind Kind, pos syntax.Pos, op string, args ...*Expr) {
	for _, arg := range args {
		if arg.typ.kind != kind {
			r.want(kind, pos, "an operand of "+op, arg)
		}
	}
}

func (r *resolver) agree(pos syntax.Pos, what string, a, b *Type, strict bool) *Type {
	t := r.unify(a, b, strict)
	if t == nil {
		mistake(pos, "%s must have one type, but have %s and %s", what, a.brief(), b.brief())
	}
	return t
}

// common returns the type of every stride-th expression.
func (r *resolver) common(pos syntax.Pos, what string, list []*Expr, stride int) *Type {
	t := nothingType
	for i := 0; i < len(list); i += stride {
		t = r.agree(pos, what, t, list[i].typ, false)
	}
	return t
}

func (r *resolver) elementOf(pos syntax.Pos, op string, e *Expr) *Type {
	if e.typ.kind == nothing {
		return nothingType
	}
	if e.typ.elem == nil {
		mistake(pos, "%s needs an array, a range or a set, not %s", op, e.typ.brief())
	}
	return e.typ.elem
}

func (r *resolver) rangeLength(lo, hi *Expr) int {
	if lo.Op != opConstant || hi.Op != opConstant || !lo.value.num.IsInt() || !hi.value.num.IsInt() {
		return unknownLength
	}
	n, _, short := r.rangeSize(lo.pos, lo.value, hi.value).Short()
	if !short || n >= 1<<30 {
		return unknownLength
	}
	return int(n)
}

func (r *resolver) conditional(pos syntax.Pos, condition, yes, no *Expr) *Expr {
	t := r.agree(pos, "the two results of ?:", yes.typ, no.typ, false)
	if condition.Op != opConstant {
		return r.node(pos, "?", t, condition, yes, no)
	}
	if condition.value.Bool() {
		return yes
	}
	return no
}

func (r *resolver) index(pos syntax.Pos, of, index *Expr) *Expr {
	i, den, short := index.value.num.Short()
	known := index.Op == opConstant && short && den == 1 && i >= 0
	switch t := of.typ; {
	case t.kind == nothing, t.kind == Tuple && index.typ.kind == nothing:
		return r.node(pos, syntax.Index, nothingType, of, index)
	case t.kind == Tuple && known && i < int64(len(t.fields)):
		return r.node(pos, syntax.Index, t.fields[i], of, index)
	case t.kind == Tuple:
		mistake(pos, "the index of this tuple is a constant from 0 to %d", len(t.fields)-1)
	case t.kind != Array:
		mistake(pos, "only an array or a tuple can be indexed, not %s", t.brief())
	case of.Place != nil && known && i < int64(t.length):
		return r.read(pos, of.Place.element(int(i)))
	}
	e := r.node(pos, syntax.Index, of.typ.elem, of, index)
	e.location = of.location
	return e
}

func (r *resolver) folding(pos syntax.Pos, op string, args []*Expr) *Expr {
	f := folds[op]
	if len(args) != 1 {
		r.operands(f.operand, pos, op, args...)
		args = []*Expr{r.operation(pos, syntax.Array, args...)}
	}
	list := args[0]
	if elem := r.elementOf(pos, op, list); elem.kind != f.operand && elem.kind != nothing || op == "weighted" && list.typ.kind == Set {
		mistake(pos, "%s needs an array whose elements are each %s, not %s", op, kindNames[f.operand], list.typ.brief())
	}
	// Independent draws are joined in halves, which spares listing every combination of them.
	if half := len(list.Args) / 2; f.join != "" && list.Op == syntax.Array && list.draws && len(list.Args) > 2 {
		left := r.operation(pos, op, r.operation(pos, syntax.Array, list.Args[:half]...))
		right := r.operation(pos, op, r.operation(pos, syntax.Array, list.Args[half:]...))
		return r.operation(pos, f.join, left, right)
	}
	return r.node(pos, op, f.result, list)
}
