package semantics

import (
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/rat"
)

// An effect is one way in which the atomic part of a statement can go, from one state: its assignment,
// reveal, assertion or guard or, for a Scope, the clearing of its local at the end.
type effect struct {
	value Value // what is revealed, or the guard's outcome

	p       rat.Rat
	flipped []int   // the bits of the visible state that change, ascending
	writes  []write // to the hidden state
}

type write struct {
	at, bits int
	image    []byte
}

func flip(visible []byte, flipped []int) {
	for _, i := range flipped {
		setBit(visible, i, !bit(visible, i))
	}
}

func (e *effect) writtenBits() (n int) {
	for _, w := range e.writes {
		n += w.bits
	}
	return n
}

func (e *effect) write(hidden []byte) {
	for _, w := range e.writes {
		copyBits(hidden, w.at, w.image, 0, w.bits)
	}
}

// effects depends on the state only through the places that it leaves in m.reads.
func (m *Machine) effects(s *Stmt) []effect {
	if s.Kind == Scope {
		effects := []effect{{p: one}}
		m.store(&effects[0], s.Local.Place(), make([]byte, bytesFor(s.Local.Type.bits)))
		return effects
	}
	places := make([]Place, len(s.Targets))
	for i, target := range s.Targets {
		places[i] = m.locate(target)
	}
	if len(places) > 1 {
		sorted := slices.SortedFunc(slices.Values(places), comparePlaces)
		for i, p := range sorted[1:] {
			if p.overlaps(sorted[i]) {
				faultAt(s.pos, "%v is assigned twice at once", p)
			}
		}
	}
	outcomes := m.outcomes(s.Expr)
	m.making(4 * int64(len(outcomes)))
	effects := make([]effect, len(outcomes))
	for i, o := range outcomes {
		if effects[i].p = o.p; s.Kind == Assign {
			m.assign(s, &effects[i], places, o.value)
		} else {
			effects[i].value = o.value
		}
	}
	return effects
}

func (m *Machine) assign(s *Stmt, e *effect, places []Place, v Value) {
	values := []Value{v}
	if len(places) > 1 {
		values = v.Items()
	}
	for i, p := range places {
		image := make([]byte, bytesFor(p.Type.bits))
		if !m.encode(p.Type, values[i], image, 0) {
			faultAt(s.pos, "the value %s is outside the type of %v, which is %s", values[i].brief(), p, p.Type.brief())
		}
		m.store(e, p, image)
	}
	slices.Sort(e.flipped)
}

// store notes a write. For a visible place it notes only what changes, since that is all that the observer can tell.
func (m *Machine) store(e *effect, p Place, image []byte) {
	m.spend(1 + p.Type.bits/8)
	m.making(1 + int64(p.Type.bits/4))
	at := m.frame.Offset(p)
	if p.Variable.Side == Hidden {
		e.writes = append(e.writes, write{at, p.Type.bits, image})
		return
	}
	m.reads = append(m.reads, p)
	for i := range p.Type.bits {
		if bit(image, i) != bit(m.state[Visible], at+i) {
			e.flipped = append(e.flipped, at+i)
		}
	}
}

// enter makes a state the one that expressions are evaluated in.
func (m *Machine) enter(tag, hidden State) {
	m.reset()
	m.spend((len(m.state[Visible]) + len(m.state[Hidden])) / bytesPerStep)
	clear(m.state[Visible][copy(m.state[Visible], tag):])
	clear(m.state[Hidden][copy(m.state[Hidden], hidden):])
}

// report stops at a fault, with the values that were read and the initial state, as far as the frame keeps it.
func (m *Machine) report(met *fault) {
	if met == nil {
		return
	}
	show := func(list []string, p Place, at int) []string {
		v, _ := m.decode(p.Type, m.state[p.Variable.Side], at)
		if text := p.String() + " = " + v.brief(); len(list) < 16 && !slices.Contains(list, text) {
			return append(list, text)
		}
		return list
	}
	var now, initially, parts []string
	for _, p := range m.reads[:min(len(m.reads), 256)] {
		now = show(now, p, m.frame.Offset(p))
	}
	for _, field := range m.frame.Fields {
		if field.Initial >= 0 {
			initially = show(initially, field.Place, field.Initial)
		}
	}
	if now != nil {
		parts = append(parts, "where "+strings.Join(now, ", "))
	}
	if initially != nil {
		parts = append(parts, "reached from the initial state "+strings.Join(initially, ", "))
	} else if now == nil {
		parts = append(parts, "reached from an initial state, with no variable read here")
	}
	must(met.in(strings.Join(parts, "; ")))
}

// Sample takes one step of one run, whose state it changes in place: it applies one effect of s, and returns what is revealed, or the guard.
// The two sides have the frame's full length.
func (m *Machine) Sample(s *Stmt, state [2][]byte, pick Picker) (v Value, err error) {
	defer catch(&err)
	defer func(own [2][]byte) { m.state, m.pick = own, nil }(m.state)
	m.state, m.pick = state, pick
	m.reset()
	m.report(try(func() {
		e := m.effects(s)[0]
		flip(state[Visible], e.flipped)
		e.write(state[Hidden])
		v = e.value
	}))
	return v, nil
}
