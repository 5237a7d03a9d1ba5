// Package faults looks for faults in code that a proof by parts has not evaluated.
package faults

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"

	"github.com/leakcert/leakcert/prover/internal/circuits"
	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/semantics"
)

const (
	searchSteps = 4_000_000 // for the search of every state, and for the sample runs together
	faultTicks  = 40_000_000
	mostRuns    = 256
	leastRuns   = 6
	mostRounds  = 100_000 // of all loops in one run
)

// Find returns a fault that the program can reach, if it meets one, or the context's error.
// It follows every reachable state if they are few, and otherwise asks a circuit and, unless that rules faults out, makes seeded sample runs.
func Find(ctx context.Context, p *semantics.Program, limits semantics.Limits) error {
	limits.Steps = min(limits.WithDefaults().Steps, 10*searchSteps) // even the least number of runs must end soon
	meter := semantics.NewMeter(ctx, limits)
	frame, err := semantics.NewFrame(meter, semantics.Open, nil, p.Body)
	if err != nil {
		return notLimit(err)
	}
	few := limits
	few.Steps, few.States = searchSteps, searchSteps/8
	if err := Everywhere(semantics.NewMeter(ctx, few), frame, p, semantics.Prior{}); !isLimit(err) {
		return err
	}
	suspect, none := circuits.Question{Impl: p.Body, Limits: limits, Ticks: faultTicks}.Fault(ctx)
	if none {
		return ctx.Err()
	}
	s := newSampler(meter, frame)
	for s.run = 0; s.run < leastRuns || s.run < mostRuns && meter.Steps() < searchSteps/4; s.run++ {
		s.start()
		if _, err := s.stmts(p.Body); isLimit(err) {
			break
		} else if err != nil {
			return err
		}
	}
	if suspect != nil {
		return Reached(ctx, p, *suspect, limits)
	}
	return ctx.Err()
}

// Reached returns the fault that a circuit has found, in the evaluator's words if a sample run meets it too.
func Reached(ctx context.Context, p *semantics.Program, suspect circuits.Suspect, limits semantics.Limits) error {
	meter := semantics.NewMeter(ctx, limits)
	frame, err := semantics.NewFrame(meter, semantics.Closed, p.Interface, p.Body)
	if err != nil {
		return notLimit(err)
	}
	initial := suspect.State(frame, 0)
	described := frame.Describe(meter, initial[semantics.Visible], initial[semantics.Hidden])
	s := newSampler(meter, frame)
	for s.run = 0; s.run == 0 || s.run < mostRuns && meter.Steps() < searchSteps; s.run++ {
		s.clear()
		for side, state := range initial {
			copy(s.state[side], state)
		}
		if _, err := s.stmts(p.Body); isLimit(err) {
			break
		} else if err != nil {
			return err
		}
	}
	return &semantics.Error{Position: suspect.Goal.Stmt.Position(), Message: "this statement faults for some outcomes of the draws", Fault: true, State: "from the state " + described}
}

// Seeded returns the nth of a fixed sequence of initial states. The first two are the ends of the inputs' ranges.
func Seeded(meter *semantics.Meter, frame *semantics.Frame, n int) (state [2]semantics.State) {
	s := newSampler(meter, frame)
	s.run, s.random = n, rand.New(rand.NewPCG(1, uint64(n)))
	s.start()
	for side, bits := range s.state {
		state[side] = semantics.State(bytes.TrimRight(bits, "\x00"))
	}
	return state
}

// Everywhere follows every state that can be reached from the support of a prior.
func Everywhere(meter *semantics.Meter, frame *semantics.Frame, p *semantics.Program, prior semantics.Prior) error {
	m := semantics.NewMachine(meter, frame)
	initial, err := m.Initial(prior)
	if err != nil {
		return err
	}
	return loops.Reach(m, p.Body, initial)
}

func isLimit(err error) bool {
	_, limit := errors.AsType[*semantics.LimitError](err)
	return limit
}

func notLimit(err error) error {
	if isLimit(err) {
		return nil
	}
	return err
}
