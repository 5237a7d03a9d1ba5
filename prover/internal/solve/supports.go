package solve

import (
	"context"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/solve/packing"
)

// A setIndex finds, among numbered sets of rows, those that include a given set. Rows ascend.
type setIndex struct {
	sets    [][]int
	masks   []uint64  // each set's rows, modulo 64
	holders [][]int32 // for each row, the sets that have it
}

func newSetIndex(rows int) *setIndex { return &setIndex{holders: make([][]int32, rows)} }

func maskOf(rows []int) (mask uint64) {
	for _, x := range rows {
		mask |= 1 << (x % 64)
	}
	return mask
}

func (s *setIndex) add(rows []int) {
	for _, x := range rows {
		s.holders[x] = append(s.holders[x], int32(len(s.sets)))
	}
	s.sets, s.masks = append(s.sets, rows), append(s.masks, maskOf(rows))
}

// including yields, in ascending order, the sets that have all the rows, of which there must be some.
func (s *setIndex) including(rows []int) iter.Seq[int] {
	return func(yield func(int) bool) {
		rarest := slices.MinFunc(rows, func(x, y int) int { return len(s.holders[x]) - len(s.holders[y]) })
		mask, masks, exact := maskOf(rows), s.masks, len(s.holders) <= 64
		for _, k := range s.holders[rarest] {
			if mask&^masks[k] != 0 {
				continue
			}
			if (exact || len(s.sets[k]) == len(s.holders) || includes(s.sets[k], rows)) && !yield(int(k)) {
				return
			}
		}
	}
}

func includes(set, rows []int) bool {
	for _, x := range rows {
		at := 0
		if len(set) == 0 || set[0] != x {
			var ok bool
			if at, ok = slices.BinarySearch(set, x); !ok {
				return false
			}
		}
		set = set[at+1:]
	}
	return true
}

func appendRows(key []byte, rows []int) []byte {
	for _, x := range rows {
		key = binary.AppendUvarint(key, uint64(x))
	}
	return key
}

// A fit is the Spec columns that have one support, and the Impl columns whose supports include it.
// No others can have a share of them.
type fit struct {
	spec []int
	impl []int32
}

// fits returns a fit for each support. If it meets one that fits nowhere, it returns that alone.
func (p *part) fits(ctx context.Context) ([]fit, error) {
	index := newSetIndex(len(p.rows))
	for _, c := range p.impl {
		index.add(c.Rows)
	}
	var fits []fit
	var key []byte
	known, pairs := map[string]int{}, 0
	for y, c := range p.spec {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		key = appendRows(key[:0], c.Rows)
		if k, ok := known[string(key)]; ok {
			fits[k].spec = append(fits[k].spec, y)
			continue
		}
		f := fit{spec: []int{y}}
		for z := range index.including(c.Rows) {
			f.impl = append(f.impl, int32(z))
		}
		if len(f.impl) == 0 {
			return []fit{f}, nil
		}
		if pairs += len(f.impl); pairs > packing.MaxBytes/8 {
			return nil, ErrTooLarge
		}
		known[string(key)], fits = len(fits), append(fits, f)
	}
	return fits, nil
}
