package floats

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Shape describes a symmetric matrix made of square blocks along the diagonal, and a border.
// Each block takes Size unknowns from its Start on; the border takes the Border unknowns from BorderStart on.
type Shape struct {
	Blocks              []Block
	BorderStart, Border int
}

// A Block meets no other block, and meets the border only in Links, which count from BorderStart and ascend.
type Block struct {
	Start, Size int
	Links       []int32
}

// Cells returns how many numbers the matrix stores.
func (s Shape) Cells() float64 {
	cells := float64(s.Border) * float64(s.Border+1) / 2
	for _, b := range s.Blocks {
		cells += float64(b.Size) * (float64(b.Size+1)/2 + float64(len(b.Links)))
	}
	return cells
}

// Products returns about how many products factoring it takes.
func (s Shape) Products() float64 {
	cube := func(n int) float64 { return float64(n) * float64(n) * float64(n) }
	products := cube(s.Border)
	for _, b := range s.Blocks {
		products += cube(b.Size+len(b.Links)) - cube(len(b.Links))
	}
	return products / 6
}

// An Arrow is a positive definite matrix of some Shape and, after Factor, its Cholesky factor.
type Arrow[T any] struct {
	// Cells holds the border's triangle and then, for each block, its triangle and a row for each of its links.
	Cells []T

	shape   Shape
	ar      Arithmetic[T]
	offsets []int // of each block in Cells
	blockOf []int // for each unknown; -1 in the border
	floor   T
}

// NewArrow returns a matrix of zeros.
func NewArrow[T any](ar Arithmetic[T], shape Shape) *Arrow[T] {
	m := &Arrow[T]{shape: shape, ar: ar, floor: ar.FromRat(rat.Int(1), 2-ar.Precision())}
	cells, unknowns := triangle(shape.Border), shape.Border
	for _, b := range shape.Blocks {
		m.offsets = append(m.offsets, cells)
		cells += triangle(b.Size) + b.Size*len(b.Links)
		unknowns += b.Size
	}
	m.Cells, m.blockOf = make([]T, cells), slices.Repeat([]int{-1}, unknowns)
	for k, b := range shape.Blocks {
		for i := range b.Size {
			m.blockOf[b.Start+i] = k
		}
	}
	return m
}

func triangle(n int) int { return n * (n + 1) / 2 }

// Cell returns the place in Cells of the entry for unknowns i and j, which the shape must allow.
func (m *Arrow[T]) Cell(i, j int) int32 {
	if m.blockOf[i] < 0 {
		i, j = j, i
	}
	k := m.blockOf[i]
	if k < 0 {
		return int32(triangle(max(i, j)-m.shape.BorderStart) + min(i, j) - m.shape.BorderStart)
	}
	b := &m.shape.Blocks[k]
	if m.blockOf[j] == k {
		return int32(m.offsets[k] + triangle(max(i, j)-b.Start) + min(i, j) - b.Start)
	}
	link, _ := slices.BinarySearch(b.Links, int32(j-m.shape.BorderStart))
	return int32(m.offsets[k] + triangle(b.Size) + link*b.Size + i - b.Start)
}

// block returns the triangle and the links' rows of block k.
func (m *Arrow[T]) block(k int) (lower, links []T) {
	b := &m.shape.Blocks[k]
	cells := m.Cells[m.offsets[k]:]
	return cells[:triangle(b.Size)], cells[triangle(b.Size):][:b.Size*len(b.Links)]
}

// Factor replaces the matrix by its Cholesky factor, with the diagonal inverted.
func (m *Arrow[T]) Factor(ctx context.Context) error {
	effort := m.shape.Products() * m.ar.Effort()
	err := parallel.Each(ctx, len(m.shape.Blocks), effort/2, func(k int) {
		lower, links := m.block(k)
		size := m.shape.Blocks[k].Size
		m.cholesky(ctx, lower, size)
		starts := make([]int32, len(m.shape.Blocks[k].Links))
		for link := range starts {
			starts[link] = int32(link * size)
		}
		// This is forward, on all the links' rows at once.
		for i := 0; i < size && len(links) > 0 && ctx.Err() == nil; i++ {
			row := lower[triangle(i):]
			m.ar.SubDots(links[i:], starts, row[:i], links, size)
			for at := i; at < len(links); at += size {
				links[at] = m.ar.Mul(links[at], row[i])
			}
		}
	})
	if err != nil {
		return err
	}
	// Each row of the border has one owner, which takes the blocks in order: the rounding is the same for any number.
	owners := parallel.Workers(m.shape.Border, effort/2)
	err = parallel.Each(ctx, owners, effort/2, func(owner int) {
		for k, b := range m.shape.Blocks {
			_, links := m.block(k)
			for i, row := range b.Links {
				if int(row)/4%owners == owner && ctx.Err() == nil {
					m.ar.SubDots(m.Cells[triangle(int(row)):], b.Links[:i+1], links[i*b.Size:][:b.Size], links, b.Size)
				}
			}
		}
	})
	if err != nil {
		return err
	}
	m.cholesky(ctx, m.Cells, m.shape.Border)
	return ctx.Err()
}

// cholesky factors a triangle in place. An unknown whose pivot is lost in the rounding is held at 0.
func (m *Arrow[T]) cholesky(ctx context.Context, lower []T, size int) {
	const band = 32 // rows that can be reduced side by side, against those above the band
	ar, one := m.ar, m.ar.FromRat(rat.Int(1), 0)
	for top := 0; top < size; top += band {
		rows := min(band, size-top)
		effort := float64(rows) * float64(triangle(top)) * ar.Effort()
		if parallel.Each(ctx, rows, effort, func(i int) { m.forward(lower, lower[triangle(top+i):][:top], 0) }) != nil {
			return
		}
		for i := top; i < top+rows; i++ {
			row := lower[triangle(i):][:i+1]
			m.forward(lower, row[:i], top)
			var inverse T
			if pivot := ar.Sub(row[i], ar.Dot(row[:i], row)); ar.Less(inverse, pivot) && ar.Less(ar.Mul(row[i], m.floor), pivot) {
				inverse = ar.Quo(one, ar.Sqrt(pivot))
			}
			row[i] = inverse
		}
	}
}

// forward solves with a triangle, for the entries of v from start on.
func (m *Arrow[T]) forward(lower, v []T, start int) {
	for i := start; i < len(v); i++ {
		row := lower[triangle(i):]
		v[i] = m.ar.Mul(m.ar.Sub(v[i], m.ar.Dot(v[:i], row)), row[i])
	}
}

// backward solves with a triangle's transpose.
func (m *Arrow[T]) backward(lower, v []T) {
	var zero T
	for i := len(v) - 1; i >= 0; i-- {
		row := lower[triangle(i):]
		v[i] = m.ar.Mul(v[i], row[i])
		m.ar.AddMul(v[:i], m.ar.Sub(zero, v[i]), row)
	}
}

// Solve replaces v by the vector that the factored matrix takes to v.
func (m *Arrow[T]) Solve(ctx context.Context, v []T) {
	var zero T
	border := v[m.shape.BorderStart:][:m.shape.Border]
	for k, b := range m.shape.Blocks {
		if ctx.Err() != nil {
			return
		}
		lower, links := m.block(k)
		own := v[b.Start:][:b.Size]
		m.forward(lower, own, 0)
		m.ar.SubDots(border, b.Links, own, links, b.Size)
	}
	m.forward(m.Cells, border, 0)
	m.backward(m.Cells, border)
	for k, b := range m.shape.Blocks {
		if ctx.Err() != nil {
			return
		}
		lower, links := m.block(k)
		own := v[b.Start:][:b.Size]
		for i, row := range b.Links {
			m.ar.AddMul(own, m.ar.Sub(zero, border[row]), links[i*b.Size:])
		}
		m.backward(lower, own)
	}
}
