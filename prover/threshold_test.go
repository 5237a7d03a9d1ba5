package prover_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// bracket searches c, and has each certificate checked at the value that is claimed for it.
func bracket(t *testing.T, sources []semantics.Source, r prover.Range, settings map[string]string) *prover.Bracket {
	r.Constant = "c"
	b, err := prover.Threshold(t.Context(), sources[0], sources[1], r, prover.Options{Settings: settings})
	require.NoError(t, err)
	for result, at := range map[*prover.Result]rat.Rat{b.Refines: b.RefinesAt, b.Refuted: b.RefutedAt} {
		checked, err := checker.Check(t.Context(), result.Bytes, checker.Options{Settings: map[string]string{"c": at.String()}})
		require.NoError(t, err)
		require.Equal(t, result == b.Refines, checked.Refines)
	}
	gap := b.RefutedAt.Sub(b.RefinesAt)
	require.LessOrEqual(t, gap.Mul(rat.Int(int64(gap.Sign()))).Cmp(r.Within), 0)
	return b
}

// c is below (√13 - 2)/3 just when (3c + 2)² is below 13.
func TestThresholdOfSection10(t *testing.T) {
	b := bracket(t, models(t, "password-bulk", "password-retry"), prover.Range{Hi: rat.New(9, 10), Within: rat.New(1, 1e9)}, nil)
	side := func(c rat.Rat) int { return c.Mul(rat.Int(3)).Add(rat.Int(2)).Pow(2).Cmp(rat.Int(13)) }
	require.Negative(t, side(b.RefinesAt))
	require.Positive(t, side(b.RefutedAt))
}

func TestThresholdsOfLargerPasswords(t *testing.T) {
	t.Parallel()
	for _, row := range []struct {
		p, n      string
		refinesAt int64
	}{{"3", "1", 5351}, {"4", "2", 7683}, {"8", "2", 5972}} {
		r := prover.Range{Lo: rat.New(1, 2), Hi: rat.New(4, 5), Within: rat.New(1, 10_000)}
		b := bracket(t, models(t, "password-bulk", "password-retry"), r, map[string]string{"P": row.p, "N": row.n})
		require.Equal(t, rat.New(row.refinesAt, 10_000).String(), b.RefinesAt.String())
		require.Equal(t, rat.New(row.refinesAt+1, 10_000).String(), b.RefutedAt.String())
	}
}

func TestThresholdInEitherDirection(t *testing.T) {
	fixed, varied := "reveal h == flip(3/4)", "const c = 1; reveal h == flip(c)"
	r := prover.Range{Lo: rat.New(1, 2), Hi: rat.Int(1), Within: rat.New(1, 100)}
	b := bracket(t, inline("hid h: bool", fixed, varied), r, nil)
	require.Equal(t, "3/4 19/25", b.RefinesAt.String()+" "+b.RefutedAt.String())
	b = bracket(t, inline("hid h: bool", varied, fixed), r, nil)
	require.Equal(t, "3/4 37/50", b.RefinesAt.String()+" "+b.RefutedAt.String())

	r.Within = rat.New(3, 10) // it does not divide the range
	require.Equal(t, "4/5", bracket(t, inline("hid h: bool", fixed, varied), r, nil).RefutedAt.String())
}

func TestThresholdErrors(t *testing.T) {
	sources := inline("hid h: bool", "reveal h == flip(3/4)", "const c = 1; reveal h == flip(c)")
	search := func(name string, lo, hi, within int64, settings map[string]string) error {
		r := prover.Range{Constant: name, Lo: rat.New(lo, 10), Hi: rat.New(hi, 10), Within: rat.New(within, 10)}
		_, err := prover.Threshold(t.Context(), sources[0], sources[1], r, prover.Options{Settings: settings})
		return err
	}
	var flat *prover.NoTurnError
	require.ErrorAs(t, search("c", 4, 6, 1, nil), &flat)
	require.True(t, flat.Refines)
	require.ErrorAs(t, search("c", 0, 10, 1, nil), &flat)
	require.False(t, flat.Refines)
	require.ErrorContains(t, search("d", 5, 10, 1, nil), `constant "d"`)
	require.ErrorContains(t, search("c", 10, 5, 1, nil), "low end")
	require.ErrorContains(t, search("c", 5, 10, 0, nil), "positive precision")
	require.ErrorContains(t, search("c", 5, 10, 1, map[string]string{"c": "1"}), "both set and varied")
	require.True(t, isFault(search("c", 5, 20, 1, nil)))
}
