package prover

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Range is the values that a constant is to be searched over.
type Range struct {
	Constant string
	Lo, Hi   rat.Rat
	Within   rat.Rat // the search tries Lo plus multiples of this, and ends with two points at most this far apart
}

// A Bracket is two close values with opposite verdicts. Only those two are certified: nothing shows that the verdict turns just once.
type Bracket struct {
	RefinesAt, RefutedAt rat.Rat
	Refines, Refuted     *Result
}

// A NoTurnError says that the verdict is the same at both ends of a range.
type NoTurnError struct {
	Range
	Refines bool
}

func (e *NoTurnError) Error() string {
	verdict := "does not refine"
	if e.Refines {
		verdict = "refines"
	}
	return fmt.Sprintf("the verdict is the same at both ends: the implementation %s at %s=%v and at %s=%v, and no point between them was tried", verdict, e.Constant, e.Lo, e.Constant, e.Hi)
}

// A trial is the verdict at one value, not yet checked.
type trial struct {
	at rat.Rat
	*finding
}

// Threshold bisects a range for a point where the verdict turns, in either direction.
// Beside the errors of [Prove], it returns an [*UndecidedError] that wraps a [*NoTurnError].
func Threshold(ctx context.Context, spec, impl semantics.Source, r Range, opts Options) (*Bracket, error) {
	if _, set := opts.Settings[r.Constant]; set {
		return nil, fmt.Errorf("the constant %q cannot be both set and varied", r.Constant)
	}
	if r.Lo.Cmp(r.Hi) >= 0 || r.Within.Sign() <= 0 {
		return nil, errors.New("a range needs a low end below its high end, and a positive precision")
	}
	try := func(x rat.Rat) (trial, error) {
		opts.report("trying %s=%v", r.Constant, x)
		at := opts
		at.Progress, at.Settings = nil, map[string]string{r.Constant: x.String()}
		maps.Copy(at.Settings, opts.Settings)
		c, err := find(ctx, []semantics.Source{spec, impl}, at)
		if u, ok := err.(*UndecidedError); ok {
			err = &UndecidedError{Err: fmt.Errorf("at %s=%v: %w", r.Constant, x, u.Err), Hint: u.Hint}
		} else if _, inModel := errors.AsType[*semantics.Error](err); inModel && !x.IsInt() && r.Lo.IsInt() && r.Hi.IsInt() {
			err = fmt.Errorf("at %s=%v (--within 1 tries only whole values): %w", r.Constant, x, err)
		} else if err != nil {
			err = fmt.Errorf("at %s=%v: %w", r.Constant, x, err)
		}
		return trial{x, c}, err
	}
	lo, err := try(r.Lo)
	if err != nil {
		return nil, err
	}
	hi, err := try(r.Hi)
	if err != nil {
		return nil, err
	}
	if lo.Refines == hi.Refines {
		return nil, &UndecidedError{Err: &NoTurnError{r, lo.Refines}}
	}
	if lo, hi, err = bisect(lo, hi, r.Within, try); err != nil {
		return nil, err
	}
	if hi.Refines {
		lo, hi = hi, lo
	}
	b := &Bracket{RefinesAt: lo.at, RefutedAt: hi.at}
	if b.Refines, err = seal(ctx, lo.Certificate, opts); err != nil {
		return nil, err
	}
	if b.Refuted, err = seal(ctx, hi.Certificate, opts); err != nil {
		return nil, err
	}
	return b, nil
}

func bisect(lo, hi trial, within rat.Rat, try func(rat.Rat) (trial, error)) (trial, trial, error) {
	narrow := func(x rat.Rat) error {
		if x.Cmp(lo.at) <= 0 || x.Cmp(hi.at) >= 0 {
			return nil
		}
		t, err := try(x)
		if err == nil && t.Refines == lo.Refines {
			lo = t
		} else if err == nil {
			hi = t
		}
		return err
	}
	half := rat.New(1, 2)
	for width := hi.at.Sub(lo.at); width.Cmp(within) > 0; width = hi.at.Sub(lo.at) {
		strides := width.Quo(within).Neg().Floor().Neg()
		middle := lo.at.Add(strides.Mul(half).Floor().Mul(within))
		err := narrow(middle)
		if _, undecided := err.(*UndecidedError); undecided { // bounds cannot decide at the very turn, so look either side
			if err = narrow(middle.Sub(within.Mul(half))); err == nil {
				err = narrow(middle.Add(within.Mul(half)))
			}
		}
		if err != nil {
			return lo, hi, err
		}
	}
	return lo, hi, nil
}
