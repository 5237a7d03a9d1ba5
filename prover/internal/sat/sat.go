// Package sat is a conflict-driven clause-learning solver that proves
// unsatisfiability in a form that unit propagation alone can check.
//
// It is deterministic: the same formula and budget give the same result. It is
// not trusted, since every proof that it writes is checked elsewhere.
package sat

import (
	"context"
	"slices"
)

// Lit is twice a variable, plus one if it is negated.
type Lit uint32

func (l Lit) variable() uint32 { return uint32(l >> 1) }
func (l Lit) not() Lit         { return l ^ 1 }

// A Lemma is a clause that follows from earlier ones. With every literal of
// Clause false, each hint in turn has one unassigned literal and no true one,
// which sets that literal, until the last hint, which is false. No assignment
// carries over from one lemma to the next.
type Lemma struct {
	Clause []Lit
	Hints  []uint32
}

// Status is the answer to a query.
type Status uint8

// The answers. Unknown means that the budget ran out.
const (
	Unknown Status = iota
	Satisfiable
	Unsatisfiable
)

// Result is an answer with its evidence.
type Result struct {
	Status Status
	// Model has a value for each variable of a satisfiable formula.
	Model []bool
	// Proof refutes an unsatisfiable formula. The input clauses are numbered
	// from 0 and the lemmas follow on. The last lemma is the empty clause, and
	// every other is used by a later one.
	Proof []Lemma
	// Spent is the work done, in the unit of the budget.
	Spent int64
}

// Solve decides whether the clauses, none of which may repeat a variable, can
// all be true. It gives up soon after it has spent the budget, which is counted
// in ticks of about one visit to a clause. The only error is that of ctx.
func Solve(ctx context.Context, variables int, clauses [][]Lit, budget int64) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return shortest(ctx, variables, clauses, budget, longProof)
}

// longProof is the hints that make about 4 MB of a certificate.
const longProof = 2_000_000

// shortest seeks a long proof again from the opposite values, which can change its length by half either way.
func shortest(ctx context.Context, variables int, clauses [][]Lit, budget int64, long int) (Result, error) {
	result, err := solveFrom(ctx, isTrue, variables, clauses, budget)
	if err != nil || hintsIn(result.Proof) <= long {
		return result, err
	}
	again, err := solveFrom(ctx, isFalse, variables, clauses, min(budget-result.Spent, 2*result.Spent))
	if result.Spent += again.Spent; again.Status == Unsatisfiable && hintsIn(again.Proof) < hintsIn(result.Proof) {
		result.Proof = again.Proof
	}
	return result, err
}

func hintsIn(proof []Lemma) (hints int) {
	for _, lemma := range proof {
		hints += len(lemma.Hints)
	}
	return hints
}

// solveFrom searches once, and tries the given value first for each variable.
func solveFrom(ctx context.Context, first int8, variables int, clauses [][]Lit, budget int64) (Result, error) {
	s := newSolver(variables, &proof{inputs: uint32(len(clauses))})
	s.order.saved = slices.Repeat([]int8{first}, variables)
	s.load(clauses)
	status, err := s.alternate(ctx, clauses, budget)
	result := Result{Status: status, Spent: s.ticks}
	switch status {
	case Satisfiable:
		result.Model = make([]bool, variables)
		for v := range result.Model {
			result.Model[v] = s.values[2*v] == isTrue
		}
	case Unsatisfiable:
		result.Proof = compact(variables, clauses, s.proof.trimmed())
	}
	return result, err
}

// The values of a literal.
const (
	isFalse    int8 = -1
	unassigned int8 = 0
	isTrue     int8 = 1
)

// An assignment says how a variable came by its value.
type assignment struct {
	level    uint32
	position uint32 // on the trail
	// reason is the clause that forced it, or noClause for a decision. At level 0
	// it is instead the number, in the proof, of the unit clause.
	reason ref
}

// A level is a decision and what follows from it.
type level struct {
	start uint32 // of the decision, on the trail
	// While a conflict is analysed: how many literals of this level it has met,
	// and the position of the earliest.
	met, earliest uint32
}

type solver struct {
	arena   arena
	learnt  []ref
	watches [][]watch // by literal: the clauses to visit when it becomes false

	values []int8 // by literal
	vars   []assignment
	// The trail is in the order of implication, but not always of levels: a
	// long backjump is cut short, and leaves a literal above its own level.
	trail      []Lit
	propagated int
	levels     []level // levels[0] has no decision

	order    order
	schedule schedule
	analysis analysis
	proof    *proof

	refuted          bool
	ticks, conflicts int64
}

func newSolver(variables int, proof *proof) *solver {
	return &solver{
		watches:  make([][]watch, 2*variables),
		values:   make([]int8, 2*variables),
		vars:     make([]assignment, variables),
		trail:    make([]Lit, 0, variables),
		levels:   make([]level, 1, 16),
		order:    newOrder(variables),
		schedule: newSchedule(),
		analysis: analysis{marks: make([]mark, variables)},
		proof:    proof,
	}
}

// alternate searches and, if that takes long, lets a sweeper take turns. The
// sweeper's turns are the shorter, unless its last one found much.
func (s *solver) alternate(ctx context.Context, clauses [][]Lit, budget int64) (Status, error) {
	var sweep *sweeper
	turn := max(firstTurn, 20*int64(len(clauses)))
	for share := int64(4); ; turn += turn / 2 {
		status, err := s.search(ctx, min(budget, s.ticks+turn))
		if status != Unknown || err != nil || s.ticks > budget {
			return status, err
		}
		if sweep == nil {
			sweep = newSweeper(len(s.vars), clauses, s.proof)
		}
		found, spent := sweep.run(ctx, min(budget-s.ticks, turn/share))
		s.ticks, s.refuted = s.ticks+spent, sweep.refuted
		if share = 8; int64(len(found))*worthwhile > spent {
			share = 1
		}
		for _, fact := range found {
			s.adopt(fact.clause, fact.id)
		}
	}
}

const (
	firstTurn  = 2_000_000 // ticks
	worthwhile = 10_000    // ticks for each fact that the sweeper finds
)

// search runs until it has an answer or has spent the budget.
func (s *solver) search(ctx context.Context, budget int64) (Status, error) {
	const pollEvery = 1 << 18
	poll := s.ticks + pollEvery
	for !s.refuted {
		conflict := s.propagate()
		if conflict != noClause {
			s.resolve(conflict)
		} else if len(s.trail) == len(s.vars) {
			return Satisfiable, nil
		}
		if s.ticks > budget && !s.refuted {
			return Unknown, nil
		}
		if s.ticks > poll {
			if err := ctx.Err(); err != nil {
				return Unknown, err
			}
			poll = s.ticks + pollEvery
		}
		if conflict == noClause && !s.maintain() {
			s.decide(s.nextDecision())
		}
	}
	return Unsatisfiable, nil
}

func (s *solver) level() uint32 { return uint32(len(s.levels) - 1) }

func (s *solver) decide(l Lit) {
	s.levels = append(s.levels, level{start: uint32(len(s.trail))})
	s.set(l, s.level(), noClause)
}

func (s *solver) set(l Lit, level uint32, reason ref) {
	s.values[l], s.values[l.not()] = isTrue, isFalse
	s.vars[l.variable()] = assignment{level, uint32(len(s.trail)), reason}
	s.trail = append(s.trail, l)
}

// backtrack undoes every assignment above the given level. Those that it keeps
// from higher up the trail are propagated again.
func (s *solver) backtrack(to uint32) {
	if to >= s.level() {
		return
	}
	start := s.levels[to+1].start
	kept := start
	for _, l := range s.trail[start:] {
		a := &s.vars[l.variable()]
		if a.level <= to {
			s.trail[kept], a.position = l, kept
			kept++
			continue
		}
		s.values[l], s.values[l.not()] = unassigned, unassigned
		s.order.release(l)
	}
	s.trail = s.trail[:kept]
	s.propagated = min(s.propagated, int(start))
	s.levels = s.levels[:to+1]
}
