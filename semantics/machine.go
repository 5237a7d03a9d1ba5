package semantics

import (
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A Machine applies statements to hypers, in one frame. It serves one goroutine, and is used up by an error.
type Machine struct {
	// Loop is called for each While that is met with a hyper that is not empty, in the order
	// of the text, and its result is taken as the loop's. It may use the machine.
	Loop func(loop *Stmt, in Hyper) (Hyper, error)

	evaluator
	memos     map[*Stmt]*memo
	memoBytes int64
	scratch   []byte
}

// NewMachine returns a machine whose Loop is yet to be set.
func NewMachine(meter *Meter, frame *Frame) *Machine {
	meter.steps += int64(frame.bytes[Visible]+frame.bytes[Hidden]) / bytesPerStep // the next Spend looks at it
	state := [2][]byte{make([]byte, frame.bytes[Visible]), make([]byte, frame.bytes[Hidden])}
	return &Machine{evaluator: evaluator{Meter: meter, frame: frame, state: state}, memos: map[*Stmt]*memo{}}
}

// Frame returns the machine's frame.
func (m *Machine) Frame() *Frame { return m.frame }

// Run applies statements, which the frame was made for, to a hyper.
func (m *Machine) Run(stmts []*Stmt, in Hyper) (out Hyper, err error) {
	defer catch(&err)
	return m.run(stmts, in), nil
}

// Round takes a loop once round. It adds "guard false" of in to left, and returns "guard true, then body" of in.
func (m *Machine) Round(loop *Stmt, in Hyper, left *Builder) (again Hyper, err error) {
	defer catch(&err)
	yes, no := m.step(loop, in)
	must(left.Add(no...))
	return m.run(loop.Body, yes), nil
}

// Spread is [Machine.Round] for a large hyper, with the result handed over in parts that sum to it. Unless the body
// has a loop, whose witness is for the whole, each column goes round alone at scale 1, where its numbers are short.
func (m *Machine) Spread(loop *Stmt, in Hyper, left *Builder, again func(Hyper) error) (err error) {
	defer catch(&err)
	if slices.ContainsFunc(loop.Body, func(s *Stmt) bool { return s.HasLoop }) {
		whole, err := m.Round(loop, in, left)
		must(err)
		return again(whole)
	}
	for _, c := range in {
		yes, no := m.step(loop, Hyper{{c.Tag, one, c.Entries}})
		must(left.Add(m.rescale(no, c.Scale)...))
		must(again(m.rescale(m.run(loop.Body, yes), c.Scale)))
	}
	return nil
}

// rescale changes h in place.
func (m *Machine) rescale(h Hyper, by rat.Rat) Hyper {
	for i := range h {
		h[i].Scale = m.product(h[i].Scale, by)
	}
	return h
}

func (m *Machine) run(stmts []*Stmt, h Hyper) Hyper {
	for _, s := range stmts {
		if len(h) == 0 || s.Kind == Abort {
			return nil
		}
		switch s.Kind {
		case If:
			h = m.branch(s, h)
		case While:
			var err error
			h, err = m.Loop(s, h)
			must(err)
		case Scope:
			h, _ = m.step(s, m.run(s.Body, h))
		default:
			h, _ = m.step(s, h)
		}
	}
	return h
}

func (m *Machine) branch(s *Stmt, in Hyper) Hyper {
	yes, no := m.step(s, in)
	waiting := no.Bytes()
	must(m.Hold(waiting))
	out := NewBuilder(m.Meter)
	must(out.Add(m.run(s.Body, yes)...))
	must(m.Hold(-waiting))
	must(out.Add(m.run(s.Else, no)...))
	return out.Hyper()
}
