package parts

import (
	"encoding/binary"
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
	frame, err := semantics.NewFrame(semantics.NewMeter(s.ctx, limits), semantics.Fragments, nil, spec, impl)
	if err != nil {
		return proof{failure: &Failure{Spec: spec, Impl: impl, Err: err}}
	}
	key := shape{frame: frame}
	key.fields()
	key.stmts(spec)
	key.stmts(impl)
	shared, _ := s.leaves.LoadOrStore(string(key.bytes), new(solution))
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

// A shape describes a leaf with its places numbered as its frame has them, so
// it is the same for answer[0] as for answer[1], and so is the evidence.
type shape struct {
	frame *semantics.Frame
	bytes []byte
}

func (k *shape) number(n int) { k.bytes = binary.AppendUvarint(k.bytes, uint64(n)) }

func (k *shape) fields() {
	k.number(len(k.frame.Fields))
	for _, f := range k.frame.Fields {
		k.place(f.Place)
	}
}

func (k *shape) place(p semantics.Place) {
	digest := p.Type.Digest()
	k.number(2*k.frame.Offset(p) + int(p.Variable.Side))
	k.bytes = append(k.bytes, digest[:]...)
}

func (k *shape) stmts(list stmts) {
	k.number(len(list))
	for _, s := range list {
		k.number(int(s.Kind))
		if s.Local != nil {
			k.place(s.Local.Place())
		}
		if s.Expr != nil {
			k.exprs(s.Expr)
		}
		k.exprs(s.Targets...)
		k.stmts(s.Body)
		k.stmts(s.Else)
	}
}

func (k *shape) exprs(list ...*semantics.Expr) {
	k.number(len(list))
	for _, e := range list {
		k.bytes = append(append(k.bytes, e.Op...), 0)
		if k.exprs(e.Args...); e.Place != nil {
			k.place(*e.Place)
		} else if len(e.Args) == 0 {
			k.bytes = append(k.bytes, e.Digest[:]...)
		}
	}
}
