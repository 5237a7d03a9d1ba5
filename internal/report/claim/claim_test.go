package claim

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

func prove(t *testing.T, head, spec, impl string, opts prover.Options) *checker.Result {
	t.Helper()
	r, err := prover.Prove(t.Context(), semantics.Source{Name: "spec", Text: head + "\n" + spec}, semantics.Source{Name: "impl", Text: head + "\n" + impl}, opts)
	require.NoError(t, err)
	return r.Result
}

func TestVerdictNamesItsPriors(t *testing.T) {
	for says, opts := range map[string]prover.Options{"open claim|in every context": {}, "closed claim": {Scope: cert.Closed}, `weights h \+ 1`: {Prior: "h + 1"}} {
		require.Regexp(t, "^REFINES: .*("+says+")", Verdict(prove(t, "hid h: 0..2", "reveal h", "skip", opts)))
		require.Regexp(t, "^DOES NOT REFINE: .*("+says+")", Verdict(prove(t, "hid h: 0..2", "skip", "reveal h", opts)))
	}
}

func TestNotes(t *testing.T) {
	for _, c := range []struct{ head, spec, says string }{
		{"hid h: bool // é", "reveal h ≠ true", "^$"},
		{"hid h: 0..3", "assert h > 0", `can fail to terminate.* probability 3/4 `},
		{"vis v: bool", "assert !v", `starting from v = true, it terminates with probability 0\.`},
		{"hid h: bool", "while h { skip }", `terminates with probability (at most )?1/2 `},
		{"hid h: bool", "while flip(1/2) { reveal h == flip(2/3) }", "Loops were bounded"},
		{"hid k: [64]bool", "reveal k", "neither termination nor freedom from faults"},
		{"hid h: bool\nhid \u04bb: bool", "reveal h", "Line 2 of the specification has a name with non-ASCII"},
	} {
		require.Regexp(t, c.says, strings.Join(Notes(t.Context(), prove(t, c.head, c.spec, "skip", prover.Options{})), " "))
	}
}

func TestHint(t *testing.T) {
	r := prove(t, "hid h: bool", "skip", "if h {\n  h := true\n}", prover.Options{})
	spec, impl := r.Programs[0].Body, r.Programs[1].Body
	bare := Hint(t.Context(), spec, impl, nil, nil)
	require.Contains(t, bare, "impl:2: if h {\n    impl:3: h := true\n")
	require.NotContains(t, bare, "attacker")
	require.Regexp(t, `(?s)not certified.*probability 1 against the implementation.*refutes nothing`, Hint(t.Context(), spec, impl, r.Frames[0], r.Proofs[0].Whole))
}
