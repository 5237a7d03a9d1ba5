// Package safe keeps users' text from steering a terminal or hiding from its reader.
package safe

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Text returns s as one line, with control, bidirectional and other invisible characters escaped as Go would write them.
func Text(s string) string { return escape(s, "") }

// Lines is like [Text], but newlines and tabs stay.
func Lines(s string) string { return escape(s, "\n\t") }

// Brief is like [Text], but past the given number of characters it ends with an ellipsis.
func Brief(s string, most int) string {
	for at := range s {
		if most--; most < 0 {
			return Text(s[:at]) + "…"
		}
	}
	return Text(s)
}

func escape(s, kept string) string {
	var out strings.Builder
	done := 0
	for at, size := 0, 0; at < len(s); at += size {
		var r rune
		r, size = utf8.DecodeRuneInString(s[at:])
		broken := r == utf8.RuneError && size == 1
		if !broken && (shows(r) || strings.ContainsRune(kept, r)) {
			continue
		}
		out.WriteString(s[done:at])
		done = at + size
		switch {
		case r == '\n':
			out.WriteString(`\n`)
		case r == '\t':
			out.WriteString(`\t`)
		case r == '\r':
			out.WriteString(`\r`)
		case size == 1:
			fmt.Fprintf(&out, `\x%02x`, s[at])
		case r <= 0xffff:
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			fmt.Fprintf(&out, `\U%08x`, r)
		}
	}
	if done == 0 {
		return s
	}
	return out.String() + s[done:]
}

// shows reports whether a character leaves a mark, or is the plain space. Some letters and marks are drawn as nothing.
func shows(r rune) bool {
	const blankBraille = 0x2800
	if r < utf8.RuneSelf {
		return ' ' <= r && r <= '~'
	}
	return unicode.IsPrint(r) && r != blankBraille && !unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

// JSON rewrites the invisible characters of encoded JSON as escapes, which leaves its meaning as it is.
func JSON(data []byte) []byte {
	out := make([]byte, 0, len(data))
	for _, r := range string(data) {
		if r < ' ' || shows(r) { // the encoder has escaped the controls inside strings, and the rest are layout
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out
}
