package checker_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// withShare returns a row that has more, or less, in one column.
func withShare(row []cert.Share, z int, more rat.Rat) []cert.Share {
	row = slices.Clone(row)
	at, found := slices.BinarySearchFunc(row, z, func(s cert.Share, z int) int { return s.To - z })
	if !found {
		row = slices.Insert(row, at, cert.Share{To: z})
	}
	row[at].Part = row[at].Part.Add(more)
	return row
}

// These mediators have no slack, so every change to one must show.
func TestEveryEntryOfAMediator(t *testing.T) {
	tiny := rat.New(1, 1<<40)
	for _, name := range []string{"open-mediator", "open-mediator-three", "open-mediator-blocks", "closed-mediator-rank-two", "prior-mediator-visible"} {
		c := load(t, name)
		w := c.Proofs[0].Whole
		require.NotEmpty(t, w.Mediator)
		for y, row := range w.Mediator {
			for z, column := range w.Impl {
				grown, moved := fmt.Sprintf("avg fails in row %d of F", y), fmt.Sprintf("map.avg fails in column %d", z)
				if column.Tag != w.Spec[y].Tag {
					grown = fmt.Sprintf("row %d of F has an entry in column %d,", y, z)
					moved = grown
				}
				w.Mediator[y] = withShare(row, z, tiny)
				requireRejected(t, encode(t, c), anyScope, checker.BadMediator, grown)
				for _, from := range row {
					if w.Mediator[y] = withShare(row, from.To, tiny.Neg()); from.To == z {
						requireRejected(t, encode(t, c), anyScope, checker.BadMediator, grown)
						continue
					}
					w.Mediator[y] = withShare(w.Mediator[y], z, tiny)
					requireRejected(t, encode(t, c), anyScope, checker.BadMediator, moved)
				}
			}
			w.Mediator[y] = row
		}
	}
}

func TestEveryEntryOfAHyper(t *testing.T) {
	nudge := func(c *cert.Certificate, x *rat.Rat, place string) {
		old := *x
		*x = old.Add(rat.New(1, 1<<40))
		requireRejected(t, encode(t, c), anyScope, checker.BadHyper, place)
		*x = old
	}
	for _, name := range []string{"open-mediator-blocks", "open-loss", "open-layout-sets", "closed-mediator-merged", "loop-safer"} {
		c := load(t, name)
		for role, h := range map[string]semantics.Hyper{"specification": c.Proofs[0].Whole.Spec, "implementation": c.Proofs[0].Whole.Impl} {
			require.NotEmpty(t, h)
			for z := range h {
				place := fmt.Sprintf("the %s: column %d of", role, z)
				nudge(c, &h[z].Scale, place)
				for i := 1; i < len(h[z].Entries); i++ {
					nudge(c, &h[z].Entries[i].Weight, place)
				}
			}
		}
	}
}

func byParts(spec, impl string, steps ...cert.Step) *cert.Certificate {
	return &cert.Certificate{Claim: cert.Claim{Refines: true}, Models: []semantics.Source{{Text: spec}, {Text: impl}}, Proofs: []cert.Proof{{Parts: steps}}}
}

func identity(n int) (f cert.Mediator) {
	for z := range n {
		f = append(f, []cert.Share{{To: z, Part: rat.Int(1)}})
	}
	return f
}

// Each implementation breaks just one inequality of S·F ≤ I.
func TestEveryInequality(t *testing.T) {
	const spec = "hid h: 0..11\nreveal h div 4\n"
	for h := range 12 {
		impl := fmt.Sprintf("%sassert h != %d || flip(1/2)\n", spec, h)
		c := byParts(spec, impl, cert.Step{Rule: cert.Leaf, Spec: 1, Impl: 2, Leaf: &cert.Evidence{Mediator: identity(3)}})
		requireRejected(t, encode(t, c), anyScope, checker.BadMediator, fmt.Sprintf("column %d at (h = %d): expected at most 1/24, found 1/12", h/4, h))
	}
}

// A loss is verified by its two totals, so each of its entries must move them as the definition says.
func TestEveryEntryOfALoss(t *testing.T) {
	c := load(t, "open-loss") // the specification's columns are (3/8, 1/8) and (1/8, 3/8); the implementation shows h
	random := rand.New(rand.NewPCG(1, 2))
	verdicts := map[bool]int{}
	for range 300 {
		var l [2][2]int64
		loss := &cert.Loss{Strategy: []int{0, 1}}
		for a := range l {
			action := cert.Action{Default: rat.Int(random.Int64N(4))}
			for x, state := range []semantics.State{"", "\x80"} {
				if l[a][x] = random.Int64N(4); !action.Default.Equal(rat.Int(l[a][x])) {
					action.Losses = append(action.Losses, semantics.Entry{State: state, Weight: rat.Int(l[a][x])})
				}
			}
			loss.Actions = append(loss.Actions, action)
		}
		spec := rat.New(min(3*l[0][0]+l[0][1], 3*l[1][0]+l[1][1])+min(l[0][0]+3*l[0][1], l[1][0]+3*l[1][1]), 8)
		impl := rat.New(l[0][0]+l[1][1], 2)
		c.Proofs[0].Whole.Loss = loss
		if verdicts[impl.Cmp(spec) < 0]++; impl.Cmp(spec) >= 0 {
			requireRejected(t, encode(t, c), anyScope, checker.BadLoss, fmt.Sprintf("specification's %v, found %v", spec, impl))
			continue
		}
		result, err := checker.Check(t.Context(), encode(t, c), anyScope)
		require.NoError(t, err)
		require.Equal(t, checker.Losses{Spec: spec, Impl: impl}, result.Losses)
	}
	require.Len(t, verdicts, 2)
}

// Nothing can change but a model's name, or its text to one that the proof also fits, such as "reveal!e". A pin notices that.
func TestEveryByte(t *testing.T) {
	for _, name := range []string{"open-mediator", "open-loss", "loop-safer", "parts-leaf-loops"} {
		data := read(t, "valid/"+name+".lcert")
		good, err := checker.Check(t.Context(), data, checker.Options{})
		require.NoError(t, err)
		pins := checker.Options{Spec: &good.Models[0].Text, Impl: &good.Models[1].Text}
		for at := range data {
			damaged := [][]byte{data[:at], slices.Delete(bytes.Clone(data), at, at+1), slices.Insert(bytes.Clone(data), at, data[at])}
			for bit := range 8 {
				damaged = append(damaged, bytes.Clone(data))
				damaged[3+bit][at] ^= 1 << bit
			}
			for _, bad := range damaged {
				result, err := checker.Check(t.Context(), bad, checker.Options{})
				if err != nil {
					require.IsType(t, &checker.Rejection{}, err)
					continue
				}
				sameTexts := result.Models[0].Text == *pins.Spec && result.Models[1].Text == *pins.Impl
				require.Equal(t, sameTexts, result.Match(t.Context(), pins) == nil, "%s, byte %d", name, at)
				if result.Models = good.Models; !good.Refines { // another attack may work too: see TestEveryEntryOfALoss
					result.Proofs[0].Whole.Loss.Actions = good.Proofs[0].Whole.Loss.Actions
				}
				require.Equal(t, data, encode(t, result.Certificate), "%s, byte %d", name, at)
			}
		}
	}
}

// The rule's one pass must agree with a test of every pair that changes places.
func TestEveryReordering(t *testing.T) {
	const scope = "hid x, y: bool\nhid a: [2]bool\nvis i: 0..1\n"
	statements := []struct{ text, touches, writes string }{
		{"reveal x", "x", ""}, {"assert y", "y", ""}, {"x := y", "xy", "x"}, {"y := true", "y", "y"}, {"i := 0", "i", "i"},
		{"reveal a[0]", "0", ""}, {"a[1] := x", "1x", "1"}, {"reveal a", "01", ""}, {"a[i] := false", "01i", "01"}, {"{ hid t: bool; reveal t }", "", ""},
	}
	random := rand.New(rand.NewPCG(3, 4))
	verdicts := map[bool]int{}
	for range 1000 {
		n := 2 + random.IntN(4)
		chosen, order, kept := random.Perm(len(statements))[:n], random.Perm(n), make([]int, n)
		spec, impl, commute := scope, scope, true
		for k, old := range order {
			s := statements[chosen[old]]
			spec, impl, kept[k] = spec+statements[chosen[k]].text+"\n", impl+s.text+"\n", k
			for _, earlier := range order[:k] {
				if r := statements[chosen[earlier]]; earlier > old && (strings.ContainsAny(s.writes, r.touches) || strings.ContainsAny(r.writes, s.touches)) {
					commute = false
				}
			}
		}
		data := encode(t, byParts(spec, impl, cert.Step{Rule: cert.Reorder, Spec: n, Impl: n, Orders: [][]int{order, kept}, Premises: [][]cert.Step{{{Spec: n, Impl: n}}}}))
		if verdicts[commute]++; commute {
			_, err := checker.Check(t.Context(), data, anyScope)
			require.NoError(t, err, "%s\n%s", spec, impl)
		} else {
			requireRejected(t, data, anyScope, checker.BadStep, "change places")
		}
	}
	require.Len(t, verdicts, 2)
}
