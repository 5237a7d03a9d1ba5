package circuit_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/internal/term"
)

func TestLawsKeepValuesAndIntervalsHoldThem(t *testing.T) {
	overSamples(t, 1200, true, func(t *testing.T, s *sample) {
		for range 8 {
			run := s.run()
			for _, r := range s.requests {
				x := run.apply(r.op, r.args)
				if requireValue(t, x, run.of(r.got), r.got); x.Cmp(r.got.Lo) < 0 || x.Cmp(r.got.Hi) > 0 {
					t.Errorf("%s is %v", describe(r.got), x)
				}
			}
		}
	})
}

// Of two runs in which the held terms are equal, the twins have the values of the second.
func TestTwinsAreASecondRun(t *testing.T) {
	differences := 0
	overSamples(t, 500, false, func(t *testing.T, s *sample) {
		var held []*term.Term
		for range s.IntN(4) {
			held = append(held, s.among(upTo(3)))
		}
		twins := s.Twins(s.pool, held)
		for range 12 {
			first, second := s.run(), s.run()
			if slices.ContainsFunc(held, func(h *term.Term) bool { return first.of(h).Cmp(second.of(h)) != 0 }) {
				continue
			}
			for _, u := range s.pool {
				if twin := twins.Of(u); u.Op == term.Unknown && twin != u {
					require.Equal(t, [2]*big.Int{u.Lo, u.Hi}, [2]*big.Int{twin.Lo, twin.Hi})
					first.values[twin] = second.of(u)
				}
			}
			for _, u := range s.pool {
				requireValue(t, second.of(u), first.of(twins.Of(u)), u)
				requireValue(t, second.of(u), first.of(twins.Copy(u)), u)
				differences += first.of(u).Cmp(second.of(u)) & 1
			}
		}
	})
	require.Greater(t, differences, 1000)
}

// Wherever the premises hold, what is left of a goal is true just if the goal is.
func TestCancellationKeepsTheGoal(t *testing.T) {
	verdicts := map[bool]int{}
	overSamples(t, 3000, false, func(t *testing.T, s *sample) {
		modulus, run := s.Int64N(2)*(1+s.Int64N(12)), s.run()
		side := func() *term.Term {
			return s.Make(term.Mod, s.among(upTo(70)), s.Graph.Int(1+s.IntN(2*int(modulus)+8)))
		}
		// An equation that the run satisfies.
		premise := func() *term.Term {
			left := s.among(upTo(70))
			if s.IntN(2) == 0 {
				left = side()
			}
			return s.Make(term.Equal, left, s.Constant(run.of(left)))
		}
		premises, factors := []*term.Term{premise(), premise()}, []*big.Int{big.NewInt(1), big.NewInt(1 + s.Int64N(max(modulus-1, 1)))}
		for _, goal := range []*term.Term{s.among(term.IsBool), s.Make(term.Equal, side(), side()), premise()} {
			if rest := s.Beside(s.account).Cancel(goal, big.NewInt(modulus), premises, factors); rest != nil {
				verdicts[run.holds(goal)]++
				requireValue(t, run.of(goal), run.of(rest), goal)
			}
		}
	})
	require.Greater(t, min(verdicts[true], verdicts[false]), 1000)
}
