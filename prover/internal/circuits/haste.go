package circuits

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/circuit"
)

// Haste says where a guide cuts a loop short. To bound a loop can take the whole budget, or be
// impossible, and a leak in its first rounds needs no bound. A field that is 0 cuts nothing.
type haste struct {
	ticks  int64 // of queries about rounds
	rounds int   // under an unknown guard
}

// The rounds that are looked at in a loop that is taken for endless.
const firstRounds = 1 << 8

// buildOrRefute makes the first circuit, unless a loop resists and a counterexample is found within its first rounds.
func (s *search) buildOrRefute() (a *attempt, refuted Outcome, err error) {
	if a, err = s.buildIn(haste{ticks: s.left / 32}); err == nil && a.guide.hurried != nil {
		if refuted = a.glance(); refuted.Suspects != nil {
			return nil, refuted, nil
		}
		a, err = s.buildIn(haste{})
	}
	if err == nil && a.guide.endless != nil && len(a.draws()) == 0 {
		if short, err := s.buildIn(haste{s.left / 32, firstRounds}); err == nil && short.guide.hurried != nil {
			refuted = short.glance()
		}
	}
	return a, refuted, err
}

func (s *search) buildIn(h haste) (*attempt, error) {
	s.haste = h
	defer func() { s.haste = haste{} }()
	return s.build(circuit.Coupling{})
}

// glance tries seeded runs that end within the rounds that a hurried guide allowed.
func (a *attempt) glance() (out Outcome) {
	if a.guide.endless = cmp.Or(a.guide.endless, a.guide.hurried); len(a.draws()) == 0 {
		a.within(a.left/8, func() { out = a.prove() })
	}
	return out
}

// outruns reports whether either of two runs goes past the rounds that a hurried guide allowed, or faults. Its terms then mean nothing.
func (a *attempt) outruns(both *run) bool {
	if a.guide.hurried == nil {
		return false
	}
	second := a.newRun(func(t *circuit.Term) *big.Int { return both.value(a.Twin(t)) })
	for _, c := range slices.Concat(a.Spec.Conditions, a.Impl.Conditions) {
		if !c.Assumed && !(both.holds(c.Term) && second.holds(c.Term)) {
			return true
		}
	}
	return false
}
