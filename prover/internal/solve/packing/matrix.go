package packing

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/prover/internal/solve/floats"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A matrix is a program in floating point, as equations A·x = b over x >= 0.
// Its rows are the limits and then the groups. Its columns are the options and then a slack for each row.
// Powers of two bring each side near 1, and each column's largest entry too, so that any range of sizes fits.
type matrix[T any] struct {
	ar              floats.Arithmetic[T]
	limits, options int
	bins            []denseBin[T]
	side            []T
	rowExponent     []int // for each limit, the power of two that multiplies it
	columnExponent  []int // likewise for each option
	group           []int // for each option, its group's row
	inGroup         []T   // and its entry there

	normal   *floats.Arrow[T]
	diagonal []int32 // for each row, its cell in normal
	effort   float64 // of filling normal

	vectors [][]T // room for the vectors of one step, which would otherwise be most of what is allocated
	used    int
}

// vector returns n zeros, which last until used is reset.
func (m *matrix[T]) vector(n int) []T {
	if m.used++; m.used > len(m.vectors) {
		m.vectors = append(m.vectors, nil)
	}
	v := &m.vectors[m.used-1]
	*v = append((*v)[:0], make([]T, n)...)
	return *v
}

func (m *matrix[T]) copyOf(v []T) []T { return append(m.vector(len(v))[:0], v...) }

type denseBin[T any] struct {
	top, height, left, width int
	entries                  []T     // row by row
	pairs                    []int32 // the cells of normal for two limits, as a triangle
	links                    []int32 // and for a limit and an option's group, row by row
}

func (b *denseBin[T]) row(i int) []T { return b.entries[i*b.width:][:b.width] }

// shape returns the cheaper way to see A·D·Aᵀ as an arrow: with the groups as its border, or with the limits.
func (p *Program) shape() floats.Shape {
	const batch = 16 // groups meet no others, but blocks of one would make the inner loops too short
	limits := p.size().limits
	bins := floats.Shape{BorderStart: limits, Border: p.Groups}
	groups := floats.Shape{Border: limits}
	for g := 0; g < p.Groups; g += batch {
		groups.Blocks = append(groups.Blocks, floats.Block{Start: limits + g, Size: min(batch, p.Groups-g)})
	}
	top := 0
	for _, bin := range p.Bins {
		var links []int32
		for _, o := range bin.Options {
			links = append(links, int32(o.Group))
			if b := &groups.Blocks[o.Group/batch]; len(b.Links) == 0 || int(b.Links[len(b.Links)-1]) < top {
				for row := range bin.Limits {
					b.Links = append(b.Links, int32(top+row))
				}
			}
		}
		slices.Sort(links)
		bins.Blocks = append(bins.Blocks, floats.Block{Start: top, Size: len(bin.Limits), Links: slices.Compact(links)})
		top += len(bin.Limits)
	}
	if groups.Products() < bins.Products() {
		return groups
	}
	return bins
}

// newMatrix returns nil if the method would not fit in memory, or if the context ends.
func newMatrix[T any](ctx context.Context, p *Program, ar floats.Arithmetic[T]) *matrix[T] {
	s, room := p.size(), MaxBytes/float64(ar.Bytes()+4)
	const vectors = 20 // that the method holds, each with a number for every column
	room -= vectors * float64(s.options+s.limits+p.Groups)
	for _, bin := range p.Bins {
		room -= float64(len(bin.Limits)) * float64(len(bin.Options))
	}
	if room < 0 {
		return nil
	}
	shape := p.shape()
	if shape.Cells() > room {
		return nil
	}
	m := &matrix[T]{ar: ar, limits: s.limits, options: s.options, normal: floats.NewArrow(ar, shape)}
	for _, bin := range p.Bins {
		if m.addBin(ctx, bin); ctx.Err() != nil {
			return nil
		}
	}
	m.side = append(m.side, slices.Repeat([]T{m.number(1)}, p.Groups)...)
	for row := range m.side {
		m.diagonal = append(m.diagonal, m.normal.Cell(row, row))
	}
	return m
}

func (m *matrix[T]) number(n int) T { return m.ar.FromRat(rat.Int(int64(n)), 0) }

func (m *matrix[T]) addBin(ctx context.Context, bin Bin) {
	b := denseBin[T]{top: len(m.side), height: len(bin.Limits), left: len(m.group), width: len(bin.Options)}
	b.entries, b.links = make([]T, b.height*b.width), make([]int32, b.height*b.width)
	for i, limit := range bin.Limits {
		exponent := -floats.Exponent(limit)
		m.rowExponent, m.side = append(m.rowExponent, exponent), append(m.side, m.ar.FromRat(limit, exponent))
		for j := range i + 1 {
			b.pairs = append(b.pairs, m.normal.Cell(b.top+i, b.top+j))
		}
	}
	rowExponent := m.rowExponent[b.top:]
	for j, o := range bin.Options {
		if ctx.Err() != nil {
			return
		}
		exponent := 0
		for i, row := range o.Rows {
			exponent = min(exponent, -floats.Exponent(o.Uses[i])-rowExponent[row])
		}
		for i, row := range o.Rows {
			b.row(row)[j] = m.ar.FromRat(o.Uses[i], exponent+rowExponent[row])
		}
		for i := range b.height {
			b.links[i*b.width+j] = m.normal.Cell(b.top+i, m.limits+o.Group)
		}
		m.columnExponent, m.group = append(m.columnExponent, exponent), append(m.group, m.limits+o.Group)
		m.inGroup = append(m.inGroup, m.ar.FromRat(rat.Int(1), exponent))
	}
	m.bins = append(m.bins, b)
	m.effort += float64(len(b.pairs)+4*b.height) * float64(b.width) * m.ar.Effort()
}

// times returns A·x.
func (m *matrix[T]) times(ctx context.Context, x []T) []T {
	ar, product := m.ar, m.copyOf(x[m.options:])
	for _, b := range m.bins {
		for i := 0; i < b.height && ctx.Err() == nil; i++ {
			product[b.top+i] = ar.Add(product[b.top+i], ar.Dot(b.row(i), x[b.left:]))
		}
	}
	for j, row := range m.group {
		product[row] = ar.Add(product[row], ar.Mul(m.inGroup[j], x[j]))
	}
	return product
}

// transposeTimes returns Aᵀ·y.
func (m *matrix[T]) transposeTimes(ctx context.Context, y []T) []T {
	product := m.vector(m.options + len(y))
	copy(product[m.options:], y)
	for j, row := range m.group {
		product[j] = m.ar.Mul(m.inGroup[j], y[row])
	}
	for _, b := range m.bins {
		for i := 0; i < b.height && ctx.Err() == nil; i++ {
			m.ar.AddMul(product[b.left:][:b.width], y[b.top+i], b.row(i))
		}
	}
	return product
}

// factor makes normal the factored A·D·Aᵀ, where D has the given diagonal.
func (m *matrix[T]) factor(ctx context.Context, d []T) error {
	ar, cells := m.ar, m.normal.Cells
	clear(cells)
	for row, cell := range m.diagonal {
		cells[cell] = d[m.options+row]
	}
	var zero T
	negated := m.vector(m.options)
	for j, row := range m.group {
		cell := &cells[m.diagonal[row]]
		*cell = ar.Add(*cell, ar.Mul(d[j], ar.Mul(m.inGroup[j], m.inGroup[j])))
		negated[j] = ar.Sub(zero, d[j])
	}
	err := parallel.Each(ctx, len(m.bins), m.effort, func(k int) {
		b := &m.bins[k]
		weighted, pairs := make([]T, b.width), b.pairs
		for i := 0; i < b.height && ctx.Err() == nil; i++ {
			for j, entry := range b.row(i) {
				weighted[j] = ar.Mul(entry, negated[b.left+j])
				cell := &cells[b.links[i*b.width+j]]
				*cell = ar.Sub(*cell, ar.Mul(weighted[j], m.inGroup[b.left+j]))
			}
			ar.SubDots(cells, pairs[:i+1], weighted, b.entries, b.width)
			pairs = pairs[i+1:]
		}
	})
	if err != nil {
		return err
	}
	return m.normal.Factor(ctx)
}
