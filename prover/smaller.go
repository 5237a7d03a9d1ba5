package prover

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/circuits"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// Smaller is the verdict on an undecided claim, once some constants are made small. It says nothing certain of the real size.
type Smaller struct {
	Settings map[string]string // the constants that were changed
	Refines  bool
}

// The values that a size is lowered to, in turn.
var smallSizes = []int64{3, 2, 1}

// mostSizes is how many constants are looked at.
const mostSizes = 8

// trySmaller adds the verdict at a smaller size, unless that is likely to mislead.
func (e *UndecidedError) trySmaller(ctx context.Context, sources []semantics.Source, opts Options) {
	small := smaller(ctx, sources, opts)
	if small == nil {
		return
	}
	if small.Refines {
		e.Hint = nil // the context does hide the fragments' difference
	} else if stuck, ok := errors.AsType[*circuits.StuckError](e.Err); ok && stuck.Hard {
		return // no run fails at the real size, so the models are more likely written for that size alone
	}
	e.Smaller = small
}

// smaller lowers as few constants as will do, those first that shrink the models most: another may be what the claim is about.
func smaller(ctx context.Context, sources []semantics.Source, opts Options) *Smaller {
	opts.report("trying a smaller size")
	names, left := sizeConstants(ctx, sources, opts), int64(2*modestSteps)
	opts.Method, opts.Progress, opts.Sites = Auto, nil, nil
	opts.Limits = within(opts.Limits, wideSteps)
	for n := range names {
		for _, size := range smallSizes {
			changed := lowered(names[:n+1], size)
			found, err := find(ctx, sources, opts.with(changed))
			if err == nil {
				return &Smaller{changed, found.Refines}
			}
			if u, ok := err.(*UndecidedError); ok {
				left -= u.wasted
			}
			if left <= 0 {
				return nil
			}
		}
	}
	return nil
}

func lowered(names []string, size int64) map[string]string {
	settings := map[string]string{}
	for _, name := range names {
		settings[name] = rat.Int(size).String()
	}
	return settings
}

func (o Options) with(settings map[string]string) Options {
	all := map[string]string{}
	maps.Copy(all, o.Settings)
	maps.Copy(all, settings)
	o.Settings = all
	return o
}

// sizeConstants lists the integer constants that the interface grows with, but for those that follow from others.
func sizeConstants(ctx context.Context, sources []semantics.Source, opts Options) (names []string) {
	measure := func(changed map[string]string) (bits int, constants []semantics.Constant) {
		_, programs, err := resolve(ctx, sources, opts.with(changed))
		if err != nil {
			return 0, nil
		}
		for _, p := range programs {
			constants = append(constants, p.Constants...)
		}
		for _, v := range programs[0].Interface {
			bits += v.Type.Bits()
		}
		return bits, constants
	}
	opts.Limits = within(opts.Limits, modestSteps)
	before, constants := measure(nil)
	bits, seen := map[string]int{}, map[string]bool{}
	for _, c := range constants {
		if seen[c.Name] || len(bits) == mostSizes || c.Value.Kind() != semantics.Number || !c.Value.Number().IsInt() || c.Value.Number().Cmp(rat.Int(4)) <= 0 {
			continue
		}
		size, after := measure(lowered([]string{c.Name}, smallSizes[0]))
		if bits[c.Name], seen[c.Name] = size, true; len(after) != len(constants) || size >= before {
			continue
		}
		names = append(names, c.Name)
		for i, other := range after {
			seen[other.Name] = seen[other.Name] || !other.Value.Equal(constants[i].Value)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(bits[a], bits[b]) })
	return names
}
