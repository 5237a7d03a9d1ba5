package syntax

func (p *parser) statements(closer string) (stmts []*Stmt) {
	for {
		p.skipSeparators()
		if p.tok.kind == closer || p.tok.kind == end {
			return stmts
		}
		stmts = append(stmts, p.statement())
		p.endStatement()
	}
}

func (p *parser) skipSeparators() {
	for p.tok.kind == newline || p.tok.kind == ";" {
		p.next()
	}
}

func (p *parser) endStatement() {
	if !p.atStatementEnd() {
		p.unexpected("the end of the statement")
	}
}

func (p *parser) atStatementEnd() bool {
	return p.tok.kind == newline || p.tok.kind == ";" || p.tok.kind == "}" || p.tok.kind == end
}

func (p *parser) block() []*Stmt {
	defer p.scope()()
	p.skipNewlines()
	p.expect("{")
	p.blocks++
	body := p.statements("}")
	p.blocks--
	p.expect("}")
	return body
}

func (p *parser) statement() *Stmt {
	defer p.descend()()
	p.count()
	s := &Stmt{Pos: p.tok.pos, Kind: p.tok.kind}
	if s.Kind == Name && (p.tok.text == "atomic" && peek(p.after) == "{" || p.tok.text == "routine" && peek(p.after) == Name) {
		s.Kind = p.next().text // these two are keywords only where a name could not stand
		p.format = 2
	}
	switch s.Kind {
	case "{", "atomic":
		s.Body = p.block()
	case "routine":
		s.Decls = []*Decl{p.routine(s.Pos)}
		p.declare(s.Decls...)
	case Name:
		p.callOrAssignment(s)
	case "const", "type", "func", "proc":
		p.next()
		s.Decls = []*Decl{p.definition(s.Kind)}
		p.declare(s.Decls...)
	case "vis", "hid":
		p.next()
		p.variables(s)
	case "skip", "abort":
		p.next()
	case "assert":
		p.next()
		s.Args = []*Expr{p.expr()}
	case "reveal":
		p.next()
		s.Args = p.exprs()
	case "if", "while":
		p.next()
		s.Args = []*Expr{p.expr()}
		s.Body = p.block()
		if s.Kind == "if" {
			s.Else = p.otherwise()
		}
	case "for":
		defer p.scope()()
		s.Decls, s.Args = []*Decl{p.forName()}, []*Expr{p.expr()}
		p.declare(s.Decls...)
		s.Body = p.block()
	default:
		p.unexpected("a statement")
	}
	return s
}

func (p *parser) forName() *Decl {
	p.expect("for")
	d := p.newName(Parameter)
	p.expectOperator("in")
	return d
}

// otherwise reads an else, if one follows on this line or a later one.
func (p *parser) otherwise() []*Stmt {
	tok, after := p.tok, p.after
	if p.skipNewlines(); !p.operator("else") {
		p.tok, p.after = tok, after
		return nil
	}
	if p.tok.kind == "if" {
		return []*Stmt{p.statement()}
	}
	return p.block()
}

// exprs reads a list that no bracket closes.
func (p *parser) exprs() []*Expr {
	list := []*Expr{p.expr()}
	for p.operator(",") && !p.atStatementEnd() {
		list = append(list, p.expr())
	}
	return list
}

func (p *parser) callOrAssignment(s *Stmt) {
	if d := p.lookup(p.tok); d.Role == Procedure {
		p.next()
		s.Kind, s.Decls, s.Args = Call, []*Decl{d}, p.arguments(s.Pos, d)
		return
	}
	s.Kind = ":="
	p.list(":=", func() {
		if p.tok.kind != Name {
			p.unexpected("a variable")
		}
		if d := p.lookup(p.tok); d.Role != Variable {
			fail(p.tok.pos, "only a variable can be assigned, and %s is not one (%s)", d.Name, d.Role)
		}
		s.Targets = append(s.Targets, p.indexed())
	})
	p.expectOperator(":=")
	s.Args = p.exprs()
}

func (p *parser) variables(s *Stmt) {
	p.list(":", func() { s.Decls = append(s.Decls, p.newName(Variable)) })
	if len(s.Decls) == 0 {
		p.unexpected("a name")
	}
	p.expectOperator(":")
	s.Type = p.typeExpr()
	if p.operator("=") {
		s.Args = []*Expr{p.expr()}
	}
	p.declare(s.Decls...)
}

var roles = map[string]Role{"const": Constant, "type": TypeName, "func": Function, "proc": Procedure}

func (p *parser) definition(keyword string) *Decl {
	d := p.newName(roles[keyword])
	if d.Role == Function || d.Role == Procedure {
		notBuiltin(d)
		defer p.scope()()
		p.enclosed("(", ")", func() {
			p.list(")", func() { d.Params = append(d.Params, p.newName(Parameter)) })
		})
		p.declare(d.Params...)
	}
	if d.Role == Procedure {
		d.Body = p.block()
		return d
	}
	p.expectOperator("=")
	if d.Role == TypeName {
		d.Value = p.typeExpr()
		return d
	}
	d.Value = p.expr()
	if text, ok := p.settings[d.Name]; ok && d.Role == Constant && p.blocks == 0 {
		d.Value, d.IsSet = p.wholeExpr(&File{Name: "--set " + d.Name, Text: text}), true
	}
	return d
}

func notBuiltin(d *Decl) {
	if builtins[d.Name] {
		fail(d.Pos, "%s is a built-in function, and a name cannot shadow another", d.Name)
	}
}
