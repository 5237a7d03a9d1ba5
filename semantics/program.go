package semantics

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
)

// A Source is a model's text, as UTF-8 with LF line ends and no byte-order mark.
type Source struct {
	Name string // for messages
	Text string
	// Settings replace top-level constants: each maps a constant's name to an expression.
	Settings map[string]string
}

// A Program is a resolved model. Constants are folded; for, func and proc are expanded; and
// variables are numbered so that programs with one interface number them alike. It is read-only.
type Program struct {
	Interface []*Variable // in order of name
	Constants []Constant  // the top-level ones, as declared
	Body      []*Stmt

	model    *syntax.Model
	bindings bindings
}

// A Constant is a top-level constant with its value.
type Constant struct {
	Name  string
	Value Value
	IsSet bool // by a setting
}

// A Side is one half of a state.
type Side int

// The sides. They index arrays of two.
const (
	Visible Side = iota
	Hidden
)

// A Variable is part of the interface, or local to a block.
type Variable struct {
	Name   string
	Side   Side
	Type   *Type
	Result bool // part of the interface, with no initial value
	// Offset numbers its first bit among those of its side: the interface
	// comes first, in order of name, then the locals in scope, outermost first.
	Offset int
}

// Place returns the whole variable.
func (v *Variable) Place() Place { return Place{v, v.Type, v.Offset} }

// A Place is a variable, or an element of one at constant indexes. Two places are nested or apart.
type Place struct {
	Variable *Variable
	Type     *Type
	Offset   int
}

// end returns the offset that follows the place's last bit.
func (p Place) end() int { return p.Offset + p.Type.bits }

func (p Place) element(i int) Place {
	return Place{p.Variable, p.Type.elem, p.Offset + i*p.Type.elem.bits}
}

// String returns the place as the language writes it, such as "key[3]".
func (p Place) String() string {
	name, offset := p.Variable.Name, p.Offset-p.Variable.Offset
	for t := p.Variable.Type; t != p.Type; t = t.elem {
		name += fmt.Sprintf("[%d]", offset/t.elem.bits)
		offset %= t.elem.bits
	}
	return name
}

// Digest is equal for two places of one scope just when they are the same place, whatever their names.
func (p Place) Digest() Digest {
	key := binary.AppendUvarint([]byte{byte(p.Variable.Side)}, uint64(p.Offset))
	return digestOf(append(key, p.Type.digest[:]...))
}

// An Expr is a resolved expression.
type Expr struct {
	Op     string // an operator's text, a built-in function's name, or a form that only this package reads
	Args   []*Expr
	Place  *Place // set just when the expression reads that place and does nothing else
	Digest Digest

	pos      syntax.Pos
	typ      *Type
	value    Value // of opConstant
	slot     int   // of opSlot
	draws    bool
	varies   bool // it reads a variable or a slot
	location bool // it is a place, perhaps at indexes that vary
}

// The forms of Expr that the syntax does not have.
const (
	opConstant = "constant"
	opRead     = "read"
	opSlot     = "slot"    // the value that an enclosing opLet or comprehension has bound
	opLet      = "let"     // Args: the values to bind, then the body
	opWithin   = "within"  // x in lo..hi, without listing the range
	opBetween  = "between" // uniform(lo..hi), likewise
)

// A StmtKind is a form of statement.
type StmtKind uint8

// The statements that remain after resolution.
const (
	Abort  StmtKind = iota
	Assert          // Expr
	Reveal          // Expr
	Assign          // Targets := Expr, which is a tuple if there are several
	If              // Expr, Body, Else
	While           // Expr, Body
	Scope           // Local, and a Body that begins by assigning it
)

// A Stmt is a resolved statement.
type Stmt struct {
	Kind       StmtKind
	Expr       *Expr
	Targets    []*Expr
	Body, Else []*Stmt
	Local      *Variable
	Digest     Digest
	HasLoop    bool // it is a While, or holds one

	pos syntax.Pos
}

// Position returns where the statement was written.
func (s *Stmt) Position() Position { return position(s.pos) }

// Same reports whether two sequences of statements, in the same scope, are the same after resolution.
func Same(a, b []*Stmt) bool {
	return slices.EqualFunc(a, b, func(s, t *Stmt) bool { return s.Digest == t.Digest })
}

// An InterfaceError says why two programs cannot be compared.
type InterfaceError struct{ Differences []string }

func (e *InterfaceError) Error() string {
	return "the two models have different interfaces:\n  " + strings.Join(e.Differences, "\n  ")
}

// Comparable returns an [InterfaceError] unless the two interfaces agree in
// names, visibility, types and which variables are inputs.
func Comparable(spec, impl *Program) error {
	pairs := map[string][2]*Variable{}
	for i, p := range []*Program{spec, impl} {
		for _, v := range p.Interface {
			pair := pairs[v.Name]
			pair[i] = v
			pairs[v.Name] = pair
		}
	}
	var differences []string
	for _, name := range slices.Sorted(maps.Keys(pairs)) {
		a, b := pairs[name][0], pairs[name][1]
		if a == nil || b == nil || a.Side != b.Side || a.Result != b.Result || a.Type.digest != b.Type.digest {
			differences = append(differences, fmt.Sprintf("%s is %s in the specification, but %s in the implementation", name, a.role(), b.role()))
		}
		if len(differences) == 20 {
			break
		}
	}
	if differences != nil {
		return &InterfaceError{differences}
	}
	return nil
}

func (v *Variable) role() string {
	if v == nil {
		return "not declared"
	}
	role := "input"
	if v.Result {
		role = "result"
	}
	return fmt.Sprintf("a %s %s of type %s", [...]string{"visible", "hidden"}[v.Side], role, v.Type.brief())
}
