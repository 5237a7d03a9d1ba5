package sat

import (
	"cmp"
	"slices"
)

// A ref is the place of a clause in the arena.
type ref uint32

const (
	noClause ref = 1<<31 - 1
	// binary marks the watch of a clause of two literals, whose blocker is all
	// that propagation needs to read.
	binary ref = 1 << 31
)

// The arena holds every clause of two or more literals: a header, and then the
// literals, of which the first two are watched.
type arena []Lit

// The words of a header.
const (
	sizeWord  = iota
	idWord    // the clause's number in the proof
	stateWord // glue<<2 | credit; an input clause has glue 0
	headerWords
)

// A learnt clause earns credit when it is used, and pays one at each reduction.
const (
	creditBits = 2
	creditMask = 1<<creditBits - 1
	keptGlue   = 2 // a clause with no more glue is kept for good
	usefulGlue = 6 // a clause with no more glue earns double credit
)

func (a *arena) add(lits []Lit, id, glue uint32) ref {
	c := ref(len(*a))
	*a = append(append(*a, Lit(len(lits)), Lit(id), Lit(glue<<creditBits)), lits...)
	return c
}

func (a arena) lits(c ref) []Lit {
	start := c + headerWords
	return a[start : start+ref(a[c+sizeWord])]
}

func (a arena) id(c ref) uint32   { return uint32(a[c+idWord]) }
func (a arena) glue(c ref) uint32 { return uint32(a[c+stateWord]) >> creditBits }

// credit notes that a learnt clause was used, and has this glue.
func (a arena) credit(c ref, glue uint32) {
	a[c+stateWord] = Lit(glue<<creditBits | 1)
	if glue <= usefulGlue {
		a[c+stateWord]++
	}
}

// A watch names a clause, and one of its literals that spares a visit if true.
type watch struct {
	blocker Lit
	clause  ref
}

// load adds the input clauses.
func (s *solver) load(clauses [][]Lit) {
	s.reserve(clauses)
	s.ticks += int64(len(clauses))
	for i, clause := range clauses {
		id := uint32(i)
		switch {
		case len(clause) > 1:
			s.watch(s.arena.add(clause, id, 0))
		case len(clause) == 0 || s.values[clause[0]] == isFalse:
			s.refute(clause, id)
			return
		case s.values[clause[0]] == unassigned:
			s.set(clause[0], 0, ref(id))
		}
	}
}

// adopt goes back to level 0, and keeps for good a clause that is in the proof.
func (s *solver) adopt(clause []Lit, id uint32) {
	s.backtrack(0)
	s.ticks++
	if s.refuted || slices.ContainsFunc(clause, func(l Lit) bool { return s.values[l] == isTrue }) {
		return
	}
	lits, open := append(s.analysis.clause[:0], clause...), 0
	s.analysis.clause = lits
	for i, l := range lits {
		if s.values[l] == unassigned {
			lits[open], lits[i] = l, lits[open]
			open++
		}
	}
	switch open {
	case 0:
		s.refute(lits, id)
	case 1:
		s.set(lits[0], 0, ref(s.proof.add(lits[:1], s.unitHints(lits, id))))
	default:
		c := s.arena.add(lits, id, 0)
		s.learnt = append(s.learnt, c)
		s.watch(c)
	}
}

// reserve makes the arena and all watch lists with one allocation each.
func (s *solver) reserve(clauses [][]Lit) {
	occurrences := make([]uint32, len(s.values))
	total := 0
	for _, clause := range clauses {
		total += len(clause)
		for _, l := range clause {
			occurrences[l]++
		}
	}
	words := total + headerWords*len(clauses)
	s.arena = make(arena, 0, words+words/4)
	pool := make([]watch, total)
	for l, n := range occurrences {
		s.watches[l], pool = pool[:0:n], pool[n:]
	}
}

func (s *solver) watch(c ref) {
	lits := s.arena.lits(c)
	if len(lits) == 2 {
		c |= binary
	}
	s.watches[lits[0]] = append(s.watches[lits[0]], watch{lits[1], c})
	s.watches[lits[1]] = append(s.watches[lits[1]], watch{lits[0], c})
}

// unwatch takes a clause of three or more literals off one watch list.
func (s *solver) unwatch(l Lit, c ref) {
	ws := s.watches[l]
	i := slices.IndexFunc(ws, func(w watch) bool { return w.clause == c })
	s.watches[l] = slices.Delete(ws, i, i+1)
	s.ticks += int64(len(ws) / 8)
}

// forced returns the variable that the clause is the reason for, if any.
func (s *solver) forced(c ref) *assignment {
	for _, l := range s.arena.lits(c)[:2] {
		if a := &s.vars[l.variable()]; s.values[l] == isTrue && a.level > 0 && a.reason == c {
			return a
		}
	}
	return nil
}

// reduce forgets most of the learnt clauses that have not been used of late.
func (s *solver) reduce() {
	var idle []ref
	for _, c := range s.learnt {
		switch {
		case s.arena[c+stateWord]&creditMask > 0:
			s.arena[c+stateWord]--
		case s.arena.glue(c) > keptGlue && s.arena[c+sizeWord] > 2 && s.forced(c) == nil:
			idle = append(idle, c)
		}
	}
	slices.SortFunc(idle, func(c, d ref) int {
		return cmp.Or(cmp.Compare(s.arena.glue(d), s.arena.glue(c)),
			cmp.Compare(s.arena[d+sizeWord], s.arena[c+sizeWord]), cmp.Compare(c, d))
	})
	idle = idle[:len(idle)*3/4]
	slices.Sort(idle)
	s.forget(idle)
	s.ticks += int64(len(s.learnt) / 4)
	s.schedule.reduced(s.conflicts)
}

// forget removes learnt clauses, given in order, and closes the gaps. It costs
// what the learnt clauses do, however large the input is.
func (s *solver) forget(gone []ref) {
	if len(gone) == 0 {
		return
	}
	first := gone[0]
	from, _ := slices.BinarySearch(s.learnt, first)
	moving := s.learnt[from:]
	var lists []Lit
	for _, c := range moving {
		lists = append(lists, s.arena.lits(c)[:2]...)
	}
	slices.Sort(lists)
	for _, l := range slices.Compact(lists) {
		s.ticks += int64(1 + len(s.watches[l])/4)
		s.watches[l] = slices.DeleteFunc(s.watches[l], func(w watch) bool { return w.clause&^binary >= first })
	}
	s.learnt = s.learnt[:from]
	end := first
	for _, c := range moving {
		if len(gone) > 0 && c == gone[0] {
			gone = gone[1:]
			continue
		}
		if a := s.forced(c); a != nil {
			a.reason = end
		}
		words := headerWords + ref(s.arena[c+sizeWord])
		copy(s.arena[end:], s.arena[c:c+words])
		s.learnt = append(s.learnt, end)
		s.watch(end)
		end += words
	}
	s.arena = s.arena[:end]
	s.ticks += int64(4 * len(moving))
}
