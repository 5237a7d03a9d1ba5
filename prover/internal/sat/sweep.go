package sat

import (
	"context"
	"slices"
)

// A sweeper proves gates of a circuit equal to earlier ones, or constant, from
// the inputs upwards. Two long computations that differ only in small steps
// defeat a search from the root, and fall to this one step at a time.
//
// It has a solver of its own, which knows only the gates reached so far, and
// writes to the same proof.
type sweeper struct {
	*solver
	guesses *simulation
	next    uint32 // the first variable that has not been reached
	found   []fact
	counted int64 // ticks that have been reported
	cone    []uint32
}

// A fact is a clause of the proof.
type fact struct {
	clause []Lit
	id     uint32
}

const (
	sweepConflicts = 500 // the most for one implication
	sweepTries     = 4   // the most candidates for one gate
	sweepCone      = 64  // the nearest variables, which are decided first
)

func newSweeper(variables int, clauses [][]Lit, proof *proof) *sweeper {
	w := &sweeper{solver: newSolver(variables, proof), guesses: newSimulation(variables, clauses)}
	w.ticks = firstRounds * int64(len(clauses)) / 2
	return w
}

// run goes on for about the given ticks. It returns what it has newly proved, and what that took.
func (w *sweeper) run(ctx context.Context, ticks int64) (found []fact, spent int64) {
	w.found = nil
	for end := w.ticks + ticks; int(w.next) < len(w.vars) && w.ticks < end && !w.refuted; {
		if w.next%64 == 0 && ctx.Err() != nil {
			break
		}
		v := w.next
		w.next++
		w.order.queue.moveLast(v)
		for _, id := range w.guesses.definition(v) {
			w.adopt(w.guesses.clauses[id], id)
		}
		for try := 0; try < sweepTries && w.merge(v) == Satisfiable; try++ {
			w.guesses.refine(w.values, v)
			w.ticks += int64(len(w.guesses.clauses)) / 2
		}
		w.backtrack(0)
	}
	spent, w.counted = w.ticks-w.counted, w.ticks
	return w.found, spent
}

// merge tries the simulation's guess about v. If the guess is wrong, the answer
// is Satisfiable and the solver's assignment shows it.
func (w *sweeper) merge(v uint32) Status {
	m := w.guesses
	u := m.earliest(v)
	p, q := Lit(2*v)^m.negated[v], Lit(2*u)^m.negated[u]
	switch {
	case len(m.definition(v)) == 0:
		return Unknown
	case m.signatures[v] == 0:
		return w.exclude(p)
	case u == v:
		return Unknown
	}
	if status := w.exclude(p, q.not()); status != Unsatisfiable {
		return status
	}
	return w.exclude(p.not(), q)
}

// exclude tries to prove that some literals cannot all be true.
func (w *sweeper) exclude(assumed ...Lit) Status {
	w.backtrack(0)
	w.focus(assumed)
	for limit := w.conflicts + sweepConflicts; !w.refuted && w.conflicts < limit; {
		if conflict := w.propagate(); conflict != noClause {
			w.resolve(conflict)
			continue
		}
		i := slices.IndexFunc(assumed, func(l Lit) bool { return w.values[l] != isTrue })
		switch {
		case i >= 0 && w.values[assumed[i]] == isFalse:
			w.conclude(assumed[:i+1])
			return Unsatisfiable
		case i >= 0:
			w.decide(assumed[i])
		case len(w.trail) == int(w.next):
			return Satisfiable
		case w.conflicts >= w.schedule.reduceAt:
			w.reduce()
		default:
			w.decide(w.nextDecision())
		}
	}
	return Unknown
}

// focus has the search begin with the gates nearest below some literals.
func (w *sweeper) focus(lits []Lit) {
	marks := w.analysis.marks
	w.cone = w.cone[:0]
	reach := func(lits []Lit) {
		for _, l := range lits {
			if v := l.variable(); marks[v] == 0 {
				marks[v], w.cone = met, append(w.cone, v)
			}
		}
	}
	reach(lits)
	for i := 0; i < len(w.cone) && len(w.cone) < sweepCone; i++ {
		for _, id := range w.guesses.definition(w.cone[i]) {
			reach(w.guesses.clauses[id])
		}
	}
	queue := &w.order.queue
	for _, v := range slices.Backward(w.cone) {
		marks[v] = 0
		queue.moveLast(v)
	}
	queue.next = queue.last
	w.ticks += 2 * int64(len(w.cone))
}

// conclude records that the assumptions cannot all hold, since the last is false by the others.
func (w *sweeper) conclude(assumed []Lit) {
	last := assumed[len(assumed)-1]
	at, a := w.vars[last.variable()], &w.analysis
	if at.level == 0 {
		w.found = append(w.found, fact{[]Lit{last.not()}, uint32(at.reason)})
		return
	}
	var clause []Lit
	for _, l := range assumed {
		clause = append(clause, l.not())
		a.mark(l.variable(), kept)
	}
	a.hints = a.hints[:0]
	for _, l := range w.arena.lits(at.reason) {
		w.hint(l.variable())
	}
	id := w.proof.add(clause, append(a.hints, w.arena.id(at.reason)))
	a.unmark()
	w.found = append(w.found, fact{clause, id})
	w.adopt(clause, id)
}
