package cert

import (
	"io/fs"
	"math"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// This file turns wire types into values, and holds each to what cert.go says of it.
// What is merely redundant, such as a second optional item, is caught by encoding again.

func (d *decoder) certificate(w wireBody) *Certificate {
	d.numbers = each(w.Numbers, d.parse)
	d.require(Scope(w.Scope) <= OnePrior, "the scope is unknown")
	d.require((Scope(w.Scope) == OnePrior) == (w.Prior != ""), "a claim has a prior just when its scope is one prior")
	d.require(len(w.Models) >= 2 && len(w.Proofs) == len(w.Models)-1, "there must be two or more models, and a proof for each but the last")
	d.paths(w.Folders)
	d.paths(each(w.Files, func(f wireAttachment) string { return f.Path }))
	return &Certificate{
		Claim:       Claim{w.Refines, Scope(w.Scope), w.Prior},
		Models:      each(w.Models, decodeModel),
		Proofs:      each(w.Proofs, d.proof),
		Attachments: Attachments{w.Folders, each(w.Files, func(f wireAttachment) File { return File{f.Path, f.SHA256} })},
	}
}

func (d *decoder) parse(text string) rat.Rat {
	// Two numbers of n bits take under 2n/3 digits. This stops long text before the work, which is quadratic.
	if !d.afford(d.meter.Number(min(len(text), 1<<28) * 3 / 2)) {
		return rat.Rat{}
	}
	x, ok := rat.Parse(text)
	d.require(ok, "a number is not a non-negative fraction in decimal digits")
	d.afford(d.meter.Number(x.BitLen()))
	return x
}

func (d *decoder) paths(paths []string) {
	for i, path := range paths {
		d.require(fs.ValidPath(path) && !strings.ContainsAny(path, "\\\x00"), "an attachment's path is not a plain relative one")
		d.require(i == 0 || paths[i-1] < path, "attachments' paths do not ascend")
	}
}

func decodeModel(w wireModel) semantics.Source {
	settings := map[string]string{}
	for _, s := range w.Settings {
		settings[s[0]] = s[1]
	}
	return semantics.Source{Name: w.Name, Text: w.Text, Settings: settings}
}

func first[A, B any](optional []A, convert func(A) B) *B {
	if len(optional) == 0 {
		return nil
	}
	return new(convert(optional[0]))
}

func (d *decoder) index(i uint32) int {
	d.require(i <= math.MaxInt32, "a count or an index is 2^31 or more")
	return int(i)
}

func (d *decoder) indexes(list []uint32) []int { return each(list, d.index) }

func (d *decoder) number(i uint32) rat.Rat {
	if !d.require(uint64(i) < uint64(len(d.numbers)), "an index is past the table of numbers") {
		return rat.Rat{}
	}
	return d.numbers[i]
}

func (d *decoder) positive(i uint32) rat.Rat {
	x := d.number(i)
	d.require(x.Sign() > 0, "a scale, a weight or a share is zero")
	return x
}

func (d *decoder) proof(w wireProof) Proof {
	d.require(len(w.Whole) == 0 || len(w.Parts) == 0, "a proof is both whole and by parts")
	return Proof{first(w.Whole, d.whole), d.steps(w.Parts)}
}

func (d *decoder) whole(w wireWhole) Whole {
	return Whole{w.Prior, d.hyper(w.Spec), d.hyper(w.Impl), d.evidence(w.Evidence), first(w.Loss, d.loss)}
}

func (d *decoder) evidence(w wireEvidence) Evidence {
	return Evidence{each(w.SpecLoops, d.witness), each(w.ImplLoops, d.witness), each(w.Mediator, d.row)}
}

func (d *decoder) row(w []uint32) []Share {
	row := make([]Share, len(w)/2)
	for i := range row {
		row[i] = Share{d.index(w[2*i]), d.positive(w[2*i+1])}
		d.require(i == 0 || row[i-1].To < row[i].To, "the columns in a row of a mediator do not ascend")
	}
	return row
}

func (d *decoder) witness(w wireWitness) Witness {
	dead := each(w.Dead, func(s wireSupport) Support { return Support{unpadded(s.Tag), d.states(s.States)} })
	for i, s := range dead {
		d.require(len(s.States) > 0 && (i == 0 || dead[i-1].Tag < s.Tag), "a list of dead states is empty, or their tags do not ascend")
	}
	return Witness{d.index(w.Unroll), dead, d.hyper(w.Invariant), each(w.Mediator, d.row)}
}

func (d *decoder) hyper(w []wireColumn) semantics.Hyper {
	h := each(w, func(c wireColumn) semantics.Column {
		entries := d.entries(c.States, c.Weights, d.positive)
		d.require(len(entries) > 0 && entries[0].Weight.IsOne(), "a column does not begin with a weight of 1")
		return semantics.Column{Tag: unpadded(c.Tag), Scale: d.positive(c.Scale), Entries: entries}
	})
	// A short index may stand for a long number, so the cost of what follows is counted first.
	if d.afford(d.meter.Spend(semantics.Hyper(h).Bytes() / 16)) {
		for i := range len(h) - 1 {
			d.require(semantics.CompareInners(h[i], h[i+1]) < 0, "the columns of a hyper do not ascend")
		}
	}
	return h
}

func (d *decoder) entries(packed wireStates, weights []uint32, number func(uint32) rat.Rat) []semantics.Entry {
	states := d.states(packed)
	entries := make([]semantics.Entry, min(len(states), len(weights)))
	for i := range entries {
		entries[i] = semantics.Entry{State: states[i], Weight: number(weights[i])}
	}
	return entries
}

func unpadded(padded cbor.ByteString) semantics.State {
	return semantics.State(strings.TrimRight(string(padded), "\x00"))
}

func (d *decoder) states(w wireStates) []semantics.State {
	width := max(d.index(w.Width), 1)
	if !d.afford(d.meter.Hold(16 * int64(len(w.Packed)/width))) {
		return nil
	}
	states := make([]semantics.State, len(w.Packed)/width)
	for i := range states {
		states[i] = unpadded(w.Packed[i*width : (i+1)*width])
		d.require(i == 0 || states[i-1] < states[i], "states do not ascend")
	}
	return states
}

func (d *decoder) loss(w wireLoss) Loss {
	actions := each(w.Actions, func(a wireAction) Action {
		action := Action{d.number(a.Default), d.entries(a.States, a.Losses, d.number)}
		for _, loss := range a.Losses {
			d.require(loss != a.Default, "an action lists its default loss")
		}
		return action
	})
	return Loss{unpadded(w.Tag), actions, d.indexes(w.Strategy)}
}

// premises gives the number that each rule has.
var premises = map[Rule]int{Same: 0, Leaf: 0, Abort: 0, Hide: 0, If: 2, While: 1, Local: 1, Merge: 2, Reorder: 1}

func (d *decoder) steps(steps []wireStep) []Step {
	return each(steps, func(w wireStep) Step {
		s := Step{Rule(w.Rule), d.index(w.Spec), d.index(w.Impl), each(w.Premises, d.steps), first(w.Leaf, d.evidence), each(w.Orders, d.indexes)}
		n, known := premises[s.Rule]
		d.require(known, "a step's rule is unknown")
		d.require(len(s.Premises) == n, "a step has the wrong number of premises")
		d.require((s.Rule == Leaf) == (s.Leaf != nil), "a step has a leaf's evidence just when it is a leaf")
		d.require(s.Rule == Reorder && len(s.Orders) == 2 || s.Rule != Reorder && s.Orders == nil, "a step has two orders if it reorders, and otherwise none")
		return s
	})
}
