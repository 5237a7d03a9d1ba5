// Package loops evaluates statements that may hold loops, and finds the witnesses that the checker needs for them.
package loops

import (
	"context"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// A Mode says what to do with a loop that reaches too many inners to solve exactly.
type Mode int

const (
	Safer     Mode = iota // merge what still loops after some rounds
	Leakier               // split it
	Truncated             // drop it; there are then no witnesses
)

// An Effort says how hard to try with each loop.
type Effort struct {
	Exact  int64 // steps to spend on inners that have the support of an earlier one
	Hasty  bool  // give up on a loop whose inners are many, though they may be finitely many
	Rounds int   // rounds to unroll, when that is not enough
	// Failed, if not nil, keeps for each loop the greatest Exact that was not enough, so that it is not tried again.
	Failed map[*semantics.Stmt]int64
}

// Patience returns the steps that a search which may never end deserves. It is a
// small share of the limit, so that "undecided" comes promptly and a flag can put it off.
func Patience(meter *semantics.Meter) int64 { return meter.Limits().Steps / 50 }

// A Result is a hyper, or a bound on one.
type Result struct {
	Hyper     semantics.Hyper
	Witnesses []cert.Witness
	Inexact   *semantics.Stmt // the first loop that was bounded; if nil, the witnesses serve for either bound
}

// Run evaluates statements.
func Run(ctx context.Context, meter *semantics.Meter, frame *semantics.Frame, stmts []*semantics.Stmt, in semantics.Hyper, mode Mode, effort Effort) (Result, error) {
	b := newBounder(ctx, semantics.NewMachine(meter, frame), mode, effort)
	b.Loop = b.loop
	out, err := b.Run(stmts, in)
	b.Release()
	b.release()
	return Result{out, b.witnesses, b.inexact}, err
}

type bounder struct {
	*semantics.Machine
	ctx    context.Context
	mode   Mode
	effort Effort

	witnesses []cert.Witness
	inexact   *semantics.Stmt
	exploring int // while positive, only results matter, and witnesses will be dropped
	known     map[*semantics.Stmt]*knowledge
	held      int64
}

// knowledge is what one meeting with a loop leaves for the next.
type knowledge struct {
	kind         func(point) point // keeps what the loop touches
	writesHidden bool
	dead         pointSet
	exact, split *graph // exact is nil once it has grown too large
}

func newBounder(ctx context.Context, m *semantics.Machine, mode Mode, effort Effort) *bounder {
	return &bounder{Machine: m, ctx: ctx, mode: mode, effort: effort, known: map[*semantics.Stmt]*knowledge{}}
}

func (b *bounder) hold(bytes int64) error {
	b.held += bytes
	return b.Hold(bytes)
}

func (b *bounder) release() {
	_ = b.Hold(-b.held) // it fails only if an error has been met already
}

// mark returns a function that forgets the witnesses and the inexactness that follow.
func (b *bounder) mark() func() {
	n, inexact := len(b.witnesses), b.inexact
	return func() { b.witnesses, b.inexact = b.witnesses[:n], inexact }
}

func round(m *semantics.Machine, loop *semantics.Stmt, in semantics.Hyper) (again, left semantics.Hyper, err error) {
	leaving := semantics.NewBuilder(m.Meter)
	again, err = m.Round(loop, in, leaving)
	return again, leaving.Hyper(), err
}

// A meeting is one evaluation of a loop.
type meeting struct {
	*bounder
	*knowledge
	stmt    *semantics.Stmt
	witness cert.Witness
	deadNow semantics.Hyper // the dead points that can be reached this time
}

func (b *bounder) loop(stmt *semantics.Stmt, in semantics.Hyper) (semantics.Hyper, error) {
	// The checker takes this loop's witness before those of the loops inside it.
	slot := len(b.witnesses)
	b.witnesses = append(b.witnesses, cert.Witness{})
	m := &meeting{bounder: b, stmt: stmt}
	out, err := m.evaluate(in)
	b.witnesses[slot] = m.witness
	return out, err
}

func (m *meeting) evaluate(in semantics.Hyper) (semantics.Hyper, error) {
	undo := m.mark()
	if out, ok, err := m.unrollWhole(in); ok || err != nil {
		return out, err
	}
	undo()
	visited, err := m.survey(in)
	if err != nil {
		return nil, err
	}
	if out, ok, err := m.solveExactly(in); ok || err != nil {
		return out, err
	}
	undo()
	if m.inexact == nil {
		m.inexact = m.stmt
	}
	return m.bound(in, visited)
}

// survey finds the points that the loop can visit, and which of them are dead.
func (m *meeting) survey(in semantics.Hyper) (visited semantics.Hyper, err error) {
	if m.knowledge = m.known[m.stmt]; m.knowledge == nil {
		if m.knowledge, err = m.learn(); err != nil {
			return nil, err
		}
		m.known[m.stmt] = m.knowledge
	}
	r := reacher{m.Machine}
	visited, left, err := r.closure(m.stmt, in)
	if err != nil {
		return nil, err
	}
	m.deadNow, err = r.dead(m.stmt, visited, left, m.kind)
	m.dead.add(m.deadNow)
	return visited, err
}

func (m *meeting) learn() (*knowledge, error) {
	footprint, err := semantics.FootprintOf(m.Meter, []*semantics.Stmt{m.stmt})
	if err != nil {
		return nil, err
	}
	tag, hidden := m.Frame().Keep(semantics.Visible, footprint.Touched, true), m.Frame().Keep(semantics.Hidden, footprint.Touched, true)
	k := &knowledge{kind: func(p point) point { return point{tag(p.tag), hidden(p.hidden)} }, dead: pointSet{}}
	k.split = newGraph(hidden)
	if failed, tried := m.effort.Failed[m.stmt]; !tried || failed < m.effort.Exact {
		k.exact = newGraph(nil)
	}
	for _, p := range footprint.Written {
		k.writesHidden = k.writesHidden || p.Variable.Side == semantics.Hidden
	}
	return k, nil
}
