// Package hyper lays out states in frames, and says what each statement does to a hyper.
package hyper

import (
	"cmp"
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
func CompareInners(a, b Column) int { return compareInners(nil, a, b) }

// compareInners counts its work, if it has a meter.
func compareInners(m *limits.Meter, a, b Column) int {
	if a.Tag != b.Tag {
		return cmp.Compare(a.Tag, b.Tag)
	}
	i := alike(a.Entries, b.Entries)
	if m != nil {
		m.Charge(i / 8)
	}
	if i == min(len(a.Entries), len(b.Entries)) {
		return cmp.Compare(len(a.Entries), len(b.Entries))
	}
	x, y := a.Entries[i], b.Entries[i]
	if x.State != y.State {
		return cmp.Compare(x.State, y.State)
	}
	if bits := max(x.Weight.BitLen(), y.Weight.BitLen()); m != nil && bits >= 64 {
		m.Charge(4 + (bits/64)*(bits/64)/64) // two products
	}
	return x.Weight.Cmp(y.Weight)
}

// alike returns how many entries two lists begin with in common. That takes no arithmetic.
func alike(a, b []Entry) (n int) {
	for n < min(len(a), len(b)) && a[n].State == b[n].State && a[n].Weight.Equal(b[n].Weight) {
		n++
	}
	return n
}

func proportional(a, b Column) bool {
	return a.Tag == b.Tag && len(a.Entries) == len(b.Entries) && alike(a.Entries, b.Entries) == len(a.Entries)
}

// Sorted returns the columns in the order in which certificates number them. Each block is then a run.
func (h Hyper) Sorted() Hyper { return Sort(nil, h) }

// Sort is [Hyper.Sorted], and counts its work if it has a meter.
func Sort(m *limits.Meter, h Hyper) Hyper {
	h = slices.Clone(h)
	slices.SortFunc(h, func(a, b Column) int { return compareInners(m, a, b) })
	return h
}

// Equal reports whether two hypers have the same columns in the same order.
func (h Hyper) Equal(other Hyper) bool {
	return slices.EqualFunc(h, other, func(a, b Column) bool { return proportional(a, b) && a.Scale.Equal(b.Scale) })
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
		e := &c.Entries[i]
		if _, _, short := e.Weight.Short(); short { // the call costs more than the work
			n += entryBytes + int64(len(e.State))
		} else {
			n += e.bytes()
		}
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
	sortEntries(entries, new([]Entry))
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

// sortEntries is a stable merge sort. The library's needs no spare room, but takes n log² n moves, which the steps would not cover.
func sortEntries(entries []Entry, spare *[]Entry) {
	if len(entries) <= 16 {
		slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.State, b.State) })
		return
	}
	left, right := entries[:len(entries)/2], entries[len(entries)/2:]
	sortEntries(left, spare)
	sortEntries(right, spare)
	if left[len(left)-1].State <= right[0].State {
		return
	}
	*spare = append((*spare)[:0], left...)
	for left = *spare; len(left) > 0; entries = entries[1:] {
		if len(right) > 0 && right[0].State < left[0].State {
			entries[0], right = right[0], right[1:]
		} else {
			entries[0], left = left[0], left[1:]
		}
	}
}
