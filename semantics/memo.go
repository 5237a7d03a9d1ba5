package semantics

import "encoding/binary"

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
	m.held -= m.memoBytes
	m.memos, m.memoBytes = map[*Stmt]*memo{}, 0
}

func (m *Machine) memo(s *Stmt) *memo {
	if m.memoBytes > memoLimit {
		m.Release()
	}
	mem := m.memos[s]
	if mem == nil {
		mem = &memo{branches: map[string][]branch{}, buckets: map[string]*bucket{}}
		mem.mask = [2][]byte{make([]byte, m.frame.bytes[Visible]), make([]byte, m.frame.bytes[Hidden])}
		m.memos[s] = mem
		m.remember(512 + len(mem.mask[Visible]) + len(mem.mask[Hidden]))
	}
	return mem
}

// branches returns the effects of s in one state. Two states that agree on every bit that
// was read in one of them have the same effects, so the answer is often known already.
func (m *Machine) branches(s *Stmt, mem *memo, tag, hidden State) []branch {
	if known, ok := mem.branches[string(m.masked(mem, tag, hidden))]; ok {
		return known
	}
	m.enter(tag, hidden)
	var effects []effect
	m.report(try(func() { effects = m.effects(s) }))
	for _, p := range m.reads {
		side, at := p.Variable.Side, m.frame.Offset(p)
		mem.usesHidden = mem.usesHidden || side == Hidden
		for i := at; i < at+p.Type.bits; i++ {
			if !bit(mem.mask[side], i) {
				setBit(mem.mask[side], i, true)
				clear(mem.branches) // their keys left this bit out
			}
		}
	}
	branches, size := make([]branch, len(effects)), 64
	for i, e := range effects {
		mem.usesHidden = mem.usesHidden || len(e.writes) > 0
		branches[i] = branch{e, m.bucket(s, mem, e)}
		branches[i].value = Value{}
		size += 128 + 8*len(e.flipped) + int(numberBytes(e.p))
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

func (m *Machine) masked(mem *memo, tag, hidden State) []byte {
	m.scratch = append(append(m.scratch[:0], mem.mask[Visible]...), mem.mask[Hidden]...)
	m.spend(1 + len(m.scratch)/bytesPerStep)
	keep := func(mask []byte, s State) {
		for i := range len(s) {
			mask[i] &= s[i]
		}
		clear(mask[len(s):])
	}
	keep(m.scratch[:len(mem.mask[Visible])], tag)
	keep(m.scratch[len(mem.mask[Visible]):], hidden)
	return m.scratch
}

// bucket returns the one bucket for all the effects that look alike to the observer.
func (m *Machine) bucket(s *Stmt, mem *memo, e effect) *bucket {
	must(m.Spend(e.value.size()))
	m.key = e.value.appendKey(m.key[:0])
	for _, i := range e.flipped {
		m.key = binary.AppendUvarint(m.key, uint64(i))
	}
	b := mem.buckets[string(m.key)]
	if b == nil {
		b = &bucket{no: s.Kind != Reveal && e.value.kind == Bool && !e.value.Bool(), flipped: e.flipped}
		mem.buckets[string(m.key)] = b
		m.remember(192 + 9*len(m.key))
	}
	return b
}

func (m *Machine) remember(bytes int) {
	m.memoBytes += int64(bytes)
	must(m.Hold(int64(bytes)))
}
