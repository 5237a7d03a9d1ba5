package semantics

import (
	"github.com/leakcert/leakcert/semantics/internal/hyper"
	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

type (
	// An Entry is a hidden state with its weight in a column.
	Entry = hyper.Entry
	// A Column is an inner times its outer: at each state, Scale times the entry's Weight.
	Column = hyper.Column
	// A Hyper is a set of columns, in which no two with one tag are proportional. Its mass need not be 1.
	Hyper = hyper.Hyper
	// A Builder adds up columns to a hyper.
	Builder = hyper.Builder
	// A Prior gives each initial state a weight. The zero value is uniform.
	Prior = hyper.Prior
	// A Frame lays out the states of one comparison.
	Frame = hyper.Frame
	// A Field is a place in a frame.
	Field = hyper.Field
	// A Memory says which variables a frame has, and which hidden inputs' initial values it keeps.
	// An assigned visible input's is always kept, since the observer recalls it.
	Memory = hyper.Memory
)

const (
	// Fragments is for two fragments: the places that they touch, all as inputs, with initial values kept.
	Fragments = hyper.Fragments
	// Open is for two whole programs: the same, but results are not inputs.
	Open = hyper.Open
	// Closed has the whole interface, with the initial value of every hidden input stored apart.
	Closed = hyper.Closed
	// Final has the whole interface, and forgets the initial value of an assigned hidden input.
	Final = hyper.Final
)

// NewFrame returns the frame for some sequences of statements in one scope. Closed and Final use the interface.
func NewFrame(meter *Meter, memory Memory, iface []*Variable, fragments ...[]*Stmt) (f *Frame, err error) {
	return hyper.NewFrame(meter, memory, iface, fragments...)
}

// NewBuilder returns a builder of the empty hyper. The meter holds its memory until Hyper is called.
func NewBuilder(meter *Meter) *Builder { return hyper.NewBuilder(meter) }

// CompareInners orders columns by tag, then by their entries. It returns 0 just for proportional columns of one tag.
func CompareInners(a, b Column) int { return hyper.CompareInners(a, b) }

// Sort is [Hyper.Sorted] under a meter, since long weights are slow to compare.
func Sort(meter *Meter, h Hyper) (sorted Hyper, err error) {
	defer limits.Catch(&err)
	return hyper.Sort(model.Counting(meter), h), nil
}
