package syntax

import (
	"fmt"
	"maps"
)

type parser struct {
	tok      token
	after    Pos // where the next token is sought
	brackets int // how many are open: inside them a newline is a space
	room     int64
	left     int64 // how many more nodes there may be
	names    map[string]*Decl
	declared []shadow // oldest first
	sealed   bool     // inside a routine, where a variable's name is free for other uses
	blocks   int
	format   int // see Model
	settings map[string]string
	enums    map[*Expr]string // each one's members, sorted and joined
	fors     map[Pos]Pos      // see findFors
}

// A shadow is a name that has been declared, with what it stood for before, if anything.
type shadow struct {
	name    string
	earlier *Decl
}

// Parse reads a model. Each setting replaces the value of the top-level constant that it names.
func Parse(file *File, settings map[string]string, nesting, nodes int64) (model *Model, err *Error) {
	defer catch(&err)
	p := &parser{room: nesting, left: nodes, format: 1, names: map[string]*Decl{}, settings: settings, enums: map[*Expr]string{}}
	p.open(file)
	stmts := p.statements(end)
	return &Model{Stmts: stmts, Nodes: nodes - p.left, Format: p.format, names: p.names, most: nodes}, nil
}

// ParseExpr reads an expression that stands at the end of the model.
func (m *Model) ParseExpr(file *File, nesting int64) (e *Expr, err *Error) {
	defer catch(&err)
	return (&parser{room: nesting, left: m.most, names: maps.Clone(m.names)}).wholeExpr(file), nil
}

func catch(err **Error) {
	switch caught := recover().(type) {
	case nil:
	case *Error:
		*err = caught
	default:
		panic(caught)
	}
}

func (p *parser) open(file *File) {
	checkText(file)
	p.after, p.fors = Pos{File: file}, findFors(file)
	p.next()
}

// wholeExpr reads another file as one expression, with the names that are in scope here.
func (p *parser) wholeExpr(file *File) *Expr {
	inner := *p
	inner.brackets = 1
	inner.open(file)
	e := inner.expr()
	inner.expect(end)
	p.left = inner.left
	return e
}

func (p *parser) next() token {
	taken := p.tok
	for p.tok, p.after = scan(p.after); p.brackets > 0 && p.tok.kind == newline; {
		p.tok, p.after = scan(p.after)
	}
	return taken
}

func (p *parser) skipNewlines() {
	for p.tok.kind == newline {
		p.next()
	}
}

// peek returns the kind of the first token from pos on that does not end a line.
func peek(pos Pos) string {
	t, after := scan(pos)
	for t.kind == newline {
		t, after = scan(after)
	}
	return t.kind
}

func (p *parser) expect(kind string) token {
	if p.tok.kind != kind {
		p.unexpected(describe(token{kind: kind}))
	}
	return p.next()
}

func (p *parser) unexpected(wanted string) {
	fail(p.tok.pos, "expected %s, found %s", wanted, describe(p.tok))
}

func describe(t token) string {
	switch {
	case t.kind == newline || t.kind == end:
		return "the " + t.kind
	case t.text != "":
		return fmt.Sprintf("`%.40s`", t.text)
	case t.kind == Name:
		return "a name"
	}
	return "`" + t.kind + "`"
}

// operator takes the given symbol if it is next. The line may break after it.
func (p *parser) operator(kind string) bool {
	if p.tok.kind != kind {
		return false
	}
	p.next()
	p.skipNewlines()
	return true
}

func (p *parser) expectOperator(kind string) {
	p.expect(kind)
	p.skipNewlines()
}

// descend counts a level of nesting, until its result is called.
func (p *parser) descend() func() {
	if p.room--; p.room < 0 {
		panic(&Error{Pos: p.tok.pos, TooDeep: true})
	}
	return func() { p.room++ }
}

// count keeps the tree in proportion to the limit on nodes, even where nothing will resolve it.
func (p *parser) count() {
	if p.left--; p.left < 0 {
		panic(&Error{Pos: p.tok.pos, TooLong: true})
	}
}

// enclosed reads what stands between a pair of brackets.
func (p *parser) enclosed(opener, closer string, inside func()) {
	p.brackets++
	p.expect(opener)
	inside()
	p.brackets--
	p.expect(closer)
}

// list reads items that are separated by commas, up to the closer. It may end in a comma.
func (p *parser) list(closer string, item func()) {
	for p.tok.kind != closer {
		if item(); !p.operator(",") {
			return
		}
	}
}

// scope forgets the names declared from now on, when its result is called.
func (p *parser) scope() func() {
	mark := len(p.declared)
	return func() {
		for _, s := range p.declared[mark:] {
			if delete(p.names, s.name); s.earlier != nil {
				p.names[s.name] = s.earlier
			}
		}
		p.declared = p.declared[:mark]
	}
}

func (p *parser) newName(role Role) *Decl {
	p.count()
	t := p.expect(Name)
	return &Decl{Pos: t.pos, Name: t.text, Role: role}
}

// declare brings names into scope. Doing so after their definition is what rules out recursion.
func (p *parser) declare(decls ...*Decl) {
	for _, d := range decls {
		earlier := p.names[d.Name]
		if earlier != nil && !(p.sealed && earlier.Role == Variable) {
			fail(d.Pos, "%s is already declared (%s), and a name cannot shadow another", d.Name, earlier.Role)
		}
		p.names[d.Name] = d
		p.declared = append(p.declared, shadow{d.Name, earlier})
	}
}

func (p *parser) lookup(t token) *Decl {
	d := p.names[t.text]
	if d == nil {
		fail(t.pos, "%s is not declared: a name is declared before its use, and there is no recursion", t.text)
	}
	return d
}
