package sat

import "slices"

const noVariable = ^uint32(0)

// order picks decisions. While the search is focused, it takes the variable
// that was last in a conflict, from a queue. While it is stable, it takes the
// one with the highest score, from a heap.
type order struct {
	stable bool
	queue  queue
	heap   heap
	// By variable: the value that it last had, and the one that it had on the
	// longest trail without a conflict, which a stable search aims for.
	saved, target []int8
	longest       int
}

func newOrder(variables int) order {
	return order{queue: newQueue(variables), saved: make([]int8, variables)}
}

// toggle changes between the focused and the stable search.
func (o *order) toggle() {
	o.stable, o.longest = !o.stable, 0
	if o.stable {
		o.target = append(o.target[:0], o.saved...)
		o.heap.fill(len(o.saved))
	} else {
		o.queue.next = o.queue.last
	}
}

// release notes that a literal is no longer assigned.
func (o *order) release(l Lit) {
	v := l.variable()
	o.saved[v] = 1 - 2*int8(l&1)
	if o.stable {
		o.heap.push(v)
	} else if q := &o.queue; q.links[v].stamp > q.links[q.next].stamp {
		q.next = v
	}
}

// aim notes a trail that has no conflict.
func (o *order) aim(trail []Lit) {
	if !o.stable || len(trail) <= o.longest {
		return
	}
	o.longest = len(trail)
	for _, l := range trail {
		o.target[l.variable()] = 1 - 2*int8(l&1)
	}
}

// bump favours the variables that a conflict met, all of which are assigned.
func (o *order) bump(variables []uint32, marks []mark) {
	if o.stable {
		for _, v := range variables {
			if marks[v]&met != 0 {
				o.heap.raise(v)
			}
		}
		o.heap.decay()
		return
	}
	q := &o.queue
	q.moving = q.moving[:0]
	for _, v := range variables {
		if marks[v]&met != 0 {
			q.moving = append(q.moving, uint64(q.links[v].stamp)<<32|uint64(v))
		}
	}
	slices.Sort(q.moving)
	for _, key := range q.moving {
		q.moveLast(uint32(key))
	}
}

// before reports whether u would be decided before v.
func (o *order) before(u, v uint32) bool {
	if o.stable {
		return o.heap.before(u, v)
	}
	return o.queue.links[u].stamp > o.queue.links[v].stamp
}

// nextDecision returns the literal to try next. Some variable is unassigned.
func (s *solver) nextDecision() Lit {
	o := &s.order
	var v uint32
	phases := o.saved
	if o.stable {
		for s.values[2*o.heap.items[0]] != unassigned {
			o.heap.pop()
			s.ticks += 4
		}
		v, phases = o.heap.items[0], o.target
	} else {
		steps := int64(0)
		for v = o.queue.next; s.values[2*v] != unassigned; v = o.queue.links[v].earlier {
			steps++
		}
		o.queue.next = v
		s.ticks += steps / 4
	}
	if phases[v] == isFalse {
		return Lit(2*v + 1)
	}
	return Lit(2 * v)
}

// A queue lists the variables by when they were last bumped.
type queue struct {
	links  []link
	last   uint32
	next   uint32 // every later variable is assigned
	moving []uint64
}

type link struct{ earlier, later, stamp uint32 }

func newQueue(variables int) queue {
	last := uint32(variables) - 1
	q := queue{links: make([]link, variables), last: last, next: last}
	for v := range uint32(variables) {
		q.links[v] = link{v - 1, v + 1, v}
	}
	return q
}

func (q *queue) moveLast(v uint32) {
	if v == q.last {
		return
	}
	if q.links[q.last].stamp == ^uint32(0) {
		q.restamp()
	}
	l := q.links[v]
	if l.earlier != noVariable {
		q.links[l.earlier].later = l.later
	}
	q.links[l.later].earlier = l.earlier
	q.links[q.last].later = v
	q.links[v] = link{earlier: q.last, stamp: q.links[q.last].stamp + 1}
	q.last = v
}

func (q *queue) restamp() {
	stamp := uint32(len(q.links))
	for v := q.last; v != noVariable; v = q.links[v].earlier {
		q.links[v].stamp = stamp
		stamp--
	}
}

// A heap holds at least the unassigned variables, the highest score first.
type heap struct {
	items  []uint32
	index  []uint32 // by variable: its place in items, or noVariable
	scores []float64
	step   float64
}

func (h *heap) fill(variables int) {
	if h.index == nil {
		h.index = slices.Repeat([]uint32{noVariable}, variables)
		h.scores, h.step = make([]float64, variables), 1
	}
	for v := variables - 1; v >= 0; v-- {
		h.push(uint32(v))
	}
}

func (h *heap) before(u, v uint32) bool {
	return h.scores[u] > h.scores[v] || h.scores[u] == h.scores[v] && u > v
}

func (h *heap) push(v uint32) {
	if h.index[v] == noVariable {
		h.items = append(h.items, v)
		h.up(v, uint32(len(h.items)-1))
	}
}

func (h *heap) up(v, i uint32) {
	for i > 0 && h.before(v, h.items[(i-1)/2]) {
		parent := h.items[(i-1)/2]
		h.items[i], h.index[parent] = parent, i
		i = (i - 1) / 2
	}
	h.items[i], h.index[v] = v, i
}

func (h *heap) pop() {
	n := uint32(len(h.items) - 1)
	v := h.items[n]
	h.index[h.items[0]] = noVariable
	h.items = h.items[:n]
	if n == 0 {
		return
	}
	i := uint32(0)
	for child := uint32(1); child < n; child = 2*i + 1 {
		if child+1 < n && h.before(h.items[child+1], h.items[child]) {
			child++
		}
		u := h.items[child]
		if !h.before(u, v) {
			break
		}
		h.items[i], h.index[u] = u, i
		i = child
	}
	h.items[i], h.index[v] = v, i
}

func (h *heap) raise(v uint32) {
	h.scores[v] += h.step
	if i := h.index[v]; i != noVariable {
		h.up(v, i)
	}
}

// decay makes later bumps count for more.
func (h *heap) decay() {
	const keep, ceiling = 0.95, 1e150
	if h.step /= keep; h.step > ceiling {
		for v := range h.scores {
			h.scores[v] /= ceiling
		}
		h.step /= ceiling
	}
}
