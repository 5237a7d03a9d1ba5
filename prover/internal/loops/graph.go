package loops

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A graph has a node for each inner that a loop's head can see, and edges for where one round takes it.
type graph struct {
	// class, if not nil, splits every inner by the class of its states, which makes the graph finite.
	class func(semantics.State) semantics.State

	nodes    []node
	index    map[string]int
	supports map[string]bool
	key      []byte
}

// A node is a column of scale 1.
type node struct {
	column   semantics.Column
	repeats  bool // an earlier node has its support
	expanded bool
	edges    []edge
	left     semantics.Hyper
}

type edge struct {
	to     int
	weight rat.Rat
}

// What a hasty effort gives to the inners of one loop.
const (
	hastySteps = 20_000_000
	hastyBytes = 128 << 20
)

var errTooMany = errors.New("too many inners")

func newGraph(class func(semantics.State) semantics.State) *graph {
	return &graph{class: class, index: map[string]int{}, supports: map[string]bool{}}
}

func appendSupport(key []byte, c semantics.Column) []byte {
	key = append(binary.AppendUvarint(key, uint64(len(c.Tag))), c.Tag...)
	key = binary.AppendUvarint(key, uint64(len(c.Entries)))
	for _, e := range c.Entries {
		key = append(binary.AppendUvarint(key, uint64(len(e.State))), e.State...)
	}
	return key
}

// node returns the index of the node that c is a multiple of, and the bytes that it has newly taken.
func (g *graph) node(c semantics.Column) (int, int64) {
	g.key = appendSupport(g.key[:0], c)
	support := len(g.key)
	for _, e := range c.Entries {
		g.key = e.Weight.AppendKey(g.key)
	}
	if i, ok := g.index[string(g.key)]; ok {
		return i, 0
	}
	key := string(g.key)
	c.Scale = one
	size := semantics.Hyper{c}.Bytes() + int64(len(key))
	g.nodes = append(g.nodes, node{column: c, repeats: g.supports[key[:support]]})
	g.index[key], g.supports[key[:support]] = len(g.nodes)-1, true
	return len(g.nodes) - 1, size
}

// live deletes the entries at dead points.
func (m *meeting) live(h semantics.Hyper) (semantics.Hyper, error) {
	if len(m.dead) == 0 {
		return h, nil
	}
	sum := semantics.NewBuilder(m.Meter)
	for _, c := range h {
		entries := slices.DeleteFunc(slices.Clone(c.Entries), func(e semantics.Entry) bool { return m.dead[point{c.Tag, e.State}] })
		if err := sum.AddEntries(c.Tag, c.Scale, entries); err != nil {
			return nil, err
		}
	}
	return sum.Hyper(), nil
}

// pieces splits each column as the graph does.
func (m *meeting) pieces(g *graph, h semantics.Hyper) (semantics.Hyper, error) {
	if g.class == nil {
		return h, nil
	}
	sum := semantics.NewBuilder(m.Meter)
	for _, c := range h {
		for _, entries := range c.SplitBy(g.class) {
			if err := sum.AddEntries(c.Tag, c.Scale, entries); err != nil {
				return nil, err
			}
		}
	}
	return sum.Hyper(), nil
}

// edgesTo writes the live part of h as a sum of nodes.
func (m *meeting) edgesTo(g *graph, h semantics.Hyper) (edges []edge, err error) {
	if h, err = m.live(h); err != nil {
		return nil, err
	}
	if h, err = m.pieces(g, h); err != nil {
		return nil, err
	}
	edges = make([]edge, len(h))
	var bytes int64
	for i, c := range h {
		to, size := g.node(c)
		edges[i], bytes = edge{to, c.Scale}, bytes+size+32
	}
	return edges, m.hold(bytes)
}

func (m *meeting) expand(g *graph, i int) error {
	defer m.mark()()
	m.exploring++
	defer func() { m.exploring-- }()
	m.inexact = nil
	again, left, err := round(m.Machine, m.stmt, semantics.Hyper{g.nodes[i].column})
	if err != nil {
		return err
	}
	if g.class == nil && m.inexact != nil {
		return errTooMany
	}
	edges, err := m.edgesTo(g, again)
	g.nodes[i].edges, g.nodes[i].left, g.nodes[i].expanded = edges, left, true
	return err
}

// A visit is a node, with the expected number of times that the loop's head sees it.
type visit struct {
	node  int
	times rat.Rat
}

// visits solves Θ = Δ + B(Θ) on the graph. Without classes, it may give up with errTooMany.
func (m *meeting) visits(g *graph, delta semantics.Hyper) ([]visit, error) {
	start, err := m.edgesTo(g, delta)
	if err != nil {
		return nil, err
	}
	// Infinitely many inners must repeat supports, so only those count. Each of Δ's own earns some more.
	allowance, began, held := m.effort.Exact, m.Steps(), m.held
	var visits []visit
	local := map[int]int{}
	renumber := func(edges []edge) []edge {
		out := make([]edge, len(edges))
		for i, e := range edges {
			if _, ok := local[e.to]; !ok {
				local[e.to], visits = len(visits), append(visits, visit{node: e.to})
			}
			out[i] = edge{local[e.to], e.weight}
		}
		return out
	}
	system := system{Meter: m.Meter, start: renumber(start)}
	for i := 0; i < len(visits); i++ {
		if n := visits[i].node; !g.nodes[n].expanded {
			before := m.Steps()
			if g.class == nil && m.effort.Hasty && (before-began > hastySteps || m.held-held > hastyBytes) {
				return nil, errTooMany
			}
			if err := m.expand(g, n); err != nil {
				return nil, err
			}
			if spent := m.Steps() - before; i < len(start) {
				allowance += 8 * spent
			} else if g.class == nil && g.nodes[n].repeats {
				if allowance -= spent; allowance < 0 {
					return nil, errTooMany
				}
			}
		}
		system.edges = append(system.edges, renumber(g.nodes[visits[i].node].edges))
	}
	times, err := system.solve()
	for i := range times {
		visits[i].times = times[i]
	}
	return visits, err
}

// hyper returns the visits as an invariant.
func (g *graph) hyper(visits []visit) semantics.Hyper {
	h := make(semantics.Hyper, len(visits))
	for i, v := range visits {
		h[i] = g.nodes[v.node].column
		h[i].Scale = v.times
	}
	return h.Sorted()
}

// leave adds "guard false" of the visits to a sum.
func (g *graph) leave(visits []visit, left *semantics.Builder) error {
	for _, v := range visits {
		for _, c := range g.nodes[v.node].left {
			c.Scale = c.Scale.Mul(v.times)
			if err := left.Add(c); err != nil {
				return err
			}
		}
	}
	return nil
}
