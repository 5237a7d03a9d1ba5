package loops

import (
	"container/heap"
	"maps"
	"slices"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A system is the equations x[j] = start[j] + Σ x[i]·weight(i→j). Mass leaks from
// every live node in the end, so the solution is unique and no pivot is ever zero.
type system struct {
	*semantics.Meter
	start []edge
	edges [][]edge
	err   error
}

func (s *system) count(x rat.Rat) rat.Rat {
	if s.err == nil {
		s.err = s.Number(x.BitLen())
	}
	return x
}

// solve takes the strongly connected components in order, so that most are a single division.
func (s *system) solve() ([]rat.Rat, error) {
	x, inflow, done := make([]rat.Rat, len(s.edges)), make([]rat.Sum, len(s.edges)), make([]bool, len(s.edges))
	for _, e := range s.start {
		inflow[e.to].AddProduct(e.weight, one)
	}
	for _, component := range slices.Backward(components(s.edges)) {
		for _, i := range component {
			x[i], done[i], inflow[i] = s.count(inflow[i].Take()), true, rat.Sum{}
		}
		if s.eliminate(component, x); s.err != nil {
			return nil, s.err
		}
		for _, i := range component {
			for _, e := range s.edges[i] {
				if !done[e.to] {
					inflow[e.to].AddProduct(x[i], e.weight)
					s.count(x[i])
				}
			}
		}
	}
	return x, s.err
}

// An unknown is a node of a component that is being eliminated.
type unknown struct {
	in  map[int]rat.Rat // the weights of the edges to it
	out map[int]bool
}

func (u *unknown) fill() int { return len(u.in) * len(u.out) }

// eliminate replaces the inflows in x by the solution, on one component. It takes the node that causes least fill first.
func (s *system) eliminate(component []int, x []rat.Rat) {
	if i := component[0]; len(component) == 1 {
		if loop := slices.IndexFunc(s.edges[i], func(e edge) bool { return e.to == i }); loop >= 0 {
			x[i] = s.count(x[i].Quo(one.Sub(s.edges[i][loop].weight)))
		}
		return
	}
	unknowns := map[int]*unknown{}
	for _, i := range component {
		unknowns[i] = &unknown{map[int]rat.Rat{}, map[int]bool{}}
	}
	for _, i := range component {
		for _, e := range s.edges[i] {
			if u := unknowns[e.to]; u != nil {
				u.in[i], unknowns[i].out[e.to] = e.weight, true
			}
		}
	}
	var queue fillQueue
	for _, i := range component {
		heap.Push(&queue, candidate{i, unknowns[i].fill()})
	}
	var order []int
	for len(queue) > 0 && s.err == nil {
		c := heap.Pop(&queue).(candidate)
		if fill := unknowns[c.node].fill(); fill > c.fill {
			heap.Push(&queue, candidate{c.node, fill})
			continue
		}
		s.pivot(c.node, unknowns, x)
		order = append(order, c.node)
	}
	for _, k := range slices.Backward(order) {
		for _, i := range slices.Sorted(maps.Keys(unknowns[k].in)) {
			if s.err == nil {
				x[k] = s.count(x[k].Add(x[i].Mul(unknowns[k].in[i])))
			}
		}
	}
}

// pivot solves k's equation for x[k], and puts that into the equations that remain.
func (s *system) pivot(k int, unknowns map[int]*unknown, x []rat.Rat) {
	u := unknowns[k]
	stay := one.Sub(u.in[k]).Inv()
	delete(u.in, k)
	delete(u.out, k)
	x[k] = s.count(x[k].Mul(stay))
	for i, w := range u.in {
		u.in[i] = s.count(w.Mul(stay))
		delete(unknowns[i].out, k)
	}
	for j := range u.out {
		next := unknowns[j]
		through := next.in[k]
		delete(next.in, k)
		x[j] = s.count(x[j].Add(x[k].Mul(through)))
		for i, w := range u.in {
			if s.err != nil {
				return
			}
			next.in[i], unknowns[i].out[j] = s.count(next.in[i].Add(w.Mul(through))), true
		}
	}
}

type candidate struct{ node, fill int }

type fillQueue []candidate

func (q fillQueue) Len() int           { return len(q) }
func (q fillQueue) Less(i, j int) bool { return q[i].fill < q[j].fill }
func (q fillQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *fillQueue) Push(c any)        { *q = append(*q, c.(candidate)) }

func (q *fillQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// components is Tarjan's algorithm, with its own stack. A component comes before those that lead to it.
func components(edges [][]edge) (found [][]int) {
	type call struct{ node, next, height int }
	finished := len(edges) + 1
	low, number := make([]int, len(edges)), make([]int, len(edges))
	var calls []call
	var open []int
	count := 0
	enter := func(i int) {
		count++
		low[i], number[i] = count, count
		calls, open = append(calls, call{i, 0, len(open)}), append(open, i)
	}
	for root := range edges {
		if number[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			c := &calls[len(calls)-1]
			if c.next < len(edges[c.node]) {
				if to := edges[c.node][c.next].to; number[to] == 0 {
					enter(to)
				} else {
					low[c.node] = min(low[c.node], low[to])
					c.next++
				}
				continue
			}
			if low[c.node] == number[c.node] {
				found, open = append(found, slices.Clone(open[c.height:])), open[:c.height]
				for _, i := range found[len(found)-1] {
					low[i] = finished
				}
			}
			calls = calls[:len(calls)-1]
		}
	}
	return found
}
