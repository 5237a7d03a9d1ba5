package circuits

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/sat"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
)

// A guide lets a loop go round for as long as some run does, and keeps its choices for the evidence.
type guide struct {
	*search
	rounds, expanded []int
	routines         int
	endless          *semantics.Stmt // a loop that it gave up on
	asked            int64           // the ticks that queries about rounds took
	hurried          *semantics.Stmt // the first loop that it cut short in haste
	pioneers         []*run          // runs that have gone far
	decided          map[decision]bool
}

// A decision is made once, so that like loops on the two sides give the same terms.
type decision struct {
	reached, lastAssumed *circuit.Term
	round                int
}

// The rounds after which a loop with an unknown guard is taken for endless. One that draws usually is.
const (
	mostRounds        = 1 << 14
	mostDrawingRounds = 1 << 9
)

func (s *search) newGuide() *guide {
	return &guide{search: s, pioneers: []*run{s.newRun(plain), s.newRun(highest)}, decided: map[decision]bool{}}
}

func (g *guide) Expand(f *circuit.Function) bool {
	if g.routines++; g.expand[f.Name] {
		g.expanded = append(g.expanded, g.routines-1)
	}
	return g.expand[f.Name]
}

func (g *guide) Loop(loop *semantics.Stmt) func(*circuit.Term, *circuit.Trace) bool {
	meeting, nextQuery, draws := len(g.rounds), 0, -1
	g.rounds = append(g.rounds, 0)
	var assumed []claim
	var seen int
	return func(reached *circuit.Term, before *circuit.Trace) bool {
		round := g.rounds[meeting]
		key := decision{reached: reached, round: round}
		for ; seen < len(before.Conditions); seen++ {
			if c := before.Conditions[seen]; c.Assumed {
				assumed = append(assumed, claim{-1, c.Term})
			}
		}
		if len(assumed) > 0 {
			key.lastAssumed = assumed[len(assumed)-1].term
		}
		if draws < 0 {
			draws = len(before.Draws)
		}
		most := mostRounds
		if reached.Op == circuit.Constant {
			most *= 32
		} else if len(before.Draws) > draws {
			most = mostDrawingRounds
		}
		again, known := g.decided[key]
		switch {
		case g.endless != nil, reached.Hi.Sign() == 0:
			return false
		case round >= most || g.spent():
			g.endless = loop
			return false
		case known:
		case g.haste.rounds > 0 && round >= g.haste.rounds && reached.Op != circuit.Constant:
			g.hurried = cmp.Or(g.hurried, loop)
		case round < nextQuery || slices.ContainsFunc(g.pioneers, func(r *run) bool { return reaches(r, reached, assumed) }):
			again = true
		case g.haste.ticks > 0 && g.asked > g.haste.ticks:
			g.hurried = cmp.Or(g.hurried, loop)
		default:
			// Rounds that no run reaches do no harm, so a query is not needed before each.
			again, nextQuery = g.mayReach(reached, assumed), round+1+round/4
		}
		if g.decided[key] = again; again {
			g.rounds[meeting]++
		}
		return again
	}
}

func reaches(r *run, t *circuit.Term, assumed []claim) bool {
	return r.holds(t) && !slices.ContainsFunc(assumed, func(c claim) bool { return !r.holds(c.term) })
}

// never is a goal that no run meets.
var never = &circuit.Term{Op: circuit.Constant, Number: -1, Lo: zero, Hi: zero}

func (g *guide) mayReach(reached *circuit.Term, assumed []claim) bool {
	defer func(before int64) { g.asked += before - g.left }(g.left)
	all := group{goals: []claim{{0, never}}, premises: append(slices.Clip(assumed), claim{-1, reached}), whole: true}
	for _, o := range all.openings(g.effort) {
		r := g.ask(termsOf(all.premises), termsOf(all.goals), o.open, min(quickTicks+300*int64(o.gates), g.left/8))
		if r.status == sat.Unsatisfiable {
			return false
		}
		pioneer := g.newRun(func(t *circuit.Term) *big.Int { return cmp.Or(r.values[t], plain(t)) })
		if reaches(pioneer, reached, assumed) {
			g.pioneers = append(g.pioneers[:2], pioneer)
			break
		}
	}
	return true
}
