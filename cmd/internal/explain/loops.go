package explain

import (
	"fmt"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/cmd/internal/story"
	"github.com/leakcert/leakcert/cmd/internal/view"
	"github.com/leakcert/leakcert/semantics"
)

// A loop sums up the witnesses for one source line's loop: each count is the greatest over its meetings.
type loop struct {
	Role      string     `json:"role"`
	At        story.Line `json:"at"`
	Meetings  int        `json:"meetings"`
	Unrolled  int        `json:"unrolled"`
	Invariant int        `json:"invariant_inners"`
	Dead      int        `json:"dead_states"`
	Bound     string     `json:"bound,omitempty"` // "safer" or "leakier", unless it is exact
}

// A replayer follows verified witnesses in the checker's order. The checker needs only that each gives a bound, and
// does not say which loop took it: this finds the loop, and whether the bound is the exact result.
type replayer struct {
	*semantics.Machine
	witnesses []cert.Witness
	bound     string
	role      string
	loops     []loop
	onlyDead  bool // the run under way only shows that some states are dead, and adds nothing to the result
}

// replay describes the loops of both sides, and settles which hypers are exact.
func replay(c *story.Comparison, initial semantics.Hyper) (loops []loop, err error) {
	for side, witnesses := range c.Witnesses() {
		if len(witnesses) == 0 {
			continue
		}
		r := &replayer{Machine: semantics.NewMachine(c.Meter, c.Frame), witnesses: witnesses, role: roles[side], bound: bound(c, side)}
		r.Loop = r.loop
		if _, err := r.Run(c.Bodies[side], initial); err != nil {
			return nil, err
		}
		c.Exact[side] = !slices.ContainsFunc(r.loops, func(l loop) bool { return l.Bound != "" })
		loops = append(loops, r.loops...)
	}
	return loops, nil
}

func bound(c *story.Comparison, side int) string {
	if (side == 0) == (c.Loss == nil) {
		return "safer"
	}
	return "leakier"
}

func (r *replayer) loop(stmt *semantics.Stmt, delta semantics.Hyper) (_ semantics.Hyper, err error) {
	w := r.witnesses[0]
	r.witnesses = r.witnesses[1:]
	left, arriving := semantics.NewBuilder(r.Meter), semantics.NewBuilder(r.Meter)
	for range w.Unroll {
		if delta, err = r.Round(stmt, delta, left); err != nil {
			return nil, err
		}
	}
	dead, count := map[semantics.State][]semantics.Entry{}, 0
	var points semantics.Hyper
	for _, support := range w.Dead {
		for _, s := range support.States {
			dead[support.Tag] = append(dead[support.Tag], semantics.Entry{State: s, Weight: view.One})
		}
		points, count = append(points, semantics.Column{Tag: support.Tag, Scale: view.One, Entries: dead[support.Tag]}), count+len(support.States)
	}
	outer := r.onlyDead
	r.onlyDead = true
	_, err = r.Round(stmt, points, semantics.NewBuilder(r.Meter))
	if r.onlyDead = outer; err != nil {
		return nil, err
	}
	arrive := func(h semantics.Hyper) error {
		for _, c := range h {
			live := slices.DeleteFunc(slices.Clone(c.Entries), func(e semantics.Entry) bool {
				_, isDead := view.WeightAt(dead[c.Tag], e.State)
				return isDead
			})
			if err := arriving.AddEntries(c.Tag, c.Scale, live); err != nil {
				return err
			}
		}
		return nil
	}
	if err := arrive(delta); err != nil {
		return nil, err
	}
	err = r.Spread(stmt, w.Invariant, left, arrive)
	if !r.onlyDead {
		r.record(stmt, w, count, arriving.Hyper().Sorted().Equal(w.Invariant))
	}
	return left.Hyper(), err
}

func (r *replayer) record(stmt *semantics.Stmt, w cert.Witness, dead int, exact bool) {
	at := story.LineOf(stmt)
	i := slices.IndexFunc(r.loops, func(l loop) bool { return l.At == at })
	if i < 0 {
		i, r.loops = len(r.loops), append(r.loops, loop{Role: r.role, At: at})
	}
	l := &r.loops[i]
	l.Meetings++
	l.Unrolled, l.Invariant, l.Dead = max(l.Unrolled, w.Unroll), max(l.Invariant, len(w.Invariant)), max(l.Dead, dead)
	if !exact {
		l.Bound = r.bound
	}
}

// Sentence says how the loop is covered.
func (l loop) Sentence() string {
	var means []string
	if l.Unrolled > 0 {
		means = append(means, view.Count(l.Unrolled, "unrolled round"))
	}
	if l.Invariant > 0 {
		means = append(means, "an invariant Θ of "+view.Count(l.Invariant, "inner"))
	}
	if l.Dead > 0 {
		means = append(means, view.Count(l.Dead, "state")+" from which it is never left")
	}
	text := fmt.Sprintf("The %s's loop at %s is ", l.Role, l.At.Place())
	if text += map[string]string{"": "solved exactly", "safer": "bounded on the safer side", "leakier": "bounded on the leakier side"}[l.Bound]; means != nil {
		text += ", with " + view.List(means)
	}
	if l.Meetings > 1 {
		text += fmt.Sprintf(" (the most in %s)", view.Count(l.Meetings, "meeting"))
	}
	if l.Invariant == 0 {
		return text + "."
	}
	relation := map[string]string{"": "Θ = Δ + B(Θ)", "safer": "Δ + B(Θ) ⊑ Θ", "leakier": "Θ ⊑ Δ + B(Θ)"}[l.Bound]
	return fmt.Sprintf("%s: %s, where Δ is what enters and B is one round.", text, relation)
}
