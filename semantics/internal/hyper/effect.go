package hyper

import (
	"bytes"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/rat"
)

// An effect is one way in which the atomic part of a statement can go, from one state: its assignment,
// reveal, assertion or guard or, for a Scope, the clearing of its local at the end.
type effect struct {
	value model.Value // what is revealed, or the guard's outcome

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
		model.SetBit(visible, i, !model.Bit(visible, i))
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
		model.CopyBits(hidden, w.at, w.image, 0, w.bits)
	}
}

// effects depends on the state only through the places that it leaves in m.Reads.
func (m *Machine) effects(s *model.Stmt) []effect {
	if s.Kind == model.Scope {
		effects := []effect{{p: one}}
		m.Charge(1 + s.Local.Type.Bits()/8)
		m.store(&effects[0], s.Local.Place(), make([]byte, model.BytesFor(s.Local.Type.Bits())))
		return effects
	} else if s.Expr == nil {
		return []effect{{p: one}}
	}
	places := make([]model.Place, len(s.Targets))
	for i, target := range s.Targets {
		places[i] = m.Locate(target)
	}
	within := m.containers(s, places)
	outcomes := m.Outcomes(s.Expr)
	m.Making(4 * int64(len(outcomes)))
	effects := make([]effect, len(outcomes))
	for i, o := range outcomes {
		if effects[i].p = o.P; s.Kind == model.Assign {
			m.assign(s, &effects[i], places, within, o.Value)
		} else {
			effects[i].value = o.Value
		}
	}
	return effects
}

// containers says, for each place of an assignment, which is the outermost that holds it. It is nil if all are apart.
func (m *Machine) containers(s *model.Stmt, places []model.Place) (within []int) {
	if len(places) < 2 {
		return nil
	}
	order := make([]int, len(places))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return model.OutermostFirst(places[i], places[j]) })
	within = make([]int, len(places))
	outer, apart := order[0], true
	for _, i := range order {
		if model.ComparePlaces(places[outer], places[i]) != 0 {
			outer = i
		}
		if within[i], apart = outer, apart && outer == i; !apart && m.Format == 1 {
			limits.FaultAt(model.StmtPos(s), "%v is assigned twice at once, which is a fault in format 1", places[i])
		}
	}
	if apart {
		return nil
	}
	return within
}

func (m *Machine) assign(s *model.Stmt, e *effect, places []model.Place, within []int, v model.Value) {
	values := []model.Value{v}
	if len(places) > 1 {
		values = v.Items()
	}
	images := make([][]byte, len(places))
	for i, p := range places {
		m.Charge(1 + p.Type.Bits()/8)
		m.Making(1 + int64(p.Type.Bits()/4))
		images[i] = make([]byte, model.BytesFor(p.Type.Bits()))
		if !model.Encode(m.Meter, p.Type, values[i], images[i], 0) {
			limits.FaultAt(model.StmtPos(s), "the value %s is outside the type of %v, which is %s", model.Brief(values[i]), p, model.BriefType(p.Type))
		}
	}
	for i, p := range places {
		if within == nil || within[i] == i {
			m.store(e, p, images[i])
			continue
		}
		other := make([]byte, len(images[i]))
		model.CopyBits(other, 0, images[within[i]], p.Offset-places[within[i]].Offset, p.Type.Bits())
		if !bytes.Equal(other, images[i]) {
			limits.FaultAt(model.StmtPos(s), "%v is assigned twice at once, with different values", p)
		}
	}
	slices.Sort(e.flipped)
}

// store notes a write. For a visible place it notes only what changes, since that is all that the observer can tell.
func (m *Machine) store(e *effect, p model.Place, image []byte) {
	at := m.frame.Offset(p)
	if p.Variable.Side == model.Hidden {
		e.writes = append(e.writes, write{at, p.Type.Bits(), image})
		return
	}
	m.Reads = append(m.Reads, p)
	for i := range p.Type.Bits() {
		if model.Bit(image, i) != model.Bit(m.Bits[model.Visible], at+i) {
			e.flipped = append(e.flipped, at+i)
		}
	}
}

// enter makes a state the one that expressions are evaluated in.
func (m *Machine) enter(tag, hidden model.State) {
	m.Reset()
	m.Charge((len(m.Bits[model.Visible]) + len(m.Bits[model.Hidden])) / bytesPerStep)
	clear(m.Bits[model.Visible][copy(m.Bits[model.Visible], tag):])
	clear(m.Bits[model.Hidden][copy(m.Bits[model.Hidden], hidden):])
}

// report stops at a fault, with the values that were read and the initial state, as far as the frame keeps it.
func (m *Machine) report(met *limits.Fault) {
	if met == nil {
		return
	}
	read := func(p model.Place, at int) model.Value {
		v, _ := model.Decode(m.Meter, p.Type, m.Bits[p.Variable.Side], at)
		return v
	}
	show := func(list []string, p model.Place, v model.Value) []string {
		switch text := p.String() + " = " + model.Brief(v); {
		case len(list) > 16 || slices.Contains(list, text):
			return list
		case len(list) == 16:
			return append(list, "…")
		default:
			return append(list, text)
		}
	}
	var now, initially, parts []string
	var inputs []limits.Input
	for _, p := range m.Reads[:min(len(m.Reads), 256)] {
		now = show(now, p, read(p, m.frame.Offset(p)))
	}
	for _, field := range m.frame.Fields {
		if field.Initial >= 0 {
			v := read(field.Place, field.Initial)
			initially, inputs = show(initially, field.Place, v), append(inputs, limits.Input{Place: field.String(), Value: v})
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
	limits.Must(met.In(strings.Join(parts, "; "), inputs...))
}

// advance applies the first effect of s to the state that has been entered, and returns that effect.
func (m *Machine) advance(s *model.Stmt) *effect {
	m.Reset()
	e := &m.effects(s)[0]
	flip(m.Bits[model.Visible], e.flipped)
	e.write(m.Bits[model.Hidden])
	return e
}

// Advance applies the first effect of s to the machine's own state, and returns what is revealed, or the guard.
func (m *Machine) Advance(s *model.Stmt) (v model.Value) {
	m.report(limits.Try(func() { v = m.advance(s).value }))
	return v
}
