package sat

import "slices"

// A mark is what the analysis of one conflict knows of a variable.
type mark uint8

const (
	met       mark = 1 << iota // in a clause that was resolved
	kept                       // in the learnt clause
	implied                    // follows from the learnt clause's literals
	unimplied                  // is not known to
	hinted                     // its reason or unit clause is among the hints
)

// analysis is the scratch space for learning a clause.
type analysis struct {
	marks    []mark
	marked   []uint32 // the variables that have a mark
	levels   []uint32 // the levels that were met
	clause   []Lit
	resolved []ref // the conflict, and the reasons from the latest to the earliest
	hints    []uint32
	stamps   []int64 // by level, for counting glue
	stamp    int64
}

func (a *analysis) mark(v uint32, m mark) {
	if a.marks[v] == 0 {
		a.marked = append(a.marked, v)
	}
	a.marks[v] |= m
}

func (a *analysis) unmark() {
	for _, v := range a.marked {
		a.marks[v] = 0
	}
	a.marked = a.marked[:0]
}

// longJump is the most levels that a conflict may undo. Beyond it only one is
// undone, since the rest would mostly be assigned again as they were.
const longJump = 100

// resolve answers a false clause: it backtracks and sets a literal that is
// forced there, having learnt a clause if need be, or it ends the proof.
func (s *solver) resolve(conflict ref) {
	s.conflicts++
	lits := s.arena.lits(conflict)
	s.watchHighest(conflict)
	top, second := s.vars[lits[0].variable()].level, s.vars[lits[1].variable()].level
	switch {
	case top == 0:
		s.refute(lits, s.arena.id(conflict))
	case second == 0:
		s.backtrack(top - 1)
		s.fix(lits[0], conflict)
	case second < top:
		s.backtrack(top - 1)
		s.set(lits[0], second, conflict)
	default:
		s.backtrack(top)
		s.learn(conflict)
	}
}

// watchHighest moves the two literals of highest level to the front of a false
// clause, so that they are the first to be released.
func (s *solver) watchHighest(c ref) {
	lits := s.arena.lits(c)
	for i := range 2 {
		best := i + s.highest(lits[i:])
		if best > 1 {
			s.unwatch(lits[i], c)
			s.watches[lits[best]] = append(s.watches[lits[best]], watch{lits[1-i], c})
		}
		lits[i], lits[best] = lits[best], lits[i]
	}
}

// highest returns the index of the first literal of the highest level.
func (s *solver) highest(lits []Lit) int {
	best, top := 0, uint32(0)
	for i, l := range lits {
		if level := s.vars[l.variable()].level; level > top {
			best, top = i, level
		}
	}
	return best
}

// learn derives a clause from a conflict with two or more literals of the
// current level, backtracks, and sets the literal that the clause then forces.
func (s *solver) learn(conflict ref) {
	a := &s.analysis
	s.firstCut(conflict)
	glue := uint32(len(a.levels) - 1)
	s.minimise()
	id := s.proof.add(a.clause, s.justify())
	s.order.bump(a.marked, a.marks)
	s.schedule.learnt(glue)
	s.ticks += int64(2*len(a.marked) + len(a.hints))
	a.unmark()
	for _, level := range a.levels {
		s.levels[level].met = 0
	}
	a.levels = a.levels[:0]

	jump, reason := uint32(0), ref(id)
	if len(a.clause) > 1 {
		i := 1 + s.highest(a.clause[1:])
		a.clause[1], a.clause[i] = a.clause[i], a.clause[1]
		jump = s.vars[a.clause[1].variable()].level
		reason = s.arena.add(a.clause, id, glue)
		s.arena.credit(reason, glue)
		s.learnt = append(s.learnt, reason)
		s.watch(reason)
	}
	s.order.aim(s.trail[:s.levels[s.level()].start])
	if s.level()-jump > longJump {
		s.backtrack(s.level() - 1)
	} else {
		s.backtrack(jump)
	}
	s.set(a.clause[0], jump, reason)
}

// firstCut resolves the conflict with reasons until one literal of the current
// level is left, which it puts first in the clause.
func (s *solver) firstCut(c ref) {
	a := &s.analysis
	a.clause, a.resolved, a.hints = append(a.clause[:0], 0), a.resolved[:0], a.hints[:0]
	current, open, next := s.level(), 0, len(s.trail)
	for {
		a.resolved = append(a.resolved, c)
		s.used(c)
		for _, l := range s.arena.lits(c) {
			v := l.variable()
			if a.marks[v] != 0 {
				continue
			}
			at := s.vars[v]
			if at.level == 0 {
				s.hint(v)
				continue
			}
			a.mark(v, met)
			level := &s.levels[at.level]
			if level.met == 0 {
				a.levels = append(a.levels, at.level)
				level.earliest = at.position
			}
			level.met++
			level.earliest = min(level.earliest, at.position)
			if at.level == current {
				open++
			} else {
				a.clause = append(a.clause, l)
			}
		}
		for next--; ; next-- {
			if v := s.trail[next].variable(); a.marks[v] != 0 && s.vars[v].level == current {
				c = s.vars[v].reason
				break
			}
		}
		if open--; open == 0 {
			a.clause[0] = s.trail[next].not()
			return
		}
	}
}

// used credits a learnt clause that took part in a conflict, and lowers its
// glue if it now spans fewer levels.
func (s *solver) used(c ref) {
	glue := s.arena.glue(c)
	if glue <= keptGlue {
		return
	}
	a := &s.analysis
	if missing := len(s.levels) - len(a.stamps); missing > 0 {
		a.stamps = append(a.stamps, make([]int64, missing)...)
	}
	a.stamp++
	spanned := uint32(0)
	for _, l := range s.arena.lits(c) {
		if level := s.vars[l.variable()].level; a.stamps[level] != a.stamp {
			a.stamps[level] = a.stamp
			if spanned++; spanned == glue {
				break
			}
		}
	}
	s.ticks += int64(s.arena[c+sizeWord] >> 2)
	s.arena.credit(c, spanned)
}

// minimise drops the literals of the clause that the others imply.
func (s *solver) minimise() {
	a := &s.analysis
	n := 1
	for _, l := range a.clause[1:] {
		v := l.variable()
		if s.levels[s.vars[v].level].met > 1 && s.follows(v, 0) {
			continue
		}
		a.marks[v] |= kept
		a.clause[n] = l
		n++
	}
	a.clause = a.clause[:n]
}

// follows reports whether every chain of reasons back from v reaches a literal
// of the clause, or one that is fixed.
func (s *solver) follows(v uint32, depth int) bool {
	const maxDepth = 200
	a, at := &s.analysis, s.vars[v]
	if at.level == 0 || a.marks[v]&implied != 0 || depth > 0 && a.marks[v]&met != 0 {
		return true
	}
	level := s.levels[at.level]
	if at.reason == noClause || a.marks[v]&unimplied != 0 || level.met == 0 || at.position <= level.earliest || depth > maxDepth {
		return false
	}
	for _, l := range s.arena.lits(at.reason) {
		if u := l.variable(); u != v && !s.follows(u, depth+1) {
			a.mark(v, unimplied)
			return false
		}
	}
	a.mark(v, implied)
	return true
}

// justify returns the hints for the learnt clause: those that set what was
// fixed or minimised away, and then the resolved clauses in the trail's order.
func (s *solver) justify() []uint32 {
	a := &s.analysis
	for _, v := range a.marked {
		if a.marks[v]&(met|implied) == met|implied {
			s.hint(v)
		}
	}
	for _, c := range slices.Backward(a.resolved) {
		a.hints = append(a.hints, s.arena.id(c))
	}
	return a.hints
}

// hint adds the hints that set v, once, from the literals of the learnt clause.
func (s *solver) hint(v uint32) {
	a, at := &s.analysis, s.vars[v]
	if a.marks[v]&(kept|hinted) != 0 {
		return
	}
	a.mark(v, hinted)
	if at.level == 0 {
		a.hints = append(a.hints, uint32(at.reason))
		return
	}
	for _, l := range s.arena.lits(at.reason) {
		s.hint(l.variable())
	}
	a.hints = append(a.hints, s.arena.id(at.reason))
}
