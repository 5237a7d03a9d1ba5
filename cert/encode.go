package cert

import (
	"maps"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// Encode returns the one encoding of c. It does not check that c is well formed, or true.
func Encode(c *Certificate) ([]byte, error) {
	mode, err := cbor.EncOptions{NilContainers: cbor.NilContainerAsEmpty}.EncMode()
	if err != nil {
		return nil, err
	}
	e := &encoder{indexes: map[rat.Rat]uint32{}, long: map[string]uint32{}}
	body := wireBody{
		Refines: c.Refines, Scope: uint8(c.Scope), Prior: c.Prior,
		Models:  each(c.Models, encodeModel),
		Proofs:  each(c.Proofs, e.proof),
		Folders: c.Attachments.Folders,
		Files:   each(c.Attachments.Files, func(f File) wireAttachment { return wireAttachment{Path: f.Path, SHA256: f.SHA256} }),
	}
	circuits := each(e.circuits, e.circuit)
	body.Numbers = e.numbers
	if c.Format < Version2 && circuits == nil && e.listed == nil {
		return mode.Marshal(wireFile{Magic: magic, Version: Version, Body: body})
	}
	return mode.Marshal(wireFile2{Magic: magic, Version: Version2, Body: wireBody2{Body: body, Listed: e.listed, Circuits: circuits}})
}

// An encoder lists each number once, in order of first use. So its methods convert fields in the order of the wire.
type encoder struct {
	numbers []string
	indexes map[rat.Rat]uint32
	long    map[string]uint32 // by key, since == tells two copies of a long number apart

	// These are gathered on the way, and follow the body.
	listed   []wireSupport
	circuits []*CircuitProof
}

func (e *encoder) number(x rat.Rat) uint32 {
	i, known := e.indexes[x]
	if known {
		return i
	}
	if _, _, short := x.Short(); !short {
		key := string(x.AppendKey(nil))
		if i, known = e.long[key]; !known {
			e.long[key] = uint32(len(e.numbers))
		}
	}
	if !known {
		i, e.numbers = uint32(len(e.numbers)), append(e.numbers, x.String())
	}
	e.indexes[x] = i
	return i
}

func optional[A, B any](item *A, convert func(A) B) []B {
	if item == nil {
		return nil
	}
	return []B{convert(*item)}
}

func encodeModel(m semantics.Source) wireModel {
	settings := each(slices.Sorted(maps.Keys(m.Settings)), func(name string) [2]string { return [2]string{name, m.Settings[name]} })
	return wireModel{Name: m.Name, Text: m.Text, Settings: settings}
}

func encodeIndexes(list []int) []uint32 { return each(list, func(i int) uint32 { return uint32(i) }) }

func (e *encoder) proof(p Proof) wireProof {
	return wireProof{Whole: optional(p.Whole, e.whole), Parts: e.steps(p.Parts)}
}

func (e *encoder) whole(w Whole) wireWhole {
	if w.Listed != nil {
		e.listed, w.Spec, w.Impl = append(e.listed, encodeSupport(*w.Listed)), nil, nil
	}
	return wireWhole{Prior: w.Prior, Spec: each(w.Spec, e.column), Impl: each(w.Impl, e.column), Evidence: e.evidence(w.Evidence), Loss: optional(w.Loss, e.loss)}
}

func (e *encoder) evidence(v Evidence) wireEvidence {
	return wireEvidence{SpecLoops: each(v.SpecLoops, e.witness), ImplLoops: each(v.ImplLoops, e.witness), Mediator: each(v.Mediator, e.row)}
}

func (e *encoder) row(shares []Share) []uint32 {
	row := make([]uint32, 0, 2*len(shares))
	for _, share := range shares {
		row = append(row, uint32(share.To), e.number(share.Part))
	}
	return row
}

func encodeSupport(s Support) wireSupport {
	return wireSupport{Tag: cbor.ByteString(s.Tag), States: pack(s.States)}
}

func (e *encoder) witness(w Witness) wireWitness {
	return wireWitness{Unroll: uint32(w.Unroll), Dead: each(w.Dead, encodeSupport), Invariant: each(w.Invariant, e.column), Mediator: each(w.Mediator, e.row)}
}

func (e *encoder) column(c semantics.Column) wireColumn {
	w := wireColumn{Tag: cbor.ByteString(c.Tag), Scale: e.number(c.Scale)}
	w.States, w.Weights = e.entries(c.Entries)
	return w
}

func (e *encoder) entries(entries []semantics.Entry) (wireStates, []uint32) {
	states := each(entries, func(x semantics.Entry) semantics.State { return x.State })
	return pack(states), each(entries, func(x semantics.Entry) uint32 { return e.number(x.Weight) })
}

func pack(states []semantics.State) wireStates {
	width := 1
	for _, s := range states {
		width = max(width, len(s))
	}
	packed := make([]byte, width*len(states))
	for i, s := range states {
		copy(packed[i*width:], s)
	}
	return wireStates{Width: uint32(width), Packed: cbor.ByteString(packed)}
}

func (e *encoder) loss(l Loss) wireLoss {
	actions := each(l.Actions, func(a Action) wireAction {
		w := wireAction{Default: e.number(a.Default)}
		w.States, w.Losses = e.entries(a.Losses)
		return w
	})
	return wireLoss{Tag: cbor.ByteString(l.Tag), Actions: actions, Strategy: encodeIndexes(l.Strategy)}
}

func (e *encoder) steps(steps []Step) []wireStep {
	return each(steps, func(s Step) wireStep {
		if s.Circuit != nil {
			e.circuits = append(e.circuits, s.Circuit)
		}
		return wireStep{
			Rule: uint8(s.Rule), Spec: uint32(s.Spec), Impl: uint32(s.Impl),
			Premises: each(s.Premises, e.steps), Leaf: optional(s.Leaf, e.evidence), Orders: each(s.Orders, encodeIndexes),
		}
	})
}
