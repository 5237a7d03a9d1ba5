package checker

import (
	"cmp"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// A Meeting is one witness at work on a result. Those that only help to show states dead are not listed.
type Meeting struct {
	Loop    *semantics.Stmt
	Witness *cert.Witness
	Exact   bool // Θ = Δ + B(Θ), and the loops inside are exact too, so it gives both bounds
}

// An evaluation runs statements in one pass, to a safer bound (true ⊑ result) or a leakier one (result ⊑ true).
type evaluation struct {
	stmts     []*semantics.Stmt
	witnesses []cert.Witness
	safer     bool
}

// A bounder is an evaluation under way.
type bounder struct {
	*semantics.Machine
	witnesses []cert.Witness // those not yet taken
	safer     bool
	meetings  []Meeting
}

func (e evaluation) run(meter *semantics.Meter, format int, frame *semantics.Frame, in semantics.Hyper) (semantics.Hyper, []Meeting, error) {
	b := &bounder{Machine: semantics.NewMachine(meter, frame), witnesses: e.witnesses, safer: e.safer}
	defer b.Release()
	b.Loop, b.Format = b.loop, max(format, cert.Version)
	out, err := b.Run(e.stmts, in)
	if err == nil && len(b.witnesses) > 0 {
		err = reject(BadLoop, "%d witness(es) are left over", len(b.witnesses))
	}
	return out, b.meetings, err
}

// leastRound is fewer steps than any round of a loop takes.
const leastRound = 16

// loop bounds a loop. With B for "guard true, then body" and Δ for what still loops after the
// unrolled rounds, the rest of the loop gives "guard false" applied to the invariant Θ, if
//
//	safer:    Δ + B(Θ) ⊑ Θ
//	leakier:  Θ ⊑ Δ + B(Θ)
//
// where dead states are first deleted from Δ + B(Θ).
func (b *bounder) loop(loop *semantics.Stmt, delta semantics.Hyper) (out semantics.Hyper, err error) {
	fail := func(format string, args ...any) error {
		return within(reject(BadLoop, format, args...), "the loop at "+loop.Position().String())
	}
	if len(b.witnesses) == 0 {
		return nil, fail("its witness is missing")
	}
	w := &b.witnesses[0]
	b.witnesses = b.witnesses[1:]
	if least := leastRound * int64(w.Unroll); least > b.Limits().Steps { // meet the limit before the work
		return nil, b.Spend(least)
	}
	inside := len(b.meetings)
	left := semantics.NewBuilder(b.Meter)
	for round := range w.Unroll {
		if len(delta) == 0 {
			return nil, fail("%d rounds are unrolled, and it has ended after %d", w.Unroll, round)
		}
		if delta, err = b.Round(loop, delta, left); err != nil {
			return nil, err
		}
	}
	dead := pointsOf(w.Dead)
	if !b.Frame().Holds(dead) || !b.Frame().Holds(w.Invariant) {
		return nil, fail("its witness has a state that is too long: a tag has at most %d bytes, and a hidden state %d",
			b.Frame().Bytes(semantics.Visible), b.Frame().Bytes(semantics.Hidden))
	}
	arriving := semantics.NewBuilder(b.Meter)
	if err := addLive(arriving, w.Dead, delta); err != nil {
		return nil, err
	}
	if leaves, err := b.escapes(loop, w.Dead, dead); err != nil {
		return nil, err
	} else if leaves != "" {
		return nil, fail("a state that is listed as dead is not: %s", leaves)
	}
	err = b.Spread(loop, w.Invariant, left, func(again semantics.Hyper) error { return addLive(arriving, w.Dead, again) })
	if err != nil {
		return nil, err
	}
	leakier, err := semantics.Sort(b.Meter, arriving.Hyper())
	if err != nil {
		return nil, err
	}
	safer, inequality := w.Invariant, "Δ + B(Θ) ⊑ Θ"
	bounded := slices.ContainsFunc(b.meetings[inside:], func(m Meeting) bool { return !m.Exact })
	b.meetings = append(b.meetings, Meeting{loop, w, !bounded && leakier.Equal(safer)})
	if !b.safer {
		leakier, safer, inequality = safer, leakier, "Θ ⊑ Δ + B(Θ)"
	}
	err = mediates(b.Meter, b.Frame(), w.Mediator, leakier, safer)
	if r, ok := err.(*Rejection); ok {
		return nil, fail("%s is not shown: %w", inequality, r.Err)
	}
	return left.Hyper(), err
}

// escapes says how a run from the dead states could leave them, or "" if none can.
// It uses a safer bound, whose support holds that of the true result.
func (b *bounder) escapes(loop *semantics.Stmt, dead []cert.Support, points semantics.Hyper) (string, error) {
	defer func(safer bool, meetings []Meeting) { b.safer, b.meetings = safer, meetings }(b.safer, b.meetings)
	b.safer = true
	left, live := semantics.NewBuilder(b.Meter), semantics.NewBuilder(b.Meter)
	again, err := b.Round(loop, points, left)
	if err == nil {
		err = addLive(live, dead, again)
	}
	if h := left.Hyper(); len(h) > 0 {
		return "the guard can be false at " + b.Frame().Describe(b.Meter, h[0].Tag, h[0].Entries[0].State), err
	}
	if h := live.Hyper(); len(h) > 0 {
		return "the body can reach " + b.Frame().Describe(b.Meter, h[0].Tag, h[0].Entries[0].State), err
	}
	return "", err
}

// pointsOf gives each state a weight of 1.
func pointsOf(supports []cert.Support) (h semantics.Hyper) {
	for _, s := range supports {
		entries := make([]semantics.Entry, len(s.States))
		for i, state := range s.States {
			entries[i] = semantics.Entry{State: state, Weight: one}
		}
		h = append(h, semantics.Column{Tag: s.Tag, Scale: one, Entries: entries})
	}
	return h
}

// addLive adds a hyper to a sum, without its entries at dead states.
func addLive(sum *semantics.Builder, dead []cert.Support, h semantics.Hyper) (err error) {
	for _, c := range h {
		if at, found := slices.BinarySearchFunc(dead, c.Tag, compareTag); found {
			err = sum.AddEntries(c.Tag, c.Scale, slices.DeleteFunc(slices.Clone(c.Entries), func(e semantics.Entry) bool {
				_, isDead := slices.BinarySearch(dead[at].States, e.State)
				return isDead
			}))
		} else {
			err = sum.Add(c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func compareTag(s cert.Support, tag semantics.State) int { return cmp.Compare(s.Tag, tag) }
