package semantics_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// run evaluates a model at a prior, with each loop cut off after three rounds.
func run(meter *semantics.Meter, source semantics.Source, priorText string) (*semantics.Frame, semantics.Hyper, error) {
	p, err := semantics.Resolve(meter, source)
	if err != nil {
		return nil, nil, err
	}
	prior, err := p.Prior(meter, priorText)
	if err != nil {
		return nil, nil, err
	}
	frame, err := semantics.NewFrame(meter, semantics.Final, p.Interface, p.Body)
	if err != nil {
		return nil, nil, err
	}
	m := semantics.NewMachine(meter, frame)
	m.Loop = func(loop *semantics.Stmt, h semantics.Hyper) (_ semantics.Hyper, err error) {
		left := semantics.NewBuilder(meter)
		for i := 0; i < 3 && err == nil; i++ {
			h, err = m.Round(loop, h, left)
		}
		return left.Hyper(), err
	}
	h, err := m.Initial(prior)
	if err == nil {
		h, err = m.Run(p.Body, h)
	}
	return frame, h, err
}

func mass(h semantics.Hyper) (sum rat.Rat) {
	for _, c := range h {
		for _, e := range c.Entries {
			sum = sum.Add(c.Scale.Mul(e.Weight))
		}
	}
	return sum
}

// Any text gives a hyper, an error with a place, or a limit.
func FuzzParse(f *testing.F) {
	seeds, err := filepath.Glob("testdata/seeds/*.hmp")
	require.NoError(f, err)
	require.NotEmpty(f, seeds)
	for _, name := range seeds {
		text, err := os.ReadFile(name)
		require.NoError(f, err)
		f.Add(string(text))
	}
	small := semantics.Limits{Source: 2000, Nesting: 40, Nodes: 2000, Bits: 256, States: 256, Steps: 50_000, Memory: 1 << 20}
	f.Fuzz(func(t *testing.T, text string) {
		meter := semantics.NewMeter(t.Context(), small)
		frame, h, err := run(meter, semantics.Source{Name: "m", Text: text}, semantics.Uniform)
		if e, ok := errors.AsType[*semantics.Error](err); ok {
			require.Positive(t, e.Line, e.Error())
			require.Positive(t, e.Column, e.Error())
		} else if err != nil {
			require.ErrorAs(t, err, new(*semantics.LimitError))
		} else {
			require.True(t, frame.Holds(h))
			for _, c := range h {
				require.Positive(t, c.Scale.Sign())
				require.LessOrEqual(t, mass(semantics.Hyper{c}).Cmp(rat.Int(1)), 0)
			}
		}
	})
}
