package parts

import (
	"encoding/binary"
	"slices"

	"github.com/leakcert/leakcert/semantics"
)

// A pool holds the specification's statements that no step has taken yet, with the order that they must keep.
type pool struct {
	taken  []bool
	before [][]int // for each statement, enough of the earlier ones that it does not commute with

	all      *queue
	touching []queue // by piece of the state
	twins    map[semantics.Digest]*queue
	alike    map[string]*queue // by footprint
	queuesOf [][]*queue
}

// A queue lists statements in order. All those before its cursor are taken.
type queue struct {
	list   []int
	cursor int
}

func footprintKey(u semantics.Use) string {
	var key []byte
	for _, piece := range u.Touched {
		key = binary.AppendUvarint(key, uint64(piece))
	}
	return string(key)
}

func queueFor[K comparable](queues map[K]*queue, key K) *queue {
	if queues[key] == nil {
		queues[key] = new(queue)
	}
	return queues[key]
}

func newPool(spec stmts, uses []semantics.Use, pieces int) *pool {
	p := &pool{
		taken: make([]bool, len(spec)), before: make([][]int, len(spec)), queuesOf: make([][]*queue, len(spec)),
		all: new(queue), touching: make([]queue, pieces), twins: map[semantics.Digest]*queue{}, alike: map[string]*queue{},
	}
	writer, readers := make([][]int, pieces), make([][]int, pieces) // the last writer, and the readers since
	for i, s := range spec {
		p.queuesOf[i] = []*queue{p.all, queueFor(p.twins, s.Digest), queueFor(p.alike, footprintKey(uses[i]))}
		for _, piece := range uses[i].Touched {
			p.queuesOf[i] = append(p.queuesOf[i], &p.touching[piece])
			p.before[i] = append(p.before[i], writer[piece]...)
			if _, writes := slices.BinarySearch(uses[i].Written, piece); writes {
				p.before[i] = append(p.before[i], readers[piece]...)
				writer[piece], readers[piece] = []int{i}, nil
			} else {
				readers[piece] = append(readers[piece], i)
			}
		}
		for _, q := range p.queuesOf[i] {
			q.list = append(q.list, i)
		}
	}
	return p
}

// first returns up to n of the earliest statements in a queue that are not taken. The queue may be nil.
func (p *pool) first(q *queue, n int) (found []int) {
	if q == nil {
		return nil
	}
	for q.cursor < len(q.list) && p.taken[q.list[q.cursor]] {
		q.cursor++
	}
	// One statement that is left behind must not make every look a long one, so a look gives up on the rest.
	for _, i := range q.list[q.cursor:min(len(q.list), q.cursor+farthest)] {
		if !p.taken[i] {
			if found = append(found, i); len(found) == n {
				break
			}
		}
	}
	return found
}

const farthest = 256

// near returns up to n of the earliest statements, not taken, that touch one of the pieces.
func (p *pool) near(pieces []int, n int) (found []int) {
	for _, piece := range pieces {
		found = append(found, p.first(&p.touching[piece], n)...)
	}
	slices.Sort(found)
	found = slices.Compact(found)
	return found[:min(n, len(found))]
}

// closure returns, ascending, the statements and all that are not taken and must come before them.
// It reports false if that is more than most.
func (p *pool) closure(wanted []int, most int) ([]int, bool) {
	found, seen := []int(nil), map[int]bool{}
	add := func(list []int) {
		for _, i := range list {
			if !p.taken[i] && !seen[i] {
				found, seen[i] = append(found, i), true
			}
		}
	}
	add(wanted)
	for at := 0; at < len(found) && len(found) <= most; at++ {
		add(p.before[found[at]])
	}
	slices.Sort(found)
	return found, len(found) <= most
}

func (p *pool) take(list []int) {
	for _, i := range list {
		p.taken[i] = true
	}
}

func (p *pool) giveBack(list []int) {
	for _, i := range list {
		p.taken[i] = false
		for _, q := range p.queuesOf[i] {
			at, _ := slices.BinarySearch(q.list, i)
			q.cursor = min(q.cursor, at)
		}
	}
}
