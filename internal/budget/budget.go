// Package budget limits the work of reporting on what has been evaluated or verified.
package budget

import (
	"context"

	"github.com/leakcert/leakcert/semantics"
)

// Ample returns a meter for going over what has been evaluated or verified within limits already.
func Ample(ctx context.Context) *semantics.Meter {
	const ample = 1 << 50
	return semantics.NewMeter(ctx, semantics.Limits{Source: ample, Nesting: 1 << 20, Nodes: ample, Bits: 1 << 30, States: 1 << 30, Steps: ample, Memory: ample})
}
