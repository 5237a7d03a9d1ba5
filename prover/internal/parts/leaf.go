package parts

import (
	"errors"
	"sync"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/decide"
	"github.com/leakcert/leakcert/semantics"
)

// A solution serves every leaf of one shape.
type solution struct {
	once     sync.Once
	evidence *cert.Evidence
	attack   *cert.Whole
	err      error
}

// leaf proves two fragments by enumeration. It may run on several goroutines.
func (s *search) leaf(spec, impl stmts) proof {
	limits := s.budget.Wide
	if len(spec) <= 2 && len(impl) <= 2 {
		limits = s.budget.Narrow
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
		w, err := decide.Question{Frame: frame, Spec: spec, Impl: impl}.Answer(s.ctx, semantics.NewMeter(s.ctx, limits))
		if solved.err = err; err == nil && w.Loss == nil {
			solved.evidence = new(w.Evidence)
		} else if err == nil {
			solved.attack = w
		}
	})
	if solved.evidence == nil {
		return proof{failure: &Failure{spec, impl, frame, solved.attack, solved.err}}
	}
	p := single(cert.Leaf, spec, impl)
	p.steps[0].Leaf = solved.evidence
	return p
}

// record notes what a leaf's failure means for the search. A fault means nothing, since its state may be unreachable.
func (s *search) record(p proof) proof {
	if p.failure == nil {
		return p
	}
	_, limit := errors.AsType[*semantics.LimitError](p.failure.Err)
	_, bounds := errors.AsType[*decide.BoundsError](p.failure.Err)
	if limit || bounds {
		s.limits++
	}
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	return p
}
