package matrix

import (
	"strings"
	"unicode"
)

// A cell is one field, unquoted and trimmed.
type cell struct {
	text string
	at   int // byte offset in the file
}

// A row is a record that is not empty, without its trailing empty cells.
type row struct {
	cells     []cell
	written   int  // how many cells it had, with the empty ones
	afterGap  bool // an empty line comes before it
	afterRule bool // a rule of dashes comes before it
	hashed    bool // it begins with a "#" or "//" that may be part of a label, or start a comment
}

func (r row) at() int    { return r.cells[0].at }
func (r row) last() cell { return r.cells[len(r.cells)-1] }

// blanks is the separator that stands for any run of white space.
const blanks = ' '

// A splitter cuts text into rows. Package encoding/csv does not serve, since it has no
// runs of blanks and does not report empty lines, which tell a title from a row.
type splitter struct {
	File
	separator byte
	at        int
	cells     int
	bars      *bars // nil unless the table is drawn with bars
}

// isBlank takes in the invisible characters that come with text pasted from a page.
func isBlank(r rune) bool {
	return r != '\n' && unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'
}

// next returns the next row, which has no cells at the end of the file.
func (s *splitter) next() (row, error) {
	gap, rule := false, false
	for s.at < len(s.Text) {
		line, _, _ := strings.Cut(s.Text[s.at:], "\n")
		content := strings.TrimLeftFunc(line, isBlank)
		end := min(s.at+len(line)+1, len(s.Text))
		if s.bars != nil && s.bars.isRule(content) {
			s.at, rule = end, true
			continue
		}
		if isComment(content) {
			s.at = end
			continue
		}
		hashed := strings.HasPrefix(content, "#") && !spreadsheetError.MatchString(content) || strings.HasPrefix(content, "//")
		if s.bars != nil && s.bars.framed && strings.HasPrefix(content, "|") {
			s.at += len(line) - len(content) + 1
		}
		r, err := s.record(hashed)
		if err != nil {
			return row{}, err
		}
		if len(r.cells) > 0 {
			r.afterGap, r.afterRule, r.hashed = gap, rule, hashed
			return r, nil
		}
		gap = true
	}
	return row{}, nil
}

// isComment reports whether a line is surely no row. A code fence comes with text copied from Markdown.
func isComment(line string) bool {
	for _, mark := range []string{"#", "//"} {
		if rest, ok := strings.CutPrefix(line, mark); ok {
			return rest == "" || rest[0] == ' ' || rest[0] == '\t'
		}
	}
	return strings.HasPrefix(line, "```")
}

// record reads to the end of a line, or of a later one if quotes hold a line end.
func (s *splitter) record(ignoreQuotes bool) (row, error) {
	var r row
	for more := true; more; {
		if s.cells++; s.cells > maxCells {
			return row{}, s.limitAt(s.at, "the table", maxCells, " cells")
		}
		s.skipPadding()
		c, quoted := cell{at: s.at}, false
		if !ignoreQuotes && strings.HasPrefix(s.Text[s.at:], `"`) {
			var err error
			if c.text, quoted, err = s.quoted(); err != nil {
				return row{}, err
			}
		}
		if !quoted {
			c.text = s.bare()
		}
		c.text = strings.TrimFunc(c.text, func(r rune) bool { return r == '\n' || isBlank(r) })
		if s.bars != nil {
			c.text = withoutMarkup(c.text)
		}
		r.cells = append(r.cells, c)
		more = s.at < len(s.Text) && s.Text[s.at] != '\n'
		if s.at < len(s.Text) && (!more || s.separator != blanks) {
			s.at++
		}
	}
	r.written = len(r.cells)
	for len(r.cells) > 0 && r.last().text == "" {
		r.cells = r.cells[:len(r.cells)-1]
	}
	return r, nil
}

func (s *splitter) skipPadding() {
	s.advanceTo(func(r rune) bool { return !isBlank(r) || s.separator != blanks && r == rune(s.separator) })
}

func (s *splitter) endsCell(r rune) bool {
	return r == '\n' || r == rune(s.separator) || s.separator == blanks && isBlank(r)
}

func (s *splitter) advanceTo(stop func(rune) bool) {
	if n := strings.IndexFunc(s.Text[s.at:], stop); n >= 0 {
		s.at += n
	} else {
		s.at = len(s.Text)
	}
}

func (s *splitter) bare() string {
	start := s.at
	s.advanceTo(s.endsCell)
	for s.bars != nil && s.at > start && strings.HasPrefix(s.Text[s.at-1:], `\|`) {
		s.at++
		s.advanceTo(s.endsCell)
	}
	return s.Text[start:s.at]
}

// quoted reads a cell in quotes. It reads nothing if the quotes are only a part of the cell.
func (s *splitter) quoted() (text string, ok bool, err error) {
	start := s.at
	for s.at++; ; s.at++ {
		n := strings.IndexByte(s.Text[s.at:], '"')
		if n < 0 {
			return "", false, s.errorAt(start, "this quote is never closed")
		}
		if s.at += n + 1; !strings.HasPrefix(s.Text[s.at:], `"`) {
			break
		}
	}
	end := s.at
	if s.separator != blanks {
		s.skipPadding()
	}
	if s.bare() != "" {
		s.at = start
		return "", false, nil
	}
	return strings.ReplaceAll(s.Text[start+1:end-1], `""`, `"`), true, nil
}
