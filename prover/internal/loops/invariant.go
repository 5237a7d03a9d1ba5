package loops

import (
	"errors"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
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
		if m.exact = nil; m.effort.Failed != nil {
			m.effort.Failed[m.stmt] = m.effort.Exact
		}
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

// replay does what the checker will do after unrolling.
func (m *meeting) replay(delta, theta semantics.Hyper) (arriving, left semantics.Hyper, err error) {
	if err := m.replayDead(); err != nil {
		return nil, nil, err
	}
	return m.arrivals(delta, theta)
}

// arrivals returns the live part of Δ + B(Θ), sorted, and "guard false" of Θ.
func (m *meeting) arrivals(delta, theta semantics.Hyper) (arriving, left semantics.Hyper, err error) {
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
