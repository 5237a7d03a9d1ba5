// Package symbolic runs statements once, on terms. Both branches of an if are run, each under its condition.
//
// The terms that it gives have the values of a real run, for all inputs and draws, up to the first condition that is false.
package symbolic

import (
	"fmt"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/term"
)

// A Condition is a boolean that a run needs.
type Condition struct {
	Term *term.Term
	// Assumed is true of an assertion, at which a run may stop. Any other condition says
	// that there is no fault, or that a loop has ended, and is to be proved.
	Assumed bool
	Stmt    *model.Stmt
}

// An Observation is one number that the observer sees, as a fraction, if When is true. No constant is listed.
type Observation struct {
	When, Num, Den *term.Term
	Stmt           *model.Stmt
}

// A Trace is what one side does, in order.
type Trace struct {
	Conditions   []Condition
	Observations []Observation
	Draws        []Draw
	Final        []*term.Term // for each input
}

// A Guide makes the choices that the text leaves open. No choice can make a term wrong.
type Guide interface {
	// Loop is called at each meeting with a loop. Its result is asked, before each round, whether to run that round.
	// It is given when the round is reached, and the run so far.
	Loop(loop *model.Stmt) func(reached *term.Term, before *Trace) bool
	// Expand is asked once for each routine whose calls could stay closed, whether to run them all the same.
	Expand(f *term.Function) bool
}

// An UnsupportedError names a part of a model that has no terms.
type UnsupportedError struct {
	At   limits.Position
	What string
}

func (e *UnsupportedError) Error() string {
	return fmt.Sprintf("%v: a circuit cannot hold %s", e.At, e.What)
}

// A Runner runs the two sides of one claim, over one graph. Its methods stop at an error by [limits.Must].
type Runner struct {
	*term.Graph
	Inputs []Input

	account   *limits.Account
	guide     Guide
	functions map[model.Digest]*term.Function // nil for a routine that may fault
	expanded  map[*term.Function]bool
	constants map[*model.Expr]value

	trace   *Trace
	partner func(Draw) *term.Term
	stmt    *model.Stmt
	path    *term.Term // when this point is reached, if no assertion has failed
	atomic  bool
	slots   []value
	state   map[cell]*term.Term
	before  map[cell]*term.Term // what the innermost branch has overwritten
}

// New returns a runner with an unknown for each scalar of the places that the fragments touch.
func New(account *limits.Account, guide Guide, fragments ...[]*model.Stmt) *Runner {
	r := newRunner(account, guide, map[model.Digest]*term.Function{})
	if all := slices.Concat(fragments...); len(all) > 0 {
		r.stmt = all[0]
	}
	before := account.Steps()
	footprint := model.FootprintOf(account.Meter, nil, fragments...)
	account.Work64(64 + 7*(account.Steps()-before)) // many circuits may share a fragment, and run little of it
	for _, p := range footprint.Touched {
		r.scalars(p, func(p model.Place) { r.Inputs = append(r.Inputs, Input{p, r.Unknown(r.bounds(p.Type))}) })
	}
	return r
}

func newRunner(account *limits.Account, guide Guide, functions map[model.Digest]*term.Function) *Runner {
	return &Runner{
		Graph: term.New(account), account: account, guide: guide, functions: functions,
		expanded: map[*term.Function]bool{}, constants: map[*model.Expr]value{}, trace: &Trace{}, path: term.One,
	}
}

// Run runs one side from the inputs. A draw is what partner gives for it or, if that is nil, a new unknown.
func (r *Runner) Run(stmts []*model.Stmt, partner func(Draw) *term.Term) *Trace {
	defer r.account.Leave()
	r.trace, r.partner, r.state, r.before = &Trace{}, partner, map[cell]*term.Term{}, map[cell]*term.Term{}
	for _, in := range r.Inputs {
		r.account.Keep(r.cellCost(), 64)
		r.state[cellOf(in.Place)] = in.Term
	}
	r.stmts(stmts)
	for _, in := range r.Inputs {
		r.trace.Final = append(r.trace.Final, r.state[cellOf(in.Place)])
	}
	return r.trace
}

func (r *Runner) unsupported(what string) {
	limits.Must(&UnsupportedError{r.stmt.Position(), what})
}

func (r *Runner) condition(t *term.Term, assumed bool) {
	if t = r.Implies(r.path, t); t != term.One {
		r.account.Keep(1, 64)
		r.trace.Conditions = append(r.trace.Conditions, Condition{t, assumed, r.stmt})
	}
}

// require notes that a run faults here unless t is true.
func (r *Runner) require(t *term.Term) { r.condition(t, false) }

// observe lists a length before the elements, so that what was seen earlier always says what is seen next.
func (r *Runner) observe(when *term.Term, v value) {
	if r.atomic {
		return
	}
	r.account.Work(1)
	for _, seen := range []value{v, whole(v.length)} {
		if seen.num.Op != term.Constant || seen.den.Op != term.Constant {
			r.account.Keep(1, 64)
			r.trace.Observations = append(r.trace.Observations, Observation{when, seen.num, seen.den, r.stmt})
		}
	}
	for i, item := range v.items {
		r.observe(r.Make(term.And, when, r.has(v, i)), item)
	}
}

func (r *Runner) enter(s *model.Stmt) {
	r.stmt = s
	r.account.Blame(model.StmtPos(s))
	r.account.Work(2)
}

func (r *Runner) stmts(stmts []*model.Stmt) {
	for _, s := range stmts {
		switch r.enter(s); s.Kind {
		case model.Abort:
			r.condition(term.Zero, true)
		case model.Assert:
			r.condition(r.value(s.Expr).num, true)
		case model.Reveal:
			r.observe(r.path, r.value(s.Expr))
		case model.Assign:
			r.assign(s)
		case model.If:
			r.branch(s)
		case model.While:
			r.loop(s)
		case model.Scope:
			r.stmts(s.Body)
			r.scalars(s.Local.Place(), func(p model.Place) {
				delete(r.state, cellOf(p))
				delete(r.before, cellOf(p))
			})
		case model.Atomic:
			r.hide(s)
		}
	}
}

func (r *Runner) branch(s *model.Stmt) {
	guard := r.value(s.Expr)
	switch r.observe(r.path, guard); guard.num {
	case term.One:
		r.stmts(s.Body)
	case term.Zero:
		r.stmts(s.Else)
	default:
		arm := func(condition *term.Term, body []*model.Stmt) map[cell]*term.Term {
			outer := r.fork(condition)
			r.stmts(body)
			return r.undo(outer)
		}
		yes := arm(guard.num, s.Body)
		r.merge(guard.num, yes, arm(r.Not(guard.num), s.Else))
	}
}

// loop nests each round inside the one before, so that a counter is a constant in every round.
func (r *Runner) loop(s *model.Stmt) {
	type round struct {
		guard *term.Term
		outer fork
	}
	var rounds []round
	for again := r.guide.Loop(s); ; r.enter(s) {
		guard := r.value(s.Expr)
		if guard.num == term.Zero {
			break
		}
		if !again(r.Make(term.And, r.path, guard.num), r.trace) {
			r.require(r.Not(guard.num)) // and so there is nothing to see
			break
		}
		if r.observe(r.path, guard); guard.num != term.One {
			r.account.Keep(8, 256)
			rounds = append(rounds, round{guard.num, r.fork(guard.num)})
		}
		r.stmts(s.Body)
	}
	for _, round := range slices.Backward(rounds) {
		r.merge(round.guard, r.undo(round.outer), nil)
	}
}

// hide runs an atomic block. The observer knew the visible cells that it leaves alone.
func (r *Runner) hide(s *model.Stmt) {
	outer, inside := r.fork(term.One), r.atomic
	r.atomic = true
	r.stmts(s.Body)
	written := r.undo(outer)
	r.enter(s)
	r.atomic = inside
	r.merge(term.One, written, nil)
	r.show(written)
}
