// Package compare decides refinement between two hypers, block by block.
package compare

import (
	"cmp"
	"context"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/prover/internal/solve"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A block is the columns of both hypers that have one tag, and where each side's begin.
type block struct {
	spec, impl     semantics.Hyper
	specAt, implAt int

	loss *cert.Loss
	err  error
}

// Hypers takes two sorted hypers. It returns a loss if impl does not refine spec, and otherwise a mediator.
func Hypers(ctx context.Context, spec, impl semantics.Hyper) (cert.Mediator, *cert.Loss, error) {
	blocks := blocksOf(spec, impl)
	for _, b := range blocks {
		if len(b.impl) == 0 {
			return nil, &cert.Loss{Tag: b.spec[0].Tag, Actions: []cert.Action{{Default: rat.Int(1)}}}, nil
		}
	}
	mediator := make(cert.Mediator, len(spec))
	failed, err := parallel.First(ctx, len(blocks), 1000*float64(len(spec)), func(ctx context.Context, i int) bool {
		b := &blocks[i]
		b.solve(ctx, mediator[b.specAt:][:len(b.spec)])
		return b.loss != nil || b.err != nil
	})
	if err != nil {
		return nil, nil, err
	}
	if failed < len(blocks) {
		return nil, blocks[failed].loss, blocks[failed].err
	}
	return mediator, nil, nil
}

func blocksOf(spec, impl semantics.Hyper) (blocks []block) {
	run := func(h semantics.Hyper, tag semantics.State) semantics.Hyper {
		n := 0
		for n < len(h) && h[n].Tag == tag {
			n++
		}
		return h[:n]
	}
	for at := 0; at < len(spec); {
		tag := spec[at].Tag
		implAt, _ := slices.BinarySearchFunc(impl, tag, func(c semantics.Column, tag semantics.State) int { return cmp.Compare(c.Tag, tag) })
		b := block{spec: run(spec[at:], tag), impl: run(impl[implAt:], tag), specAt: at, implAt: implAt}
		blocks, at = append(blocks, b), at+len(b.spec)
	}
	return blocks
}

// solve fills in the block's rows of the mediator, or else its loss or error.
func (b *block) solve(ctx context.Context, rows cert.Mediator) {
	if b.spec.Equal(b.impl) {
		for y := range rows {
			rows[y] = []cert.Share{{To: b.implAt + y, Part: rat.Int(1)}}
		}
		return
	}
	states := States(slices.Concat(b.spec, b.impl))
	answer, err := solve.Block(ctx, solve.Problem{Rows: len(states), Spec: columns(b.spec, states), Impl: columns(b.impl, states)})
	if b.err = err; err != nil {
		return
	}
	if answer.Loss != nil {
		b.loss = lossOf(answer.Loss, b.spec[0].Tag, states)
		return
	}
	for y, row := range answer.Mediator {
		rows[y] = make([]cert.Share, len(row))
		for i, share := range row {
			rows[y][i] = cert.Share{To: b.implAt + share.To, Part: share.Part}
		}
	}
}

// States returns the hidden states that occur in some columns, ascending.
func States(h semantics.Hyper) []semantics.State {
	if len(h) == 1 {
		states := make([]semantics.State, len(h[0].Entries))
		for i, e := range h[0].Entries {
			states[i] = e.State
		}
		return states
	}
	a, b := States(h[:len(h)/2]), States(h[len(h)/2:])
	union := make([]semantics.State, 0, max(len(a), len(b)))
	for len(a) > 0 && len(b) > 0 {
		least := min(a[0], b[0])
		if union = append(union, least); a[0] == least {
			a = a[1:]
		}
		if b[0] == least {
			b = b[1:]
		}
	}
	return append(append(union, a...), b...)
}

func columns(h semantics.Hyper, states []semantics.State) []solve.Column {
	out := make([]solve.Column, len(h))
	for j, c := range h {
		out[j] = solve.Column{Scale: c.Scale, Rows: make([]int, len(c.Entries)), Weights: make([]rat.Rat, len(c.Entries))}
		row := 0
		for i, e := range c.Entries {
			if states[row] != e.State {
				skip, _ := slices.BinarySearch(states[row:], e.State)
				row += skip
			}
			out[j].Rows[i], out[j].Weights[i] = row, e.Weight
			row++
		}
	}
	return out
}

func lossOf(found *solve.Loss, tag semantics.State, states []semantics.State) *cert.Loss {
	loss := &cert.Loss{Tag: tag, Strategy: found.Strategy}
	for _, a := range found.Actions {
		action := cert.Action{Default: a.Default}
		for i, row := range a.Rows {
			action.Losses = append(action.Losses, semantics.Entry{State: states[row], Weight: a.Losses[i]})
		}
		loss.Actions = append(loss.Actions, action)
	}
	return loss
}
