package syntax

import "strings"

var builtins = setOf("min max abs len sum all any int flip uniform subset weighted choose")

var precedence = map[string]int{
	"||": 1,
	"&&": 2,
	"==": 3, "!=": 3, "<": 3, "<=": 3, ">": 3, ">=": 3, "in": 3,
	"..": 4,
	"+":  5, "-": 5, "|": 5, "^": 5,
	"*": 6, "/": 6, "div": 6, "%": 6, "&": 6, "<<": 6, ">>": 6,
}

func (p *parser) expr() *Expr {
	defer p.descend()()
	condition := p.binary(1)
	pos := p.tok.pos
	if !p.operator("?") {
		return condition
	}
	yes := p.expr()
	p.expectOperator(":")
	return &Expr{Pos: pos, Op: "?", Args: []*Expr{condition, yes, p.expr()}}
}

func (p *parser) binary(loosest int) *Expr {
	left := p.unary()
	for level := precedence[p.tok.kind]; level >= loosest; level = precedence[p.tok.kind] {
		op := p.tok
		p.operator(op.kind)
		left = &Expr{Pos: op.pos, Op: op.kind, Args: []*Expr{left, p.binary(level + 1)}}
	}
	return left
}

func (p *parser) unary() *Expr {
	p.count()
	pos := p.tok.pos
	switch {
	case p.operator("-"):
		return &Expr{Pos: pos, Op: Negate, Args: []*Expr{p.operand()}}
	case p.operator("!"):
		return &Expr{Pos: pos, Op: "!", Args: []*Expr{p.operand()}}
	}
	base := p.indexed()
	if pos = p.tok.pos; p.operator("**") {
		return &Expr{Pos: pos, Op: "**", Args: []*Expr{base, p.operand()}}
	}
	return base
}

func (p *parser) operand() *Expr {
	defer p.descend()()
	return p.unary()
}

func (p *parser) indexed() *Expr {
	e := p.primary()
	for p.tok.kind == "[" {
		e = &Expr{Pos: p.tok.pos, Op: Index, Args: []*Expr{e}}
		p.enclosed("[", "]", func() { e.Args = append(e.Args, p.expr()) })
	}
	return e
}

func (p *parser) primary() *Expr {
	e := &Expr{Pos: p.tok.pos, Op: p.tok.kind}
	element := func() { e.Args = append(e.Args, p.expr()) }
	switch e.Op {
	case Number, "true", "false", BoolType:
		e.Text = p.next().text
	case Name:
		p.named(e)
	case "{":
		e.Op = Set
		p.enclosed("{", "}", func() { p.list("}", element) })
	case "[":
		e.Op = Array
		p.enclosed("[", "]", func() {
			if !p.comprehension(e) {
				p.list("]", element)
			}
		})
	case "(":
		e.Op = Tuple
		p.enclosed("(", ")", func() {
			if element(); p.operator(",") {
				p.list(")", element)
			}
		})
		if len(e.Args) == 1 {
			return e.Args[0]
		}
	default:
		p.unexpected("an expression")
	}
	return e
}

// comprehension reads "e for i in xs", if that is what follows. It reads the end first, which declares i.
func (p *parser) comprehension(e *Expr) bool {
	start, afterStart := p.tok, p.after
	keyword, ok := p.fors[e.Pos]
	if !ok {
		return false
	}
	defer p.scope()()
	p.tok, p.after = scan(keyword)
	e.Op, e.Decl, e.Args = Comprehension, p.forName(), []*Expr{p.expr()}
	finish, afterFinish := p.tok, p.after
	p.declare(e.Decl)
	p.tok, p.after = start, afterStart
	if e.Args = append(e.Args, p.expr()); p.tok.pos != keyword {
		p.unexpected("`for`")
	}
	p.tok, p.after = finish, afterFinish
	return true
}

// findFors returns, for each "[" of a file that holds a "for" of its own, where the first one is.
func findFors(file *File) map[Pos]Pos {
	fors := map[Pos]Pos{}
	if !strings.Contains(file.Text, "for") {
		return fors
	}
	var open []Pos
	for t, after := scan(Pos{File: file}); t.kind != end; t, after = scan(after) {
		last := len(open) - 1
		switch {
		case t.kind == "[":
			open = append(open, t.pos)
		case t.kind == "]" && last >= 0:
			open = open[:last]
		case t.kind == "for" && last >= 0 && fors[open[last]].File == nil:
			fors[open[last]] = t.pos
		}
	}
	return fors
}

func (p *parser) named(e *Expr) {
	name := p.next()
	if builtins[name.text] && p.tok.kind == "(" {
		e.Op = name.text
		p.enclosed("(", ")", func() {
			p.list(")", func() {
				if e.Args = append(e.Args, p.expr()); e.Op == "choose" {
					p.expect("@")
					e.Args = append(e.Args, p.expr())
				}
			})
		})
		return
	}
	switch e.Decl = p.lookup(name); e.Decl.Role {
	case Procedure:
		fail(e.Pos, "%s is a procedure, and has no value", name.text)
	case Function, Routine:
		e.Op, e.Args = Call, p.arguments(e.Pos, e.Decl)
	}
}

func (p *parser) arguments(pos Pos, callee *Decl) (args []*Expr) {
	p.enclosed("(", ")", func() {
		p.list(")", func() { args = append(args, p.expr()) })
	})
	if len(args) != len(callee.Params) {
		fail(pos, "%s takes %d argument(s), not %d", callee.Name, len(callee.Params), len(args))
	}
	return args
}
