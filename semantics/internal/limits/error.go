package limits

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

// PositionOf finds the line and column of an offset.
func PositionOf(pos syntax.Pos) Position {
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

	inputs *[]Input // a pointer, so that errors can be compared
}

// An Input is a place, with its value in the initial state that leads to a fault.
type Input struct {
	Place string
	Value fmt.Stringer
}

// Inputs yields all that is known of the initial state of a fault, which State may abbreviate. Each value is a semantics.Value.
func (e *Error) Inputs(yield func(place string, value fmt.Stringer) bool) {
	for i := 0; e.inputs != nil && i < len(*e.inputs); i++ {
		if in := (*e.inputs)[i]; !yield(in.Place, in.Value) {
			return
		}
	}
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

// Inside the internal packages an error travels as a panic with a failure. Public functions catch it.
type failure struct{ err error }

// Must stops at an error.
func Must(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Catch, when deferred, turns such a stop back into an error.
func Catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case failure:
		*err = caught.err
	default:
		panic(caught)
	}
}

// Mistake stops with an Error.
func Mistake(pos syntax.Pos, format string, args ...any) {
	Must(&Error{Position: PositionOf(pos), Message: fmt.Sprintf(format, args...)})
}

// A Fault is not yet an Error, because folding meets many that no run reaches, and a Position is slow to find.
type Fault struct {
	pos     syntax.Pos
	message string
}

func (f *Fault) Error() string { return f.message }

// In makes an Error of the fault, given a state that leads to it.
func (f *Fault) In(state string, inputs ...Input) *Error {
	return &Error{Position: PositionOf(f.pos), Message: f.message, Fault: true, State: state, inputs: &inputs}
}

// FaultAt stops with a Fault.
func FaultAt(pos syntax.Pos, format string, args ...any) {
	Must(&Fault{pos, fmt.Sprintf(format, args...)})
}

// Try runs f, and returns the fault that stops it, if one does.
func Try(f func()) *Fault {
	err := func() (err error) {
		defer Catch(&err)
		f()
		return nil
	}()
	if met, ok := err.(*Fault); ok {
		return met
	}
	Must(err)
	return nil
}
