package circuit_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/term"
)

// A sample is a graph of random terms, with what was asked of it.
type sample struct {
	*rand.Rand
	*term.Graph
	account  *limits.Account
	pool     []*term.Term
	requests []request
	function *term.Function
}

// A request is an operation, and the term that the graph gave for it.
type request struct {
	op   term.Op
	args []*term.Term
	got  *term.Term
}

func overSamples(t *testing.T, n int, wide bool, test func(t *testing.T, s *sample)) {
	for seed := range n {
		if test(t, newSample(t, uint64(seed), wide)); t.Failed() {
			t.Fatalf("at seed %d", seed)
		}
	}
}

func newSample(t *testing.T, seed uint64, wide bool) *sample {
	account := &limits.Account{Meter: limits.NewMeter(t.Context(), limits.Limits{})}
	s := &sample{Rand: rand.New(rand.NewPCG(seed, 1)), Graph: term.New(account), account: account}
	own := term.New(account)
	x, y := own.Unknown(big.NewInt(-99), big.NewInt(99)), own.Unknown(big.NewInt(-99), big.NewInt(99))
	s.function = &term.Function{Outputs: []*term.Term{own.Make(term.Sub, x, y), own.Int(7), own.Make(term.Less, x, y)}}
	number := func() *big.Int {
		n := big.NewInt(s.Int64N(19) - 9)
		if wide && s.IntN(4) == 0 {
			n.Add(n, new(big.Int).Lsh(big.NewInt(s.Int64N(5)-2), 63))
		}
		return n
	}
	s.pool = []*term.Term{term.Zero, term.One, s.Unknown(term.Zero.Lo, term.One.Lo), s.Graph.Int(1<<s.IntN(4) - s.IntN(2))}
	for range 3 {
		ends := []*big.Int{number(), number()}
		slices.SortFunc(ends, (*big.Int).Cmp)
		s.pool = append(s.pool, s.Unknown(ends[0], ends[1]), s.Constant(number()))
	}
	for range 16 {
		s.grow()
	}
	return s
}

// among returns some term of the pool that is of a kind. The constant 1 must be.
func (s *sample) among(kind func(*term.Term) bool) *term.Term {
	for {
		if t := s.pool[max(s.IntN(len(s.pool)), s.IntN(len(s.pool)))]; kind(t) {
			return t
		}
	}
}

func upTo(bits int) func(*term.Term) bool {
	return func(t *term.Term) bool { return term.Width(t) <= bits }
}

func (s *sample) grow() {
	op := term.Add + term.Op(s.IntN(int(term.Call-term.Add)+1))
	a, b := s.among(upTo(70)), s.among(upTo(70))
	r := request{op: op}
	switch op {
	case term.Call:
		s.pool = append(s.pool, s.Call(s.function, []*term.Term{s.among(upTo(6)), s.among(upTo(6))})...)
		return
	case term.Select:
		if s.IntN(2) == 0 {
			a, b = s.among(term.IsBool), s.among(term.IsBool)
		}
		r.args = []*term.Term{s.among(term.IsBool), a, b}
		r.got = s.Select(r.args[0], a, b)
	default:
		if op == term.Div || op == term.Mod {
			b = s.among(func(t *term.Term) bool { return t.Lo.Sign() > 0 })
		} else if s.IntN(8) == 0 {
			b = s.pool[s.IntN(2)]
		}
		r.args, r.got = []*term.Term{a, b}, s.Make(op, a, b)
	}
	s.pool, s.requests = append(s.pool, r.got), append(s.requests, r)
}

// A run has a value for each unknown that has been asked for, and often an end of its interval.
type run struct {
	*rand.Rand
	values map[*term.Term]*big.Int
}

func (s *sample) run() run { return run{s.Rand, map[*term.Term]*big.Int{}} }

func (r run) of(t *term.Term) *big.Int {
	if r.values[t] == nil {
		r.values[t] = r.work(t)
	}
	return r.values[t]
}

func (r run) work(t *term.Term) *big.Int {
	switch t.Op {
	case term.Constant:
		return t.Lo
	case term.Unknown:
		size := new(big.Int).Sub(t.Hi, t.Lo)
		offset := big.NewInt([]int64{0, -1, r.Int64(), r.Int64()}[r.IntN(4)])
		return offset.Add(offset.Mod(offset, size.Add(size, big.NewInt(1))), t.Lo)
	case term.Output:
		return r.apply(t.Args[0].Function.Outputs[t.Index].Op, t.Args[0].Args)
	}
	return r.apply(t.Op, t.Args)
}

// apply is the meaning of each operation, written apart from the one under test.
func (r run) apply(op term.Op, args []*term.Term) *big.Int {
	x, y, z := r.of(args[0]), r.of(args[1]), new(big.Int)
	choose := func(c bool, yes, no *big.Int) *big.Int {
		if c {
			return yes
		}
		return no
	}
	switch op {
	case term.Div, term.Mod:
		if _, rest := z.QuoRem(x, y, new(big.Int)); rest.Sign() < 0 {
			z.Sub(z, big.NewInt(1))
		}
		return choose(op == term.Div, z, new(big.Int).Sub(x, new(big.Int).Mul(z, y)))
	case term.Min:
		return choose(x.Cmp(y) < 0, x, y)
	case term.Max:
		return choose(x.Cmp(y) < 0, y, x)
	case term.Less:
		return choose(x.Cmp(y) < 0, big.NewInt(1), z)
	case term.Equal:
		return choose(x.Cmp(y) == 0, big.NewInt(1), z)
	case term.Select:
		return choose(x.Sign() > 0, y, r.of(args[2]))
	}
	return map[term.Op]func(x, y *big.Int) *big.Int{term.Add: z.Add, term.Sub: z.Sub, term.Mul: z.Mul, term.And: z.And, term.Or: z.Or, term.Xor: z.Xor}[op](x, y)
}

func (r run) holds(t *term.Term) bool { return r.of(t).Sign() != 0 }

func requireValue(t *testing.T, want, got *big.Int, of *term.Term) {
	if want.Cmp(got) != 0 {
		t.Errorf("%s: expected %v, found %v", describe(of), want, got)
	}
}

func describe(t *term.Term) string {
	return fmt.Sprintf("term %d (form %d, within %v..%v)", t.Number, t.Op, t.Lo, t.Hi)
}
