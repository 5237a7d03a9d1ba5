package prover_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

func span(lo, hi int) *typ {
	return &typ{text: fmt.Sprintf("%d..%d", lo, hi), sort: "number", values: binary("..", integer(lo), integer(hi)).items}
}

func arrayOf(length int, elem *typ) *typ {
	t := &typ{text: fmt.Sprintf("[%d]%s", length, elem.text), sort: "[]" + elem.sort, length: length, elem: elem}
	all := independently(slices.Repeat([]dist[value]{evenly(elem.values)}, length), func(items []value) dist[value] { return surely(collect("[]", items)) })
	for _, c := range all {
		t.values = append(t.values, c.of)
	}
	t.values = collect("{}", t.values).items // in a fixed order
	return t
}

func setOf(elem *typ) *typ {
	return &typ{text: "set " + elem.text, sort: "{}" + elem.sort, values: subsets(elem.values), elem: elem}
}

var (
	boolean = &typ{text: "bool", sort: "bool", values: []value{truth(false), truth(true)}}
	colour  = &typ{text: "Colour", sort: "colour", values: []value{{text: "red"}, {text: "green"}, {text: "blue"}}}
	types   = []*typ{
		boolean, boolean, boolean, span(0, 1), span(0, 2), span(0, 2), span(-1, 1), span(2, 5), span(1, 1), colour,
		arrayOf(2, boolean), arrayOf(3, boolean), arrayOf(2, span(0, 1)), arrayOf(2, span(1, 3)), arrayOf(2, arrayOf(1, boolean)),
		arrayOf(2, arrayOf(2, boolean)), setOf(span(1, 2)), setOf(colour), arrayOf(1, setOf(boolean)),
	}
)

// A scope is what an expression may use.
type scope struct {
	variables []*variable
	bound     []*variable // parameters
	routines  []*routine
	noDraws   bool
}

func (s scope) binding(name string, t *typ) scope {
	s.bound = append(slices.Clip(s.bound), &variable{name: name, typ: t})
	return s
}

func (s scope) drawless() scope {
	s.noDraws = true
	return s
}

// A generator makes programs that are well typed, and that fault only where it chose to be careless.
type generator struct {
	*rand.Rand
	names     int
	careless  int // how often in a hundred a value is not brought into range
	unbounded int // how often in a hundred a compound statement is a loop with no bound
	noSets    bool
	noDraws   bool
}

func (g *generator) anyType() *typ {
	if g.noSets {
		return pick(g, types[:16]...)
	}
	return pick(g, types...)
}

func newGenerator(seed int) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
}

func pick[T any](g *generator, items ...T) T { return items[g.IntN(len(items))] }

func (g *generator) percent(n int) bool { return g.IntN(100) < n }

func (g *generator) fresh(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func op(name string, args ...*expr) *expr { return &expr{op: name, args: args} }
func named(name string) *expr             { return &expr{op: "name", name: name} }

func literal(v value) *expr {
	if v.n != nil && v.n.Sign() < 0 {
		return op("negate", literal(number(sub(zero, v.n))))
	}
	return &expr{op: "literal", literal: v}
}

func num(n int) *expr { return literal(integer(n)) }

// between gives an integer in lo..hi, unless it is careless.
func (g *generator) between(s scope, lo, hi, depth int) *expr {
	if g.percent(g.careless) {
		return g.expr(s, span(lo, hi), depth)
	}
	if depth <= 0 && g.percent(50) {
		return num(lo + g.IntN(hi-lo+1))
	}
	e := op("%", g.expr(s, span(lo, hi), depth), num(hi-lo+1))
	if lo != 0 {
		return op("+", e, num(lo))
	}
	return e
}

// member gives a value of the type, unless it is careless.
func (g *generator) member(s scope, t *typ, depth int) *expr {
	if t.sort == "number" {
		return g.between(s, t.values[0].small(), t.values[len(t.values)-1].small(), depth)
	}
	return g.expr(s, t, depth)
}

func (g *generator) probability(s scope, depth int) *expr {
	if n := 2 + g.IntN(3); g.percent(60) {
		return op("/", g.between(s, 0, n, depth), num(n))
	}
	return op("/", num(1), num(2+g.IntN(3)))
}

// read gives a variable or an element that fits the type, or else a literal.
func (g *generator) read(s scope, t *typ, depth int) *expr {
	all := slices.Concat(s.variables, s.bound)
	for _, i := range g.Perm(len(all)) {
		e := named(all[i].name)
		for from := all[i].typ; ; from = from.elem {
			if from.sort == t.sort && (t.elem == nil || from.text == t.text) && g.percent(90) {
				return e
			}
			if from.length == 0 {
				break
			}
			if depth < 0 {
				e = op("index", e, num(g.IntN(from.length)))
			} else {
				e = op("index", e, g.between(s, 0, from.length-1, depth-1))
			}
		}
	}
	return literal(pick(g, t.values...))
}

// expr gives an expression of the type's sort. A number may be any integer.
func (g *generator) expr(s scope, t *typ, depth int) *expr {
	if depth <= 0 || g.percent(15) {
		return g.read(s, t, depth)
	}
	same := func() *expr { return g.expr(s, t, depth-1) }
	switch choice := g.IntN(20); {
	case choice == 0:
		return op("?", g.expr(s, boolean, depth-1), same(), same())
	case choice == 1:
		return op("index", op("[]", same(), same()), g.between(s, 0, 1, depth-1))
	case choice == 2 && !s.noDraws:
		p := g.probability(s.drawless(), depth-1)
		if g.percent(g.careless) {
			return op("choose", same(), p, same(), p)
		}
		return op("choose", same(), p, same(), op("-", num(1), p))
	case choice == 3 && !s.noDraws:
		return op("uniform", op(pick(g, "[]", "{}"), same(), same(), same()))
	case choice >= 16:
		for _, r := range s.routines {
			if r.returns != nil && r.returns.sort == t.sort && (t.elem == nil || r.returns.text == t.text) {
				return &expr{op: "call", callee: r, args: []*expr{g.member(s, r.types[0], depth-1), g.member(s, r.types[1], depth-1)}}
			}
		}
	case choice <= 5 && !s.noDraws:
		for _, r := range s.routines {
			if r.sort == t.sort {
				return &expr{op: "call", callee: r, args: []*expr{g.expr(s, boolean, depth-1), g.expr(s, span(0, 2), depth-1)}}
			}
		}
	}
	switch {
	case t == boolean:
		return g.condition(s, depth-1)
	case t.sort == "number":
		return g.arithmetic(s, depth-1)
	case t == colour && !s.noDraws:
		return op("uniform", &expr{op: "literal", name: "Colour", literal: collect("[]", t.values)})
	case t.length > 0 && g.percent(50):
		i := g.fresh("i")
		return &expr{op: "for", name: i, args: []*expr{g.member(s.binding(i, span(0, 2)), t.elem, depth-1), op("..", num(1), num(t.length))}}
	case t.length > 0:
		e := op("[]")
		for range t.length {
			e.args = append(e.args, g.member(s, t.elem, depth-1))
		}
		return e
	case t.elem != nil && g.percent(30) && !s.noDraws:
		return op("subset", literal(collect(pick(g, "[]", "{}"), t.elem.values)), g.between(s, 0, 2, depth-1))
	case t.elem != nil && g.percent(50):
		return op("{}", g.member(s, t.elem, depth-1), g.member(s, t.elem, depth-1))
	case t.elem != nil:
		return op(pick(g, "|", "&", "^"), same(), same())
	}
	return same()
}

// typeIn prefers the types of the variables in scope.
func (g *generator) typeIn(s scope) *typ {
	if len(s.variables) > 0 && g.percent(80) {
		return pick(g, s.variables...).typ
	}
	return g.anyType()
}

func (g *generator) condition(s scope, depth int) *expr {
	of := func(t *typ) *expr { return g.expr(s, t, depth) }
	t := g.typeIn(s)
	switch choice := g.IntN(11); {
	case choice <= 2 && !s.noDraws:
		return op("flip", g.probability(s, depth))
	case choice == 3:
		return op("!", of(boolean))
	case choice == 4:
		return op(pick(g, "&&", "||", "&&", "||", "&", "|", "^"), of(boolean), of(boolean))
	case choice == 5:
		return op(pick(g, "<", "<=", ">", ">="), op("/", of(span(0, 2)), num(pick(g, 1, 2, -2))), of(span(0, 2)))
	case choice == 6:
		return op("in", of(span(0, 2)), op("..", of(span(0, 2)), of(span(0, 2))))
	case choice <= 8 && t.elem != nil:
		return op("in", of(t.elem), of(t))
	case choice == 7:
		return op(pick(g, "all", "any"), of(arrayOf(2, boolean)))
	case choice == 8:
		return op("==", op("()", of(t), of(boolean)), op("()", of(t), of(boolean)))
	}
	return op(pick(g, "==", "!="), of(t), of(t))
}

func (g *generator) arithmetic(s scope, depth int) *expr {
	n := func() *expr { return g.expr(s, span(0, 2), depth) }
	within := func(lo, hi int) *expr { return g.between(s, lo, hi, depth) }
	switch choice := g.IntN(16); {
	case choice <= 1 && !s.noDraws:
		return op("uniform", op("..", within(-1, 0), within(0, 2)))
	case choice == 2 && !s.noDraws:
		return op("weighted", op("[]", within(0, 2), within(1, 2), num(g.IntN(2))))
	case choice <= 4:
		return op("int", g.expr(s, boolean, depth))
	case choice == 5:
		return op(pick(g, "negate", "abs"), n())
	case choice == 6:
		return op(pick(g, "div", "%"), n(), pick(g, within(1, 3), within(-3, -1)))
	case choice == 7:
		return op(pick(g, "<<", ">>", "**"), n(), within(0, 2))
	case choice == 8:
		return op(pick(g, "min", "max", "sum"), pick(g, g.expr(s, arrayOf(2, span(0, 1)), depth), op("..", within(0, 1), within(1, 2))))
	case choice == 9:
		if t := g.typeIn(s); t.elem != nil {
			return op("len", g.expr(s, t, depth))
		}
	case choice == 10:
		i := g.fresh("i")
		return op("sum", &expr{op: "for", name: i, args: []*expr{g.expr(s.binding(i, span(0, 2)), span(0, 2), depth), op("..", num(1), within(0, 2))}})
	case choice == 11 && g.percent(3*g.careless):
		return op(pick(g, "/", "**"), n(), n())
	}
	return op(pick(g, "+", "+", "-", "*", "|", "&", "^", "min", "max"), n(), n())
}
