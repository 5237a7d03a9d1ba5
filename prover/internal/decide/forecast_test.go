package decide

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
)

// ask compares a model with itself under a limit on memory that some 20,000 states fill, and returns the steps taken.
func ask(t *testing.T, memory semantics.Memory, text string) (int64, error) {
	meter := semantics.NewMeter(t.Context(), semantics.Limits{Memory: 1 << 20})
	p, err := semantics.Resolve(meter, semantics.Source{Text: "type T = 0..29\n" + text})
	require.NoError(t, err)
	frame, err := semantics.NewFrame(meter, memory, p.Interface, p.Body)
	require.NoError(t, err)
	_, err = Question{Frame: frame, Spec: p.Body, Impl: p.Body}.Answer(t.Context(), meter)
	return meter.Steps(), err
}

func TestDrawsThatCannotBeListedAreNotTried(t *testing.T) {
	for _, text := range []string{
		"hid a, b, c: T = uniform(T)",
		"hid a: [9]T = [0 for i in 0..8]; for i in 0..8 { a[i] := uniform(0..59) % 30 }",
		"hid a: T; hid b: T = uniform(T); if a > b { reveal a }; { vis c: T }",
	} {
		steps, err := ask(t, semantics.Open, text)
		require.ErrorContains(t, err, "--max-memory", text)
		require.Less(t, steps, int64(1000), text)
	}
}

func TestAForecastRefusesNothingThatCanBeListed(t *testing.T) {
	for _, text := range []string{
		"hid a, b: T = uniform(T); a := uniform(T)",
		"hid a, b: T = uniform(T); if a > b { a := 0 } else { a := 1 }; hid c: T = uniform(T)",
		"hid a: [2]T = [0, 0]; a[0] := uniform(T); a[1] := uniform(T); a := [0, 0]; hid c: T = uniform(T)",
		"hid a, b: T = uniform(T); assert a == b; hid c: T = uniform(T)",
		"hid a, b: T = uniform(T); atomic { if a != b { abort } }; hid c: T = uniform(T)",
		"hid a, b: T = uniform(T); while a != b { abort }; hid c: T = uniform(T)",
		"hid a, b, c: T = uniform(T) % 2",
		"hid a: T = uniform(T); hid b, c: T = uniform(a..a)",
		"hid a: T = uniform(T); { hid b: T }; hid c: T = uniform(T)",
		"vis a: T = uniform(T); atomic { hid b, c: T }",
	} {
		_, err := ask(t, semantics.Open, text)
		require.NoError(t, err, text)
	}
	_, err := ask(t, semantics.Final, "hid a, b: T; a, b := 0, 0; hid c: T = uniform(T)")
	require.NoError(t, err, "initial states that are forgotten do not count")
}
