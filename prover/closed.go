package prover

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

var errClosedOpen = errors.New("the closed claim has no proof from the initial and final states, and none of the priors tried refutes it")

// The search for a prior that refutes a closed claim stops at whichever comes first.
const (
	mostPriors = 400
	priorSteps = 20_000_000
)

// closed proves the closed claim for all priors at once, or else seeks one prior that refutes it.
func (l *link) closed(meter *semantics.Meter) (*cert.Whole, error) {
	w, why := l.ask(meter, semantics.Closed, semantics.Uniform)
	if why == nil && w.Loss == nil || why != nil && !gaveUp(why) {
		return w, why
	}
	states, err := l.hiddenInputs(meter)
	if err != nil {
		return nil, err
	}
	start := meter.Steps()
	for prior := range states.priors() {
		w, err := l.ask(meter, semantics.Final, prior)
		if err == nil && w.Loss != nil {
			w.Prior = prior
			return w, nil
		}
		if err != nil && !gaveUp(err) {
			return nil, err
		}
		if why == nil {
			why = err
		}
		if meter.Steps()-start > priorSteps {
			break
		}
	}
	if why == nil {
		why = errClosedOpen
	}
	return nil, why
}

// An inputSpace numbers the values of the hidden inputs.
type inputSpace struct {
	names  []string
	values [][]semantics.Value
	size   int
}

func (l *link) hiddenInputs(meter *semantics.Meter) (*inputSpace, error) {
	space := &inputSpace{size: 1}
	for _, v := range l.spec.Interface {
		if v.Side == semantics.Hidden && !v.Result {
			values, err := v.Type.Values(meter)
			if err != nil {
				return nil, err
			}
			space.names, space.values = append(space.names, v.Name), append(space.values, values)
			space.size = int(min(int64(space.size)*int64(len(values)), 1<<30))
		}
	}
	return space, nil
}

// term is an expression that gives one state a weight.
func (s *inputSpace) term(state, weight int) string {
	tests := make([]string, len(s.names))
	for i, values := range s.values {
		tests[i] = fmt.Sprintf("%s == %v", s.names[i], values[state%len(values)])
		state /= len(values)
	}
	if weight == 1 {
		return "int(" + strings.Join(tests, " && ") + ")"
	}
	return fmt.Sprintf("%d * int(%s)", weight, strings.Join(tests, " && "))
}

// priors yields the uniform prior, and then ones on few states, which can tie a secret that is overwritten to one that is not.
func (s *inputSpace) priors() iter.Seq[string] {
	return func(yield func(string) bool) {
		if !yield(semantics.Uniform) || s.size == 1 {
			return
		}
		const few = 16
		for a := range min(s.size, few) {
			if !yield(s.term(a, 1)) {
				return
			}
			for b := range a {
				if !yield(s.term(b, 1) + " + " + s.term(a, 1)) {
					return
				}
			}
		}
		random := rand.New(rand.NewPCG(1, 2))
		for n := range min(mostPriors, s.size*s.size*2) {
			terms := make([]string, 2+n%2*random.IntN(min(s.size, few)))
			for i := range terms {
				terms[i] = s.term(random.IntN(s.size), 1+random.IntN(9))
			}
			if !yield(strings.Join(terms, " + ")) {
				return
			}
		}
	}
}
