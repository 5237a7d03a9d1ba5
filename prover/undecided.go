package prover

import (
	"errors"
	"fmt"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/decide"
	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/prover/internal/solve"
	"github.com/leakcert/leakcert/semantics"
)

// An UndecidedError says that the prover ran out of methods, or met a limit. The claim may be true or false.
type UndecidedError struct {
	Err  error // why
	Hint *Hint // may be nil
	// Smaller, if not nil, is how the claim comes out at a smaller size.
	Smaller *Smaller

	wasted int64 // steps
}

func (e *UndecidedError) Error() string { return "undecided: " + e.Err.Error() }

// Unwrap returns e.Err.
func (e *UndecidedError) Unwrap() error { return e.Err }

// A Hint is where a proof stuck: two fragments, or the two models of a step. Nothing in it
// is certified, and it refutes nothing, since the context may hide the difference.
type Hint struct {
	Spec, Impl []*semantics.Stmt
	// Attack, if not nil, has the fragments' hypers, laid out by Frame, and a loss that separates them.
	Attack *cert.Whole
	Frame  *semantics.Frame
}

// gaveUp reports whether an error means only that one method did not decide.
func gaveUp(err error) bool {
	_, limit := errors.AsType[*semantics.LimitError](err)
	_, bounds := errors.AsType[*decide.BoundsError](err)
	return limit || bounds || errors.Is(err, solve.ErrTooLarge) || errors.Is(err, loops.ErrNoInvariant) || errors.Is(err, errClosedOpen)
}

func undecidedAtLimit(err error) error {
	if gaveUp(err) {
		return &UndecidedError{Err: err}
	}
	return err
}

// inStep names the step of a chain that an error comes from.
func inStep(err error, models []semantics.Source, i int) error {
	if len(models) == 2 {
		return err
	}
	step := fmt.Sprintf("step %d of %d, from %q to %q", i+1, len(models)-1, models[i].Name, models[i+1].Name)
	if u, ok := err.(*UndecidedError); ok {
		return &UndecidedError{Err: fmt.Errorf("%s: %w", step, u.Err), Hint: u.Hint}
	}
	return fmt.Errorf("%s: %w", step, err)
}
