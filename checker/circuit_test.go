package checker_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
)

// Each lemma restates the root. They are paid for as they are read, so the limit is met before the fault in the last.
func TestLemmasArePaidForOnTheWay(t *testing.T) {
	const root = 6 // h ^ its twin
	proof := &cert.CircuitProof{Queries: []cert.Query{{Goals: []int{0}, Opened: []int{2}}}}
	proof.Queries[0].Lemmas = append(slices.Repeat([]cert.Lemma{{Clause: []int{root}, Hints: []int{0}}}, 30_000), cert.Lemma{})
	data := encode(t, byParts("hid h: bool", "hid h: bool; reveal h", cert.Step{Rule: cert.Circuit, Impl: 1, Circuit: proof}))
	requireRejected(t, data, anyScope, checker.BadCircuit, "lemma 30000: its hints reach no false clause")
	requireRejected(t, data, checker.Options{Limits: semantics.Limits{Circuit: 5000}}, checker.PastLimit, "--max-circuit")
}

// A byte of a packed list becomes a word.
func TestPackedListsCountAsMemory(t *testing.T) {
	c := load(t, "circuit-lemmas")
	c.Proofs[0].Parts[0].Circuit.Rounds = make([]int, 100_000)
	data := encode(t, c)
	requireRejected(t, data, anyScope, checker.BadCircuit, "rounds are listed for 100000 meetings")
	requireRejected(t, data, checker.Options{Limits: semantics.Limits{Memory: 500_000}}, checker.PastLimit, "--max-memory")
}

func TestAnEmptyListIsNoPrior(t *testing.T) {
	r, err := checker.Check(t.Context(), read(t, "valid/listed-open-draws.lcert"), anyScope)
	require.NoError(t, err)
	h, err := semantics.NewMachine(semantics.NewMeter(t.Context(), semantics.Limits{}), r.Frames[0]).Listed("", nil)
	require.NoError(t, err)
	require.Nil(t, h)
}
