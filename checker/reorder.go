package checker

import (
	"slices"

	"github.com/leakcert/leakcert/semantics"
)

// reorder returns the statements in the given order, having confirmed that this keeps their meaning: wherever
// two have changed places, neither writes what the other touches. Reveals and assertions write nothing (27, 30).
func reorder(meter *semantics.Meter, stmts []*semantics.Stmt, order []int) ([]*semantics.Stmt, error) {
	sorted := slices.Compact(slices.Sorted(slices.Values(order)))
	if len(order) != len(stmts) || len(sorted) != len(stmts) || len(stmts) > 0 && sorted[len(sorted)-1] >= len(stmts) {
		return nil, reject(BadStep, "an order does not list each of its %d statements once", len(stmts))
	}
	uses, pieces, err := semantics.Uses(meter, stmts)
	if err != nil {
		return nil, err
	}
	// For each piece of the state, the last in the old order of those placed so far that write it, and that touch it.
	lastWrite, lastTouch := make([]int, pieces), make([]int, pieces)
	out := make([]*semantics.Stmt, 0, len(stmts))
	for _, i := range order {
		overtaker := 0
		for _, piece := range uses[i].Touched {
			overtaker = max(overtaker, lastWrite[piece])
		}
		for _, piece := range uses[i].Written {
			overtaker, lastWrite[piece] = max(overtaker, lastTouch[piece]), i
		}
		for _, piece := range uses[i].Touched {
			lastTouch[piece] = max(lastTouch[piece], i)
		}
		if overtaker > i {
			return nil, reject(BadStep, "the statements at %v and %v change places, and one writes what the other touches", stmts[i].Position(), stmts[overtaker].Position())
		}
		out = append(out, stmts[i])
	}
	return out, nil
}
