package checker

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

var roles = [2]string{"the specification", "the implementation"}

// whole checks a proof that compares the two programs' hypers, which it works out from their sources.
func (r *Result) whole(meter *semantics.Meter, link int) error {
	spec, impl, w := r.Programs[link], r.Programs[link+1], r.Proofs[link].Whole
	if r.Refines != (w.Loss == nil) || w.Loss != nil && w.Mediator != nil {
		return reject(BadClaim, "a refinement has a mediator and no loss, and a refutation has a loss and no mediator")
	}
	// A claim about every prior fails if it fails at one.
	if w.Listed != nil && (r.Refines || r.Scope == cert.OnePrior) {
		return reject(BadClaim, "a listed prior serves only to refute a claim about every prior")
	}
	if (w.Prior != "") != (r.Scope == cert.Closed && !r.Refines && w.Listed == nil) {
		return reject(BadClaim, "a proof has a prior of its own just when it refutes a closed claim, and lists none")
	}
	// Scaling by initial state changes no equation, so the uniform prior stands for all when initial states are kept.
	memory, priorText := semantics.Open, semantics.Uniform
	if text := cmp.Or(r.Prior, w.Prior); text != "" {
		memory, priorText = semantics.Final, text
	} else if r.Scope == cert.Closed && w.Listed != nil {
		memory = semantics.Final
	} else if r.Scope == cert.Closed {
		memory = semantics.Closed
	}
	prior, err := spec.Prior(meter, priorText)
	if err != nil {
		return err
	}
	frame, err := semantics.NewFrame(meter, memory, spec.Interface, spec.Body, impl.Body)
	if err != nil {
		return err
	}
	r.Frames[link] = frame
	initial, err := start(semantics.NewMachine(meter, frame), prior, w.Listed)
	if err != nil {
		return err
	}
	// A refinement takes the specification safer and the implementation leakier. A refutation takes the reverse.
	sides := [2]evaluation{{spec.Body, w.SpecLoops, r.Refines}, {impl.Body, w.ImplLoops, !r.Refines}}
	stored := [2]*semantics.Hyper{&w.Spec, &w.Impl}
	var meetings [2][]Meeting
	err = meter.Both(func(i int, meter *semantics.Meter) (err error) {
		var h semantics.Hyper
		h, meetings[i], err = sides[i].run(meter, r.Format, frame, initial)
		if err == nil && memory == semantics.Closed {
			h, err = frame.Close(meter, h, i == 0)
		}
		if err == nil {
			h, err = semantics.Sort(meter, h)
		}
		if err == nil && w.Listed != nil {
			*stored[i] = h
		} else if err == nil {
			err = sameHyper(meter, frame, h, *stored[i])
		}
		return within(err, roles[i])
	})
	if err != nil {
		return err
	}
	if r.Meetings[&w.Evidence] = meetings; r.Refines {
		return mediates(meter, frame, w.Mediator, w.Spec, w.Impl)
	}
	if err := allUsed(meter, frame, w); err != nil {
		return err
	}
	r.Losses, err = separates(meter, w.Loss, w.Spec, w.Impl)
	return err
}

// start returns the initial hyper: that of the list if there is one, and otherwise the prior's.
func start(m *semantics.Machine, prior semantics.Prior, listed *cert.Support) (semantics.Hyper, error) {
	if listed == nil {
		return m.Initial(prior)
	}
	h, err := m.Listed(listed.Tag, listed.States)
	if err == nil && h == nil {
		return nil, reject(BadClaim, "the listed prior has a state that is not an initial one")
	}
	return h, err
}

// allUsed confirms that each state that a loss lists is in its block. Any other would reach a reader unverified.
func allUsed(meter *semantics.Meter, frame *semantics.Frame, w *cert.Whole) error {
	unused := map[semantics.State]bool{}
	for _, action := range w.Loss.Actions {
		for _, e := range action.Losses {
			unused[e.State] = true
		}
	}
	for _, c := range slices.Concat(w.Spec, w.Impl) {
		if c.Tag == w.Loss.Tag {
			for _, e := range c.Entries {
				delete(unused, e.State)
			}
		}
	}
	if len(unused) > 0 {
		state := slices.Min(slices.Collect(maps.Keys(unused)))
		return reject(BadLoss, "the loss lists a state that no column of its block has: %s", frame.Describe(meter, w.Loss.Tag, state))
	}
	return nil
}

func sameHyper(meter *semantics.Meter, frame *semantics.Frame, computed, stored semantics.Hyper) error {
	if computed.Equal(stored) {
		return nil
	}
	i := 0
	for i < min(len(computed), len(stored)) && computed[i:i+1].Equal(stored[i:i+1]) {
		i++
	}
	return reject(BadHyper, "column %d of its hyper: the source gives %s, and the certificate has %s",
		i, describeColumn(meter, frame, computed[i:]), describeColumn(meter, frame, stored[i:]))
}

// describeColumn shows the start of the first column of h.
func describeColumn(meter *semantics.Meter, frame *semantics.Frame, h semantics.Hyper) string {
	if len(h) == 0 {
		return "none"
	}
	text := fmt.Sprintf("%d entries", len(h[0].Entries))
	for _, e := range h[0].Entries[:min(len(h[0].Entries), 4)] {
		text += fmt.Sprintf(", %.100s at %s", h[0].Scale.Mul(e.Weight), frame.Describe(meter, h[0].Tag, e.State))
	}
	return text
}
