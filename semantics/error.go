package semantics

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
)

// A Position is a place in a source. Lines and columns count from 1, and columns count characters.
type Position struct {
	File         string
	Line, Column int
	Text         string // the whole line
}

func position(pos syntax.Pos) Position {
	if pos.File == nil {
		return Position{}
	}
	before := pos.File.Text[:pos.Offset]
	start := strings.LastIndexByte(before, '\n') + 1
	line, _, _ := strings.Cut(pos.File.Text[start:], "\n")
	return Position{pos.File.Name, strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[start:]) + 1, line}
}

// String returns "file:line:column".
func (p Position) String() string { return fmt.Sprintf("%s:%d:%d", visible(p.File), p.Line, p.Column) }

// An Error is a mistake in a model, a setting or a prior, or a fault that a run reaches.
type Error struct {
	Position
	Message string
	Fault   bool
	State   string // for a fault, a state that leads to it
}

// Error gives the place and the cause, and quotes the line.
func (e *Error) Error() string {
	line := []rune(visible(e.Text))
	from := min(max(0, e.Column-80), len(line))
	text := fmt.Sprintf("%v: %s\n    %s\n    %*s", e.Position, e.Message, string(line[from:min(from+140, len(line))]), e.Column-from, "^")
	if e.State != "" {
		text += "\n  " + e.State
	}
	return text
}

// visible replaces whatever could steer a terminal, one character for one.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case !unicode.IsGraphic(r):
			return utf8.RuneError
		}
		return r
	}, text)
}

// Inside this package an error travels as a panic with a failure. Exported functions catch it.
type failure struct{ err error }

func must(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case failure:
		*err = caught.err
	default:
		panic(caught)
	}
}

func mistake(pos syntax.Pos, format string, args ...any) {
	must(&Error{Position: position(pos), Message: fmt.Sprintf(format, args...)})
}

// A fault is not yet an Error, because folding meets many that no run reaches, and a Position is slow to find.
type fault struct {
	pos     syntax.Pos
	message string
}

func (f *fault) Error() string { return f.message }

func (f *fault) in(state string) *Error {
	return &Error{Position: position(f.pos), Message: f.message, Fault: true, State: state}
}

func faultAt(pos syntax.Pos, format string, args ...any) {
	must(&fault{pos, fmt.Sprintf(format, args...)})
}

// try runs f, and returns the fault that stops it, if one does.
func try(f func()) *fault {
	err := func() (err error) {
		defer catch(&err)
		f()
		return nil
	}()
	if met, ok := err.(*fault); ok {
		return met
	}
	must(err)
	return nil
}
