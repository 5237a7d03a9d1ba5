package semantics_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
)

// doubling writes levels 1 to n. In the form, %[1]d is a level and %[2]d is the one before.
func doubling(first, form string, n int) string {
	for i := 1; i <= n; i++ {
		first += fmt.Sprintf("\n"+form, i, i-1)
	}
	return first
}

func requireLimit(t *testing.T, limits semantics.Limits, text, name string) {
	_, _, err := run(semantics.NewMeter(t.Context(), limits), semantics.Source{Text: text}, semantics.Uniform)
	var limit *semantics.LimitError
	require.ErrorAs(t, err, &limit, "%.80s", text)
	assert.Equal(t, name, limit.Name, "%.80s", text)
	require.ErrorContains(t, err, "limit")
	require.ErrorContains(t, err, "--max-"+limit.Name)
}

func TestBombsMeetTheDefaultLimits(t *testing.T) {
	const million = 1_000_000
	for name, bombs := range map[string][]string{
		"bits": {
			"const c = 2 ** 2 ** 2 ** 40",
			"const c = 1 << 10 ** 12",
			"const c = 0.5 ** -(10 ** 12)",
			"hid h: 0..1; reveal (h + 1) ** 10 ** 12",
			"const c = " + strings.Repeat("9", million),
			"const c = 0." + strings.Repeat("0", million) + "1",
			doubling("const c0 = 3", "const c%[1]d = c%[2]d * c%[2]d", 60),
			"for i in 1..100 { assert flip((2/3) ** 10000) }",
		},
		"states": {
			"for i in 1..10 ** 13 { skip }",
			"hid s: set set 0..40",
			"hid s: set set 0..20",
			"type T = [21]bool; reveal T",
			"hid a: [10 ** 13]bool",
			"hid a: [10000][10000]bool",
			"hid a: [64]bool",
			"const c = 0..10 ** 13",
			"type T = [64]bool; reveal T",
			"reveal uniform(0..10 ** 13)",
			"reveal subset(0..99, 50)",
			"reveal [flip(1/2) for i in 1..64]",
			"{ hid a: [64]bool }",
			doubling("const c0 = [1, 1]", "const c%[1]d = [c%[2]d, c%[2]d]", 60),
		},
		"nodes": {
			"for i in 1..10 ** 7 { skip }",
			"{ hid a: [1000][1000][8]bool }",
			"const t = 0..400000; for i in 0..100000 { reveal t == t }",
		},
		"nesting": {
			"reveal " + strings.Repeat("(", million),
			"reveal " + strings.Repeat("[", million) + "for",
			strings.Repeat("{", million),
			strings.Repeat("atomic {", million/8),
			"reveal " + strings.Repeat("-", million),
			"reveal " + strings.Repeat("2 ** ", 10_000),
			"reveal " + strings.Repeat("true ? 1 : ", 10_000),
			"reveal 1" + strings.Repeat(" + 1", 10_000),
			"reveal [1]" + strings.Repeat("[0]", 10_000),
			"hid s: " + strings.Repeat("set ", 10_000),
			strings.Repeat("if true { } else ", 10_000),
			doubling("const c0 = 1", "const c%[1]d = (c%[2]d, c%[2]d)", 60),
			doubling("type T0 = bool", "type T%[1]d = [1]T%[2]d", 3000),
			doubling("proc q0() { }", "proc q%[1]d() { q%[2]d() }", 3000) + "\nq3000()",
			doubling("routine f0(): bool { return true }", "routine f%[1]d(): bool { return f%[2]d() }", 3000),
		},
		"steps": {
			doubling("routine f0(): bool { return true }", "routine f%[1]d(): bool { return f%[2]d() ^ f%[2]d() }", 200) + "\nreveal f200()",
			doubling("routine f0(x: bool): bool { return x }", "routine f%[1]d(x: bool): bool { let y = f%[2]d(x); return y ? f%[2]d(y) : !f%[2]d(y) }", 40) + "\nreveal f40(true)",
		},
		"memory": {"reveal uniform(0..8000000)", "reveal subset(0..23, 12)"},
		"source": {strings.Repeat(" ", 17<<20)},
	} {
		for _, text := range bombs {
			requireLimit(t, semantics.Limits{}, text, name)
		}
	}
}

// These do work before they are refused, so the limits are lowered to keep the test quick.
func TestBombsMeetLoweredLimits(t *testing.T) {
	small := semantics.Limits{Nodes: 20_000, Steps: 2_000_000, Memory: 8 << 20}
	for name, bombs := range map[string][]string{
		"nodes": {
			doubling("func f0(x) = x", "func f%[1]d(x) = f%[2]d(x) + f%[2]d(x)", 60),
			doubling("func f0(x) = x", "func f%[1]d(x) = f%[2]d(f%[2]d(x))", 60),
			doubling("proc q0() { }", "proc q%[1]d() { q%[2]d(); q%[2]d() }", 60) + "\nq60()",
			"reveal [[0 for i in 1..1000] for j in 1..1000]",
			"for i in 1..1000 { for j in 1..1000 { } }",
			"proc unused() { " + strings.Repeat("skip; ", 30_000) + "}",
			"const t = 0..10000; for i in 1..1000 { reveal t == t }",
			"for i in 1..1000 { const t = 0..10000 }",
		},
		"steps": {
			doubling("routine f0(): bool { return true }", "routine f%[1]d(): bool { return f%[2]d() ^ f%[2]d() }", 15) + "\nhid h: 0..99; reveal h >= 0 && f15()",
			"const b = 7 ** 46000; for i in 1..1000 { type T = b..b }",
			"const t = 1..10000; hid h: 0..999; reveal -h in t",
			"{ hid x: 0..2 ** 131000 = 0; for i in 1..200 { reveal x } }",
			"const a = [2 / 3 ** 8000]; const b = [1 / a[0]]; hid h: 0..999; reveal (h >= 0 ? a : b) == b",
			"const a = 3 ** 8000; hid h: 0..999; reveal len(a..h)",
		},
		"memory": {
			"hid h: 0..1000000",
			"type T = set (2 ** 1200..2 ** 1200 + 100000)",
			"hid h: 0..999; reveal (h + uniform(0..499)) % 1000",
		},
	} {
		for _, text := range bombs {
			requireLimit(t, small, text, name)
		}
	}
}

func TestARoutineIsRefusedOnlyForWorkThatItSurelyDoes(t *testing.T) {
	text := doubling("routine f0(): bool { return true }", "routine f%[1]d(): bool { return f%[2]d() ^ f%[2]d() }", 60) +
		"\nroutine g(n: 0..1): bool { return n == 0 || f60() }\nroutine each(n: 0..1): bool { return all([f60() for i in 1..n]) }\nreveal g(0), each(0)"
	_, h, err := run(semantics.NewMeter(t.Context(), semantics.Limits{}), semantics.Source{Text: text}, semantics.Uniform)
	require.NoError(t, err)
	require.Len(t, h, 1)
}

func TestJobsTakeTurnsWhereNodesFillTheMemory(t *testing.T) {
	meter := semantics.NewMeter(t.Context(), semantics.Limits{Memory: 1 << 20})
	_, err := semantics.Resolve(meter, semantics.Source{Text: "for i in 1..1000 { skip }"})
	require.NoError(t, err)
	var events []int
	require.NoError(t, meter.Both(func(i int, _ *semantics.Meter) error {
		for range 100 {
			events = append(events, i)
			runtime.Gosched()
		}
		return nil
	}))
	require.Len(t, events, 200)
	require.IsNonDecreasing(t, events)
}

func TestNodesCountAsMemory(t *testing.T) {
	requireLimit(t, semantics.Limits{Memory: 1 << 20}, "for i in 1..10000 { skip }", "memory")
}

func TestRoomKeptBetweenColumnsCountsAsMemory(t *testing.T) {
	const text = "hid h: 0..1023; hid k: 0..0; reveal h >= 0; for i in 1..40 { reveal k, uniform(0..9) }"
	requireLimit(t, semantics.Limits{Memory: 8 << 20}, text, "memory")
}

func TestModelsShareTheLimitOnNodes(t *testing.T) {
	meter := semantics.NewMeter(t.Context(), semantics.Limits{Nodes: 150})
	source := semantics.Source{Text: "proc unused() { " + strings.Repeat("skip; ", 100) + "}"}
	_, err := semantics.Resolve(meter, source)
	require.NoError(t, err)
	_, err = semantics.Resolve(meter, source)
	require.ErrorContains(t, err, "--max-nodes")
}

func TestALimitCanBeRaised(t *testing.T) {
	const text = "const c = 2 ** 200000"
	requireLimit(t, semantics.Limits{}, text, "bits")
	_, err := semantics.Resolve(semantics.NewMeter(t.Context(), semantics.Limits{Bits: 1 << 18}), semantics.Source{Text: text})
	require.NoError(t, err)
}

func TestLargeTypesAreCheapToDeclare(t *testing.T) {
	meter := semantics.NewMeter(t.Context(), semantics.Limits{Steps: 1000})
	_, err := semantics.Resolve(meter, semantics.Source{Text: "hid key: [4096]bool; hid word: 0..2 ** 256; reveal key[7], word in 0..2 ** 255"})
	require.NoError(t, err)
}

func TestWorkStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := run(semantics.NewMeter(ctx, semantics.Limits{}), semantics.Source{Text: "hid h: 0..9; reveal h"}, semantics.Uniform)
	require.ErrorIs(t, err, context.Canceled)
}
