package semantics

import (
	"slices"
	"strings"
)

// A Frame lays out the states of one comparison. On each side come the current
// values of its fields, then the initial values that are stored apart, then the locals.
type Frame struct {
	Fields []Field // in order of side and offset

	locals   [2]span
	localsAt [2]int
	bytes    [2]int
}

// A Field is a place in a frame.
type Field struct {
	Place
	Input   bool // it starts at every value; any other starts as zero bits
	Current int  // the bit of a state where its value is
	Initial int  // where its initial value is: Current if it is never assigned, and -1 if that is not kept
}

// A Memory says which variables a frame has, and which hidden inputs' initial values it keeps.
// An assigned visible input's is always kept, since the observer recalls it.
type Memory int

const (
	// Fragments is for two fragments: the places that they touch, all as inputs, with initial values kept.
	Fragments Memory = iota
	// Open is for two whole programs: the same, but results are not inputs.
	Open
	// Closed has the whole interface, with the initial value of every hidden input stored apart.
	Closed
	// Final has the whole interface, and forgets the initial value of an assigned hidden input.
	Final
)

// NewFrame returns the frame for some sequences of statements in one scope. Closed and Final use the interface.
func NewFrame(meter *Meter, memory Memory, iface []*Variable, fragments ...[]*Stmt) (f *Frame, err error) {
	defer catch(&err)
	footprint := meter.footprint(nil, fragments...)
	if memory == Closed || memory == Final {
		footprint.Touched = nil
		for _, v := range iface {
			footprint.Touched = append(footprint.Touched, v.Place())
		}
		slices.SortFunc(footprint.Touched, comparePlaces)
	}
	return newFrame(memory, footprint), nil
}

func newFrame(memory Memory, footprint Footprint) *Frame {
	f := &Frame{locals: footprint.locals, Fields: make([]Field, len(footprint.Touched))}
	take := func(p Place) int {
		f.localsAt[p.Variable.Side] += p.Type.bits
		return f.localsAt[p.Variable.Side] - p.Type.bits
	}
	for i, p := range footprint.Touched {
		f.Fields[i] = Field{Place: p, Input: memory == Fragments || !p.Variable.Result, Current: take(p)}
	}
	for i := range f.Fields {
		field := &f.Fields[i]
		hidden, written := field.Variable.Side == Hidden, footprint.writes(field.Place)
		switch {
		case !field.Input, hidden && written && memory == Final:
			field.Initial = -1
		case written, hidden && memory == Closed:
			field.Initial = take(field.Place)
		default:
			field.Initial = field.Current
		}
	}
	for side, locals := range f.locals {
		f.bytes[side] = bytesFor(f.localsAt[side] + max(0, locals.to-locals.from))
	}
	return f
}

// Bytes returns the greatest length of a state of one side.
func (f *Frame) Bytes(side Side) int { return f.bytes[side] }

// Holds reports whether every state of h is short enough for the frame.
func (f *Frame) Holds(h Hyper) bool {
	return !slices.ContainsFunc(h, func(c Column) bool {
		return len(c.Tag) > f.bytes[Visible] || slices.ContainsFunc(c.Entries, func(e Entry) bool { return len(e.State) > f.bytes[Hidden] })
	})
}

// Offset returns the bit of a state where a place's current value is.
func (f *Frame) Offset(p Place) int {
	side := p.Variable.Side
	if p.Offset >= f.locals[side].from {
		return f.localsAt[side] + p.Offset - f.locals[side].from
	}
	lo, hi := 0, len(f.Fields)-1
	for lo < hi {
		if mid := (lo + hi) / 2; comparePlaces(f.Fields[mid].Place, p) < 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return f.Fields[lo].Current + p.Offset - f.Fields[lo].Offset
}

// Keep returns a function that clears all of a state but the current values of the places, or just those if not only.
func (f *Frame) Keep(side Side, places []Place, only bool) func(State) State {
	mask := make([]byte, f.bytes[side])
	for _, p := range places {
		for i, at := 0, f.Offset(p); p.Variable.Side == side && i < p.Type.bits; i++ {
			setBit(mask, at+i, true)
		}
	}
	return func(s State) State {
		kept := []byte(s)
		for i := range kept {
			if only {
				kept[i] &= mask[i]
			} else {
				kept[i] &^= mask[i]
			}
		}
		return stateOf(kept)
	}
}

// Read returns the value of type t that a state has at a bit, such as a field's Current or Initial.
// It reports false if the bits are those of no value.
func (m *Meter) Read(t *Type, s State, at int) (v Value, ok bool) {
	var err error
	defer catch(&err)
	bits := make([]byte, max(len(s), bytesFor(at+t.bits)))
	copy(bits, s)
	return m.decode(t, bits, at)
}

// Describe lists the values of the fields in a tag and a hidden state, for a message. A final value has a prime
// where an initial one stands beside it.
func (f *Frame) Describe(meter *Meter, tag, hidden State) string {
	var parts []string
	for _, field := range f.Fields[:min(len(f.Fields), 32)] {
		s, name := [2]State{tag, hidden}[field.Variable.Side], field.String()
		if field.Initial >= 0 && field.Initial != field.Current {
			initial, _ := meter.Read(field.Type, s, field.Initial)
			parts, name = append(parts, name+" = "+initial.brief()), name+"'"
		}
		current, _ := meter.Read(field.Type, s, field.Current)
		parts = append(parts, name+" = "+current.brief())
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
