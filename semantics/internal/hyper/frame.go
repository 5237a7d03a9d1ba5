package hyper

import (
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

// A Frame lays out the states of one comparison. On each side come the current
// values of its fields, then the initial values that are stored apart, then the locals.
type Frame struct {
	Fields []Field // in order of side and offset

	locals   [2]model.Span
	localsAt [2]int
	bytes    [2]int
}

// A Field is a place in a frame.
type Field struct {
	model.Place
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
func NewFrame(meter *model.Meter, memory Memory, iface []*model.Variable, fragments ...[]*model.Stmt) (f *Frame, err error) {
	defer limits.Catch(&err)
	footprint := model.FootprintOf(model.Counting(meter), nil, fragments...)
	if memory == Closed || memory == Final {
		footprint.Touched = nil
		for _, v := range iface {
			footprint.Touched = append(footprint.Touched, v.Place())
		}
		slices.SortFunc(footprint.Touched, model.ComparePlaces)
	}
	return newFrame(memory, footprint), nil
}

func newFrame(memory Memory, footprint model.Footprint) *Frame {
	f := &Frame{locals: model.Locals(footprint), Fields: make([]Field, len(footprint.Touched))}
	take := func(p model.Place) int {
		f.localsAt[p.Variable.Side] += p.Type.Bits()
		return f.localsAt[p.Variable.Side] - p.Type.Bits()
	}
	for i, p := range footprint.Touched {
		f.Fields[i] = Field{Place: p, Input: memory == Fragments || !p.Variable.Result, Current: take(p)}
	}
	for i := range f.Fields {
		field := &f.Fields[i]
		hidden, written := field.Variable.Side == model.Hidden, model.Writes(footprint, field.Place)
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
		f.bytes[side] = model.BytesFor(f.localsAt[side] + max(0, locals.To-locals.From))
	}
	return f
}

// Bytes returns the greatest length of a state of one side.
func (f *Frame) Bytes(side model.Side) int { return f.bytes[side] }

// Holds reports whether every state of h is short enough for the frame.
func (f *Frame) Holds(h Hyper) bool {
	return !slices.ContainsFunc(h, func(c Column) bool {
		return len(c.Tag) > f.bytes[model.Visible] || slices.ContainsFunc(c.Entries, func(e Entry) bool { return len(e.State) > f.bytes[model.Hidden] })
	})
}

// Offset returns the bit of a state where a place's current value is.
func (f *Frame) Offset(p model.Place) int {
	side := p.Variable.Side
	if p.Offset >= f.locals[side].From {
		return f.localsAt[side] + p.Offset - f.locals[side].From
	}
	lo, hi := 0, len(f.Fields)-1
	for lo < hi {
		if mid := (lo + hi) / 2; model.ComparePlaces(f.Fields[mid].Place, p) < 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return f.Fields[lo].Current + p.Offset - f.Fields[lo].Offset
}

// Keep returns a function that clears all of a state but the current values of the places, or just those if not only.
func (f *Frame) Keep(side model.Side, places []model.Place, only bool) func(model.State) model.State {
	mask := make([]byte, f.bytes[side])
	for _, p := range places {
		for i, at := 0, f.Offset(p); p.Variable.Side == side && i < p.Type.Bits(); i++ {
			model.SetBit(mask, at+i, true)
		}
	}
	return func(s model.State) model.State {
		kept := []byte(s)
		for i := range kept {
			if only {
				kept[i] &= mask[i]
			} else {
				kept[i] &^= mask[i]
			}
		}
		return model.StateOf(kept)
	}
}

// Describe lists the values of the fields in a tag and a hidden state, for a message. A final value has a prime
// where an initial one stands beside it.
func (f *Frame) Describe(meter *model.Meter, tag, hidden model.State) string {
	var parts []string
	for _, field := range f.Fields[:min(len(f.Fields), 32)] {
		s, name := [2]model.State{tag, hidden}[field.Variable.Side], field.String()
		if field.Initial >= 0 && field.Initial != field.Current {
			initial, _ := meter.Read(field.Type, s, field.Initial)
			parts, name = append(parts, name+" = "+model.Brief(initial)), name+"'"
		}
		current, _ := meter.Read(field.Type, s, field.Current)
		parts = append(parts, name+" = "+model.Brief(current))
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
