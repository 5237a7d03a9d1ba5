package hyper

import (
	"encoding/binary"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

// A step copies each state, and its memo has a mask as long as one. That is too dear for a long program on a few
// long states, such as a listed prior gives. Each of those is instead followed in place through all that is straight.
const (
	fewStates = 64
	longState = 64 // bytes
)

// stretch returns how many of the first statements are better followed state by state.
func (m *Machine) stretch(stmts []*model.Stmt, h Hyper) (n int) {
	if m.frame.bytes[model.Visible]+m.frame.bytes[model.Hidden] < longState || len(h) > fewStates {
		return 0
	}
	states := 0
	for _, c := range h {
		states += len(c.Entries)
	}
	for states <= fewStates && n < len(stmts) && model.IsStraight(stmts[n]) {
		n++
	}
	m.Charge(n / 16) // a run may end long before they do
	return n
}

// follow gives what a step for each statement would: it splits each column by all that the observer sees on the way.
func (m *Machine) follow(stmts []*model.Stmt, in Hyper, unseen bool) Hyper {
	defer m.Leave()
	out := &Builder{meter: m.Meter}
	for _, c := range in {
		var parts Hyper
		index := map[model.Digest]int{}
		for _, e := range c.Entries {
			m.enter(c.Tag, e.State)
			r, ends := run{Machine: m}, false
			if m.report(limits.Try(func() { ends = r.stmts(stmts, unseen) })); !ends {
				continue
			}
			tag := model.StateOf(m.Bits[model.Visible])
			seen := model.DigestOf(append(r.seen, tag...))
			if _, ok := index[seen]; !ok {
				index[seen], parts = len(parts), append(parts, Column{Tag: tag})
			}
			part := &parts[index[seen]]
			part.Entries = append(part.Entries, Entry{model.StateOf(m.Bits[model.Hidden]), e.Weight})
		}
		for _, part := range parts {
			out.add(column(m.Meter, part.Tag, c.Scale, tidy(m.Meter, part.Entries)))
		}
	}
	return out.Hyper()
}

// A run is one state on its way through straight statements.
type run struct {
	*Machine
	// seen lists the observations so far. Those before each one say which statement made it,
	// and none is written as the start of another, so the list can be read back in one way only.
	seen []byte
}

// stmts reports whether the run goes on after the statements.
func (r *run) stmts(stmts []*model.Stmt, unseen bool) bool {
	for _, s := range stmts {
		if s.Kind == model.Abort || (s.Kind == model.Scope || s.Kind == model.Atomic) && !r.stmts(s.Body, unseen || s.Kind == model.Atomic) {
			return false
		}
		r.Blame(model.StmtPos(s))
		r.Charge(8)
		e := r.advance(s)
		if !unseen {
			r.observe(s, e)
		}
		switch {
		case s.Kind == model.Assert && !e.value.Bool(),
			s.Kind == model.If && e.value.Bool() && !r.stmts(s.Body, unseen),
			s.Kind == model.If && !e.value.Bool() && !r.stmts(s.Else, unseen):
			return false
		}
	}
	return true
}

func (r *run) observe(s *model.Stmt, e *effect) {
	before := len(r.seen)
	switch s.Kind {
	case model.Reveal, model.If:
		limits.Must(r.Spend(model.Size(e.value)))
		r.seen = model.AppendKey(r.seen, e.value)
	case model.Assign:
		r.seen = binary.AppendUvarint(r.seen, uint64(len(e.flipped)))
		for _, i := range e.flipped {
			r.seen = binary.AppendUvarint(r.seen, uint64(i))
		}
	case model.Atomic:
		r.seen = append(r.seen, r.Bits[model.Visible]...)
	}
	r.Charge((len(r.seen) - before) / bytesPerStep)
	limits.Must(r.Room(2 * int64(len(r.seen))))
}
