package prover_test

import (
	"fmt"
	"slices"
	"strings"
)

// A typ is a variable's type. Its sort is what an expression of the type must have.
type typ struct {
	text, sort string
	values     []value
	length     int // of an array
	elem       *typ
}

type variable struct {
	name   string
	hidden bool
	typ    *typ
	start  *expr // nil for an input, or for a local that starts uniform
}

type expr struct {
	op      string
	args    []*expr
	literal value
	name    string // also how a literal is written, if not by its text
	callee  *routine
}

type target struct {
	*variable
	indexes []*expr
}

type stmt struct {
	kind            string
	e               *expr
	targets         []target
	body, otherwise []*stmt
	local           *variable
	name            string // of a for's constant
	lo, hi          int    // the ends of a for; lo is also a call's argument
	callee          *routine
	scope           scope // where it stands, for mutations
}

// A routine is one proper if it returns a type, a func if it has only a result, and otherwise a proc.
type routine struct {
	name, sort string
	params     []string
	result     *expr
	body       []*stmt
	types      []*typ // of the parameters
	returns    *typ
	lets       []*variable
}

type program struct {
	inputs, results []*variable
	routines        []*routine
	body            []*stmt
	padded          bool   // the body has an unused local, which makes every state long
	colours         string // the enum's members, in the order of declaration
}

// levels holds the operators, loosest first.
var levels = [][]string{
	{"?"}, {"||"}, {"&&"}, {"==", "!=", "<", "<=", ">", ">=", "in"}, {".."}, {"+", "-", "|", "^"},
	{"*", "/", "div", "%", "&", "<<", ">>"}, {"!", "negate"}, {"**"},
}

func (e *expr) level() int {
	if i := slices.IndexFunc(levels, func(ops []string) bool { return slices.Contains(ops, e.op) }); i >= 0 {
		return i
	}
	return len(levels)
}

// operand writes brackets only where precedence needs them, so that it is tested too.
func (e *expr) operand(loosest int) string {
	if e.level() < loosest {
		return "(" + e.String() + ")"
	}
	return e.String()
}

func commas[T fmt.Stringer](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, ", ")
}

func (e *expr) String() string {
	level := e.level()
	switch {
	case e.op == "name", e.op == "literal" && e.name != "":
		return e.name
	case e.op == "literal":
		return e.literal.text
	case e.op == "?":
		return fmt.Sprintf("%s ? %v : %v", e.args[0].operand(1), e.args[1], e.args[2])
	case e.op == "!", e.op == "negate":
		return strings.Replace(e.op, "negate", "-", 1) + e.args[0].operand(level)
	case e.op == "**":
		return e.args[0].operand(level+1) + " ** " + e.args[1].operand(level)
	case level < len(levels):
		return e.args[0].operand(level) + " " + e.op + " " + e.args[1].operand(level+1)
	case e.op == "index":
		return fmt.Sprintf("%s[%v]", e.args[0].operand(level), e.args[1])
	case e.op == "for":
		return fmt.Sprintf("[%v for %s in %v]", e.args[0], e.name, e.args[1])
	case e.op == "choose":
		return fmt.Sprintf("choose(%v @ %v, %v @ %v)", e.args[0], e.args[1], e.args[2], e.args[3])
	case e.op == "[]", e.op == "()", e.op == "{}":
		return e.op[:1] + commas(e.args) + e.op[1:]
	case e.op == "call":
		return e.callee.name + "(" + commas(e.args) + ")"
	}
	return e.op + "(" + commas(e.args) + ")"
}

func (t target) elementType() *typ {
	elem := t.typ
	for range t.indexes {
		elem = elem.elem
	}
	return elem
}

func (t target) String() string {
	text := t.name
	for _, index := range t.indexes {
		text += "[" + index.String() + "]"
	}
	return text
}

func (v *variable) String() string {
	text := fmt.Sprintf("%s %s: %s", map[bool]string{false: "vis", true: "hid"}[v.hidden], v.name, v.typ.text)
	if v.start != nil {
		text += " = " + v.start.String()
	}
	return text
}

func lines(body []*stmt) (text string) {
	for _, s := range body {
		text += s.String() + "\n"
	}
	return text
}

// inBlock leaves out the braces of a local that lasts to the end of the block anyway.
func inBlock(body []*stmt) string {
	if last := len(body) - 1; last >= 0 && body[last].kind == "local" {
		return lines(body[:last]) + body[last].local.String() + "\n" + inBlock(body[last].body)
	}
	return lines(body)
}

func braces(body []*stmt) string {
	return strings.ReplaceAll("{\n"+strings.TrimSpace(inBlock(body)), "\n", "\n  ") + "\n}"
}

func (s *stmt) String() string {
	switch s.kind {
	case "assert", "reveal":
		return s.kind + " " + s.e.String()
	case ":=":
		if s.e.op == "()" {
			return commas(s.targets) + " := " + commas(s.e.args)
		}
		return commas(s.targets) + " := " + s.e.String()
	case "if", "while":
		text := s.kind + " " + s.e.String() + " " + braces(s.body)
		if len(s.otherwise) == 1 && s.otherwise[0].kind == "if" {
			return text + " else " + s.otherwise[0].String()
		} else if len(s.otherwise) > 0 {
			return text + " else " + braces(s.otherwise)
		}
		return text
	case "for":
		return fmt.Sprintf("for %s in %d..%d %s", s.name, s.lo, s.hi, braces(s.body))
	case "call":
		return fmt.Sprintf("%s(%d)", s.callee.name, s.lo)
	case "atomic":
		return "atomic " + braces(s.body)
	case "local":
		return braces([]*stmt{s})
	}
	return s.kind
}

func (p *program) String() string {
	text := "type Colour = enum {" + p.colours + "}\n"
	for _, v := range slices.Concat(p.inputs, p.results) {
		text += v.String() + "\n"
	}
	for _, r := range p.routines {
		head := r.name + "(" + strings.Join(r.params, ", ") + ")"
		if r.returns != nil {
			text += fmt.Sprintf("routine %s(%s: %s, %s: %s): %s {\n", r.name, r.params[0], r.types[0].text, r.params[1], r.types[1].text, r.returns.text)
			for _, let := range r.lets {
				text += "  let " + let.name + " = " + let.start.String() + "\n"
			}
			text += "  return " + r.result.String() + "\n}\n"
		} else if r.result != nil {
			text += "func " + head + " = " + r.result.String() + "\n"
		} else {
			text += "proc " + head + " " + braces(r.body) + "\n"
		}
	}
	if p.padded {
		return text + "{\nhid padding: 0..2 ** 600 = 2 ** 599\n" + lines(p.body) + "}\n"
	}
	return text + lines(p.body)
}
