package prover

import (
	"cmp"
	"context"

	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/semantics"
)

// EvaluateOptions say how to run one model. The zero value is the uniform prior, with every constant at its default.
type EvaluateOptions struct {
	Prior       string
	Settings    map[string]string
	KeepInitial bool // inners range over initial and final hidden states, and not over final ones alone
	Rounds      int  // how often to unroll a loop that reaches too many inners to solve; 16 if zero
	Limits      semantics.Limits
}

// An Evaluation is the hyper of one model at one prior. It is exact, but no certificate vouches for it.
// Each hyper is sorted, and its columns with one initial visible state have a mass of at most 1.
type Evaluation struct {
	Program *semantics.Program
	Frame   *semantics.Frame // it has the whole interface
	Prior   semantics.Hyper
	Hyper   semantics.Hyper

	// Unsolved, if not nil, is a loop that reaches too many inners. Hyper then has only what left it in the rounds
	// that were unrolled, and Leakier ⊑ true ⊑ Safer. Both bounds have the true probability of each final state.
	Unsolved       *semantics.Stmt
	Safer, Leakier semantics.Hyper
}

// Evaluate runs one model. Its errors are those of [Prove].
func Evaluate(ctx context.Context, model semantics.Source, opts EvaluateOptions) (*Evaluation, error) {
	_, programs, err := resolve(ctx, []semantics.Source{model}, Options{Settings: opts.Settings, Limits: opts.Limits})
	if err != nil {
		return nil, undecidedAtLimit(err)
	}
	e := &Evaluation{Program: programs[0]}
	opts.Prior = cmp.Or(opts.Prior, semantics.Uniform)
	if err := e.run(ctx, opts); err != nil {
		return nil, undecidedAtLimit(withInitialState(ctx, err, opts.Prior, opts.Limits, e.Program))
	}
	return e, nil
}

func (e *Evaluation) run(ctx context.Context, opts EvaluateOptions) error {
	meter, memory := semantics.NewMeter(ctx, opts.Limits), semantics.Final
	if opts.KeepInitial {
		memory = semantics.Closed
	}
	prior, err := e.Program.Prior(meter, opts.Prior)
	if err != nil {
		return err
	}
	if e.Frame, err = semantics.NewFrame(meter, memory, e.Program.Interface, e.Program.Body); err != nil {
		return err
	}
	if e.Prior, err = semantics.NewMachine(meter, e.Frame).Initial(prior); err != nil {
		return err
	}
	effort := loops.Effort{Exact: loops.Patience(meter), Rounds: cmp.Or(opts.Rounds, 16), Failed: map[*semantics.Stmt]int64{}}
	run := func(mode loops.Mode) (semantics.Hyper, error) {
		r, err := loops.Run(ctx, meter, e.Frame, e.Program.Body, e.Prior, mode, effort)
		e.Unsolved = cmp.Or(e.Unsolved, r.Inexact)
		return r.Hyper.Sorted(), err
	}
	if e.Hyper, err = run(loops.Truncated); err != nil || e.Unsolved == nil {
		return err
	}
	if e.Safer, err = run(loops.Safer); err != nil {
		return err
	}
	e.Leakier, err = run(loops.Leakier)
	return err
}
