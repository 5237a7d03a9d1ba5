package semantics_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
)

func newMeter(t *testing.T) *semantics.Meter {
	return semantics.NewMeter(t.Context(), semantics.Limits{})
}

func errorOf(t *testing.T, source semantics.Source, prior string) (e *semantics.Error) {
	_, _, err := run(newMeter(t), source, prior)
	require.ErrorAs(t, err, &e, "%q", source.Text)
	return e
}

func TestErrorsAndFaultsHaveTheirPlace(t *testing.T) {
	for file, isFault := range map[string]bool{"errors.txt": false, "faults.txt": true} {
		data, err := os.ReadFile("testdata/" + file)
		require.NoError(t, err)
		for i, marked := range strings.Split(strings.TrimSpace(strings.ReplaceAll(string(data), "\r", "")), "\n\n")[1:] {
			t.Run(fmt.Sprint(file, i), func(t *testing.T) {
				before, after, found := strings.Cut(marked, "‸")
				require.True(t, found, marked)
				_, message, found := strings.Cut(marked, "### ")
				require.True(t, found, marked)
				message, _, _ = strings.Cut(message, "\n")
				line, column := strings.Count(before, "\n")+1, utf8.RuneCountInString(before[strings.LastIndex(before, "\n")+1:])+1

				e := errorOf(t, semantics.Source{Name: "m", Text: before + after}, semantics.Uniform)
				require.Contains(t, e.Message+"\n"+e.State, message, marked)
				require.Equal(t, fmt.Sprintf("m:%d:%d", line, column), e.Position.String(), marked)
				require.Equal(t, strings.Split(before+after, "\n")[line-1], e.Text)
				require.Equal(t, isFault, e.Fault, marked)
			})
		}
	}
}

func TestAnErrorQuotesItsLine(t *testing.T) {
	e := errorOf(t, semantics.Source{Name: "a.hmp", Text: "hid h: 0..1\n\treveal 2 × 1 / h\n"}, semantics.Uniform)
	require.Equal(t, `a.hmp:2:15: division by zero
     reveal 2 × 1 / h
                  ^
  where h = 0; reached from the initial state h = 0`, e.Error())

	e = errorOf(t, semantics.Source{Name: "a\x1b[2J", Text: "reveal " + strings.Repeat("1 + ", 500) + "$" + strings.Repeat(" ", 500)}, semantics.Uniform)
	lines := strings.Split(e.Error(), "\n")
	require.Less(t, len(lines[1]), 150)
	require.Equal(t, strings.Index(lines[1], "$"), strings.Index(lines[2], "^"))
	require.NotContains(t, e.Error(), "\x1b")
}

// What an auditor reads must be what is checked.
func TestControlCharactersAreRefused(t *testing.T) {
	for _, r := range "\x00\b\v\f\r\x1b\x7f\u0085\u009b\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u2028\u2029\ufeff" {
		for _, text := range []string{"skip\n// %c reveal h", "skip\nhid%ch: bool"} {
			e := errorOf(t, semantics.Source{Name: "m", Text: fmt.Sprintf(text, r)}, semantics.Uniform)
			require.Equal(t, "m:2:4", e.Position.String())
			require.Contains(t, e.Message, fmt.Sprintf("%U", r))
			require.NotContains(t, e.Error(), string(r))
		}
		text := "1 // " + string(r)
		require.Contains(t, errorOf(t, semantics.Source{Text: "const c = 1", Settings: map[string]string{"c": text}}, semantics.Uniform).Message, "control")
		require.Contains(t, errorOf(t, semantics.Source{}, text).Message, "control")
	}
	require.Contains(t, errorOf(t, semantics.Source{Text: "// caf\xe9"}, semantics.Uniform).Message, "not UTF-8")
	require.Contains(t, errorOf(t, semantics.Source{Text: "hid a\u200bb: bool"}, semantics.Uniform).Message, "U+200B")
	require.Contains(t, errorOf(t, semantics.Source{Text: "hid a\u3164: bool"}, semantics.Uniform).Message, "U+3164", "a letter that shows nothing")
}
