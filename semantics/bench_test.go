package semantics_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
)

// generated is a model such as a translator writes: hundreds of words, a long routine, and many statements.
func generated(statements int) string {
	var text strings.Builder
	text.WriteString("type U64 = 0..2 ** 64 - 1\nhid h: bool\nroutine mix(a: [4]U64, v0: U64): U64 {\n")
	forms := []string{"(%s * %s + 11400714819323198485) %% 2 ** 64", "(%s * %s) >> 64", "%s ^ (%s >> 7)", "(%s - %s) %% 2 ** 64", "%s & %s | 4294967295"}
	for i := range statements {
		fmt.Fprintf(&text, "  let v%d = "+forms[i%5]+"\n", i+1, fmt.Sprint("v", i), fmt.Sprintf("a[%d]", i%4))
	}
	fmt.Fprintf(&text, "  return v%d\n}\n{\n", statements)
	const words = 500
	for i := range words {
		fmt.Fprintf(&text, "hid w%d: U64 = 2 ** 64 - %d - int(h)\n", i, 1+i*i)
	}
	for i := range statements {
		fmt.Fprintf(&text, "w%d := "+forms[i%5]+"\n", i%words, fmt.Sprint("w", (i+499)%words), fmt.Sprint("w", i*7%words))
		if i%10 == 0 {
			fmt.Fprintf(&text, "reveal w%d < 0\n", i%words)
		}
	}
	return text.String() + "reveal mix([w0, w5, w10, w15], w20)\n}\n"
}

func BenchmarkGenerated(b *testing.B) {
	source := semantics.Source{Text: generated(40_000)}
	meter := semantics.NewMeter(b.Context(), semantics.Limits{})
	p, err := semantics.Resolve(meter, source)
	require.NoError(b, err)
	b.Run("resolve", func(b *testing.B) {
		b.SetBytes(int64(len(source.Text)))
		perStep(b, semantics.Limits{}, func(meter *semantics.Meter) {
			_, err := semantics.Resolve(meter, source)
			require.NoError(b, err)
		})
	})
	frame, err := semantics.NewFrame(meter, semantics.Open, nil, p.Body)
	require.NoError(b, err)
	b.Run("run", func(b *testing.B) {
		perStep(b, semantics.Limits{}, func(meter *semantics.Meter) {
			m := semantics.NewMachine(meter, frame)
			h, err := m.Initial(semantics.Prior{})
			require.NoError(b, err)
			_, err = m.Run(p.Body, h)
			require.NoError(b, err)
		})
	})
}

func perStep(b *testing.B, limits semantics.Limits, work func(*semantics.Meter)) {
	var steps int64
	for b.Loop() {
		meter := semantics.NewMeter(b.Context(), limits)
		work(meter)
		steps += meter.Steps()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
}
