package decide

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A forecast finds out, without listing them, that a program reaches more states than the limits allow.
// Independent draws that lie in different places multiply the states, so a few lines can fill any memory.
type forecast struct {
	machine *semantics.Machine // for single draws, under a small meter of its own
	limits  semantics.Limits
	initial int64 // how many initial states the frame keeps apart
	draws   []storedDraw
	counted map[semantics.Digest]int64
	err     error
}

// A storedDraw is a place whose value is independent of all else.
type storedDraw struct {
	place  semantics.Place
	values int64 // at least 2, so the list is short while the product is within a limit
}

// forecastSteps bounds the work of a forecast, past which it says nothing.
const forecastSteps = 200_000

// hopeless returns the limit that enumeration from an initial hyper would surely meet, if it can tell.
func (q Question) hopeless(ctx context.Context, limits semantics.Limits, initial semantics.Hyper) error {
	states := int64(0)
	for _, c := range initial {
		states += int64(len(c.Entries))
	}
	if slices.ContainsFunc(q.Frame.Fields, func(f semantics.Field) bool { return f.Input && f.Initial < 0 }) {
		states = min(states, 1)
	}
	for _, stmts := range [2][]*semantics.Stmt{q.Spec, q.Impl} {
		small := limits
		small.Steps, small.States = forecastSteps, forecastSteps/8
		f := forecast{machine: semantics.NewMachine(semantics.NewMeter(ctx, small), q.Frame), limits: limits, initial: states, counted: map[semantics.Digest]int64{}}
		if f.follow(stmts); f.err != nil {
			return f.err
		}
	}
	return nil
}

// follow reports whether there is more to learn after the statements: every state must get through them.
func (f *forecast) follow(stmts []*semantics.Stmt) bool {
	for _, s := range stmts {
		switch {
		case s.Kind == semantics.Scope: // an atomic block is not entered, since it takes one column at a time
			if !f.follow(s.Body) {
				return false
			}
			f.forget(s.Local.Place())
		case !goesOn(s), !f.assign(s):
			return false
		}
	}
	return true
}

// goesOn reports whether no run can end inside a statement, but by a fault.
func goesOn(s *semantics.Stmt) bool {
	stops := func(s *semantics.Stmt) bool { return !goesOn(s) }
	return s.Kind != semantics.Abort && s.Kind != semantics.Assert && !s.HasLoop && !slices.ContainsFunc(s.Body, stops) && !slices.ContainsFunc(s.Else, stops)
}

func (f *forecast) forget(p semantics.Place) {
	f.draws = slices.DeleteFunc(f.draws, func(d storedDraw) bool {
		return d.place.Variable.Side == p.Variable.Side && d.place.Offset < p.Offset+p.Type.Bits() && p.Offset < d.place.Offset+d.place.Type.Bits()
	})
}

// assign takes in what a statement writes, and reports whether there is more to learn.
func (f *forecast) assign(s *semantics.Stmt) bool {
	footprint, err := semantics.FootprintOf(f.machine.Meter, []*semantics.Stmt{s})
	if err != nil {
		return false
	}
	for _, p := range footprint.Written {
		f.forget(p)
	}
	if len(s.Targets) != 1 || s.Targets[0].Place == nil || reads(s.Expr) {
		return true
	}
	values, known := f.counted[s.Expr.Digest]
	if !known {
		h, err := f.machine.Run([]*semantics.Stmt{s}, semantics.Hyper{{Scale: rat.Int(1), Entries: []semantics.Entry{{Weight: rat.Int(1)}}}})
		if err != nil {
			return false
		}
		for _, c := range h {
			values += int64(len(c.Entries))
		}
		f.counted[s.Expr.Digest] = values
	}
	if values > 1 {
		f.draws = append(f.draws, storedDraw{*s.Targets[0].Place, values})
		f.err = f.exceeded(s)
	}
	return f.err == nil
}

func reads(e *semantics.Expr) bool { return e.Place != nil || slices.ContainsFunc(e.Args, reads) }

// exceeded returns the limit that the states after s are past, if any. Each takes a step and some memory.
func (f *forecast) exceeded(s *semantics.Stmt) error {
	states := rat.Int(f.initial)
	for _, d := range f.draws {
		states = states.Mul(rat.Int(d.values))
	}
	column := func(entries int) int64 { return semantics.Hyper{{Entries: make([]semantics.Entry, entries)}}.Bytes() }
	switch {
	case states.Mul(rat.Int(column(1)-column(0))).Cmp(rat.Int(f.limits.Memory)) > 0:
		return &semantics.LimitError{Name: "memory", Max: f.limits.Memory, What: "bytes of memory", At: s.Position()}
	case states.Cmp(rat.Int(f.limits.Steps)) > 0:
		return &semantics.LimitError{Name: "steps", Max: f.limits.Steps, What: "steps", At: s.Position()}
	}
	return nil
}
