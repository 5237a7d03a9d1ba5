package matrix

import (
	"slices"
	"strings"
)

// bars is the state of a splitter in a table that is drawn with bars, as Markdown's are.
type bars struct {
	framed bool // a bar begins each row
	lines  int  // with a bar, so far
}

func (s splitter) withBars() *splitter {
	before := s.Text[:strings.LastIndexByte(s.Text, '|')]
	lastRow := before[strings.LastIndexByte(before, '\n')+1:]
	s.separator, s.bars = '|', &bars{framed: strings.HasPrefix(strings.TrimLeftFunc(lastRow, isBlank), "|")}
	return &s
}

// isRule reports whether the next line only draws, as Markdown's |---|:-:| and the +===+ of a grid do.
// Further down than Markdown has its rule, dashes between bars are missing numbers.
func (b *bars) isRule(line string) bool {
	hasBar := strings.Contains(line, "|")
	if hasBar {
		b.lines++
	}
	if strings.TrimFunc(line, func(r rune) bool { return strings.ContainsRune("|+:-=", r) || isBlank(r) }) != "" || !strings.ContainsAny(line, "-=") {
		return false
	}
	return strings.ContainsAny(line, "+=") || hasBar && b.lines <= 2 || !hasBar && len(line) >= 3
}

// isRuled reports whether a rule sets the first row apart. Markdown wants one even where there is no header,
// so numbers above it count as names only if they are distinct integers that make no distribution, or number the columns.
func (t *table) isRuled() bool {
	if len(t.rows) < 2 || !t.rows[1].afterRule || slices.ContainsFunc(t.rows[2:], func(r row) bool { return r.afterRule }) {
		return false
	}
	corner, names := t.rows[0].cells[0].text, t.rows[0].cells
	if !isNumber(corner) && t.width > 1 {
		names = names[1:]
	}
	if !all(names, isNumber) {
		return !some(names, isLikeData)
	}
	_, distinct := distinctIntegers(names)
	return distinct && all(names, isDigits) && (!sumsNearOne(names) || corner == "")
}

// withoutMarkup removes the marks of emphasis or code around a cell, and the backslashes before signs.
func withoutMarkup(text string) string {
	for _, mark := range []string{"**", "*", "`"} {
		inside, begins := strings.CutPrefix(text, mark)
		if inside, ends := strings.CutSuffix(inside, mark); begins && ends && inside != "" && !strings.Contains(inside, mark[:1]) {
			text = inside
		}
	}
	if !strings.Contains(text, `\`) {
		return text
	}
	return strings.NewReplacer(`\|`, "|", `\_`, "_", `\*`, "*", `\\`, `\`).Replace(text)
}
