package semantics

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

// bindings say what each declaration stands for now. With no recursion, one binding each is enough.
type bindings struct {
	values map[*syntax.Decl]*Expr
	types  map[*syntax.Decl]*Type
}

type resolver struct {
	evaluator
	bindings
	enums map[*syntax.Expr]*Type
	depth int64
	slot  int    // how many slots are bound here
	top   [2]int // for each side, the offset of the next local
}

func newResolver(meter *Meter, b bindings) *resolver {
	return &resolver{evaluator: evaluator{Meter: meter}, bindings: b, enums: map[*syntax.Expr]*Type{}}
}

// Resolve reads a model and checks its types. A setting that names none of its
// top-level constants has no effect; [Program.Constants] shows which had one.
func Resolve(meter *Meter, source Source) (p *Program, err error) {
	defer catch(&err)
	defer meter.leave()
	meter.checkSource(source.Text)
	for _, text := range source.Settings {
		meter.checkSource(text)
	}
	model, syntaxErr := syntax.Parse(&syntax.File{Name: source.Name, Text: source.Text}, source.Settings, meter.limits.Nesting, meter.limits.Nodes-meter.nodes)
	meter.checkSyntax(syntaxErr)
	written := meter.nodes + model.Nodes
	p = &Program{model: model, bindings: bindings{map[*syntax.Decl]*Expr{}, map[*syntax.Decl]*Type{}}}
	r := newResolver(meter, p.bindings)
	r.declareInterface(p)
	for _, s := range model.Stmts {
		switch s.Kind {
		case "const", "type":
		case "vis", "hid":
			for _, d := range s.Decls {
				if len(s.Args) > 0 {
					p.Body = append(p.Body, r.initialise(s, d))
				}
			}
		default:
			p.Body = r.statement(p.Body, s)
		}
	}
	meter.nodes = max(meter.nodes, written) // the program keeps its tree, unused parts too
	return p, nil
}

// leave stops blaming the last place in a source for limits that are met later.
func (m *Meter) leave() { m.at = syntax.Pos{} }

func (m *Meter) checkSource(text string) {
	if int64(len(text)) > m.limits.Source {
		must(m.exceeded("source", m.limits.Source, "bytes in a source"))
	}
	m.spend(len(text))
}

func (m *Meter) checkSyntax(err *syntax.Error) {
	if err != nil && err.TooDeep {
		m.at = err.Pos
		must(m.exceeded("nesting", m.limits.Nesting, "levels of nesting"))
	} else if err != nil && err.TooLong {
		m.at = err.Pos
		must(m.exceeded("nodes", m.limits.Nodes, "expressions and statements"))
	} else if err != nil {
		mistake(err.Pos, "%s", err.Message)
	}
}

// declareInterface is a first pass: no offset is known until every top-level variable is.
func (r *resolver) declareInterface(p *Program) {
	variables := map[*syntax.Decl]*Variable{}
	for _, s := range p.model.Stmts {
		switch s.Kind {
		case "const":
			d := s.Decls[0]
			r.statement(nil, s)
			p.Constants = append(p.Constants, Constant{d.Name, r.values[d].value, d.IsSet})
		case "type":
			r.statement(nil, s)
		case "vis", "hid":
			t := r.typeOf(s.Type)
			for _, d := range s.Decls {
				v := &Variable{Name: d.Name, Side: sideOf(s), Type: t, Result: len(s.Args) > 0}
				p.Interface, variables[d] = append(p.Interface, v), v
				r.values[d] = r.read(d.Pos, v.Place())
			}
		}
	}
	slices.SortFunc(p.Interface, func(a, b *Variable) int { return strings.Compare(a.Name, b.Name) })
	for _, v := range p.Interface {
		r.allocate(v)
	}
	for d, v := range variables {
		r.values[d] = r.read(d.Pos, v.Place())
	}
}

func sideOf(s *syntax.Stmt) Side {
	if s.Kind == "hid" {
		return Hidden
	}
	return Visible
}

func (r *resolver) allocate(v *Variable) {
	v.Offset = r.top[v.Side]
	r.top[v.Side] = r.count(natural(v.Offset+v.Type.bits), "bits in a state")
}

// enter counts a node and a level of nesting. The caller lowers depth again.
func (r *resolver) enter(pos syntax.Pos) {
	r.at = pos
	r.expand(1)
	if r.depth++; r.depth > r.limits.Nesting {
		must(r.exceeded("nesting", r.limits.Nesting, "levels of nesting"))
	}
}

func (r *resolver) expand(nodes int64) {
	if nodes > r.limits.Nodes-r.nodes {
		must(r.exceeded("nodes", r.limits.Nodes, "expressions and statements once for, func, proc and constants are expanded"))
	}
	r.nodes += nodes
	must(r.Spend(nodes))
}

// block appends a block's statements to out. A local's Scope runs to the end of its block.
func (r *resolver) block(out []*Stmt, stmts []*syntax.Stmt) []*Stmt {
	for i, s := range stmts {
		if s.Kind == "vis" || s.Kind == "hid" {
			return append(out, r.scope(s, r.typeOf(s.Type), s.Decls, stmts[i+1:]))
		}
		out = r.statement(out, s)
	}
	return out
}

func (r *resolver) scope(s *syntax.Stmt, t *Type, decls []*syntax.Decl, rest []*syntax.Stmt) *Stmt {
	d := decls[0]
	r.enter(d.Pos)
	v := &Variable{Name: d.Name, Side: sideOf(s), Type: t}
	r.allocate(v)
	r.values[d] = r.read(d.Pos, v.Place())
	body := []*Stmt{r.initialise(s, d)}
	if len(decls) > 1 {
		body = append(body, r.scope(s, t, decls[1:], rest))
	} else {
		body = r.block(body, rest)
	}
	r.top[v.Side] = v.Offset
	r.depth--
	return r.seal(&Stmt{pos: s.Pos, Kind: Scope, Local: v, Body: body})
}

func (r *resolver) initialise(s *syntax.Stmt, d *syntax.Decl) *Stmt {
	target := r.values[d]
	if len(s.Args) == 0 {
		return r.assign(s.Pos, []*Expr{target}, r.anyValue(d.Pos, target.typ))
	}
	return r.assign(s.Pos, []*Expr{target}, r.expr(s.Args[0]))
}

// statement appends what s resolves to, which may be any number of statements.
func (r *resolver) statement(out []*Stmt, s *syntax.Stmt) []*Stmt {
	r.enter(s.Pos)
	defer func() { r.depth-- }()
	emit := func(kind StmtKind, e *Expr, body, otherwise []*Stmt) {
		out = append(out, r.seal(&Stmt{pos: s.Pos, Kind: kind, Expr: e, Body: body, Else: otherwise}))
	}
	switch s.Kind {
	case "const":
		r.values[s.Decls[0]] = r.constant(s.Decls[0].Value, "a constant")
	case "type":
		r.types[s.Decls[0]] = r.typeOf(s.Decls[0].Value)
	case "func":
		r.checkFunction(s.Decls[0])
	case "{":
		out = r.block(out, s.Body)
	case "abort":
		emit(Abort, nil, nil, nil)
	case "assert":
		emit(Assert, r.guard(s), nil, nil)
	case "reveal":
		emit(Reveal, r.together(s.Args), nil, nil)
	case "while":
		emit(While, r.guard(s), r.block(nil, s.Body), nil)
	case "if":
		switch guard, yes, no := r.guard(s), r.block(nil, s.Body), r.block(nil, s.Else); {
		case guard.Op != opConstant:
			emit(If, guard, yes, no)
		case guard.value.Bool():
			out = append(out, yes...)
		default:
			out = append(out, no...)
		}
	case ":=":
		out = append(out, r.assign(s.Pos, r.exprs(s.Targets), r.together(s.Args)))
	case "for":
		out = r.unroll(out, s)
	case syntax.Call:
		for i, param := range s.Decls[0].Params {
			r.values[param] = r.constant(s.Args[i], "a procedure's argument")
		}
		out = r.block(out, s.Decls[0].Body)
	}
	return out
}

func (r *resolver) guard(s *syntax.Stmt) *Expr {
	return r.want(Bool, s.Args[0].Pos, "the condition of "+s.Kind, r.expr(s.Args[0]))
}

func (r *resolver) together(list []*syntax.Expr) *Expr {
	if len(list) == 1 {
		return r.expr(list[0])
	}
	return r.operation(list[0].Pos, syntax.Tuple, r.exprs(list)...)
}

func (r *resolver) unroll(out []*Stmt, s *syntax.Stmt) []*Stmt {
	over := r.expr(s.Args[0])
	elem := r.elementOf(s.Args[0].Pos, "for", over)
	if over.draws || over.varies {
		mistake(s.Args[0].Pos, "the range of a for statement is constant: it neither draws nor reads a variable")
	}
	for _, item := range r.items(over) {
		r.values[s.Decls[0]] = r.literal(s.Pos, elem, item)
		out = r.block(out, s.Body)
	}
	return out
}

func (r *resolver) assign(pos syntax.Pos, targets []*Expr, e *Expr) *Stmt {
	sources := []*Type{e.typ}
	if len(targets) > 1 {
		sources = e.typ.fields
	}
	if len(sources) != len(targets) {
		mistake(pos, "%d places are assigned, but the right side has type %s", len(targets), e.typ.brief())
	}
	for i, target := range targets {
		switch {
		case !target.location:
			mistake(pos, "only a variable, or an element of one, can be assigned")
		case target.draws:
			mistake(target.pos, "an index on the left of an assignment does not draw")
		case r.unify(target.typ, sources[i], true) == nil:
			mistake(pos, "%v has type %s, and cannot take a value of type %s", root(target), target.typ.brief(), sources[i].brief())
		}
	}
	return r.seal(&Stmt{pos: pos, Kind: Assign, Targets: targets, Expr: e})
}

// root returns the smallest place that surely holds a location.
func root(location *Expr) Place {
	for location.Place == nil {
		location = location.Args[0]
	}
	return *location.Place
}

// seal works out what follows from a statement's parts.
func (r *resolver) seal(s *Stmt) *Stmt {
	key := []byte{byte(s.Kind)}
	for _, n := range []int{len(s.Targets), len(s.Body), len(s.Else)} {
		key = binary.AppendUvarint(key, uint64(n))
	}
	if s.Kind == Scope {
		local := s.Local.Place().Digest()
		key = append(key, local[:]...)
	} else if s.Kind != Abort {
		key = append(key, s.Expr.Digest[:]...)
	}
	for _, target := range s.Targets {
		key = append(key, target.Digest[:]...)
	}
	s.HasLoop = s.Kind == While
	for _, inner := range slices.Concat(s.Body, s.Else) {
		key = append(key, inner.Digest[:]...)
		s.HasLoop = s.HasLoop || inner.HasLoop
	}
	s.Digest = digestOf(key)
	return s
}

func (r *resolver) typeOf(t *syntax.Expr) *Type {
	r.enter(t.Pos)
	defer func() { r.depth-- }()
	switch t.Op {
	case syntax.BoolType:
		return boolType
	case syntax.Name:
		return r.types[t.Decl]
	case syntax.Enum:
		if r.enums[t] == nil {
			r.enums[t] = enumType(t.Names)
		}
		return r.enums[t]
	case syntax.SetType:
		set := r.setType(r.typeOf(t.Args[0]))
		must(r.Hold(int64(set.bits) * int64(set.elem.bits/8+1) * valueBytes))
		return set
	case syntax.ArrayType:
		length := r.integer(t.Args[0], "an array's length")
		if length.Sign() <= 0 {
			mistake(t.Pos, "an array's length is positive, not %s", number(length).brief())
		}
		return r.arrayType(r.count(length, "bits in a state"), r.typeOf(t.Args[1]))
	}
	lo, hi := r.integer(t.Args[0], "the end of a type's range"), r.integer(t.Args[1], "the end of a type's range")
	if lo.Cmp(hi) > 0 {
		mistake(t.Pos, "the range %s..%s is empty, and a type never is", number(lo).brief(), number(hi).brief())
	}
	return rangeType(lo, hi)
}

func (r *resolver) integer(e *syntax.Expr, what string) rat.Rat {
	v := r.want(Number, e.Pos, what, r.constant(e, what)).value
	if !v.num.IsInt() {
		mistake(e.Pos, "%s is an integer, not %s", what, v.brief())
	}
	return v.num
}
