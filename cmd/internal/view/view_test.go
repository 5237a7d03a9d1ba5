package view

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

func TestSumAgreesWithPlainAddition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var sum Sum
	for range 2000 {
		size := 1 + random.IntN(62)
		draw := func() rat.Rat {
			return rat.New(random.Int64N(1<<size)-random.Int64N(2), 1+random.Int64N(1<<random.IntN(size)))
		}
		var want rat.Rat
		for range random.IntN(12) {
			x, y := draw(), []rat.Rat{One, draw()}[random.IntN(2)]
			sum.Add(x, y)
			want = want.Add(x.Mul(y))
		}
		require.Equal(t, want.String(), sum.Take().String())
	}
}

func TestMarginalGathersPartsThatComeBack(t *testing.T) {
	var entries []semantics.Entry
	for i, s := range []semantics.State{"ab", "bb", "cc", "da", "eb", "fa"} {
		entries = append(entries, semantics.Entry{State: s, Weight: rat.Int(1 << i)})
	}
	want := []semantics.Entry{{State: "a", Weight: rat.Int(40)}, {State: "b", Weight: rat.Int(19)}, {State: "c", Weight: rat.Int(4)}}
	require.Equal(t, want, Marginal(nil, entries, func(s semantics.State) semantics.State { return s[1:] }))
}

func TestPairTellsCloseNumbersApart(t *testing.T) {
	third := rat.New(1, 3)
	a, b := Pair(third, third.Add(rat.New(1, 10).Pow(30)))
	require.Equal(t, "1/3 (0."+strings.Repeat("3", 32)+")", a)
	require.Equal(t, "≈0."+strings.Repeat("3", 29)+"433", b)
	require.InDelta(t, -5000, Log2(rat.New(1, 2).Pow(5000)), 1e-9)
}

func TestWords(t *testing.T) {
	require.Equal(t, "1,234,567 inners", Count(1234567, "inner"))
	require.Equal(t, "a, b, c, d, e, f and 3 more", List(strings.Split("abcdefghi", "")))
	var out strings.Builder
	require.NoError(t, Table(&out, " ", slices.Values([][]string{{"é", "", "b"}, {"long", "", "c"}, {"", "", "d"}, {"e", "", ""}})))
	require.Equal(t, " é     b\n long  c\n       d\n e\n", out.String())
}

func TestAvgOfShortAndLongStates(t *testing.T) {
	for _, s := range [][3]semantics.State{{"", "\x40", "\x80"}, {"\x01", "long a", "long b"}, {"", "\x00\x01", "\xff"}} {
		h := semantics.Hyper{
			{Scale: rat.New(1, 4), Entries: []semantics.Entry{{State: s[0], Weight: One}, {State: s[2], Weight: One}}},
			{Scale: rat.New(1, 6), Entries: []semantics.Entry{{State: s[1], Weight: One}, {State: s[2], Weight: rat.Int(2)}}},
		}
		avg, err := Avg(NewMeter(t.Context()), h)
		require.NoError(t, err)
		require.Equal(t, []semantics.Entry{{State: s[0], Weight: rat.New(1, 4)}, {State: s[2], Weight: rat.New(7, 12)}, {State: s[1], Weight: rat.New(1, 6)}}, avg)
	}
}
