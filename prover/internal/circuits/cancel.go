package circuits

import (
	"maps"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
	"github.com/leakcert/leakcert/semantics/rat"
)

// mostRings bounds how many moduli are tried on one group.
const mostRings = 4

// cancel settles the goals that are sums, or follow from premises that are. Solvers do badly at
// long sums, and algebra does well. It returns the queries, and the goals that are left.
func (a *attempt) cancel(g group) (queries []cert.Query, left []claim) {
	left = g.goals
	for _, r := range rings(g) {
		e := a.newEchelon(r, a.drawsFirst)
		for _, p := range g.premises {
			if p.term.Op == circuit.Equal {
				e.insert(row{a.spell(r, p.term.Args[0], p.term.Args[1]), vector[int]{p.index: one}})
			}
		}
		left = slices.DeleteFunc(slices.Clone(left), func(goal claim) bool {
			q, ok := a.cancelOne(e, goal, g)
			if ok {
				// A settled goal is a shorter row than those that gave it, so a chain of goals takes linear work.
				queries = append(queries, q)
				e.prefer(row{a.spell(r, goal.term.Args[0], goal.term.Args[1]), vector[int]{goal.index: one}})
			}
			return ok
		})
	}
	return queries, left
}

// drawsFirst ranks terms so that draws are the first to be eliminated.
func (a *attempt) drawsFirst(t *circuit.Term) int {
	if t.Op == circuit.Unknown && !a.isInput[t] && !a.isInput[a.original[t]] {
		return len(a.Terms) + t.Number
	}
	return t.Number
}

// rings lists those in which the sides of a group's equations are sums.
func rings(g group) (found []ring) {
	widest := 0
	for _, c := range slices.Concat(g.goals, g.premises) {
		if c.term.Op != circuit.Equal {
			continue
		}
		for _, side := range c.term.Args {
			r, ok := ringOf(side)
			if side.Op == circuit.Add || side.Op == circuit.Sub {
				widest = max(widest, width(c.term.Args[0]), width(c.term.Args[1]))
				r, ok = ringOf(side.Args[0]) // as in a signed word
			}
			if ok && len(found) < mostRings && !slices.ContainsFunc(found, func(o ring) bool { return o.modulus.Cmp(r.modulus) == 0 }) {
				found = append(found, r)
			}
		}
	}
	if widest > 0 { // plain sums are equal if they are modulo something larger
		found = append(found, ring{new(big.Int).Lsh(one, uint(widest+2))})
	}
	return found
}

func (a *attempt) cancelOne(e *echelon, goal claim, g group) (q cert.Query, ok bool) {
	trade := a.Conditions[goal.index].Obligation == circuit.FairTrade
	if goal.term.Op != circuit.Equal || a.spent() {
		return q, false
	}
	reduced := row{a.spell(e.ring, goal.term.Args[0], goal.term.Args[1]), vector[int]{}}
	before := len(reduced.sum)
	if e.reduce(reduced, true); len(reduced.sum) > 0 && (len(reduced.from) == 0 || trade && before <= len(reduced.sum)) {
		return q, false
	}
	by := &cert.Cancellation{Modulus: rat.FromInt(e.modulus), Premises: slices.Sorted(maps.Keys(reduced.from))}
	var equations []*circuit.Term
	var factors []*big.Int
	for _, i := range by.Premises {
		factor := new(big.Int).Sub(e.scalars(), reduced.from[i])
		equations, factors, by.Factors = append(equations, a.Conditions[i].Term), append(factors, factor), append(by.Factors, rat.FromInt(factor))
	}
	var rest *circuit.Term
	err := a.metered(func(meter *semantics.Meter) (err error) {
		rest, err = a.Cancel(meter, goal.term, e.modulus, equations, factors)
		return err
	})
	if err != nil || rest == nil || rest.Hi.Sign() == 0 {
		return q, false
	}
	if rest.Op == circuit.Constant {
		return cert.Query{Goals: []int{goal.index}, Cancel: by}, true
	}
	// The premises that were cancelled have nothing more to give.
	premises := slices.DeleteFunc(slices.Clone(g.premises), func(p claim) bool { return reduced.from[p.index] != nil })
	var v verdict
	a.within(a.left/4, func() { v = a.settle(group{goals: []claim{{goal.index, rest}}, premises: premises}) })
	if v.stuck != nil {
		return q, false
	}
	v.queries[0].Cancel = by
	return v.queries[0], true
}
