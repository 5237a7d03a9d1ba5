package syntax

import (
	"slices"
	"strings"
)

func (p *parser) typeExpr() *Expr {
	defer p.descend()()
	p.count()
	t := &Expr{Pos: p.tok.pos, Op: p.tok.kind}
	switch t.Op {
	case BoolType:
		p.next()
	case Enum:
		p.next()
		p.members(t)
	case SetType:
		p.next()
		t.Args = []*Expr{p.typeExpr()}
	case "[":
		t.Op = ArrayType
		p.enclosed("[", "]", func() { t.Args = []*Expr{p.expr()} })
		t.Args = append(t.Args, p.typeExpr())
	default:
		e := p.binary(precedence[".."])
		if e.Op != ".." && (e.Op != Name || e.Decl.Role != TypeName) {
			fail(t.Pos, "expected a type: bool, lo..hi, enum {a, b}, [n]t, set t or a type's name")
		}
		return e
	}
	return t
}

func (p *parser) members(enum *Expr) {
	var members []*Decl
	p.enclosed("{", "}", func() {
		p.list("}", func() { members = append(members, p.newName(Member)) })
	})
	if len(members) == 0 {
		fail(enum.Pos, "an enum needs a member: a type is never empty")
	}
	for _, member := range members {
		member.Value = enum
		enum.Names = append(enum.Names, member.Name)
	}
	enum.Text = strings.Join(slices.Sorted(slices.Values(enum.Names)), ", ")
	// To spell the same enum out again declares nothing new.
	if first := p.names[enum.Names[0]]; first == nil || first.Role != Member || first.Value.Text != enum.Text {
		p.declare(members...)
	}
}
