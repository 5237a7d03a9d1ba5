package prover

import (
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/faults"
	"github.com/leakcert/leakcert/semantics"
)

// fewStatePriors is how many priors of two states are tried.
const fewStatePriors = 24

// byFewStates seeks a refutation at seeded priors of two states, for programs of which a circuit says nothing.
func (l *link) byFewStates() (*cert.Proof, error) {
	if l.claim.Scope == cert.OnePrior || l.doubted || l.fewInputs() {
		return nil, nil
	}
	meter := semantics.NewMeter(l.ctx, within(l.opts.Limits, modestSteps))
	defer func() { l.wasted += meter.Steps() }()
	for n := range fewStatePriors {
		w, err := l.atListed(meter, func(frame *semantics.Frame) *cert.Support {
			first, second := faults.Seeded(meter, frame, n), faults.Seeded(meter, frame, n+1)
			states := []semantics.State{first[semantics.Hidden], second[semantics.Hidden]}
			slices.Sort(states)
			return &cert.Support{Tag: first[semantics.Visible], States: slices.Compact(states)}
		})
		switch {
		case w != nil:
			return &cert.Proof{Whole: w}, nil
		case gaveUp(err):
			return nil, nil
		case err != nil:
			return nil, err
		}
	}
	return nil, nil
}
