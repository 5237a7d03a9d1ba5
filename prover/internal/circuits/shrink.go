package circuits

import (
	"maps"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/circuit"
)

// Shrinking stops at whichever of these comes first.
const (
	mostShrinks = 64
	shrinkTicks = 3_000_000
)

// shrink makes the two runs of a refutation differ in fewer inputs, and then more inputs plain, so that a reader sees what matters.
func (a *attempt) shrink(v verdict) *run {
	values := assignment{}
	var inputs []*circuit.Term
	for _, in := range a.Inputs {
		inputs = append(inputs, in.Term)
	}
	for _, t := range inputs {
		values[t], values[a.Twin(t)] = v.against.value(t), v.against.value(a.Twin(t))
	}
	tries, start := 0, a.left
	var simplify func(terms []*circuit.Term, to func(*circuit.Term) *big.Int)
	simplify = func(terms []*circuit.Term, to func(*circuit.Term) *big.Int) {
		if tries++; len(terms) == 0 || tries > mostShrinks || start-a.left > shrinkTicks || a.spent() {
			return
		}
		changed := maps.Clone(values)
		a.left -= int64(len(changed))
		for _, t := range terms {
			changed[t], changed[a.Twin(t)] = to(t), to(t)
		}
		if r := a.runOf(changed); refutedBy(r, []claim{*v.stuck}, v.premises).against != nil && !a.outruns(r) && !a.spent() {
			values = changed
		} else if half := len(terms) / 2; half > 0 {
			simplify(terms[half:], to)
			simplify(terms[:half], to)
		}
	}
	alike := func(t *circuit.Term) bool { return values[t].Cmp(values[a.Twin(t)]) == 0 }
	simplify(slices.DeleteFunc(slices.Clone(inputs), alike), func(t *circuit.Term) *big.Int { return values[t] })
	simplify(slices.DeleteFunc(inputs, func(t *circuit.Term) bool { return !alike(t) || values[t].Cmp(plain(t)) == 0 }), plain)
	return a.runOf(values)
}
