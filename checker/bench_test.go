package checker_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
)

// BenchmarkStep uses up a number of steps on each kind of work. A step should take about as long in all of them.
func BenchmarkStep(b *testing.B) {
	const steps = 10_000_000
	limits := semantics.Limits{Steps: steps, Nodes: 100 * steps, Memory: 1 << 36}
	const long = "const B = 7 ** 20000; const Q = (2/3) ** 30000; const R = (5/7) ** 20000\n"
	for _, row := range [][2]string{
		{"range-type", long + "for i in 0..9 ** 6 { type T = B..B }"},
		{"enum-type", "type E = enum {a, b}; for i in 0..9 ** 5 { for j in 0..9 { type T = [2][2]set E } }"},
		{"literals", "for i in 0..999 { for j in 0..9999 { const c = i + j } }"},
		{"long-literal", long + "for i in 0..9 ** 6 { const c = [B] }"},
		{"statements", "hid h: bool; while true { for i in 0..999 { h := !h } }"},
		{"unroll", "while true { }"},
		{"unroll-visible", "while true { vis a: 0..9 }"},
		{"unroll-hidden", "while true { hid a: 0..9 }"},
		{"unroll-branch", "hid h: 0..1; while true { if h == 0 { skip } }"},
		{"unroll-atomic", "hid h: 0..1; while true { atomic { atomic { } } }"},
		{"many-states", "hid h: 0..9999; while true { h := (h + 1) % 10000 }"},
		{"many-columns", "hid h: 0..9999; reveal h; while true { h := (h + 1) % 10000 }"},
		{"many-tags", "hid h: 0..9999; while true { atomic { vis t: 0..9999 = h } }"},
		{"many-memos", "hid h: 0..999; while true { for i in 0..899 { assert h >= 0 } }"},
		{"long-states", "{ hid x: [100000]bool = [false for i in 1..100000]; while true { x[99999] := !x[99999] } }"},
		{"long-weights", long + "hid h: bool; reveal flip(h ? Q : 1/2); while true { }"},
		{"long-scale", long + "hid h: bool; assert flip(Q); while true { reveal flip(R) }"},
		{"short-weights", "hid h: 0..999; while true { h := flip(1 / (2 ** 29 + h)) ? h : h }"},
		{"short-fractions", "hid h: 0..9999; reveal sum([int((i + 2 ** 61) / (h + 3 ** 38) > 1) for i in 0..h]) >= 0"},
		{"faults", "for i in 0..9 ** 3 { for j in 0..9 ** 4 { reveal true || [1][2 ** 999] > 0 } }"},
		{"middling-weights", "hid h: 0..9; assert flip((2/3) ** (300 * h)); while true { h := uniform([h, (h + 1) % 10]) }"},
		{"counter", "{ hid x: 0..2 ** 60 = 0; while true { x := x + 1 } }"},
		{"words", "{ hid x: 0..2 ** 64 = 3; hid pad: 0..2 ** 600 = 0; while true { for i in 0..99 { x := (x * x + 1) % 2 ** 64 } } }"},
		{"long-sum", long + "hid h: 0..99999; reveal B + h > h"},
		{"long-product", "const B = 7 ** 23000; hid h: 0..99999; reveal (B + h) * B % (B - 1) > h"},
		{"long-fractions", "const Q = (2/3) ** 40000; const R = (5/7) ** 22000; hid h: 0..99999; reveal Q * h + R > 0"},
		{"long-order", long + "hid h: 0..99999; reveal (h > 0 ? Q : R) < R"},
		{"long-power", "hid h: 0..99999; reveal (h % 2 + 6) ** (46000 - h % 2) > h"},
		{"long-value", long + "hid h: 0..99999; reveal h > 0 ? B : 0"},
		{"long-variable", long + "hid h: 0..99999; { hid x: B..B + 1 = B + h % 2 }"},
		{"sets", "hid h: 0..9999; reveal len({h % 7, 3} | {h % 5, 9, 1}) + sum([len({i, h}) for i in 0..h]) >= 0"},
		{"draws", "hid h: 0..9999; reveal uniform(0..h) >= 0"},
		{"subsets", "hid h: 0..9999; reveal len(subset(h..h + 11, 6))"},
		{"routines", "routine f(x: 0..1): 0..1 { return 1 - x }; hid h: 0..9999; reveal sum([f(f(i % 2)) for i in 0..h]) >= 0"},
	} {
		b.Run(row[0], func(b *testing.B) {
			step := cert.Step{Rule: cert.Leaf, Spec: 1, Leaf: &cert.Evidence{SpecLoops: []cert.Witness{{Unroll: steps / 16}}}}
			if p, err := semantics.Resolve(semantics.NewMeter(b.Context(), limits), semantics.Source{Text: row[1]}); err == nil {
				step.Spec = len(p.Body)
			}
			c := byParts(row[1], row[1], step)
			c.Format = cert.Version2
			data, err := cert.Encode(c)
			require.NoError(b, err)
			for b.Loop() {
				_, err := checker.Check(b.Context(), data, checker.Options{Limits: limits})
				require.ErrorContains(b, err, "--max-steps")
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/steps/float64(b.N), "ns/step")
		})
	}
}
