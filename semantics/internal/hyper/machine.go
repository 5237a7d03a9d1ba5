package hyper

import (
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/eval"
	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Machine applies statements to hypers, in one frame. It serves one goroutine, and is used up by an error.
type Machine struct {
	// Loop is called for each While that is met with a hyper that is not empty, in the order
	// of the text, and its result is taken as the loop's. It may use the machine.
	Loop func(loop *model.Stmt, in Hyper) (Hyper, error)

	eval.Evaluator
	frame     *Frame
	key       []byte
	memos     map[*model.Stmt]*memo
	memoBytes int64
	scratch   []byte
}

// NewMachine returns a machine whose Loop is yet to be set.
func NewMachine(meter *limits.Meter, frame *Frame) *Machine {
	_ = meter.Spend(int64(frame.bytes[model.Visible]+frame.bytes[model.Hidden]) / bytesPerStep) // the next Spend fails if this does
	state := [2][]byte{make([]byte, frame.bytes[model.Visible]), make([]byte, frame.bytes[model.Hidden])}
	return &Machine{Evaluator: eval.Evaluator{Meter: meter, Bits: state, Offset: frame.Offset}, frame: frame, memos: map[*model.Stmt]*memo{}}
}

// Frame returns the machine's frame.
func (m *Machine) Frame() *Frame { return m.frame }

// Round takes a loop once round. It adds "guard false" of in to left, and returns "guard true, then body" of in.
func (m *Machine) Round(loop *model.Stmt, in Hyper, left *Builder) Hyper {
	yes, no := m.step(loop, in)
	limits.Must(left.Add(no...))
	return m.Run(loop.Body, yes)
}

// Spread is [Machine.Round] for a large hyper, with the result handed over in parts that sum to it. Unless the body
// has a loop, whose witness is for the whole, each column goes round alone at scale 1, where its numbers are short.
func (m *Machine) Spread(loop *model.Stmt, in Hyper, left *Builder, again func(Hyper) error) {
	if slices.ContainsFunc(loop.Body, func(s *model.Stmt) bool { return s.HasLoop }) {
		limits.Must(again(m.Round(loop, in, left)))
		return
	}
	for _, c := range in {
		yes, no := m.step(loop, Hyper{{c.Tag, one, c.Entries}})
		limits.Must(left.Add(m.rescale(no, c.Scale)...))
		limits.Must(again(m.rescale(m.Run(loop.Body, yes), c.Scale)))
	}
}

// rescale changes h in place.
func (m *Machine) rescale(h Hyper, by rat.Rat) Hyper {
	for i := range h {
		h[i].Scale = m.Product(h[i].Scale, by)
	}
	return h
}

// Run applies statements, which the frame was made for, to a hyper.
func (m *Machine) Run(stmts []*model.Stmt, h Hyper) Hyper {
	for _, s := range stmts {
		if len(h) == 0 || s.Kind == model.Abort {
			return nil
		}
		switch s.Kind {
		case model.If:
			h = m.branch(s, h)
		case model.While:
			var err error
			h, err = m.Loop(s, h)
			limits.Must(err)
		case model.Scope:
			h, _ = m.step(s, m.Run(s.Body, h))
		default:
			h, _ = m.step(s, h)
		}
	}
	return h
}

func (m *Machine) branch(s *model.Stmt, in Hyper) Hyper {
	yes, no := m.step(s, in)
	waiting := no.Bytes()
	limits.Must(m.Hold(waiting))
	out := &Builder{meter: m.Meter}
	limits.Must(out.Add(m.Run(s.Body, yes)...))
	limits.Must(m.Hold(-waiting))
	limits.Must(out.Add(m.Run(s.Else, no)...))
	return out.Hyper()
}
