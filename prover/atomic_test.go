package prover_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

func TestAnAtomicBlockRefinesItsBody(t *testing.T) {
	t.Parallel()
	overSeeds(t, 60, []string{"equal", "safer"}, func(t *testing.T, g *generator) string {
		g.unbounded = pick(g, 0, 25)
		open := g.program(12)
		closed := *open
		closed.body = []*stmt{{kind: "atomic", body: open.body}}
		opts := prover.Options{Method: prover.List, Limits: semantics.Limits{Steps: 300_000}}
		forward, err := prove(t, []semantics.Source{open.source(t), closed.source(t)}, opts)
		if err != nil {
			if !isFault(err) {
				require.ErrorAs(t, err, new(*prover.UndecidedError))
			}
			return "no verdict"
		}
		require.True(t, forward.Refines)
		if backward, err := prove(t, []semantics.Source{closed.source(t), open.source(t)}, opts); err != nil {
			return "one way"
		} else if backward.Refines {
			return "equal"
		}
		return "safer"
	})
}

func TestAtomicBlocksWithLoopsAreLeaves(t *testing.T) {
	each := func(body string) string { return "for i in 0..99 { " + body + " }" }
	counting := "while a[i] > 0 && flip(1/2) { a[i] := a[i] - 1 }"
	r, err := prove(t, inline("hid a: [100]0..3", each(counting), each("atomic { "+counting+" }")), prover.Options{Method: prover.Parts})
	require.NoError(t, err)
	require.True(t, r.Refines)
	require.Len(t, r.Proofs[0].Parts, 100)
	require.Equal(t, cert.Leaf, r.Proofs[0].Parts[0].Rule)
}
