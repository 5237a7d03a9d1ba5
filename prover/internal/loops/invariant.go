package loops

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/compare"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

func (m *meeting) nested() bool {
	return slices.ContainsFunc(m.stmt.Body, func(s *semantics.Stmt) bool { return s.HasLoop })
}

// solveExactly finds the least fixed point of a loop that reaches few enough inners. It reports false for any other.
func (m *meeting) solveExactly(in semantics.Hyper) (out semantics.Hyper, ok bool, err error) {
	g := m.exact
	if g == nil {
		return nil, false, nil
	}
	visits, err := m.visits(g, in)
	if errors.Is(err, errTooMany) {
		m.exact = nil
		return nil, false, nil
	} else if err != nil {
		return nil, false, err
	}
	if m.exploring == 0 && m.mode != Truncated {
		theta := g.hyper(visits)
		m.witness = cert.Witness{Dead: supportsOf(m.deadNow), Invariant: theta, Mediator: identity(len(theta))}
		if m.nested() { // the loops inside need their witnesses, for the whole of Θ at once
			before := m.inexact
			m.inexact = nil
			if _, _, err := m.replay(nil, theta); err != nil || m.inexact != nil {
				return nil, false, err
			}
			m.inexact = before
		}
	}
	left := semantics.NewBuilder(m.Meter)
	err = g.leave(visits, left)
	return left.Hyper(), true, err
}

func identity(n int) cert.Mediator {
	f, shares := make(cert.Mediator, n), make([]cert.Share, n)
	for i := range f {
		shares[i] = cert.Share{To: i, Part: one}
		f[i] = shares[i : i+1]
	}
	return f
}

// replay does what the checker will do after unrolling. It returns the live part of Δ + B(Θ), and "guard false" of Θ.
func (m *meeting) replay(delta, theta semantics.Hyper) (arriving, left semantics.Hyper, err error) {
	if err := m.replayDead(); err != nil {
		return nil, nil, err
	}
	again, left, err := round(m.Machine, m.stmt, theta)
	if err != nil {
		return nil, nil, err
	}
	if arriving, err = m.sum(delta, again); err != nil {
		return nil, nil, err
	}
	arriving, err = m.live(arriving)
	return arriving.Sorted(), left, err
}

// replayDead takes the dead points round, as the checker does. Any safer bound will do, and costs no exactness.
func (m *meeting) replayDead() error {
	safer := newBounder(m.ctx, m.Machine, Safer, Effort{})
	defer safer.release()
	defer func() { m.Loop = m.loop }()
	m.Loop = safer.loop
	_, _, err := round(m.Machine, m.stmt, m.deadNow)
	m.witnesses = append(m.witnesses, safer.witnesses...)
	return err
}

func (m *meeting) sum(hypers ...semantics.Hyper) (semantics.Hyper, error) {
	sum := semantics.NewBuilder(m.Meter)
	err := sum.Add(slices.Concat(hypers...)...)
	return sum.Hyper(), err
}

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
		tail, err = m.saferTail(delta)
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

// mostGroups bounds the separate tails of a safer bound, each of which costs a linear system.
const mostGroups = 256

// saferTail shows the observer no more than the visible state. Columns with different
// supports are kept apart if that can be shown sound, so that what was certain stays certain.
func (m *meeting) saferTail(delta semantics.Hyper) (semantics.Hyper, error) {
	var groups []semantics.Hyper
	index := map[string]int{}
	for _, c := range delta {
		key := string(appendSupport(nil, semantics.Column{Entries: c.Entries}))
		if _, ok := index[key]; !ok {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], c)
	}
	if 1 < len(groups) && len(groups) <= mostGroups {
		undo := m.mark()
		if left, err := m.mergedTail(delta, groups); !errors.Is(err, ErrNoInvariant) {
			return left, err
		}
		undo()
	}
	return m.mergedTail(delta, []semantics.Hyper{delta})
}

func (m *meeting) mergedTail(delta semantics.Hyper, groups []semantics.Hyper) (semantics.Hyper, error) {
	var merged []semantics.Hyper
	for _, group := range groups {
		group, err := m.mergeBlocks(group)
		if err != nil {
			return nil, err
		}
		visits, err := m.visits(m.split, group)
		if err != nil {
			return nil, err
		}
		if group, err = m.mergeBlocks(m.split.hyper(visits)); err != nil {
			return nil, err
		}
		merged = append(merged, group)
	}
	theta, err := m.sum(merged...)
	if err != nil {
		return nil, err
	}
	theta = theta.Sorted()
	arriving, left, err := m.replay(delta, theta)
	if err != nil {
		return nil, err
	}
	m.witness.Invariant = theta
	m.witness.Mediator, err = m.mediator(arriving, theta)
	return left, err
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
