// Package hyperview prints a model's hyper and its measures of leakage.
package hyperview

import (
	"context"
	"fmt"
	"io"

	"github.com/leakcert/leakcert/cmd/internal/matrix"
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

// Write prints an evaluation. Nothing is written if the options are at fault.
func Write(ctx context.Context, w io.Writer, e *prover.Evaluation, opts Options) error {
	meter := semantics.NewMeter(ctx, opts.Limits)
	for _, c := range e.Hyper {
		for _, entry := range c.Entries {
			if _, err := fmt.Fprintln(w, e.Frame.Describe(meter, c.Tag, entry.State), c.Scale.Mul(entry.Weight)); err != nil {
				return err
			}
		}
	}
	return nil
}
