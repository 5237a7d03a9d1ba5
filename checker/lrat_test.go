package checker

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
)

// A trial is a formula and a proof as bytes, any of which mean something. The formula is its root, and then three literals for
// each variable. The proof is each lemma's literals and then its hints, with endOfList after either.
type trial struct{ formula, proof []byte }

const (
	endOfList     = 0xff
	mostVariables = 32
	mostFree      = 8
)

func (c trial) read() (f *circuit.Formula, lemmas []cert.Lemma) {
	f = new(circuit.Formula)
	n := min(1+(len(c.formula)-1)/3, mostVariables)
	f.Gates = slices.Grow(f.Gates, n)[:n]
	below := func(v, at int) circuit.Lit { return circuit.Lit(int(c.formula[at]) % (2 * v)) }
	for v := 1; v < n; v++ {
		f.Gates[v].If, f.Gates[v].Then, f.Gates[v].Else = below(v, 3*v-2), below(v, 3*v-1), below(v, 3*v)
	}
	f.Root = below(n, 0)
	for lists := bytes.Split(c.proof, []byte{endOfList}); len(lists) > 1; lists = lists[2:] {
		lemmas = append(lemmas, cert.Lemma{Clause: converted[int](lists[0]), Hints: converted[int](lists[1])})
	}
	return f, lemmas
}

func converted[B, A int | byte](list []A) (out []B) {
	for _, x := range list {
		out = append(out, B(x))
	}
	return out
}

func trialOf(f *circuit.Formula, lemmas []cert.Lemma) trial {
	c := trial{formula: []byte{byte(f.Root)}}
	for _, g := range f.Gates[1:] {
		c.formula = append(c.formula, byte(g.If), byte(g.Then), byte(g.Else))
	}
	for _, l := range lemmas {
		c.proof = slices.Concat(c.proof, converted[byte](l.Clause), []byte{endOfList}, converted[byte](l.Hints), []byte{endOfList})
	}
	return c
}

func satisfiable(f *circuit.Formula, free []int) bool {
	for bits := range 1 << len(free) {
		var values uint64
		for i, v := range free {
			values |= uint64(bits>>i&1) << v
		}
		at := func(lit circuit.Lit) uint64 { return (values>>(lit/2) ^ uint64(lit)) & 1 }
		for v, g := range f.Gates {
			values |= (at(g.If)&at(g.Then) | at(g.If^1)&at(g.Else)) << v
		}
		if at(f.Root) == 1 {
			return true
		}
	}
	return false
}

// accepted reports whether the checker takes a proof, and fails the test if it should not have.
func (c trial) accepted(t testing.TB) bool {
	f, lemmas := c.read()
	free, _ := f.Cone()
	if len(lemmas) == 0 || len(free) > mostFree {
		return false
	}
	err := refutes(semantics.NewMeter(t.Context(), semantics.Limits{}), f, lemmas)
	if err == nil {
		require.False(t, satisfiable(f, free), "formula %v, lemmas %v", f, lemmas)
	} else if _, ok := err.(*Rejection); !ok {
		t.Fatal(err)
	}
	return err == nil
}

// smallProofs are the queries of the valid vectors that fit a trial.
func smallProofs(t testing.TB) (trials []trial) {
	files, err := filepath.Glob("testdata/valid/circuit-*")
	require.NoError(t, err)
	for _, file := range files {
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		r, err := Check(t.Context(), data, Options{AnyScope: true})
		require.NoError(t, err)
		proof := r.Proofs[0].Parts[0].Circuit
		if proof == nil {
			continue
		}
		terms := func(conditions []int) (terms []*circuit.Term) {
			for _, i := range conditions {
				terms = append(terms, r.Circuits[proof].Conditions[i].Term)
			}
			return terms
		}
		for _, q := range proof.Queries {
			f, _, err := circuit.Open(semantics.NewMeter(t.Context(), semantics.Limits{}), terms(q.Premises), terms(q.Goals), func(t *circuit.Term) bool { return slices.Contains(q.Opened, t.Number) })
			require.NoError(t, err)
			if c := trialOf(f, q.Lemmas); c.accepted(t) {
				trials = append(trials, c)
			}
		}
	}
	require.Greater(t, len(trials), 30)
	return trials
}

// A proof is kept while its formula changes, mostly to one that can be true, and then each of its bytes changes too.
func TestNoProofRefutesWhatCanBeTrue(t *testing.T) {
	verdicts := map[bool]int{}
	for _, good := range smallProofs(t) {
		for at := range good.formula {
			c := trial{slices.Clone(good.formula), good.proof}
			c.formula[at] ^= 1
			verdicts[c.accepted(t)]++
			for i := 0; i < len(good.proof) && len(good.proof) < 24; i++ {
				c.proof = slices.Delete(slices.Clone(good.proof), i, i+1)
				verdicts[c.accepted(t)]++
				c.proof = slices.Insert(c.proof, i, good.proof[i]^1)
				verdicts[c.accepted(t)]++
			}
		}
	}
	require.Len(t, verdicts, 2)
}

// FuzzLRAT tries every value of the free variables of each formula whose proof is accepted.
func FuzzLRAT(f *testing.F) {
	for _, c := range smallProofs(f) {
		f.Add(c.formula, c.proof)
	}
	f.Fuzz(func(t *testing.T, formula, proof []byte) {
		if len(formula) > 0 {
			trial{formula, proof}.accepted(t)
		}
	})
}
