package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A token's kind is Number, Name, newline, end, or the text of a keyword or symbol.
type token struct {
	pos        Pos
	kind, text string
}

const (
	newline = "end of line"
	end     = "end of text"
)

var keywords = setOf("const type func proc vis hid skip abort assert reveal if else while for in div true false bool enum set")

var pairs = setOf(":= == != <= >= && || .. << >> **")

const singles = "+-*/%&|^!<>=?:;,@()[]{}"

var pasted = map[rune]string{
	'≠': "!=", '≤': "<=", '≥': ">=", '÷': "div", '×': "*", '−': "-", '¬': "!", '∧': "&&", '∨': "||", '∈': "in",
}

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for _, word := range strings.Fields(words) {
		set[word] = true
	}
	return set
}

// checkText refuses what could make a reader see other text than the scanner does.
func checkText(file *File) {
	for i, r := range file.Text {
		switch {
		case ' ' <= r && r <= '~', r == '\n', r == '\t':
		case r == utf8.RuneError && !strings.HasPrefix(file.Text[i:], string(r)):
			fail(Pos{file, i}, "the text is not UTF-8")
		case r == '\uFEFF', unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp, unicode.Other_Default_Ignorable_Code_Point):
			fail(Pos{file, i}, "the control character %U is not allowed, even in a comment", r)
		}
	}
}

// scan returns the first token at or after pos, and the position that follows it.
func scan(pos Pos) (token, Pos) {
	text := pos.File.Text
	rest := strings.TrimLeftFunc(text[pos.Offset:], func(r rune) bool { return r != '\n' && unicode.IsSpace(r) })
	if strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "#") {
		rest = rest[span(rest, func(r rune) bool { return r != '\n' }):]
	}
	pos.Offset = len(text) - len(rest)
	kind, size := classify(pos, rest)
	return token{pos, kind, rest[:size]}, Pos{pos.File, pos.Offset + size}
}

func classify(pos Pos, rest string) (kind string, size int) {
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return end, 0
	case r == '\n':
		return newline, 1
	case isDigit(r):
		return Number, numberLength(pos, rest)
	case r == '_' || unicode.IsLetter(r):
		word := rest[:span(rest, inName)]
		if keywords[word] {
			return word, len(word)
		}
		return Name, len(word)
	case len(rest) > 1 && pairs[rest[:2]]:
		return rest[:2], 2
	case strings.ContainsRune(singles, r):
		return rest[:1], 1
	case pasted[r] == "":
		fail(pos, "unexpected character %q (%U)", r, r)
	}
	return pasted[r], size
}

func numberLength(pos Pos, rest string) int {
	size := span(rest, isDigit)
	if digits := rest[size:]; len(digits) > 1 {
		if digits[0] == '.' && isDigit(rune(digits[1])) {
			size += 1 + span(digits[1:], isDigit)
		} else if rest[:2] == "0x" || rest[:2] == "0X" {
			if hex := span(rest[2:], func(r rune) bool { return unicode.Is(unicode.ASCII_Hex_Digit, r) }); hex > 0 {
				size = 2 + hex
			}
		}
	}
	if span(rest[size:], inName) > 0 {
		fail(pos, "malformed number: write one like 10, 0.1, 0xff or 10 ** -3")
	}
	return size
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func inName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// span returns the length of the longest prefix whose characters all pass the test.
func span(text string, test func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, test))
}
