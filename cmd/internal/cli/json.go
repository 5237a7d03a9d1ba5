package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// WriteJSON writes one document, in ASCII.
func WriteJSON[T any](w io.Writer, document T) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(document); err != nil {
		return err
	}
	return writeEscaped(w, text.Bytes())
}

// writeEscaped spells out whatever in a JSON text is not ASCII, since encoding/json lets
// through characters that steer a terminal. Such characters can stand only inside strings.
func writeEscaped(w io.Writer, text []byte) error {
	out := bufio.NewWriter(w)
	for {
		plain := bytes.IndexFunc(text, func(r rune) bool { return r > '~' })
		if plain < 0 {
			out.Write(text)
			return out.Flush()
		}
		out.Write(text[:plain])
		r, size := utf8.DecodeRune(text[plain:])
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(out, `\u%04x`, unit)
		}
		text = text[plain+size:]
	}
}
