package checker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// parts confirms the open claim spec ⊑ impl, for two sequences that stand in one scope. The steps
// cut both into fragments, which leave nothing out, and ";" is monotonic (Theorem 8.1).
func (r *Result) parts(meter *semantics.Meter, spec, impl []*semantics.Stmt, steps []cert.Step) error {
	for n, step := range steps {
		if step.Spec > len(spec) || step.Impl > len(impl) || step.Spec == 0 && step.Impl == 0 {
			return reject(BadStep, "step %d covers %d and %d statements, and %d and %d remain", n+1, step.Spec, step.Impl, len(spec), len(impl))
		}
		if err := meter.Spend(1 + int64(step.Spec) + int64(step.Impl)); err != nil {
			return err
		}
		if err := r.follows(meter, spec[:step.Spec], impl[:step.Impl], step); err != nil {
			return within(err, fmt.Sprintf("step %d", n+1))
		}
		spec, impl = spec[step.Spec:], impl[step.Impl:]
	}
	if rest := slices.Concat(spec, impl); len(rest) > 0 {
		return reject(BadStep, "no step covers the statement at %v", rest[0].Position())
	}
	return nil
}

func (r *Result) follows(meter *semantics.Meter, spec, impl []*semantics.Stmt, step cert.Step) error {
	fail := func(expected string) error {
		return reject(BadStep, "at %v: expected %s; found %s against %s", slices.Concat(spec, impl)[0].Position(), expected, describeFragment(spec), describeFragment(impl))
	}
	// branches takes the premises: the first for the two bodies, and any second for the two alternatives.
	branches := func(spec *semantics.Stmt, implBody, implElse []*semantics.Stmt) error {
		if err := r.parts(meter, spec.Body, implBody, step.Premises[0]); err != nil || len(step.Premises) == 1 {
			return err
		}
		return r.parts(meter, spec.Else, implElse, step.Premises[1])
	}
	switch step.Rule {
	case cert.Same:
		if !semantics.Same(spec, impl) {
			return fail("the same statements on both sides, after resolution")
		}
		return nil
	case cert.Abort: // (34), and abort is the least program
		if !slices.ContainsFunc(spec, func(s *semantics.Stmt) bool { return s.Kind == semantics.Abort }) {
			return fail("an abort in the specification")
		}
		return nil
	case cert.Hide: // (22), for whatever only observes
		footprint, err := semantics.FootprintOf(meter, spec)
		if err == nil && (len(impl) > 0 || len(footprint.Written) > 0) {
			return fail("no write but to its own locals in the specification, and nothing in the implementation")
		}
		return err
	case cert.If, cert.While:
		kind := semantics.If
		if step.Rule == cert.While {
			kind = semantics.While
		}
		if !isOne(spec, kind) || !isOne(impl, kind) || spec[0].Expr.Digest != impl[0].Expr.Digest {
			return fail("one statement of the rule's kind on each side, with the same guard")
		}
		return branches(spec[0], impl[0].Body, impl[0].Else)
	case cert.Local:
		if !isOne(spec, semantics.Scope) || !isOne(impl, semantics.Scope) || spec[0].Local.Place().Digest() != impl[0].Local.Place().Digest() {
			return fail("one scope on each side, whose locals agree in visibility and type")
		}
		return branches(spec[0], impl[0].Body, nil)
	case cert.Merge: // monotonicity of if, then (39)
		if !isOne(spec, semantics.If) {
			return fail("one if in the specification")
		}
		return branches(spec[0], impl, impl)
	case cert.Circuit:
		return r.circuit(meter, spec, impl, step.Circuit)
	case cert.Reorder:
		spec, err := reorder(meter, spec, step.Orders[0])
		if err != nil {
			return err
		}
		impl, err := reorder(meter, impl, step.Orders[1])
		if err != nil {
			return err
		}
		return r.parts(meter, spec, impl, step.Premises[0])
	}
	return r.leaf(meter, spec, impl, step.Leaf)
}

func describeFragment(stmts []*semantics.Stmt) string {
	if len(stmts) == 0 {
		return "nothing"
	}
	first := stmts[0].Position()
	return fmt.Sprintf("%d statement(s) from line %d (%.60q)", len(stmts), first.Line, strings.TrimSpace(first.Text))
}

func isOne(stmts []*semantics.Stmt, kind semantics.StmtKind) bool {
	return len(stmts) == 1 && stmts[0].Kind == kind
}
