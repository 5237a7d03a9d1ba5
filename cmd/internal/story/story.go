// Package story puts a verified claim into plain words.
package story

import (
	"context"
	"fmt"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/cmd/internal/safe"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Reason says why a refutation holds.
type Reason struct {
	Kind       string // "results", "termination" or "attack"
	Text       string
	Spec, Impl rat.Rat
}

// Verdict says what was shown.
func Verdict(r *checker.Result) string {
	if r.Refines {
		return fmt.Sprintf("REFINES (%v claim)", r.Scope)
	}
	return fmt.Sprintf("DOES NOT REFINE (%v claim)", r.Scope)
}

// Why says why a verified refutation holds.
func Why(_ context.Context, r *checker.Result) Reason {
	return Reason{"attack", fmt.Sprintf("An attacker loses %v against the specification, and %v against the implementation.", r.Losses.Spec, r.Losses.Impl), r.Losses.Spec, r.Losses.Impl}
}

// Notes are the caveats of a verified claim.
func Notes(_ context.Context, r *checker.Result) []string {
	for _, p := range r.Proofs {
		if p.Whole == nil {
			return []string{"A proof by parts shows neither termination nor freedom from faults."}
		}
	}
	return nil
}

// Hint shows the two fragments at which a proof stuck.
func Hint(_ context.Context, spec, impl []*semantics.Stmt, _ *semantics.Frame, _ *cert.Whole) string {
	text := "Hint (not certified): the proof stuck at\n"
	for _, side := range [][]*semantics.Stmt{spec, impl} {
		if len(side) > 0 {
			at := side[0].Position()
			text += fmt.Sprintf("  %v: %s\n", at, safe.Text(at.Text))
		}
	}
	return text
}
