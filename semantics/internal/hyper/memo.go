package hyper

import (
	"encoding/binary"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

// A memo keeps a statement's effects, for each value of the bits that it has been seen to read.
type memo struct {
	mask       [2][]byte
	usesHidden bool // whether it has read or written the hidden state
	branches   map[string][]branch
	buckets    map[string]*bucket
}

// A branch is an effect, with the bucket for what the observer sees of it.
type branch struct {
	effect
	bucket *bucket
}

// memoLimit is how many bytes of memos are worth keeping.
const memoLimit = 32 << 20

// Release gives back to the meter the memory that the machine holds between calls.
func (m *Machine) Release() {
	m.Free(m.memoBytes)
	m.memos, m.memoBytes = map[*model.Stmt]*memo{}, 0
}

func (m *Machine) memo(s *model.Stmt) *memo {
	if m.memoBytes > memoLimit {
		m.Release()
	}
	mem := m.memos[s]
	if mem == nil {
		mem = &memo{branches: map[string][]branch{}, buckets: map[string]*bucket{}}
		mem.mask = [2][]byte{make([]byte, m.frame.bytes[model.Visible]), make([]byte, m.frame.bytes[model.Hidden])}
		m.memos[s] = mem
		m.remember(512 + len(mem.mask[model.Visible]) + len(mem.mask[model.Hidden]))
	}
	return mem
}

// branches returns the effects of s in one state. Two states that agree on every bit that
// was read in one of them have the same effects, so the answer is often known already.
func (m *Machine) branches(s *model.Stmt, mem *memo, tag, hidden model.State) []branch {
	if known, ok := mem.branches[string(m.masked(mem, tag, hidden))]; ok {
		return known
	}
	m.enter(tag, hidden)
	var effects []effect
	m.report(limits.Try(func() { effects = m.effects(s) }))
	for _, p := range m.Reads {
		side, at := p.Variable.Side, m.frame.Offset(p)
		mem.usesHidden = mem.usesHidden || side == model.Hidden
		for i := at; i < at+p.Type.Bits(); i++ {
			if !model.Bit(mem.mask[side], i) {
				model.SetBit(mem.mask[side], i, true)
				clear(mem.branches) // their keys left this bit out
			}
		}
	}
	branches, size := make([]branch, len(effects)), 64
	for i, e := range effects {
		mem.usesHidden = mem.usesHidden || len(e.writes) > 0
		branches[i] = branch{e, m.bucket(s, mem, e)}
		branches[i].value = model.Value{}
		size += 128 + 8*len(e.flipped) + int(limits.NumberBytes(e.p))
		for _, w := range e.writes {
			size += 48 + len(w.image)
		}
	}
	if m.memoBytes <= memoLimit {
		key := m.masked(mem, tag, hidden)
		mem.branches[string(key)] = branches
		m.remember(size + len(key))
	}
	return branches
}

func (m *Machine) masked(mem *memo, tag, hidden model.State) []byte {
	m.scratch = append(append(m.scratch[:0], mem.mask[model.Visible]...), mem.mask[model.Hidden]...)
	m.Charge(1 + len(m.scratch)/bytesPerStep)
	keep := func(mask []byte, s model.State) {
		for i := range len(s) {
			mask[i] &= s[i]
		}
		clear(mask[len(s):])
	}
	keep(m.scratch[:len(mem.mask[model.Visible])], tag)
	keep(m.scratch[len(mem.mask[model.Visible]):], hidden)
	return m.scratch
}

// bucket returns the one bucket for all the effects that look alike to the observer.
func (m *Machine) bucket(s *model.Stmt, mem *memo, e effect) *bucket {
	limits.Must(m.Spend(model.Size(e.value)))
	m.key = model.AppendKey(m.key[:0], e.value)
	for _, i := range e.flipped {
		m.key = binary.AppendUvarint(m.key, uint64(i))
	}
	b := mem.buckets[string(m.key)]
	if b == nil {
		b = &bucket{no: s.Kind != model.Reveal && e.value.Kind() == model.Bool && !e.value.Bool(), flipped: e.flipped}
		mem.buckets[string(m.key)] = b
		m.remember(192 + 9*len(m.key))
	}
	return b
}

func (m *Machine) remember(bytes int) {
	m.memoBytes += int64(bytes)
	limits.Must(m.Hold(int64(bytes)))
}
