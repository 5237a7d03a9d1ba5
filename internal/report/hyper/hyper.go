// Package hyper prints a model's hyper and its measures of leakage.
package hyper

import (
	"bufio"
	"context"
	"io"

	"github.com/leakcert/leakcert/internal/budget"
	"github.com/leakcert/leakcert/internal/matrix"
	"github.com/leakcert/leakcert/internal/named"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

// Options say what to print.
type Options struct {
	Vars    []string // if not empty, only these variables, or elements such as key[3]
	Summary bool     // the measures alone
	JSON    bool

	GainFile string            // the path of a gain matrix, if not empty
	Matrix   matrix.Options    // how to read it
	Beside   []*matrix.Channel // the matrix that the model came from, if any

	// Uniform evaluates the model again, at the uniform prior and with KeepInitial. It is called only if Bayes
	// capacity cannot be read from the first evaluation. If it is nil, the capacity is then left out.
	Uniform func() (*prover.Evaluation, error)

	Limits semantics.Limits
}

// A display is an evaluation with the variables chosen and the measures taken.
type display struct {
	*prover.Evaluation
	opts  Options
	meter *semantics.Meter

	all                     named.Slots
	inputs, visible, secret named.Slots // the initial visible state, and what is shown of the two sides
	gain                    *gain
	noCapacity              string // why Bayes capacity is left out, if it is
	runs                    []run
}

// A run is what follows from one initial visible state.
type run struct {
	start semantics.State
	hyper semantics.Hyper // as evaluated, with every variable
	measures
}

// Write prints an evaluation. Nothing is written if the options are at fault.
func Write(ctx context.Context, w io.Writer, e *prover.Evaluation, opts Options) (err error) {
	d := &display{Evaluation: e, opts: opts, meter: budget.Ample(ctx)}
	if d.all, err = named.SlotsOf(d.meter, e.Frame, e.Program.Body); err != nil {
		return err
	}
	chosen, err := choose(d.all, opts.Vars)
	if err != nil {
		return err
	}
	d.inputs = d.all.On(semantics.Visible, named.Always, named.Initial)
	d.visible, d.secret = chosen.On(semantics.Visible, named.Always, named.Final), chosen.On(semantics.Hidden)
	if opts.GainFile != "" {
		if d.gain, err = readGain(d.meter, d.secret, opts); err != nil {
			return err
		}
	}
	if err := d.measure(ctx); err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	write := d.writeText
	if opts.JSON {
		write = d.writeJSON
	}
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}
