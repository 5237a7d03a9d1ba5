package parts

import (
	"errors"
	"sync"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/circuits"
	"github.com/leakcert/leakcert/prover/internal/decide"
	"github.com/leakcert/leakcert/semantics"
)

// A solution serves every leaf of one shape.
type solution struct {
	once     sync.Once
	evidence *cert.Evidence
	attack   *cert.Whole
	err      error
	steps    int64
}

// lastSteps is what a leaf may take once too many have been wasted.
const lastSteps = 100_000

// leaf proves two fragments by enumeration. It may run on several goroutines.
func (s *search) leaf(spec, impl stmts) proof {
	limits := s.budget.Wide
	if len(spec) <= 2 && len(impl) <= 2 {
		limits = s.budget.Narrow
	}
	if s.budget.Waste > 0 && s.wasted > s.budget.Waste {
		limits.Steps = min(limits.Steps, lastSteps)
	}
	meter := semantics.NewMeter(s.ctx, limits)
	frame, err := semantics.NewFrame(meter, semantics.Fragments, nil, spec, impl)
	var shape semantics.Digest
	if err == nil {
		shape, err = frame.Shape(meter, spec, impl)
	}
	if err != nil {
		return proof{failure: &Failure{Spec: spec, Impl: impl, Err: err}}
	}
	shared, _ := s.leaves.LoadOrStore(shape, new(solution))
	solved := shared.(*solution)
	solved.once.Do(func() {
		if len(spec)+len(impl) > 2 && limits.Steps > 10*probeSteps && s.refutedAtOneState(frame, spec, impl, limits) {
			solved.err = errDiffer
			return
		}
		meter := semantics.NewMeter(s.ctx, limits)
		w, err := decide.Question{Frame: frame, Spec: spec, Impl: impl}.Answer(s.ctx, meter)
		if solved.err, solved.steps = err, min(meter.Steps(), limits.Steps); err == nil && w.Loss == nil {
			solved.evidence = new(w.Evidence)
		} else if err == nil {
			solved.attack = w
		}
	})
	if solved.evidence == nil {
		return proof{failure: &Failure{Spec: spec, Impl: impl, Frame: frame, Attack: solved.attack, Err: solved.err, steps: solved.steps}}
	}
	p := single(cert.Leaf, spec, impl)
	p.steps[0].Leaf = solved.evidence
	return p
}

// probeSteps is what a look at one initial state may take.
const probeSteps = 400_000

var errDiffer = errors.New("some fragments differ even from one initial state")

// refutedAtOneState is a quick look before a long one: most fragments that are tried together do different things.
func (s *search) refutedAtOneState(frame *semantics.Frame, spec, impl stmts, limits semantics.Limits) bool {
	limits.Steps, limits.States = probeSteps, min(limits.States, probeSteps/8)
	least := &cert.Support{States: []semantics.State{""}}
	w, err := decide.Question{Frame: frame, Listed: least, Spec: spec, Impl: impl}.Answer(s.ctx, semantics.NewMeter(s.ctx, limits))
	return err == nil && w.Loss != nil
}

// record notes what a leaf's failure means for the search. A fault means nothing, since its state may be unreachable.
func (s *search) record(p proof) proof {
	if p.failure == nil {
		return p
	}
	_, limit := errors.AsType[*semantics.LimitError](p.failure.Err)
	_, bounds := errors.AsType[*decide.BoundsError](p.failure.Err)
	if s.wasted += p.failure.steps; limit {
		if proved, ok := s.circuit(p.failure.Spec, p.failure.Impl); ok {
			return proved
		}
	}
	if limit || bounds {
		s.limits++
	}
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	return p
}

// circuit proves two fragments that are too large to list. Each failure may take a share of what is left.
func (s *search) circuit(spec, impl stmts) (proof, bool) {
	if s.budget.Ticks <= 0 {
		return proof{}, false
	}
	out, err := circuits.Question{Spec: spec, Impl: impl, Limits: s.budget.Search, Ticks: s.budget.Ticks / 2}.Decide(s.ctx)
	if err != nil || out.Proof == nil {
		s.budget.Ticks -= out.Spent
		return proof{}, false
	}
	p := single(cert.Circuit, spec, impl)
	p.steps[0].Circuit = out.Proof
	return p, true
}
