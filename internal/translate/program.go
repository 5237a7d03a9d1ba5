package translate

import (
	"context"
	"go/types"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// A Program is some loaded packages. Several goroutines may translate its functions at once.
type Program struct{ ssa *ssa.Program }

// NewProgram takes packages that were loaded without errors, with [LoadMode] and [Tags].
func NewProgram(roots []*packages.Package) *Program { return &Program{} }

// Translate makes the model of a function or a method. Its error is a [*UsageError], an [*Unsupported], or the context's.
func (p *Program) Translate(ctx context.Context, fn *types.Func, options Options) (*Model, error) {
	return nil, &Unsupported{Construct: "this function"}
}
