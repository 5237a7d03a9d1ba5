package show

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/semantics"
)

// A Line is a line of a source.
type Line struct {
	File   string `json:"file"`
	Number int    `json:"line"`
	Text   string `json:"text"`
}

// Place returns "file:line".
func (l Line) Place() string { return fmt.Sprintf("%s:%d", l.File, l.Number) }

// LineOf returns the line on which a statement begins.
func LineOf(s *semantics.Stmt) Line {
	at := s.Position()
	text := strings.TrimSpace(at.Text)
	const enough = 4096 // bytes, so that a vast line costs no more than another
	if len(text) > enough {
		text = strings.ToValidUTF8(text[:enough], "") + "…"
	}
	return Line{safe.Brief(at.File, 120), at.Line, safe.Brief(strings.Join(strings.Fields(text), " "), 120)}
}

// Lines returns the first few lines on which some statements stand, those inside them too if deep, and whether there may be more.
func Lines(stmts []*semantics.Stmt, most int, deep bool) (lines []Line, more bool) {
	visits := 2_000 // a position costs a pass over its source
	var visit func([]*semantics.Stmt)
	visit = func(stmts []*semantics.Stmt) {
		for _, s := range stmts {
			if visits--; more || visits < 0 {
				more = true
				return
			}
			if line := LineOf(s); !slices.Contains(lines, line) {
				if more = len(lines) == most; !more {
					lines = append(lines, line)
				}
			}
			if deep {
				visit(s.Body)
				visit(s.Else)
			}
		}
	}
	visit(stmts)
	return lines, more
}

// CutComment splits a line of a model at its comment. The language has no strings for one to hide in.
func CutComment(line string) (code, comment string) {
	code, _, _ = strings.Cut(line, "//")
	code, _, _ = strings.Cut(code, "#")
	return code, line[len(code):]
}
