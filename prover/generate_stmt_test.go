package prover_test

import "slices"

// program makes an interface of at most the given number of states, some routines and a body.
func (g *generator) program(states int) *program {
	p, s := &program{colours: "red, green, blue"}, scope{noDraws: g.noDraws}
	for i := range 6 {
		v := &variable{name: g.fresh(pick(g, "a", "m", "z")), hidden: i == 0 || g.percent(55), typ: g.anyType()}
		if len(v.typ.values) > states {
			continue
		}
		states /= len(v.typ.values)
		if len(p.inputs) > 0 && g.percent(30) {
			v.start = g.member(s, v.typ, g.IntN(2))
			p.results = append(p.results, v)
		} else {
			p.inputs = append(p.inputs, v)
		}
		s.variables = append(s.variables, v)
	}
	for range g.IntN(3) {
		r := g.routine(s)
		s.routines = append([]*routine{r}, s.routines...)
		p.routines = append(p.routines, r)
	}
	for range g.IntN(3) {
		t := pick(g, boolean, span(0, 2))
		r := &routine{name: g.fresh("f"), sort: t.sort, params: []string{g.fresh("x"), g.fresh("y")}}
		r.result = g.expr(s.binding(r.params[0], boolean).binding(r.params[1], span(0, 2)), t, 2)
		s.routines = append([]*routine{r}, s.routines...)
		p.routines = append(p.routines, r)
	}
	if g.percent(40) {
		r := &routine{name: g.fresh("q"), params: []string{g.fresh("k")}}
		r.body = g.block(s.binding(r.params[0], span(0, 2)), 1)
		s.routines = append(s.routines, r)
		p.routines = append(p.routines, r)
	}
	p.body = slices.Concat(g.block(s, 2), g.block(s, 1))
	return p
}

// routine may call earlier ones. Its first parameter takes the name of a variable.
func (g *generator) routine(outer scope) *routine {
	r := &routine{name: g.fresh("r"), params: []string{g.fresh("x"), g.fresh("y")}, types: []*typ{g.typeIn(outer), span(0, 2)}}
	if len(outer.variables) > 0 {
		r.params[0] = outer.variables[0].name
	}
	r.returns = pick(g, boolean, span(0, 2), g.typeIn(outer))
	s := scope{routines: outer.routines, noDraws: true}.binding(r.params[0], r.types[0]).binding(r.params[1], r.types[1])
	for range g.IntN(3) {
		t := pick(g, boolean, span(0, 2), r.returns)
		let := &variable{name: g.fresh("l"), start: g.member(s, t, 2)}
		r.lets, s = append(r.lets, let), s.binding(let.name, t)
	}
	r.result = g.member(s, r.returns, 2)
	return r
}

func (g *generator) block(s scope, depth int) (body []*stmt) {
	for range 1 + g.IntN(2) {
		body = append(body, g.stmt(s, depth))
	}
	return body
}

func (g *generator) stmt(s scope, depth int) (made *stmt) {
	defer func() { made.scope = s }()
	if depth > 0 && g.percent(55) {
		return g.compound(s, depth-1)
	}
	switch choice := g.IntN(40); {
	case choice == 0:
		return &stmt{kind: pick(g, "skip", "skip", "abort")}
	case choice <= 2:
		return &stmt{kind: "assert", e: op("||", g.expr(s, boolean, 1), g.expr(s, boolean, 1))}
	case choice <= 8 && len(s.routines) > 0 && s.routines[len(s.routines)-1].result == nil:
		return &stmt{kind: "call", callee: s.routines[len(s.routines)-1], lo: g.IntN(3)}
	case choice <= 20 || len(s.variables) == 0:
		return g.reveal(s)
	}
	return g.assignment(s)
}

func (g *generator) reveal(s scope) *stmt {
	if g.percent(10) {
		return &stmt{kind: "reveal", e: op("()", g.expr(s, boolean, 2), g.expr(s, g.typeIn(s), 1)), scope: s}
	}
	return &stmt{kind: "reveal", e: g.expr(s, pick(g, boolean, boolean, g.typeIn(s)), 2), scope: s}
}

func (g *generator) assignment(s scope) *stmt {
	made, sides := &stmt{kind: ":="}, [2]*expr{op("()"), op("()")}
	for range pick(g, 1, 1, 2, 3) {
		place := target{variable: pick(g, s.variables...)}
		t, again := place.typ, slices.ContainsFunc(made.targets, func(t target) bool { return t.variable == place.variable })
		if again && !g.percent(5*g.careless) {
			continue
		}
		for ; t.length > 0 && g.percent(75); t = t.elem {
			place.indexes = append(place.indexes, g.between(s.drawless(), 0, t.length-1, g.IntN(2)))
		}
		made.targets = append(made.targets, place)
		for _, side := range sides {
			side.args = append(side.args, g.member(s, t, 1+g.IntN(2)))
		}
	}
	if g.percent(10) { // the first place again, with an equal value
		again := g.member(s.drawless(), made.targets[0].elementType(), 1)
		made.targets = append(made.targets, made.targets[0])
		for _, side := range sides {
			side.args = slices.Concat([]*expr{again}, side.args[1:], []*expr{again})
		}
	}
	if made.e = sides[0]; len(made.targets) == 1 {
		made.e = made.e.args[0]
	} else if g.percent(25) {
		made.e = op("?", g.expr(s, boolean, 1), sides[0], sides[1])
	}
	return made
}

func (g *generator) compound(s scope, depth int) *stmt {
	if g.percent(g.unbounded) {
		return &stmt{kind: "while", e: g.guard(s), body: g.block(s, depth)}
	}
	switch g.IntN(10) {
	case 8, 9:
		return &stmt{kind: "atomic", body: g.block(s, depth)}
	case 0:
		i := g.fresh("i")
		return &stmt{kind: "for", name: i, lo: g.IntN(2), hi: g.IntN(2), body: g.block(s.binding(i, span(0, 2)), depth)}
	case 1:
		return g.countdown(s, depth)
	case 2, 3:
		v := &variable{name: g.fresh("t"), hidden: g.percent(60), typ: pick(g, types[:11]...)}
		if g.percent(60) {
			v.start = g.member(s, v.typ, 1)
		}
		s.variables = append(slices.Clip(s.variables), v)
		return &stmt{kind: "local", local: v, body: g.block(s, depth)}
	case 4:
		return &stmt{kind: "if", e: g.expr(s, boolean, 2), body: g.block(s, depth)}
	}
	return &stmt{kind: "if", e: g.expr(s, boolean, 1), body: g.block(s, depth), otherwise: g.block(s, depth)}
}

// guard gives a loop that surely ends, or one that may go on for ever from some states or all.
func (g *generator) guard(s scope) *expr {
	coin := op("flip", op("/", num(1), num(2+g.IntN(3))))
	return pick(g, coin, g.expr(s, boolean, 1), op("flip", g.probability(s, 0)), op(pick(g, "&&", "||"), g.expr(s, boolean, 1), coin))
}

// countdown gives a loop of at most two rounds. Its last statement has no scope, which keeps mutations off it.
func (g *generator) countdown(s scope, depth int) *stmt {
	v := &variable{name: g.fresh("n"), hidden: g.percent(50), typ: span(0, 2), start: g.between(s, 0, 2, 1)}
	n := named(v.name)
	s = s.binding(v.name, v.typ)
	step := &stmt{kind: ":=", targets: []target{{variable: v}}, e: op("-", n, num(1))}
	loop := &stmt{kind: "while", e: op(">", n, num(0)), body: append(g.block(s, depth), step)}
	return &stmt{kind: "local", local: v, body: []*stmt{loop}}
}

// mutant returns a program that differs from p in a place or two, and in the order of its declarations.
func (g *generator) mutant(p *program) *program {
	q := *p
	q.inputs, q.colours = slices.Clone(p.inputs), "blue, red, green"
	slices.Reverse(q.inputs)
	for range 1 + g.IntN(2) {
		q.body = g.mutate(q.body)
	}
	return &q
}

// sibling returns a program with p's declarations and another body.
func (g *generator) sibling(p *program) *program {
	q := *p
	q.body = g.block(p.body[0].scope, 2)
	return &q
}

func (g *generator) mutate(body []*stmt) []*stmt {
	if len(body) == 0 {
		return nil
	}
	i := g.IntN(len(body))
	s := *body[i]
	replace := func(with ...*stmt) []*stmt { return slices.Concat(body[:i], with, body[i+1:]) }
	pinned := s.scope.variables == nil
	if len(s.body) > 0 && (pinned || g.percent(60)) {
		if len(s.otherwise) > 0 && g.percent(50) {
			s.otherwise = g.mutate(s.otherwise)
		} else {
			s.body = g.mutate(s.body)
		}
		return replace(&s)
	}
	switch choice := g.IntN(10); {
	case pinned:
		return body
	case choice == 9:
		return replace(&stmt{kind: "atomic", body: body[i : i+1], scope: s.scope})
	case choice == 0:
		return replace()
	case choice == 1:
		return replace(g.stmt(s.scope, 1))
	case choice <= 3 && i > 0:
		return slices.Concat(body[:i-1], []*stmt{&s, body[i-1]}, body[i+1:])
	case choice == 4:
		return replace(&stmt{kind: "if", e: g.expr(s.scope, boolean, 1), body: body[i : i+1], otherwise: body[i : i+1], scope: s.scope})
	case choice <= 6 && s.kind == "reveal":
		s.e = op("?", g.expr(s.scope, boolean, 1), s.e, s.e)
		if g.percent(70) {
			s.e = op("==", s.e.args[1], s.e.args[1])
		}
		return replace(&s)
	case choice == 5 && s.kind == "if":
		s.e, s.body, s.otherwise = op("!", s.e), s.otherwise, s.body
		return replace(&s)
	}
	return replace(g.reveal(s.scope), &s)
}

// prior gives weights that are never negative. They may be zero, even everywhere.
func (g *generator) prior(p *program) *expr {
	careful := generator{Rand: g.Rand, names: 1000}
	s := scope{variables: p.inputs, noDraws: true}
	return op("+", careful.between(s, 0, 3, 2), op("/", op("int", careful.expr(s, boolean, 2)), num(3)))
}
