package loops

import (
	"cmp"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/compare"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// This file works on supports: which states can occur, whatever their probabilities and whatever is seen.

var one = rat.Int(1)

// A point is a whole program state.
type point struct{ tag, hidden semantics.State }

func (p point) column() semantics.Column {
	return semantics.Column{Tag: p.tag, Scale: one, Entries: []semantics.Entry{{State: p.hidden, Weight: one}}}
}

type pointSet map[point]bool

// add adds the points of h, and returns those that are new.
func (set pointSet) add(h semantics.Hyper) semantics.Hyper {
	return filter(flatten(h), func(p point) bool {
		known := set[p]
		set[p] = true
		return !known
	})
}

// byTag groups the columns of h, in order of tag.
func byTag(h semantics.Hyper) (blocks []semantics.Hyper) {
	h = slices.Clone(h)
	slices.SortStableFunc(h, func(a, b semantics.Column) int { return cmp.Compare(a.Tag, b.Tag) })
	for from, to := 0, 1; from < len(h); to++ {
		if to == len(h) || h[to].Tag != h[from].Tag {
			blocks, from = append(blocks, h[from:to]), to
		}
	}
	return blocks
}

// flatten returns the support of h as a hyper: a column of ones for each tag, in order.
func flatten(h semantics.Hyper) (flat semantics.Hyper) {
	for _, block := range byTag(h) {
		entries := block[0].Entries
		if len(block) > 1 || slices.ContainsFunc(entries, func(e semantics.Entry) bool { return !e.Weight.IsOne() }) {
			entries = nil
			for _, s := range compare.States(block) {
				entries = append(entries, semantics.Entry{State: s, Weight: one})
			}
		}
		flat = append(flat, semantics.Column{Tag: block[0].Tag, Scale: one, Entries: entries})
	}
	return flat
}

// filter keeps some points of a flat hyper.
func filter(flat semantics.Hyper, keep func(point) bool) (kept semantics.Hyper) {
	for _, c := range flat {
		c.Entries = slices.DeleteFunc(slices.Clone(c.Entries), func(e semantics.Entry) bool { return !keep(point{c.Tag, e.State}) })
		if len(c.Entries) > 0 {
			kept = append(kept, c)
		}
	}
	return kept
}

func countEntries(h semantics.Hyper) (n int) {
	for _, c := range h {
		n += len(c.Entries)
	}
	return n
}

// covers reports whether every point of a flat hyper is in the support of h.
func covers(h, flat semantics.Hyper) bool {
	if countEntries(h) < countEntries(flat) || !slices.ContainsFunc(h, func(c semantics.Column) bool { return c.Tag == flat[0].Tag }) {
		return false
	}
	both := flatten(slices.Concat(h, flat))
	return countEntries(both) == countEntries(flatten(h))
}

// A reacher follows supports through loops.
type reacher struct{ *semantics.Machine }

// Reach runs statements on a support, and so meets every fault that can be reached from it.
func Reach(m *semantics.Machine, stmts []*semantics.Stmt, h semantics.Hyper) (err error) {
	m.Loop = reacher{m}.loop
	for i := 0; i < len(stmts) && err == nil; i++ {
		h, err = m.Run(stmts[i:i+1], flatten(h))
	}
	return err
}

func (r reacher) loop(loop *semantics.Stmt, in semantics.Hyper) (semantics.Hyper, error) {
	_, left, err := r.closure(loop, in)
	return left, err
}

// round takes a support once round a loop.
func (r reacher) round(loop *semantics.Stmt, in semantics.Hyper) (again, left semantics.Hyper, err error) {
	defer func(rule func(*semantics.Stmt, semantics.Hyper) (semantics.Hyper, error)) { r.Loop = rule }(r.Loop)
	r.Loop = r.loop
	again, left, err = round(r.Machine, loop, in)
	return flatten(again), flatten(left), err
}

// closure returns the points at which the loop's head can be reached, and those at which it can be left.
func (r reacher) closure(loop *semantics.Stmt, in semantics.Hyper) (visited, left semantics.Hyper, err error) {
	seen, held := pointSet{}, int64(0)
	defer func() { err = cmp.Or(err, r.Hold(-held)) }()
	for fresh := seen.add(in); len(fresh) > 0; {
		held += 2 * fresh.Bytes()
		if err := r.Hold(2 * fresh.Bytes()); err != nil {
			return nil, nil, err
		}
		again, leaving, err := r.round(loop, fresh)
		if err != nil {
			return nil, nil, err
		}
		visited, left, fresh = append(visited, fresh...), append(left, leaving...), seen.add(again)
	}
	return flatten(visited), flatten(left), nil
}

// dead returns the visited points from which the loop is never left, given those where it can be left at once.
// It looks only at the places that the loop touches, so it follows one point of each kind.
func (r reacher) dead(loop *semantics.Stmt, visited, left semantics.Hyper, kind func(point) point) (semantics.Hyper, error) {
	if countEntries(visited) == countEntries(left) {
		return nil, nil
	}
	live, followed := pointSet{}, pointSet{}
	var news []point
	enliven := func(k point) {
		if !live[k] {
			live[k], news = true, append(news, k)
		}
	}
	for p := range points(left) {
		enliven(kind(p))
	}
	sources := map[point][]point{}
	for p := range points(visited) {
		if k := kind(p); !live[k] && !followed[k] {
			followed[k] = true
			again, _, err := r.round(loop, semantics.Hyper{p.column()})
			if err != nil {
				return nil, err
			}
			for next := range points(again) {
				sources[kind(next)] = append(sources[kind(next)], k)
			}
		}
	}
	for i := 0; i < len(news); i++ {
		for _, k := range sources[news[i]] {
			enliven(k)
		}
	}
	return filter(visited, func(p point) bool { return !live[kind(p)] }), nil
}

func points(h semantics.Hyper) func(yield func(point) bool) {
	return func(yield func(point) bool) {
		for _, c := range h {
			for _, e := range c.Entries {
				if !yield(point{c.Tag, e.State}) {
					return
				}
			}
		}
	}
}

func supportsOf(flat semantics.Hyper) (supports []cert.Support) {
	for i, c := range flat {
		supports = append(supports, cert.Support{Tag: c.Tag, States: compare.States(flat[i : i+1])})
	}
	return supports
}
