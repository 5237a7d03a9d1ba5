package sat

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// checkProof holds a proof to all that Result and Lemma promise.
func checkProof(variables int, clauses [][]Lit, proof []Lemma) error {
	if len(proof) == 0 || len(proof[len(proof)-1].Clause) > 0 {
		return fmt.Errorf("no empty clause")
	}
	known := slices.Clone(clauses)
	used := make([]bool, len(clauses)+len(proof))
	falseIn := make([]int, 2*variables) // the lemma, from 1, in which a literal is false
	for i, lemma := range proof {
		for _, l := range lemma.Clause {
			falseIn[l] = i + 1
		}
		if len(lemma.Hints) == 0 {
			return fmt.Errorf("lemma %d has no hints", i)
		}
		for k, id := range lemma.Hints {
			used[id] = true
			open := slices.DeleteFunc(slices.Clone(known[id]), func(l Lit) bool { return falseIn[l] == i+1 })
			switch last := k == len(lemma.Hints)-1; {
			case last && len(open) == 0:
			case !last && len(open) == 1 && falseIn[open[0].not()] != i+1:
				falseIn[open[0].not()] = i + 1
			default:
				return fmt.Errorf("lemma %d, hint %d: %v is left", i, k, open)
			}
		}
		known = append(known, lemma.Clause)
	}
	if i := slices.Index(used[len(clauses):], false); i != len(proof)-1 {
		return fmt.Errorf("lemma %d is unused", i)
	}
	return nil
}

func satisfies(clauses [][]Lit, value func(v uint32) bool) bool {
	return !slices.ContainsFunc(clauses, func(clause []Lit) bool {
		return !slices.ContainsFunc(clause, func(l Lit) bool { return value(l.variable()) == (l&1 == 0) })
	})
}

// decide solves a formula and checks the evidence.
func decide(t testing.TB, variables int, clauses [][]Lit) Result {
	t.Helper()
	result, err := Solve(t.Context(), variables, clauses, math.MaxInt64)
	require.NoError(t, err)
	if result.Status == Satisfiable {
		require.True(t, satisfies(clauses, func(v uint32) bool { return result.Model[v] }))
	} else {
		require.Equal(t, Unsatisfiable, result.Status)
		require.NoError(t, checkProof(variables, clauses, result.Proof))
	}
	return result
}

func randomFormula(r *rand.Rand, variables, count int, size func() int) [][]Lit {
	clauses := make([][]Lit, count)
	for i := range clauses {
		for _, v := range r.Perm(variables)[:min(size(), variables)] {
			clauses[i] = append(clauses[i], Lit(2*v+r.IntN(2)))
		}
	}
	return clauses
}

func TestAgreesWithBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	answers := map[Status]int{}
	for range 3000 {
		variables := 1 + r.IntN(10)
		clauses := randomFormula(r, variables, r.IntN(6*variables), func() int { return min(1+r.IntN(12), 2+r.IntN(3)) })
		want := Unsatisfiable
		for bits := 0; bits < 1<<variables && want == Unsatisfiable; bits++ {
			if satisfies(clauses, func(v uint32) bool { return bits>>v&1 == 1 }) {
				want = Satisfiable
			}
		}
		require.Equal(t, want, decide(t, variables, clauses).Status, "%v", clauses)
		answers[want]++
	}
	require.Greater(t, min(answers[Satisfiable], answers[Unsatisfiable]), 500)
}

// These take thousands of conflicts, and so reach reductions and both modes.
func TestHardRandomFormulas(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	answers := map[Status]int{}
	for range 8 {
		answers[decide(t, 170, randomFormula(r, 170, 724, func() int { return 3 })).Status]++
	}
	require.Len(t, answers, 2)
}

// A small formula is solved before the sweeper has a turn, so here it goes first.
func TestSweepingKeepsTheAnswer(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	facts := 0
	for round := range 600 {
		c := &circuit{variables: 1, gates: map[[3]Lit]Lit{}}
		lits := append(c.word(2+r.IntN(12)), zero)
		pick := func() Lit { return lits[r.IntN(len(lits))] ^ Lit(r.IntN(2)) }
		for range 80 {
			lits = append(lits, c.mux(pick(), pick(), pick()))
		}
		clauses := append(c.clauses, []Lit{pick()}, []Lit{pick()})
		if round%3 == 0 {
			clauses = randomFormula(r, c.variables, 4*c.variables, func() int { return 3 })
		}
		s := newSolver(c.variables, &proof{inputs: uint32(len(clauses))})
		s.load(clauses)
		if s.refuted {
			continue
		}
		sweep := newSweeper(c.variables, clauses, s.proof)
		found, _ := sweep.run(t.Context(), 1e9)
		s.refuted, facts = sweep.refuted, facts+len(found)
		for _, fact := range found {
			s.adopt(fact.clause, fact.id)
		}
		status, err := s.search(t.Context(), math.MaxInt64)
		require.NoError(t, err)
		require.Equal(t, decide(t, c.variables, clauses).Status, status)
		if status == Unsatisfiable {
			require.NoError(t, checkProof(c.variables, clauses, s.proof.trimmed()))
		}
	}
	require.Greater(t, facts, 1000)
}

func TestDegenerateFormulas(t *testing.T) {
	require.Equal(t, Satisfiable, decide(t, 0, nil).Status)
	require.Equal(t, Satisfiable, decide(t, 3, [][]Lit{{1}, {1}}).Status)
	require.Equal(t, Unsatisfiable, decide(t, 0, [][]Lit{{}}).Status)
	require.Equal(t, Unsatisfiable, decide(t, 2, [][]Lit{{0}, {0, 2}, {1}}).Status)
}

func TestCircuits(t *testing.T) {
	for _, family := range families {
		t.Run(family.name, func(t *testing.T) {
			c := family.formula(family.size / 8)
			result := decide(t, c.variables, c.clauses)
			require.Equal(t, Unsatisfiable, result.Status)
			require.Equal(t, result, decide(t, c.variables, c.clauses), "a second run")
			root := c.clauses[len(c.clauses)-1]
			root[0] = root[0].not()
			require.Equal(t, Satisfiable, decide(t, c.variables, c.clauses).Status)
		})
	}
}

// cancelledLater is a context that is cancelled once the search has begun.
type cancelledLater struct {
	context.Context
	asked bool
}

func (c *cancelledLater) Err() error {
	if c.asked {
		return context.Canceled
	}
	c.asked = true
	return nil
}

func TestAChainOfUnitsIsOneLemma(t *testing.T) {
	const n = 1000
	clauses := [][]Lit{{0}}
	for v := range Lit(n - 1) {
		clauses = append(clauses, []Lit{2*v + 1, 2*v + 2})
	}
	require.Len(t, decide(t, n, append(clauses, []Lit{2*n - 1})).Proof, 1)
}

func TestALongProofIsSoughtAgain(t *testing.T) {
	r, shortened := rand.New(rand.NewPCG(5, 5)), 0
	for range 20 {
		clauses := randomFormula(r, 50, 300, func() int { return 3 })
		once := decide(t, 50, clauses)
		twice, err := shortest(t.Context(), 50, clauses, math.MaxInt64, 0)
		require.NoError(t, err)
		require.NoError(t, checkProof(50, clauses, twice.Proof))
		require.LessOrEqual(t, hintsIn(twice.Proof), hintsIn(once.Proof))
		if hintsIn(twice.Proof) < hintsIn(once.Proof) {
			shortened++
		}
	}
	require.Positive(t, shortened)
}

func TestStops(t *testing.T) {
	clauses := randomFormula(rand.New(rand.NewPCG(3, 3)), 600, 2700, func() int { return 3 })
	result, err := Solve(t.Context(), 600, clauses, 100_000)
	require.NoError(t, err)
	require.Equal(t, Unknown, result.Status)
	require.InDelta(t, 105_000, result.Spent, 5_000)

	_, err = Solve(&cancelledLater{Context: t.Context()}, 600, clauses, math.MaxInt64)
	require.ErrorIs(t, err, context.Canceled)
}
