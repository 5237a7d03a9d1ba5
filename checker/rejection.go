package checker

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// A Rejection says why a certificate is not accepted. It says nothing of whether the claim is true.
type Rejection struct {
	Class Class
	Err   error // the place, the rule, and what was expected and found
}

func (r *Rejection) Error() string { return fmt.Sprintf("rejected (%s): %v", r.Class, r.Err) }

// Unwrap returns r.Err.
func (r *Rejection) Unwrap() error { return r.Err }

// A Class is a kind of rejection.
type Class string

// The classes.
const (
	Malformed      Class = "malformed"   // the bytes are not the encoding of a certificate
	UnknownVersion Class = "version"     // they are of a format that this release does not know
	PastLimit      Class = "limit"       // checking them would take more than the limits allow
	BadModel       Class = "model"       // a source, a setting or a prior has an error or reaches a fault, or the interfaces differ
	BadClaim       Class = "claim"       // the proof is not of the kind that the claim needs
	BadHyper       Class = "hyper"       // a stored hyper is not the one that the source gives
	BadMediator    Class = "mediator"    // F fails an equation
	BadLoss        Class = "loss"        // the attack does not separate the programs
	BadLoop        Class = "loop"        // a loop's witness is wrong, missing or left over
	BadStep        Class = "step"        // a step of a proof by parts does not follow
	BadCircuit     Class = "circuit"     // a goal of a circuit is not shown, or its evidence does not fit
	OtherClaim     Class = "other-claim" // the claim is true, but is not the one asked for
)

func reject(class Class, format string, args ...any) error {
	return &Rejection{class, fmt.Errorf(format, args...)}
}

// within adds to the place of a rejection.
func within(err error, place string) error {
	if r, ok := err.(*Rejection); ok {
		return &Rejection{r.Class, &placed{place, r.Err}}
	}
	return err
}

// A placed error is written out only when asked for. To copy its text at each level of a deep proof would take quadratic room.
type placed struct {
	place string
	err   error
}

func (p *placed) Unwrap() error { return p.err }

func (p *placed) Error() string {
	var places []string
	var err error = p
	for inner, ok := p, true; ok; inner, ok = err.(*placed) {
		places, err = append(places, inner.place), inner.err
	}
	return strings.Join(append(places, err.Error()), ": ")
}

// rejection gives a class to an error that a certificate has caused in another package.
func rejection(err error) error {
	_, done := errors.AsType[*Rejection](err)
	_, limit := errors.AsType[*semantics.LimitError](err)
	switch {
	case done, errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	case limit:
		return &Rejection{PastLimit, err}
	case errors.Is(err, cert.ErrMalformed):
		return &Rejection{Malformed, err}
	case errors.Is(err, cert.ErrVersion):
		return &Rejection{UnknownVersion, err}
	}
	return &Rejection{BadModel, err}
}
