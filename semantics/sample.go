package semantics

import (
	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/sample"
)

// A Picker returns a natural number below n. It turns an evaluation into one sample run, in
// which each draw has just the picked one of its n outcomes. The checker never uses one.
type Picker = sample.Picker

// Sample takes one step of one run, whose state it changes in place: it applies one effect of s, and returns what is revealed, or the guard.
// The two sides have the frame's full length.
func (m *Machine) Sample(s *Stmt, state [2][]byte, pick Picker) (v Value, err error) {
	defer limits.Catch(&err)
	return sample.Step(m.metered(), s, state, pick), nil
}
