package syntax

import (
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"
)

func tokens(text string) (all []token, err *Error) {
	defer catch(&err)
	file := &File{Text: text}
	checkText(file)
	for t, after := scan(Pos{File: file}); t.kind != end; t, after = scan(after) {
		all = append(all, t)
	}
	return all, nil
}

func TestTokens(t *testing.T) {
	for text, want := range map[string]string{
		"0..3":            "0 .. 3",
		"0.5..1.5":        "0.5 .. 1.5",
		"0xff..0X10":      "0xff .. 0X10",
		"a:=b<=-c":        "a := b <= - c",
		"a***b":           "a ** * b",
		"a<<=b":           "a << = b",
		"a&&&b":           "a && & b",
		"a÷b−c":           "a ÷ b − c",
		"divide in2 _x π": "divide in2 _x π",
		"a/b//c":          "a / b",
		"a\u00a0b#c":      "a b",
	} {
		all, err := tokens(text)
		require.Nil(t, err, text)
		var got []string
		for _, token := range all {
			got = append(got, token.text)
		}
		require.Equal(t, want, strings.Join(got, " "))
	}
}

// The scanner may pass over nothing but spaces and comments.
func FuzzScan(f *testing.F) {
	for _, seed := range []string{"", "hid h: 0..3 // c\nreveal h ≠ 0x1f # d", "0.5..1e3", "0x", "a\u202eb", "\xff", "x := [i ** 2 for i in 0..1]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		all, err := tokens(text)
		if err != nil {
			require.Less(t, err.Pos.Offset, len(text))
			return
		}
		at := 0
		for _, token := range append(all, token{pos: Pos{Offset: len(text)}}) {
			gap := strings.TrimLeftFunc(text[at:token.pos.Offset], unicode.IsSpace)
			comment := strings.HasPrefix(gap, "#") || strings.HasPrefix(gap, "//")
			require.True(t, gap == "" || comment && (token.kind == newline || token.kind == ""), "skipped %q", gap)
			require.NotContains(t, text[at:token.pos.Offset], "\n")
			at = token.pos.Offset + len(token.text)
			require.Equal(t, text[token.pos.Offset:at], token.text)
		}
	})
}
