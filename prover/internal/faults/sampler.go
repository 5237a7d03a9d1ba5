package faults

import (
	"math/big"
	"math/rand/v2"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A sampler makes seeded runs, one state at a time.
type sampler struct {
	*semantics.Machine
	random *rand.Rand
	run    int
	rounds int
	state  [2][]byte
}

func newSampler(meter *semantics.Meter, frame *semantics.Frame) *sampler {
	return &sampler{Machine: semantics.NewMachine(meter, frame), random: rand.New(rand.NewPCG(1, 2))}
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

func (s *sampler) clear() {
	s.rounds = 0
	for side := range s.state {
		s.state[side] = make([]byte, s.Frame().Bytes(semantics.Side(side)))
	}
}

func (s *sampler) start() {
	s.clear()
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
