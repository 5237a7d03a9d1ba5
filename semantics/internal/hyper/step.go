package hyper

import (
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

// A bucket gathers the part of one column that goes with one observation.
type bucket struct {
	no      bool // the observation is that the guard is false
	flipped []int
	entries []Entry
	paid    int // the capacity that the meter knows of
	tidied  int // how many entries there were after the last tidying
}

// A bucket of up to this many entries keeps its room for the next column, and is tidied only when it is emptied.
const smallBucket = 1 << 10

// step applies the atomic part of a statement: it splits each column by what the observer sees.
// This is the one definition of section 8.3, of which assertions, reveals and guards are special cases.
func (m *Machine) step(s *model.Stmt, in Hyper) (yes, no Hyper) {
	defer m.Leave()
	m.Blame(model.StmtPos(s))
	m.Charge(16)
	mem := m.memo(s)
	held := in.Bytes()
	limits.Must(m.Hold(held))
	yeses, noes := Builder{meter: m.Meter}, Builder{meter: m.Meter}
	emit := func(b *bucket, c Column) {
		if len(b.flipped) > 0 {
			m.enter(c.Tag, "")
			m.Charge(len(b.flipped) / 8)
			flip(m.Bits[model.Visible], b.flipped)
			c.Tag = model.StateOf(m.Bits[model.Visible])
		}
		if !b.no {
			yeses.add(c)
		} else if s.Kind != model.Assert {
			noes.add(c)
		}
	}
	for _, c := range in {
		if branches := m.branches(s, mem, c.Tag, c.Entries[0].State); mem.usesHidden {
			m.split(s, mem, c, emit)
		} else { // every state of the column goes the same ways, so its inner is unchanged
			for _, b := range branches {
				emit(b.bucket, Column{c.Tag, m.Product(c.Scale, b.p), c.Entries})
			}
		}
	}
	limits.Must(m.Hold(-held))
	return yeses.Hyper(), noes.Hyper()
}

func (m *Machine) split(s *model.Stmt, mem *memo, c Column, emit func(*bucket, Column)) {
	var used []*bucket
	var bytes int64
	for _, e := range c.Entries {
		branches := m.branches(s, mem, c.Tag, e.State)
		for i := range branches {
			b := &branches[i]
			next, into := Entry{e.State, m.Product(e.Weight, b.p)}, b.bucket
			if len(b.writes) > 0 {
				m.enter("", e.State)
				b.write(m.Bits[model.Hidden])
				next.State = model.StateOf(m.Bits[model.Hidden])
				m.Charge(b.writtenBits() / 8)
			}
			if len(into.entries) == 0 {
				used = append(used, into)
			}
			bytes += next.bytes() * int64(m.put(into, next))
		}
		limits.Must(m.Room(bytes))
	}
	for _, b := range used {
		if b.tidied < len(b.entries) {
			b.entries = tidy(m.Meter, b.entries)
		}
		entries := b.entries
		if b.entries, b.tidied = nil, 0; cap(entries) <= smallBucket && m.memoBytes <= memoLimit {
			m.remember(max(0, cap(entries)-b.paid) * entryBytes)
			b.paid = max(b.paid, cap(entries))
			b.entries, entries = entries[:0], slices.Clone(entries)
		}
		emit(b, column(m.Meter, c.Tag, c.Scale, entries))
	}
}

// put adds an entry to a bucket, and returns by how many entries the bucket grew.
func (m *Machine) put(b *bucket, e Entry) int {
	n := len(b.entries)
	if n == cap(b.entries) {
		b.entries = append(make([]Entry, 0, max(2*n, 4)), b.entries...) // append alone grows a long slice slowly
	}
	if b.entries = append(b.entries, e); b.tidied == n && (n == 0 || b.entries[n-1].State < e.State) {
		b.tidied++
	} else if n > 2*b.tidied+smallBucket {
		b.entries = tidy(m.Meter, b.entries)
		b.tidied = len(b.entries)
	}
	return len(b.entries) - n
}
