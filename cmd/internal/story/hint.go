package story

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/cmd/internal/view"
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
	return Line{safe.Brief(at.File, 120), at.Line, safe.Brief(strings.Join(strings.Fields(at.Text), " "), 120)}
}

// Lines returns the first few lines on which some statements stand, those inside them too if deep, and whether there may be more.
func Lines(stmts []*semantics.Stmt, most int, deep bool) (lines []Line, more bool) {
	visits := 20_000 // a position costs a pass over its source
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

// Hint shows the two fragments at which a proof stuck, and any attack on them alone. The frame and the attack may be nil.
func Hint(ctx context.Context, spec, impl []*semantics.Stmt, frame *semantics.Frame, attack *cert.Whole) string {
	var out strings.Builder
	out.WriteString("Hint (not certified): the proof stuck at these fragments.\n")
	for side, stmts := range [2][]*semantics.Stmt{spec, impl} {
		fmt.Fprintf(&out, "  %s, %s\n", [2]string{"specification", "implementation"}[side], view.Count(len(stmts), "statement"))
		lines, more := Lines(stmts, 8, true)
		for _, line := range lines {
			fmt.Fprintf(&out, "    %s: %s\n", line.Place(), line.Text)
		}
		if more {
			out.WriteString("    … and more\n")
		}
	}
	if frame != nil && attack != nil && attack.Loss != nil {
		if reason, err := localReason(view.NewMeter(ctx), spec, impl, frame, attack); err == nil {
			out.WriteString("Taken alone, they differ. " + reason.Text + "\n")
			out.WriteString("This is a hint and refutes nothing: the rest of the programs, or of the chain, may hide the difference.\n")
		}
	}
	return out.String()
}

func localReason(meter *semantics.Meter, spec, impl []*semantics.Stmt, frame *semantics.Frame, attack *cert.Whole) (Reason, error) {
	c, err := Fragments(meter, spec, impl, frame, attack)
	if err != nil {
		return Reason{}, err
	}
	losses, err := c.losses()
	if err != nil {
		return Reason{}, err
	}
	reason, _, err := c.Why(losses, quickSearch)
	return reason, err
}
