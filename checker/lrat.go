package checker

import (
	"fmt"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
)

// A refutation is an LRAT proof that is being checked. Its lemmas are numbered after the formula's clauses.
type refutation struct {
	formula *circuit.Formula
	lemmas  []cert.Lemma
	used    []bool
	isFalse []bool // by literal
	trail   []int  // the literals that are false for this lemma
	work    int
}

// refutes confirms that no values satisfy the formula's clauses: each lemma follows from earlier clauses, and the last is empty.
func refutes(meter *semantics.Meter, f *circuit.Formula, lemmas []cert.Lemma) error {
	if len(lemmas[len(lemmas)-1].Clause) > 0 {
		return reject(BadCircuit, "the last lemma is not the empty clause")
	}
	r := refutation{formula: f, lemmas: lemmas, used: make([]bool, len(lemmas)), isFalse: make([]bool, 2*len(f.Gates))}
	r.isFalse[0] = true
	for i := range lemmas {
		if err := r.follows(meter, i); err != nil {
			return within(err, fmt.Sprintf("lemma %d", i))
		}
		for _, lit := range r.trail {
			r.isFalse[lit] = false
		}
		r.trail = r.trail[:0]
	}
	if i := slices.Index(r.used, false); i < len(lemmas)-1 {
		return reject(BadCircuit, "lemma %d is never used", i)
	}
	return circuit.Spend(meter, r.work/literalsPerStep)
}

const literalsPerStep = 4

func (r *refutation) falsify(lit int) { r.isFalse[lit], r.trail = true, append(r.trail, lit) }

// follows takes a lemma to be false. Each hint must then leave one literal that can be true, but the last, which leaves none.
func (r *refutation) follows(meter *semantics.Meter, i int) error {
	for _, lit := range r.lemmas[i].Clause {
		if lit >= len(r.isFalse) || r.isFalse[lit] || r.isFalse[lit^1] {
			return reject(BadCircuit, "literal %d is constant, of no variable, or of one that the lemma has already", lit)
		}
		r.falsify(lit)
	}
	given, hints := circuit.ClausesPerGate*len(r.formula.Gates), r.lemmas[i].Hints
	for n, hint := range hints {
		var clause []int
		switch {
		case hint < given:
			c := r.formula.Clause(hint)
			clause = []int{int(c[0]), int(c[1]), int(c[2])}
		case hint-given < i:
			clause, r.used[hint-given] = r.lemmas[hint-given].Clause, true
		default:
			return reject(BadCircuit, "hint %d is not an earlier clause", hint)
		}
		if r.work += len(clause); r.work > 1<<16 {
			if err := circuit.Spend(meter, r.work/literalsPerStep); err != nil {
				return err
			}
			r.work = 0
		}
		left, last := 0, 0
		for _, lit := range clause {
			if !r.isFalse[lit] {
				left, last = left+1, lit
			}
		}
		if left == 0 && n == len(hints)-1 {
			return nil
		}
		if left != 1 || r.isFalse[last^1] {
			return reject(BadCircuit, "hint %d is not a unit clause, nor false and the last", hint)
		}
		r.falsify(last ^ 1)
	}
	return reject(BadCircuit, "its hints reach no false clause")
}
