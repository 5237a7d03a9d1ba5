package loops

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/compare"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// bound unrolls some rounds, and gives the tail an invariant that has the true distribution of states but not the true inners.
func (m *meeting) bound(delta, visited semantics.Hyper) (out semantics.Hyper, err error) {
	m.witness = cert.Witness{Dead: supportsOf(m.deadNow)}
	left := semantics.NewBuilder(m.Meter)
	defer func() { out = left.Hyper() }()
	// Inners may double with each round, so they are counted too.
	for most := (len(delta) + 3) * 2 * m.effort.Rounds; m.witness.Unroll < m.effort.Rounds && len(delta) <= most; m.witness.Unroll++ {
		if delta, err = m.Round(m.stmt, delta, left); err != nil {
			return nil, err
		}
	}
	var tail semantics.Hyper
	switch m.mode {
	case Leakier:
		tail, err = m.leakierTail(delta, visited)
	case Safer:
		tail, err = m.saferTail(delta, visited)
	}
	if err != nil {
		return nil, err
	}
	return nil, left.Add(tail...)
}

// leakierTail tells the observer, at each visit, all that further rounds could.
func (m *meeting) leakierTail(delta, visited semantics.Hyper) (semantics.Hyper, error) {
	g, err := m.coarsest(visited)
	if err != nil {
		return nil, err
	}
	visits, err := m.visits(g, delta)
	if err != nil {
		return nil, err
	}
	theta := g.hyper(visits)
	arriving, left, err := m.replay(delta, theta)
	if err != nil {
		return nil, err
	}
	// Θ is what arrives, in pieces, so F puts each piece back.
	f := make(cert.Mediator, len(theta))
	for z := range arriving {
		pieces, err := m.pieces(g, arriving[z:z+1])
		if err != nil {
			return nil, err
		}
		for _, piece := range pieces {
			if y, found := slices.BinarySearchFunc(theta, piece, semantics.CompareInners); found {
				f[y] = append(f[y], cert.Share{To: z, Part: piece.Scale.Quo(theta[y].Scale)})
			}
		}
	}
	if slices.ContainsFunc(f, notStochastic) { // a loop inside has split the sum otherwise than it did the parts
		if f, err = m.mediator(theta, arriving); err != nil {
			return nil, err
		}
	}
	m.witness.Invariant, m.witness.Mediator = theta, f
	return left, nil
}

func notStochastic(row []cert.Share) bool {
	var sum rat.Sum
	for _, share := range row {
		sum.AddProduct(share.Part, one)
	}
	return !sum.Take().IsOne()
}

// coarsest returns a graph that splits inners no more than it must. If the loop only
// observes the hidden state, then states that every observation weighs alike stay together.
func (m *meeting) coarsest(visited semantics.Hyper) (*graph, error) {
	if m.writesHidden || m.nested() {
		return m.split, nil
	}
	again, left, err := round(m.Machine, m.stmt, visited)
	if err != nil {
		return nil, err
	}
	signatures := map[semantics.State][]byte{}
	for j, c := range slices.Concat(again, left, visited) {
		for _, e := range c.Entries {
			signatures[e.State] = e.Weight.AppendKey(binary.AppendUvarint(signatures[e.State], uint64(j)))
		}
	}
	return newGraph(func(s semantics.State) semantics.State { return semantics.State(signatures[s]) }), nil
}

// mostWork bounds the separate tails of a safer bound times their points, since each tail costs a linear system.
const mostWork = 1 << 18

// saferTail shows the observer no more than the visible state from now on. What was learnt
// before is kept if that is affordable: all of it, or else which states are still possible.
func (m *meeting) saferTail(delta, visited semantics.Hyper) (semantics.Hyper, error) {
	columns := make([]semantics.Hyper, len(delta))
	var supports []semantics.Hyper
	index := map[string]int{}
	for i, c := range delta {
		key := string(appendSupport(nil, semantics.Column{Entries: c.Entries}))
		if _, ok := index[key]; !ok {
			index[key], supports = len(supports), append(supports, nil)
		}
		columns[i], supports[index[key]] = delta[i:i+1], append(supports[index[key]], c)
	}
	for _, groups := range [][]semantics.Hyper{columns, supports} {
		if len(groups) <= mostWork/countEntries(visited) && !(m.nested() && len(groups) > len(supports)) {
			undo := m.mark()
			if left, err := m.mergedTail(delta, groups); !errors.Is(err, ErrNoInvariant) {
				return left, err
			}
			undo()
		}
	}
	return m.mergedTail(delta, []semantics.Hyper{delta})
}

// mergedTail gives each group of Δ's columns a part of Θ, with one column for each tag.
func (m *meeting) mergedTail(delta semantics.Hyper, groups []semantics.Hyper) (semantics.Hyper, error) {
	tails := make([]semantics.Hyper, len(groups))
	for i, group := range groups {
		group, err := m.mergeBlocks(group)
		if err != nil {
			return nil, err
		}
		visits, err := m.visits(m.split, group)
		if err != nil {
			return nil, err
		}
		if tails[i], err = m.mergeBlocks(m.split.hyper(visits)); err != nil {
			return nil, err
		}
	}
	theta, err := m.sum(tails...)
	if err != nil {
		return nil, err
	}
	theta = theta.Sorted()
	arriving, left, err := m.replay(delta, theta)
	if err != nil {
		return nil, err
	}
	m.witness.Invariant = theta
	if m.nested() { // a loop inside may merge what different groups send
		m.witness.Mediator, err = m.mediator(arriving, theta)
	} else {
		m.witness.Mediator, err = m.gathering(arriving, theta, groups, tails)
	}
	return left, err
}

// gathering is the mediator that sends what arrives from each group to that group's tail.
func (m *meeting) gathering(arriving, theta semantics.Hyper, groups, tails []semantics.Hyper) (cert.Mediator, error) {
	f := make(cert.Mediator, len(arriving))
	for i, tail := range tails {
		own, _, err := m.arrivals(groups[i], tail)
		if err != nil {
			return nil, err
		}
		for _, c := range own {
			y, _ := slices.BinarySearchFunc(arriving, c, semantics.CompareInners)
			at, _ := slices.BinarySearchFunc(tail, c.Tag, func(c semantics.Column, tag semantics.State) int { return cmp.Compare(c.Tag, tag) })
			z, _ := slices.BinarySearchFunc(theta, tail[at], semantics.CompareInners)
			k, found := slices.BinarySearchFunc(f[y], z, func(s cert.Share, z int) int { return cmp.Compare(s.To, z) })
			if !found {
				f[y] = slices.Insert(f[y], k, cert.Share{To: z})
			}
			f[y][k].Part = f[y][k].Part.Add(c.Scale.Quo(arriving[y].Scale))
		}
	}
	return f, nil
}

// mergeBlocks adds up the columns of each tag.
func (m *meeting) mergeBlocks(h semantics.Hyper) (semantics.Hyper, error) {
	merged := semantics.NewBuilder(m.Meter)
	for _, block := range byTag(h) {
		var entries []semantics.Entry
		for _, c := range block {
			for _, e := range c.Entries {
				entries = append(entries, semantics.Entry{State: e.State, Weight: e.Weight.Mul(c.Scale)})
			}
		}
		if err := merged.AddEntries(block[0].Tag, one, entries); err != nil {
			return nil, err
		}
	}
	return merged.Hyper(), nil
}

// ErrNoInvariant says that the bounds of nested loops did not fit together.
var ErrNoInvariant = errors.New("no invariant was found")

func (m *meeting) mediator(leakier, safer semantics.Hyper) (cert.Mediator, error) {
	f, loss, err := compare.Hypers(m.ctx, leakier, safer)
	if loss != nil {
		return nil, fmt.Errorf("%w for the loop at %v", ErrNoInvariant, m.stmt.Position())
	}
	return f, err
}
