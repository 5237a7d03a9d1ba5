package parts

import (
	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// separately sorts both sides into groups that share no place, and proves each group alone.
// That brings a statement next to the context that it needs, however far apart they were written.
func (s *search) separately(spec, impl stmts, uses []semantics.Use, pieces int) ([]cert.Step, bool) {
	// The extra piece stands in for statements that touch nothing.
	parent := make([]int, pieces+1)
	for i := range parent {
		parent[i] = i
	}
	find := func(i int) int {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	for _, u := range uses {
		for _, piece := range u.Touched {
			parent[find(piece)] = find(u.Touched[0])
		}
	}
	type group struct{ spec, impl []int }
	var groups []*group
	byRoot := map[int]*group{}
	for i, u := range uses {
		root := pieces
		if len(u.Touched) > 0 {
			root = find(u.Touched[0])
		}
		g := byRoot[root]
		if g == nil {
			g = new(group)
			byRoot[root], groups = g, append(groups, g)
		}
		if i < len(spec) {
			g.spec = append(g.spec, i)
		} else {
			g.impl = append(g.impl, i-len(spec))
		}
	}
	if len(groups) == 1 {
		return nil, false
	}
	var order group
	var steps []cert.Step
	for _, g := range groups {
		p := s.sequence(pick(spec, g.spec), pick(impl, g.impl))
		if p.failure != nil {
			return nil, false
		}
		order.spec, order.impl, steps = append(order.spec, g.spec...), append(order.impl, g.impl...), join(steps, p.steps)
	}
	return reordered(order.spec, order.impl, steps), true
}
