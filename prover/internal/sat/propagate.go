package sat

// propagate sets every literal that a clause forces. It returns a clause that
// is false, or noClause when nothing more is forced.
func (s *solver) propagate() ref {
	values, arena := s.values, s.arena
	for s.propagated < len(s.trail) {
		falsified := s.trail[s.propagated].not()
		s.propagated++
		level := s.vars[falsified.variable()].level
		ws := s.watches[falsified]
		s.ticks += int64(1 + len(ws)/4)
		kept := 0
	visits:
		for i, w := range ws {
			ws[kept] = w
			kept++
			if values[w.blocker] == isTrue {
				continue
			}
			c, other, at := w.clause&^binary, w.blocker, level
			if w.clause&binary == 0 {
				s.ticks++
				lits := arena.lits(c)
				other = lits[0] ^ lits[1] ^ falsified
				if values[other] == isTrue {
					ws[kept-1].blocker = other
					continue
				}
				for k := 2; k < len(lits); k++ {
					l := lits[k]
					if values[l] == isFalse {
						continue
					}
					s.ticks += int64(k >> 3)
					if values[l] == isTrue {
						ws[kept-1].blocker = l
						continue visits
					}
					lits[0], lits[1], lits[k] = other, l, falsified
					s.watches[l] = append(s.watches[l], watch{other, c})
					kept--
					continue visits
				}
				s.ticks += int64(len(lits) >> 3)
				if level != s.level() {
					for _, l := range lits[2:] {
						at = max(at, s.vars[l.variable()].level)
					}
				}
			}
			switch {
			case values[other] == isFalse:
				kept += copy(ws[kept:], ws[i+1:])
				s.watches[falsified] = s.watches[falsified][:kept]
				return c
			case at == 0:
				s.fix(other, c)
			default:
				s.set(other, at, c)
			}
		}
		s.watches[falsified] = s.watches[falsified][:kept]
	}
	return noClause
}

// fix sets a literal for good, because all the others of c are false for good.
func (s *solver) fix(l Lit, c ref) {
	hints := s.unitHints(s.arena.lits(c), s.arena.id(c))
	s.set(l, 0, ref(s.proof.add([]Lit{l}, hints)))
}

// refute ends the proof with a clause whose literals are all false for good.
func (s *solver) refute(lits []Lit, id uint32) {
	s.proof.add(nil, s.unitHints(lits, id))
	s.refuted = true
}

// unitHints lists the unit clauses against a clause's literals, and then itself.
func (s *solver) unitHints(lits []Lit, id uint32) []uint32 {
	hints := s.analysis.hints[:0]
	for _, l := range lits {
		if s.values[l] == isFalse {
			hints = append(hints, uint32(s.vars[l.variable()].reason))
		}
	}
	s.analysis.hints = append(hints, id)
	return s.analysis.hints
}
