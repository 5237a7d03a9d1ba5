package matrix

import (
	"regexp"
	"strings"
	"sync"
)

// read finds the table in a file, has it interpreted, and passes on the warnings of a reading that succeeds.
// Bars are the last separator to be tried, since labels and titles may hold them.
func read[T any](f File, opt Options, find func(*splitter, Choice) (*table, error), interpret func(*table) (T, error)) (T, error) {
	attempt := func(s *splitter) (result T, err error) {
		t, err := find(s, opt.Header)
		if err != nil {
			return result, err
		}
		if result, err = interpret(t); err != nil {
			if e, ok := err.(*Error); ok {
				e.Message = t.asInFile(e.Message)
			}
			return result, err
		}
		for _, note := range t.notes {
			if note.Message = t.asInFile(note.Message); opt.Warn != nil {
				opt.Warn(note.Error())
			}
		}
		return result, nil
	}
	usual := newSplitter(f)
	unread := *usual
	result, err := attempt(usual)
	if err == nil || !strings.Contains(f.Text, "|") {
		return result, err
	}
	if score(*unread.withBars()) < max(1, score(unread)) {
		return result, err
	}
	return attempt(unread.withBars())
}

func (t *table) warn(doubts ...*Error) {
	for _, doubt := range doubts {
		doubt.Message = "warning: " + doubt.Message
		t.notes = append(t.notes, doubt)
	}
}

// turn makes the file's columns the table's rows.
func (t *table) turn(opt Options) {
	if opt.Header != No && opt.RowLabels != No && len(t.rows) > 1 && t.hasIndex() && all(column(t.rows[1:], 1), isWord) {
		t.dropIndex()
	}
	turned := make([]row, t.width)
	for j := range turned {
		turned[j] = row{cells: column(t.rows, j), written: len(t.rows)}
	}
	*t = table{File: t.File, rows: turned, width: len(t.rows), separator: t.separator, transposed: true}
}

var sidedWord = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`"(?:[^"\\]|\\.)*"|--row-labels|--header|\brow|\bcolumn(?: \d+$)?`)
})

// asInFile exchanges rows and columns in a message about a table that was turned. It leaves the user's text,
// which is in quotes, and a place in the file, which comes last.
func (t *table) asInFile(message string) string {
	if !t.transposed {
		return message
	}
	other := map[string]string{"row": "column", "column": "row", "--header": "--row-labels", "--row-labels": "--header"}
	return sidedWord().ReplaceAllStringFunc(message, func(word string) string {
		if exchanged, ok := other[word]; ok {
			return exchanged
		}
		return word
	})
}
