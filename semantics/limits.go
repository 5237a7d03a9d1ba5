package semantics

import (
	"context"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

type (
	// Limits bound the work that an input can ask for, in the fields File, Source, Nesting, Nodes, Bits, States, Steps,
	// Memory and Circuit. They count work and not time, so an input is refused on every machine or on none. A zero field takes its default.
	Limits = limits.Limits
	// A LimitError says that an input asks for more than the [Limits] allow.
	LimitError = limits.LimitError
	// A Meter counts work against limits, and notices when its context ends. It serves one goroutine.
	Meter = model.Meter
	// A Position is a place in a source. Lines and columns count from 1, and columns count characters.
	Position = limits.Position
	// An Error is a mistake in a model, a setting or a prior, or a fault that a run reaches.
	Error = limits.Error
)

// NewMeter returns a meter that has counted nothing.
func NewMeter(ctx context.Context, l Limits) *Meter { return (*Meter)(limits.NewMeter(ctx, l)) }
