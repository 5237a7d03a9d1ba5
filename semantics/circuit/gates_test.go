package circuit_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/internal/gate"
	"github.com/leakcert/leakcert/semantics/internal/term"
)

// An assignment has a value for each variable of a formula.
type assignment []bool

func (a assignment) holds(lit gate.Lit) bool { return a[lit/2] != (lit&1 == 1) }

// assign gives the free variables their values, in order, and works out the gates.
func assign(f *gate.Formula, next func() bool) assignment {
	a := make(assignment, len(f.Gates))
	for v, g := range f.Gates[1:] {
		if g == (gate.Gate{}) {
			a[v+1] = next()
		} else {
			a[v+1] = a.holds(g.If) && a.holds(g.Then) || !a.holds(g.If) && a.holds(g.Else)
		}
	}
	return a
}

func (a assignment) read(word []gate.Lit) *big.Int {
	x := new(big.Int)
	if a.holds(word[len(word)-1]) {
		x.SetInt64(-1)
	}
	for i, lit := range word {
		if x.SetBit(x, i, 0); a.holds(lit) {
			x.SetBit(x, i, 1)
		}
	}
	return x
}

// Every run is a value of the free bits, at which each word has its term's value and each clause of a gate is true.
func TestWordsHaveTheValuesOfTerms(t *testing.T) {
	roots := map[bool]int{}
	test := func(t *testing.T, s *sample) {
		premises, goals := []*term.Term{s.among(term.IsBool)}, []*term.Term{s.among(term.IsBool), s.among(term.IsBool)}
		for _, u := range s.pool[len(s.pool)-8:] {
			// This is true, and no law says so.
			goals = append(goals, s.Make(term.Equal, u, s.Make(term.Xor, s.Make(term.Xor, u, s.pool[2]), s.pool[2])))
		}
		opened := map[*term.Term]bool{}
		f, bits := gate.Open(s.account, premises, goals, func(u *term.Term) bool {
			opened[u] = s.IntN(8) > 0
			return opened[u]
		})
		met := slices.DeleteFunc(slices.Clone(s.Terms), func(u *term.Term) bool { return bits(u) == nil })
		for range 6 {
			run := s.run()
			var free []bool
			for _, u := range met {
				offset := new(big.Int).Sub(run.of(u), u.Lo)
				for i := 0; !opened[u] && i < new(big.Int).Sub(u.Hi, u.Lo).BitLen(); i++ {
					free = append(free, offset.Bit(i) == 1)
				}
			}
			a := assign(f, func() (bit bool) { bit, free = free[0], free[1:]; return bit })
			require.Empty(t, free)
			for _, u := range met {
				requireValue(t, run.of(u), a.read(bits(u)), u)
			}
			refuted := run.holds(premises[0]) && !(run.holds(goals[0]) && run.holds(goals[1]))
			require.Equal(t, refuted, a.holds(f.Root))
			roots[refuted]++
			for n := 1; n < gate.ClausesPerGate*min(len(f.Gates), 200); n++ {
				if c := f.Clause(n); !slices.ContainsFunc(c[:], a.holds) {
					t.Fatalf("clause %d is false", n)
				}
			}
		}
	}
	overSamples(t, 600, false, test)
	overSamples(t, 40, true, test)
	require.Greater(t, min(roots[true], roots[false]), 300)
}

// Each root is true at just one value of its free bits, or at none.
func TestExhaustTriesEveryValue(t *testing.T) {
	s := newSample(t, 0, false)
	for _, top := range []int{1, 5, 63, 64, 511, 512, 1500} {
		x := s.Unknown(term.Zero.Lo, big.NewInt(int64(top)))
		hidden := s.Make(term.Sub, s.Make(term.Add, x, x), x) // x, in a wider interval
		for value := range top + 2 {
			f, bits := gate.Open(s.account, nil, []*term.Term{s.Not(s.Make(term.Equal, hidden, s.Graph.Int(value)))}, gate.CanOpen)
			found := assignment(gate.Exhaust(s.account, f))
			if require.Equal(t, value <= top, found != nil, "%d of %d", value, top); found != nil {
				requireValue(t, big.NewInt(int64(value)), found.read(bits(x)), x)
			}
		}
	}
}
