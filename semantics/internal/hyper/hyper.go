// Package hyper lays out states in frames, and says what each statement does to a hyper.
package hyper

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/rat"
)

// An Entry is a hidden state with its weight in a column.
type Entry struct {
	State  model.State
	Weight rat.Rat
}

// A Column is an inner times its outer: at each state, Scale times the entry's Weight. Scale and weights are
// positive, states ascend, and the first weight is 1, so that proportional columns have equal Entries.
// Columns share their Entries, which nobody may change.
type Column struct {
	Tag     model.State // the initial and the current visible state
	Scale   rat.Rat
	Entries []Entry
}

// A Hyper is a set of columns, in which no two with one tag are proportional. Its mass need not be 1.
type Hyper []Column

var one = rat.Int(1)

// Estimates for the meter.
const (
	entryBytes   = 48
	columnBytes  = 128
	bytesPerStep = 16
)

// CompareInners orders columns by tag, then by their entries. It returns 0 just for proportional columns of one tag.
func CompareInners(a, b Column) int {
	if a.Tag != b.Tag {
		return cmp.Compare(a.Tag, b.Tag)
	}
	return slices.CompareFunc(a.Entries, b.Entries, func(x, y Entry) int {
		if x.State != y.State {
			return cmp.Compare(x.State, y.State)
		}
		if x.Weight.Equal(y.Weight) {
			return 0
		}
		return x.Weight.Cmp(y.Weight)
	})
}

// Sorted returns the columns in the order in which certificates number them. Each block is then a run.
func (h Hyper) Sorted() Hyper {
	h = slices.Clone(h)
	slices.SortFunc(h, CompareInners)
	return h
}

// Equal reports whether two hypers have the same columns in the same order.
func (h Hyper) Equal(other Hyper) bool {
	return slices.EqualFunc(h, other, func(a, b Column) bool { return CompareInners(a, b) == 0 && a.Scale.Equal(b.Scale) })
}

// Bytes estimates the memory that h takes.
func (h Hyper) Bytes() (n int64) {
	for _, c := range h {
		n += c.bytes()
	}
	return n
}

func (c Column) bytes() int64 {
	n := columnBytes + int64(len(c.Tag)) + limits.NumberBytes(c.Scale)
	for i := range c.Entries {
		n += c.Entries[i].bytes()
	}
	return n
}

func (e *Entry) bytes() int64 { return entryBytes + int64(len(e.State)) + limits.NumberBytes(e.Weight) }

// column makes a Column of entries that ascend and are positive. It keeps the slice.
func column(m *limits.Meter, tag model.State, scale rat.Rat, entries []Entry) Column {
	if first := entries[0].Weight; !first.IsOne() {
		scale, first = m.Product(scale, first), first.Inv()
		var bytes int64
		for i := range entries {
			entries[i].Weight = m.Product(entries[i].Weight, first)
			bytes += limits.NumberBytes(entries[i].Weight)
			limits.Must(m.Room(bytes))
		}
	}
	return Column{tag, scale, entries}
}

// tidy sorts entries by state, and adds up those of one state.
func tidy(m *limits.Meter, entries []Entry) []Entry {
	m.Charge(4 * len(entries))
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.State, b.State) })
	kept := entries[:0]
	for _, e := range entries {
		if last := len(kept) - 1; last >= 0 && kept[last].State == e.State {
			kept[last].Weight = m.Sum(kept[last].Weight, e.Weight)
		} else {
			kept = append(kept, e)
		}
	}
	return kept
}

// A Builder adds up columns to a hyper.
type Builder struct {
	meter   *limits.Meter
	columns Hyper
	bytes   int64
	newest  map[uint64]int // by hash, one more than the index of the newest column that has it
	older   []int          // for each column, likewise the one before it
	key     []byte
}

var hashSeed = maphash.MakeSeed()

// NewBuilder returns a builder of the empty hyper. The meter holds its memory until Hyper is called.
func NewBuilder(meter *model.Meter) *Builder { return &Builder{meter: model.Counting(meter)} }

// Add adds columns.
func (b *Builder) Add(columns ...Column) (err error) {
	defer limits.Catch(&err)
	for _, c := range columns {
		b.add(c)
	}
	return nil
}

// AddEntries adds the column with the given positive entries, times scale, if there are any.
// They may be in any order, and repeat a state. It keeps the slice.
func (b *Builder) AddEntries(tag model.State, scale rat.Rat, entries []Entry) (err error) {
	defer limits.Catch(&err)
	if len(entries) > 0 {
		b.add(column(b.meter, tag, scale, tidy(b.meter, entries)))
	}
	return nil
}

// addSum adds, as one column, the sum of some columns of one tag.
func (b *Builder) addSum(columns Hyper) {
	if len(columns) == 1 {
		b.add(columns[0])
		return
	}
	var sum []Entry
	var bytes int64
	for _, c := range columns {
		for _, e := range c.Entries {
			sum = append(sum, Entry{e.State, b.meter.Product(c.Scale, e.Weight)})
			bytes += sum[len(sum)-1].bytes()
			limits.Must(b.meter.Room(bytes))
		}
	}
	b.add(column(b.meter, columns[0].Tag, one, tidy(b.meter, sum)))
}

func (b *Builder) add(c Column) {
	size := c.bytes()
	limits.Must(b.meter.Spend(size / entryBytes))
	b.meter.Counted(c.Scale)
	// The first column is not hashed: most hypers that are built have only one, or a few long ones.
	if len(b.columns) > 0 && b.merge(0, c) {
		return
	}
	older := 0
	if len(b.columns) > 0 {
		hash := b.hash(c)
		older = b.newest[hash]
		for i := older; i > 0; i = b.older[i-1] {
			if b.merge(i-1, c) {
				return
			}
		}
		if b.newest == nil {
			b.newest = map[uint64]int{}
		}
		b.newest[hash] = len(b.columns) + 1
	}
	b.columns, b.older, b.bytes = append(b.columns, c), append(b.older, older), b.bytes+size
	limits.Must(b.meter.Hold(size))
}

// merge adds c to column i, if they are proportional.
func (b *Builder) merge(i int, c Column) bool {
	into := &b.columns[i]
	if len(into.Entries) != len(c.Entries) || CompareInners(*into, c) != 0 {
		return false
	}
	grown := -limits.NumberBytes(into.Scale)
	into.Scale = b.meter.Sum(into.Scale, c.Scale)
	grown += limits.NumberBytes(into.Scale)
	b.bytes += grown
	limits.Must(b.meter.Hold(grown))
	return true
}

func (b *Builder) hash(c Column) uint64 {
	b.key = append(b.key[:0], c.Tag...)
	for _, e := range c.Entries {
		b.key = e.Weight.AppendKey(append(append(b.key, byte(len(e.State))), e.State...))
	}
	return maphash.Bytes(hashSeed, b.key)
}

// Hyper returns the sum, with its columns in the order in which they first came. The builder is then used up.
func (b *Builder) Hyper() Hyper {
	b.meter.Free(b.bytes)
	b.bytes = 0
	return b.columns
}
