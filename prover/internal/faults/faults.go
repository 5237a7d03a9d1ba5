// Package faults looks for faults in code that a proof by parts has not evaluated.
package faults

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"

	"github.com/leakcert/leakcert/prover/internal/loops"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

const (
	searchSteps = 4_000_000 // for the search of every state, and for the sample runs together
	mostRuns    = 256
	leastRuns   = 6
	mostRounds  = 100_000 // of all loops in one run
)

// Find returns a fault that the program can reach, if it meets one, or the context's error.
// It follows every reachable state if they are few, and otherwise makes seeded sample runs.
func Find(ctx context.Context, p *semantics.Program, limits semantics.Limits) error {
	limits.Steps = min(limits.WithDefaults().Steps, 10*searchSteps) // even the least number of runs must end soon
	meter := semantics.NewMeter(ctx, limits)
	frame, err := semantics.NewFrame(meter, semantics.Open, nil, p.Body)
	if err != nil {
		return notLimit(err)
	}
	limits.Steps, limits.States = searchSteps, searchSteps/8
	if err := Everywhere(semantics.NewMeter(ctx, limits), frame, p, semantics.Prior{}); !isLimit(err) {
		return err
	}
	s := sampler{Machine: semantics.NewMachine(meter, frame), random: rand.New(rand.NewPCG(1, 2))}
	for s.run = 0; s.run < leastRuns || s.run < mostRuns && meter.Steps() < searchSteps/4; s.run++ {
		s.start()
		if _, err := s.stmts(p.Body); err != nil {
			return notLimit(err)
		}
	}
	return nil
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

type sampler struct {
	*semantics.Machine
	random *rand.Rand
	run    int
	rounds int
	state  [2][]byte
}

// input picks a natural number below n. Faults gather at the ends of ranges, so the first two runs take those.
func (s *sampler) input(n rat.Rat) rat.Rat {
	switch s.run {
	case 0:
		return rat.Rat{}
	case 1:
		return n.Sub(rat.Int(1))
	}
	return s.pick(n)
}

func (s *sampler) pick(n rat.Rat) rat.Rat {
	if short, _, ok := n.Short(); ok {
		return rat.Int(s.random.Int64N(short))
	}
	if end := s.random.IntN(16); end < 2 {
		return n.Sub(rat.Int(1)).Mul(rat.Int(int64(end)))
	}
	digits := make([]byte, n.BitLen()/8+8)
	for i := range digits {
		digits[i] = byte(s.random.Uint32())
	}
	x := new(big.Int).SetBytes(digits)
	return rat.FromInt(x.Mod(x, n.Num()))
}

func (s *sampler) start() {
	s.rounds = 0
	for side := range s.state {
		s.state[side] = make([]byte, s.Frame().Bytes(semantics.Side(side)))
	}
	for _, f := range s.Frame().Fields {
		if f.Input {
			s.fill(s.state[f.Variable.Side], f.Type, f.Current, f.Initial)
		}
	}
}

// fill writes one value of a type at two bits of a state, which may be the same.
func (s *sampler) fill(state []byte, t *semantics.Type, current, initial int) {
	count, width := rat.Int(2), 1
	switch t.Kind() {
	case semantics.Array:
		for at := 0; at < t.Bits(); at += t.Elem().Bits() {
			s.fill(state, t.Elem(), current+at, initial+at)
		}
		return
	case semantics.Number:
		lo, hi := t.Bounds()
		count, width = hi.Sub(lo).Add(rat.Int(1)), t.Bits()
	case semantics.Enum:
		members, _ := t.Values(s.Meter) // past a limit, the first member will do
		count, width = rat.Int(int64(max(len(members), 1))), t.Bits()
	}
	for at := 0; at < t.Bits(); at += width { // a set is a boolean for each value
		value := s.input(count).Num()
		for i := range width {
			for _, bit := range [2]int{current + at + i, initial + at + i} {
				state[bit/8] |= byte(value.Bit(width-1-i)) << (7 - bit%8)
			}
		}
	}
}

// stmts runs statements, and reports whether the run goes on after them.
func (s *sampler) stmts(stmts []*semantics.Stmt) (bool, error) {
	for _, stmt := range stmts {
		if on, err := s.stmt(stmt); !on || err != nil {
			return false, err
		}
	}
	return true, nil
}

func (s *sampler) stmt(stmt *semantics.Stmt) (bool, error) {
	switch stmt.Kind {
	case semantics.Abort:
		return false, nil
	case semantics.Atomic:
		return s.stmts(stmt.Body)
	case semantics.Scope:
		if on, err := s.stmts(stmt.Body); !on {
			return false, err
		}
	}
	for {
		v, err := s.Sample(stmt, s.state, s.pick)
		switch {
		case err != nil:
			return false, err
		case stmt.Kind == semantics.Assert:
			return v.Bool(), nil
		case stmt.Kind == semantics.If && v.Bool():
			return s.stmts(stmt.Body)
		case stmt.Kind != semantics.While || !v.Bool():
			return s.stmts(stmt.Else)
		}
		s.rounds++
		if on, err := s.stmts(stmt.Body); !on || s.rounds > mostRounds {
			return false, err
		}
	}
}
