package checker

import (
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// A confirmedLeaf vouches for any other with its shape and its evidence, since that has the same equations.
type confirmedLeaf struct {
	stmts    []*semantics.Stmt // of both sides
	evidence *cert.Evidence
}

// leaf confirms the open claim for two fragments, from every value of the places that they touch.
func (r *Result) leaf(meter *semantics.Meter, spec, impl []*semantics.Stmt, evidence *cert.Evidence) error {
	frame, err := semantics.NewFrame(meter, semantics.Fragments, nil, spec, impl)
	if err != nil {
		return err
	}
	shape, err := frame.Shape(meter, spec, impl)
	if err != nil {
		return err
	}
	stmts := slices.Concat(spec, impl)
	if earlier, known := r.confirmed[shape]; known && sameEvidence(earlier.evidence, evidence) {
		r.Meetings[evidence] = moved(r.Meetings[earlier.evidence], earlier.stmts, stmts)
		return nil
	}
	initial, err := semantics.NewMachine(meter, frame).Initial(semantics.Prior{})
	if err != nil {
		return err
	}
	var hypers [2]semantics.Hyper
	var meetings [2][]Meeting
	for i, side := range []evaluation{{spec, evidence.SpecLoops, true}, {impl, evidence.ImplLoops, false}} {
		if hypers[i], meetings[i], err = side.run(meter, r.Format, frame, initial); err != nil {
			return within(err, roles[i])
		}
		if hypers[i], err = semantics.Sort(meter, hypers[i]); err != nil {
			return err
		}
	}
	if err := mediates(meter, frame, evidence.Mediator, hypers[0], hypers[1]); err != nil {
		return within(err, "the leaf at "+stmts[0].Position().String())
	}
	r.Meetings[evidence], r.confirmed[shape] = meetings, confirmedLeaf{stmts, evidence}
	return nil
}

func sameEvidence(a, b *cert.Evidence) bool {
	return sameMediator(a.Mediator, b.Mediator) &&
		slices.EqualFunc(a.SpecLoops, b.SpecLoops, sameWitness) && slices.EqualFunc(a.ImplLoops, b.ImplLoops, sameWitness)
}

func sameWitness(a, b cert.Witness) bool {
	return a.Unroll == b.Unroll && a.Invariant.Equal(b.Invariant) && sameMediator(a.Mediator, b.Mediator) &&
		slices.EqualFunc(a.Dead, b.Dead, func(x, y cert.Support) bool { return x.Tag == y.Tag && slices.Equal(x.States, y.States) })
}

func sameMediator(f, g cert.Mediator) bool {
	return slices.EqualFunc(f, g, func(a, b []cert.Share) bool {
		return slices.EqualFunc(a, b, func(x, y cert.Share) bool { return x.To == y.To && x.Part.Equal(y.Part) })
	})
}

// moved returns the meetings of some statements as those of others with their shape.
func moved(meetings [2][]Meeting, from, to []*semantics.Stmt) (out [2][]Meeting) {
	twins := map[*semantics.Stmt]*semantics.Stmt{}
	var pair func(from, to []*semantics.Stmt)
	pair = func(from, to []*semantics.Stmt) {
		for i, s := range from {
			if s.HasLoop {
				twins[s] = to[i]
				pair(s.Body, to[i].Body)
				pair(s.Else, to[i].Else)
			}
		}
	}
	pair(from, to)
	for side, list := range meetings {
		for _, m := range list {
			m.Loop = twins[m.Loop]
			out[side] = append(out[side], m)
		}
	}
	return out
}
