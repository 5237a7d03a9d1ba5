package symbolic

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/internal/term"
)

// An Input is a scalar place, with the unknown for its initial value. An enum's value is its index in order of name.
type Input struct {
	Place model.Place
	Term  *term.Term
}

// A cell identifies a scalar place. Cells ascend by side and then by offset.
type cell int64

const hiddenCells = cell(model.Hidden) << 32

func cellOf(p model.Place) cell { return cell(p.Variable.Side)<<32 + cell(p.Offset) }

func (r *Runner) scalars(p model.Place, visit func(model.Place)) {
	if r.account.Work(1); p.Type.Kind() != model.Array {
		visit(p)
		return
	}
	for i := range model.Length(p.Type) {
		r.scalars(model.Element(p, i), visit)
	}
}

// bounds returns the interval of a scalar type.
func (r *Runner) bounds(t *model.Type) (lo, hi *big.Int) {
	switch t.Kind() {
	case model.Set:
		r.unsupported("a variable or a parameter that is a set")
	case model.Enum:
		return term.Zero.Lo, big.NewInt(int64(len(model.Universe(t)) - 1))
	case model.Number:
		lo, hi := t.Bounds()
		return lo.Num(), hi.Num()
	}
	return term.Zero.Lo, term.One.Lo
}

// fit appends v's scalars, and requires that it is of type t. Each is clamped to its
// type, which changes nothing where there is no fault, and keeps intervals from growing.
func (r *Runner) fit(out []*term.Term, v value, t *model.Type) []*term.Term {
	if r.account.Work(1); t.Kind() == model.Array {
		r.require(r.Make(term.Equal, v.length, r.Int(model.Length(t))))
		for i := range model.Length(t) {
			out = r.fit(out, v.at(i), t.Elem())
		}
		return out
	}
	x := r.integer(v)
	lo, hi := r.bounds(t)
	if r.account.Work(1 + term.Words(x)/16); x.Lo.Cmp(lo) >= 0 && x.Hi.Cmp(hi) <= 0 {
		return append(out, x)
	}
	low, high := r.Constant(lo), r.Constant(hi)
	r.require(r.atMost(low, x))
	r.require(r.atMost(x, high))
	return append(out, r.Make(term.Min, r.Make(term.Max, x, low), high))
}

// gather is the reverse of fit: it takes a value of type t from the front of some scalars.
func (r *Runner) gather(scalars *[]*term.Term, t *model.Type) value {
	if t.Kind() != model.Array {
		first := (*scalars)[0]
		*scalars = (*scalars)[1:]
		return whole(first)
	}
	return r.list(model.Length(t), func(int) value { return r.gather(scalars, t.Elem()) })
}

func (r *Runner) load(p model.Place) value {
	if p.Type.Kind() != model.Array {
		return whole(r.state[cellOf(p)])
	}
	return r.list(model.Length(p.Type), func(i int) value { return r.load(model.Element(p, i)) })
}

// cellCost is the work of changing a cell in a table.
func (r *Runner) cellCost() int { return 6 + 2*limits.Misses(len(r.state)) }

func (r *Runner) store(c cell, t *term.Term) {
	r.account.Work(r.cellCost())
	if _, noted := r.before[c]; !noted {
		r.account.Work(r.cellCost())
		r.before[c] = r.state[c]
	}
	r.state[c] = t
}

// A choice is a place that a location may name, and when it does.
type choice struct {
	when  *term.Term
	place model.Place
}

func (r *Runner) locate(e *model.Expr) (choices []choice) {
	if e.Place != nil {
		return []choice{{term.One, *e.Place}}
	}
	arrays := r.locate(e.Args[0])
	length := model.Length(arrays[0].place.Type)
	index, first, last := r.index(r.value(e.Args[1]), r.Int(length), length)
	for _, array := range arrays {
		for i := first; i <= last; i++ {
			r.account.Work(6)
			choices = append(choices, choice{r.Make(term.And, array.when, r.Make(term.Equal, index, r.Int(i))), model.Element(array.place, i)})
		}
	}
	return choices
}

func (r *Runner) read(e *model.Expr) value {
	choices := r.locate(e)
	v := r.load(choices[len(choices)-1].place)
	for _, c := range slices.Backward(choices[:len(choices)-1]) {
		v = r.either(c.when, r.load(c.place), v)
	}
	return v
}

func (r *Runner) assign(s *model.Stmt) {
	targets := make([][]choice, len(s.Targets))
	for i, target := range s.Targets {
		targets[i] = r.locate(target)
	}
	values := []value{r.value(s.Expr)}
	if len(targets) > 1 {
		values = values[0].items
	}
	written := map[cell]*term.Term{} // when each cell has been, so far
	for i, choices := range targets {
		scalars := r.fit(nil, value{items: values}.at(i), choices[0].place.Type)
		for _, c := range choices {
			rest := scalars
			r.scalars(c.place, func(p model.Place) {
				at, t := cellOf(p), rest[0]
				rest = rest[1:]
				if earlier, twice := written[at]; twice {
					r.require(r.Implies(r.Make(term.And, earlier, c.when), r.Make(term.Equal, r.state[at], t)))
					written[at] = r.Make(term.Or, earlier, c.when)
				} else {
					written[at] = c.when
				}
				if c.when != term.One { // only then is the old value needed, which a new local lacks
					t = r.Select(c.when, t, r.state[at])
				}
				r.store(at, t)
			})
		}
	}
	r.show(written)
}

// show observes the new values of the visible ones among some cells, and not which of them were written.
func (r *Runner) show(cells map[cell]*term.Term) {
	if r.atomic {
		return
	}
	var visible []cell
	for c := range cells {
		if c < hiddenCells {
			visible = append(visible, c)
		}
	}
	r.account.Work(4 * len(visible))
	slices.Sort(visible)
	for _, c := range visible {
		r.observe(r.path, whole(r.state[c]))
	}
}

// A fork is what a branch must put back when it ends.
type fork struct {
	path   *term.Term
	before map[cell]*term.Term
}

func (r *Runner) fork(condition *term.Term) fork {
	outer := fork{r.path, r.before}
	r.path, r.before = r.Make(term.And, r.path, condition), map[cell]*term.Term{}
	return outer
}

// undo ends a branch, restores the state from before it, and returns what it wrote.
func (r *Runner) undo(outer fork) map[cell]*term.Term {
	written := r.before
	for c, old := range written {
		written[c], r.state[c] = r.state[c], old
	}
	r.path, r.before = outer.path, outer.before
	return written
}

// merge stores what two branches wrote.
func (r *Runner) merge(guard *term.Term, yes, no map[cell]*term.Term) {
	cells := slices.AppendSeq(slices.Collect(maps.Keys(yes)), maps.Keys(no))
	r.account.Work(r.cellCost() * len(cells))
	slices.Sort(cells)
	for _, c := range slices.Compact(cells) {
		r.store(c, r.Select(guard, cmp.Or(yes[c], r.state[c]), cmp.Or(no[c], r.state[c])))
	}
}
