// Package resolve turns a model's text into statements: it checks types, folds constants, and expands for, func and proc.
package resolve

import (
	"github.com/leakcert/leakcert/semantics/internal/eval"
	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

// bindings say what each declaration stands for now. With no recursion, one binding each is enough.
type bindings struct {
	values   map[*syntax.Decl]*model.Expr
	types    map[*syntax.Decl]*model.Type
	routines map[*syntax.Decl]routine
}

type resolver struct {
	eval.Evaluator
	bindings
	enums   map[*syntax.Expr]*model.Type
	leaves  map[leafKey]*model.Expr
	depth   int64
	deepest int64  // the greatest depth so far in the routine that is being resolved
	sealed  bool   // inside a routine
	slot    int    // how many slots are bound here
	top     [2]int // for each side, the offset of the next local
}

func newResolver(meter *limits.Meter, b bindings) *resolver {
	return &resolver{Evaluator: eval.Evaluator{Meter: meter}, bindings: b, enums: map[*syntax.Expr]*model.Type{}, leaves: map[leafKey]*model.Expr{}}
}

func sideOf(s *syntax.Stmt) model.Side {
	if s.Kind == "hid" {
		return model.Hidden
	}
	return model.Visible
}

func (r *resolver) allocate(v *model.Variable) {
	v.Offset = r.top[v.Side]
	r.top[v.Side] = r.Count(natural(v.Offset+v.Type.Bits()), "bits in a state")
}

// enter counts a node and a level of nesting. The caller lowers depth again.
func (r *resolver) enter(pos syntax.Pos) {
	r.Blame(pos)
	r.expand(1)
	r.depth++
	r.reach(r.depth)
}

func (r *resolver) reach(depth int64) {
	if r.deepest = max(r.deepest, depth); depth > r.Limits().Nesting {
		limits.Must(r.Exceeded("nesting", r.Limits().Nesting, "levels of nesting"))
	}
}

func (r *resolver) expand(nodes int64) {
	r.AddNodes(nodes)
	limits.Must(r.Spend(nodes))
}

func natural(n int) rat.Rat { return rat.Int(int64(n)) }
