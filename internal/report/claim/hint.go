package claim

import (
	"context"
	"fmt"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/internal/budget"
	"github.com/leakcert/leakcert/internal/matrix"
	"github.com/leakcert/leakcert/internal/reason"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/semantics"
)

// Hint shows the two fragments at which a proof stuck, and any attack on them alone. The frame and the attack may be nil.
func Hint(ctx context.Context, labels matrix.Labels, spec, impl []*semantics.Stmt, frame *semantics.Frame, attack *cert.Whole) string {
	var out strings.Builder
	out.WriteString("Hint (not certified): the proof stuck at these fragments.\n")
	for side, stmts := range [2][]*semantics.Stmt{spec, impl} {
		fmt.Fprintf(&out, "  %s, %s\n", [2]string{"specification", "implementation"}[side], show.Count(len(stmts), "statement"))
		lines, more := show.Lines(stmts, 8, true)
		for _, line := range lines {
			fmt.Fprintf(&out, "    %s: %s\n", line.Place(), line.Text)
		}
		if more {
			out.WriteString("    … and more\n")
		}
	}
	if frame != nil && attack != nil && attack.Loss != nil {
		if why, err := reason.OfFragments(budget.For(ctx, semantics.Limits{}), labels, spec, impl, frame, attack); err == nil {
			out.WriteString("Taken alone, they differ. " + why.Text + "\n")
			out.WriteString("This is a hint and refutes nothing: the rest of the programs, or of the chain, may hide the difference.\n")
		}
	}
	return out.String()
}
