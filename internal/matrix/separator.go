package matrix

import (
	"slices"
	"strings"
)

// newSplitter obeys a first line such as "sep=;", and otherwise finds the separator.
func newSplitter(f File) *splitter {
	line, _, _ := strings.Cut(f.Text, "\n")
	declared := strings.TrimPrefix(line, `"`)
	if len(declared) > 4 && strings.EqualFold(declared[:4], "sep=") && strings.Contains(",;\t |:", declared[4:5]) {
		return &splitter{File: f, separator: declared[4], at: len(line)}
	}
	// The comma comes late because it is also a decimal mark, and blanks last because labels have them.
	best, bestScore := byte(blanks), -1
	for _, separator := range []byte{'\t', ';', ',', blanks} {
		if strings.IndexByte(f.Text, separator) < 0 {
			continue
		}
		if score := score(splitter{File: f, separator: separator}); score > bestScore {
			best, bestScore = separator, score
		}
	}
	return &splitter{File: f, separator: best}
}

// score counts the early rows that a separator cuts into something like data.
// Titles and labels may hold any separator, so it is not enough that one occurs.
func score(s splitter) int {
	const sample = 40
	count := 0
	for seen := 0; seen < sample; {
		r, err := s.next()
		if err != nil || len(r.cells) == 0 {
			break
		}
		if r.hashed {
			continue
		}
		seen++
		if r.written > 1 && isNumber(r.last().text) && !slices.ContainsFunc(r.cells, isMiscut) {
			count++
		}
	}
	return count
}

// isMiscut reports whether a cell looks like the "0.5," of "0.5, 0.5" or the "5 0" of "0,5 0,5".
func isMiscut(c cell) bool {
	if strings.HasSuffix(c.text, ",") || strings.HasSuffix(c.text, ";") {
		return true
	}
	before, after, found := strings.Cut(c.text, " ")
	return found && isNumber(before) && isNumber(strings.TrimLeft(after, " "))
}
