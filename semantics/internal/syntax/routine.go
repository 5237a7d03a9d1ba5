package syntax

// routine reads a routine's declaration, after its keyword.
func (p *parser) routine(pos Pos) *Decl {
	if p.blocks > 0 {
		fail(pos, "a routine is declared at top level, outside every block")
	}
	d := p.newName(Routine)
	notBuiltin(d)
	defer p.scope()()
	p.sealed = true
	defer func() { p.sealed = false }()
	addType := func() { d.Types = append(d.Types, p.typeExpr()) }
	p.enclosed("(", ")", func() {
		p.list(")", func() {
			d.Params = append(d.Params, p.newName(Parameter))
			p.expect(":")
			addType()
		})
	})
	if p.expectOperator(":"); p.atResults() {
		p.enclosed("(", ")", func() {
			if addType(); p.operator(",") {
				p.list(")", addType)
			}
		})
	} else {
		addType()
	}
	p.declare(d.Params...)
	p.skipNewlines()
	p.expect("{")
	for p.skipSeparators(); p.word("let"); p.skipSeparators() {
		let := p.newName(Let)
		p.expectOperator("=")
		let.Value, d.Lets = p.expr(), append(d.Lets, let)
		p.declare(let)
		p.endStatement()
	}
	if !p.word("return") {
		p.unexpected("`let` or `return`")
	}
	results := p.exprs()
	if d.Value = results[0]; len(results) > 1 {
		d.Value = &Expr{Pos: results[0].Pos, Op: Tuple, Args: results}
	}
	p.skipSeparators()
	p.expect("}")
	return d
}

// word takes the given name, if it is next.
func (p *parser) word(text string) bool {
	return p.tok.kind == Name && p.tok.text == text && p.next().text == text
}

// atResults tells a list of types in brackets from a range that begins with one: only the list has the body next.
func (p *parser) atResults() bool {
	t, after := p.tok, p.after
	for depth := 0; t.kind == "(" || depth > 0 && t.kind != end; t, after = scan(after) {
		if t.kind == "(" {
			depth++
		} else if t.kind == ")" {
			if depth--; depth == 0 {
				return peek(after) == "{"
			}
		}
	}
	return false
}
