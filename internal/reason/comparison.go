package reason

import (
	"cmp"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/named"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Comparison is two hypers and their evidence, with what it takes to name their states.
type Comparison struct {
	*cert.Whole
	Meter     *semantics.Meter
	Frame     *semantics.Frame
	Slots     named.Slots
	Bodies    [2][]*semantics.Stmt
	PriorText string
	// Exact says, for each side, that its hyper is known to be the true one and not just a bound.
	Exact [2]bool

	program *semantics.Program // the one that the prior is read in; nil for fragments, whose prior is uniform
}

// Link returns the comparison of a link that was proved whole.
func Link(meter *semantics.Meter, r *checker.Result, i int) (*Comparison, error) {
	c, err := Fragments(meter, r.Programs[i].Body, r.Programs[i+1].Body, r.Frames[i], r.Proofs[i].Whole)
	c.PriorText, c.program = cmp.Or(r.Prior, c.Prior, semantics.Uniform), r.Programs[i]
	for side, meetings := range r.Meetings[&c.Evidence] {
		c.Exact[side] = AllExact(meetings)
	}
	return c, err
}

// AllExact reports whether some loops were solved, and not just bounded.
func AllExact(meetings []checker.Meeting) bool {
	return !slices.ContainsFunc(meetings, func(m checker.Meeting) bool { return !m.Exact })
}

// Fragments returns the comparison of two fragments, at the uniform prior.
func Fragments(meter *semantics.Meter, spec, impl []*semantics.Stmt, frame *semantics.Frame, w *cert.Whole) (c *Comparison, err error) {
	c = &Comparison{Whole: w, Meter: meter, Frame: frame, Bodies: [2][]*semantics.Stmt{spec, impl}, PriorText: semantics.Uniform}
	c.Exact = [2]bool{len(w.SpecLoops) == 0, len(w.ImplLoops) == 0}
	c.Slots, err = named.SlotsOf(meter, frame, spec, impl)
	return c, err
}

// Hypers returns the specification's hyper and the implementation's.
func (c *Comparison) Hypers() [2]semantics.Hyper { return [2]semantics.Hyper{c.Spec, c.Impl} }

// Initial returns the prior: one column for each initial visible state that has weight.
func (c *Comparison) Initial() (h semantics.Hyper, err error) {
	var prior semantics.Prior
	if c.program != nil {
		if prior, err = c.program.Prior(c.Meter, c.PriorText); err != nil {
			return nil, err
		}
	}
	return semantics.NewMachine(c.Meter, c.Frame).Initial(prior)
}

// starts lists the initial visible states that have weight, including any from which no run ends.
func (c *Comparison) starts() (starts []semantics.State, err error) {
	if len(c.Slots.On(semantics.Visible, named.Always, named.Initial)) == 0 {
		return []semantics.State{""}, nil
	}
	initial, err := c.Initial()
	start := c.Slots.Start()
	for _, column := range initial {
		starts = append(starts, start(column.Tag))
	}
	return starts, err
}

// Given opens a sentence about one initial visible state, as in "At the uniform prior, starting from v = 0,".
func (c *Comparison) Given(start semantics.State) string {
	text := "At " + PriorPhrase(c.PriorText) + ","
	if inputs := c.Slots.On(semantics.Visible, named.Always, named.Initial); len(inputs) > 0 {
		text += " starting from " + inputs.Describe(c.Meter, start) + ","
	}
	return text
}

// hedge returns "at most " or "at least " if a side's probability p is only a bound, and one that leaves room.
func (c *Comparison) hedge(side int, words string, p rat.Rat) string {
	if c.Exact[side] || words == atMost && p.Sign() == 0 || words == atLeast && p.IsOne() {
		return ""
	}
	return words
}

const atMost, atLeast = "at most ", "at least "

// Inputs returns the slots that hold the hidden inputs in the prior.
func (c *Comparison) Inputs() named.Slots {
	return slices.DeleteFunc(c.Slots.On(semantics.Hidden), func(s named.Slot) bool {
		isResult := func(f semantics.Field) bool { return f.Variable.Side == s.Side && f.Current == s.At && !f.Input }
		return s.Primed || slices.ContainsFunc(c.Frame.Fields, isResult)
	})
}

// PriorPhrase names a prior in a sentence.
func PriorPhrase(prior string) string {
	if prior == semantics.Uniform {
		return "the uniform prior"
	}
	return "the prior with weights " + safe.Brief(prior, 120)
}
