package hyper

import (
	"hash/maphash"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/rat"
)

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
	if !proportional(*into, c) {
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
