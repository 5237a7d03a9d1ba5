package prover_test

import (
	"fmt"
	"maps"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
)

func readFile(t *testing.T, name string) string {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func models(t *testing.T, names ...string) (sources []semantics.Source) {
	for _, name := range names {
		sources = append(sources, semantics.Source{Name: name, Text: readFile(t, "models/"+name+".hmp")})
	}
	return sources
}

// inline gives a model for each body. The declarations take the first line.
func inline(declarations string, bodies ...string) (sources []semantics.Source) {
	for i, body := range bodies {
		sources = append(sources, semantics.Source{Name: fmt.Sprint("m", i), Text: declarations + "\n" + body + "\n"})
	}
	return sources
}

// rows reads a table, without its heading and its first column.
func rows(t *testing.T, name string) (all [][]string) {
	for line := range strings.Lines(readFile(t, name)) {
		all = append(all, strings.Split(strings.TrimSuffix(line, "\n"), "\t")[1:])
	}
	require.Greater(t, len(all), 1)
	return all[1:]
}

// requireRelation takes "=" for refinement both ways, "<" for forward alone, "#" for neither, and "<=" where backward may be undecided.
func requireRelation(t *testing.T, sources []semantics.Source, opts prover.Options, relation string) {
	forward, err := prove(t, sources, opts)
	require.NoError(t, err)
	require.Equal(t, relation != "#", forward.Refines)
	slices.Reverse(sources)
	if relation == "<=" {
		opts.Limits.Steps = 2_000_000
	}
	backward, err := prove(t, sources, opts)
	if err != nil && relation == "<=" {
		requireHonestlyUndecided(t, err)
		return
	}
	require.NoError(t, err)
	require.Equal(t, relation == "=", backward.Refines)
}

func TestLaws(t *testing.T) {
	t.Parallel()
	for _, row := range rows(t, "laws.tsv") {
		t.Run(row[0], func(t *testing.T) { requireRelation(t, inline(row[1], row[2], row[3]), prover.Options{}, row[4]) })
	}
}

func TestClaims(t *testing.T) {
	t.Parallel()
	for _, row := range rows(t, "claims.tsv") {
		opts := prover.Options{Settings: map[string]string{}}
		for option := range slices.Chunk(strings.Fields(row[1]), 2) {
			switch name, text, _ := strings.Cut(option[1], "="); option[0] {
			case "--set":
				opts.Settings[name] = text
			case "--prior":
				opts.Prior = option[1]
			default:
				require.Equal(t, []string{"--scope", "closed"}, option)
				opts.Scope = cert.Closed
			}
		}
		t.Run(row[0]+" "+row[1], func(t *testing.T) { requireRelation(t, models(t, strings.Fields(row[0])...), opts, row[2]) })
	}
}

// coin gives a column over the boolean h as its outer, and the chance of true.
func coin(frame *semantics.Frame, c semantics.Column) (outer *big.Rat, heads string) {
	for _, s := range hyperOf(frame, semantics.Hyper{c}, false) {
		outer, heads = s.p, "0"
		if state, ok := s.of.inner["h=true "]; ok {
			heads = state.p.RatString()
		}
	}
	return outer, heads
}

// mediated proves a refinement over the boolean h. It names each inner by its chance of true,
// and returns the outers of both sides and the positive entries of F.
func mediated(t *testing.T, sources []semantics.Source) (spec, impl, f map[string]string) {
	r, err := prove(t, sources, prover.Options{})
	require.NoError(t, err)
	require.True(t, r.Refines)
	spec, impl, f = map[string]string{}, map[string]string{}, map[string]string{}
	w := r.Proofs[0].Whole
	for y, row := range w.Mediator {
		for _, share := range row {
			p, from := coin(r.Frames[0], w.Spec[y])
			q, to := coin(r.Frames[0], w.Impl[share.To])
			spec[from], impl[to], f[from+" to "+to] = p.RatString(), q.RatString(), share.Part.String()
		}
	}
	return spec, impl, f
}

// The paper's super merges the first two inners, in the proportions 3/7 and 4/7, and carries the third through.
func TestSuperOfSection5(t *testing.T) {
	spec, impl, f := mediated(t, inline("hid h: bool = false",
		"{ vis k: 0..2 = choose(0 @ 1/4, 1 @ 1/3, 2 @ 5/12); h := flip([1/3, 1/2, 1][k]) }",
		"{ vis k: bool = flip(7/12); h := flip(k ? 3/7 : 1) }"))
	require.Equal(t, map[string]string{"1/3": "1/4", "1/2": "1/3", "1": "5/12"}, spec)
	require.Equal(t, map[string]string{"3/7": "7/12", "1": "5/12"}, impl)
	require.Equal(t, map[string]string{"1/3 to 3/7": "1", "1/2 to 3/7": "1", "1 to 1": "1"}, f)
}

func TestMatricesOfSection9(t *testing.T) {
	spec, impl, f := mediated(t, inline("hid h: bool", "reveal flip(h ? 1/4 : 0)", "reveal flip(h ? 5/8 : 1/2)"))
	require.Equal(t, map[string]string{"1": "1/8", "3/7": "7/8"}, spec)
	require.Equal(t, map[string]string{"5/9": "9/16", "3/7": "7/16"}, impl)
	require.Equal(t, map[string]string{"1 to 5/9": "1", "3/7 to 5/9": "1/2", "3/7 to 3/7": "1/2"}, f)
}

func evaluate(t *testing.T, name string, settings map[string]string) hyper {
	e, err := prover.Evaluate(t.Context(), models(t, name)[0], prover.EvaluateOptions{Settings: settings})
	require.NoError(t, err)
	require.Nil(t, e.Unsolved)
	return hyperOf(e.Frame, e.Hyper, false)
}

func TestBayesRiskOfTheBulkAttack(t *testing.T) {
	for p := 2; p <= 7; p++ {
		for n := range p {
			h := evaluate(t, "password-bulk", map[string]string{"P": fmt.Sprint(p), "N": fmt.Sprint(n)})
			risk := uncertainty(h, p, func(guess int, _, hidden env) *big.Rat {
				return apply("int", []value{binary("!=", hidden["p"], integer(guess))}).n
			})
			require.Equal(t, sub(one, big.NewRat(int64(n+1), int64(p))).RatString(), risk.RatString(), "P=%d N=%d", p, n)
		}
	}
}

// With chance x the loop shows the password, and with chance y it rules out just one of the three (10.3).
func TestHyperOfTheRetryLoop(t *testing.T) {
	for _, c := range []*big.Rat{big.NewRat(1, 10), big.NewRat(1, 2), big.NewRat(53, 100), big.NewRat(999_999, 1_000_000)} {
		three := integer(3).n
		x, y := quo(mul(c, add(one, c)), sub(three, c)), quo(mul(add(c, c), sub(one, c)), sub(three, c))
		want := map[int]*big.Rat{1: quo(x, three), 2: quo(y, three), 3: sub(one, c)}
		h := evaluate(t, "password-retry", map[string]string{"c": c.RatString()})
		require.Len(t, h, 7)
		for _, s := range h {
			require.Equal(t, want[len(s.of.inner)].RatString(), s.p.RatString())
			for state := range maps.Values(s.of.inner) {
				require.Equal(t, quo(one, integer(len(s.of.inner)).n).RatString(), state.p.RatString())
			}
		}
	}
}
