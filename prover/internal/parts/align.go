package parts

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/prover/internal/parallel"
	"github.com/leakcert/leakcert/semantics"
)

// An aligner walks along the implementation. For each statement it takes from the specification
// the fewest that prove it, out of order where they commute. Its cost follows their length.
type aligner struct {
	*search
	*pool
	spec, impl stmts
	specUses   []semantics.Use
	implUses   []semantics.Use
	cuts       []cut
	at         int      // the implementation's statements before this are proved
	failure    *Failure // the most telling one since the last cut
}

// A cut is some statements of each side, and their proof.
type cut struct {
	spec  []int
	impl  int // how many
	steps []cert.Step
}

// windows are the numbers of statements to try together from each side, smallest first.
var windows = [][2]int{{1, 1}, {0, 1}, {2, 1}, {1, 2}, {2, 2}, {3, 1}, {1, 3}, {3, 2}, {2, 3}, {3, 3}, {4, 1}, {1, 4}, {4, 4}, {8, 1}, {1, 8}, {8, 8}}

const (
	widest     = 64 // the most statements of the specification in one leaf
	mostUndone = 16 // the most cuts to take back when a fragment needs its context
	patience   = 3  // how many leaves may be too large before wider ones are given up
)

func newAligner(s *search, spec, impl stmts, uses []semantics.Use, pieces int) *aligner {
	return &aligner{search: s, pool: newPool(spec, uses, pieces), spec: spec, impl: impl, specUses: uses[:len(spec)], implUses: uses[len(spec):]}
}

func (a *aligner) align() proof {
	a.solveLikelyLeaves()
	for a.at < len(a.impl) || len(a.first(a.all, 1)) > 0 {
		a.failure = nil
		if !a.going(1) || !a.obvious() && !a.covering() && !a.widen() {
			if a.failure == nil {
				a.failure = &Failure{Spec: pick(a.spec, a.first(a.all, 1)), Impl: a.impl[a.at:min(a.at+1, len(a.impl))]}
			}
			return proof{failure: a.failure}
		}
	}
	return proof{steps: a.assemble()}
}

// solveLikelyLeaves pairs off the statements that touch the same places, and solves those leaves on all cores.
func (a *aligner) solveLikelyLeaves() {
	var pairs [][2]stmts
	used := map[string]int{}
	for j, s := range a.impl {
		key := footprintKey(a.implUses[j])
		if q := a.alike[key]; q != nil && used[key] < len(q.list) {
			i := q.list[used[key]]
			used[key]++
			if _, structural := matched(a.spec[i], s); !structural && a.twins[s.Digest] == nil && !a.spec[i].HasLoop {
				pairs = append(pairs, [2]stmts{a.spec[i : i+1], a.impl[j : j+1]})
			}
		}
	}
	proofs := make([]proof, len(pairs))
	// A leaf may serve several jobs, so it runs under the search's context and not a job's.
	solved, err := parallel.First(a.ctx, len(pairs), parallel.Long, func(_ context.Context, n int) bool {
		proofs[n] = a.leaf(pairs[n][0], pairs[n][1])
		return proofs[n].failure != nil
	})
	if err != nil {
		a.err = err
		return
	}
	for n, pair := range pairs[:solved] {
		a.proofs[digests(pair[0], pair[1])] = proofs[n]
	}
}

// try proves the next n statements of the implementation from the given ones and those that must precede them.
func (a *aligner) try(wanted []int, n int) bool {
	chosen, ok := a.closure(wanted, widest)
	if !ok || a.at+n > len(a.impl) || len(chosen)+n == 0 {
		return false
	}
	p := a.fragment(pick(a.spec, chosen), a.impl[a.at:a.at+n])
	if p.failure != nil {
		a.failure = telling(a.failure, p.failure)
		return false
	}
	a.push(cut{chosen, n, p.steps})
	return true
}

func (a *aligner) push(c cut) {
	a.take(c.spec)
	a.cuts, a.at = append(a.cuts, c), a.at+c.impl
}

func (a *aligner) pop() cut {
	c := a.cuts[len(a.cuts)-1]
	a.giveBack(c.spec)
	a.cuts, a.at = a.cuts[:len(a.cuts)-1], a.at-c.impl
	return c
}

// obvious tries the same statement, one that touches the same places, and an if whose branches may both do.
func (a *aligner) obvious() bool {
	if a.at == len(a.impl) {
		return a.try(a.first(a.all, 1), 0)
	}
	use := a.implUses[a.at]
	if a.tryAlone(a.first(a.twins[a.impl[a.at].Digest], 1), 1) || a.tryAlone(a.first(a.alike[footprintKey(use)], 1), 1) {
		return true
	}
	for _, i := range a.near(use.Touched, 2) {
		if s := a.spec[i]; s.Kind == semantics.If && (a.tryAlone([]int{i}, len(s.Body)) || a.tryAlone([]int{i}, len(s.Else))) || a.tryAlone([]int{i}, 1) {
			return true
		}
	}
	return false
}

// tryAlone is try for at most one statement, after any that must precede it are each shown to be needless.
func (a *aligner) tryAlone(wanted []int, n int) bool {
	chosen, ok := a.closure(wanted, 64*widest)
	if !ok || len(chosen) == 0 || n == 0 {
		return false
	}
	cuts, failure := len(a.cuts), a.failure
	for _, i := range chosen[:len(chosen)-1] {
		if ok = ok && a.try([]int{i}, 0); !ok {
			a.failure = failure
		}
	}
	if ok && a.try(wanted, n) {
		return true
	}
	for len(a.cuts) > cuts {
		a.pop()
	}
	return false
}

// covering tries the fewest statements that touch the same places on both sides,
// as when one side takes in a word at a time what the other takes in bits.
func (a *aligner) covering() bool {
	if a.at == len(a.impl) {
		return false
	}
	var chosen []int
	uncovered := map[int]bool{} // has each piece that chosen touches: true if the implementation is yet to touch it
	for _, piece := range a.implUses[a.at].Touched {
		if _, touched := uncovered[piece]; !touched {
			var ok bool
			if chosen, ok = a.closure(append(chosen, a.first(&a.touching[piece], 1)...), widest); !ok {
				return false
			}
			for _, i := range chosen {
				for _, other := range a.specUses[i].Touched {
					uncovered[other] = true
				}
			}
		}
	}
	n := 0
	for ; a.at+n < len(a.impl) && n < widest; n++ {
		touched := a.implUses[a.at+n].Touched
		if !slices.ContainsFunc(touched, func(piece int) bool { return uncovered[piece] }) {
			break
		}
		for _, piece := range touched {
			uncovered[piece] = false
		}
	}
	// The statements that take part in a failure here are too many to make a good hint.
	defer func(failure *Failure) { a.failure = failure }(a.failure)
	return n > 0 && len(chosen)+n > 2 && a.try(chosen, n)
}

// widen tries ever more statements together: those ahead, and then those already proved, which may hide a difference.
func (a *aligner) widen() bool {
	var spec []int // what has been taken back
	impl, undone, limits := 0, 0, a.limits
	for back := 0; back <= mostUndone; back = max(1, 2*back) {
		if back > 0 && len(a.cuts) == 0 {
			return false
		}
		for ; undone < back && len(a.cuts) > 0; undone++ {
			c := a.pop()
			spec, impl = append(spec, c.spec...), impl+c.impl
		}
		for _, w := range windows {
			if a.limits-limits >= patience {
				break
			}
			n := min(impl+w[1], len(a.impl)-a.at)
			// To prove again just what was taken back would go round for ever.
			if wanted := a.candidates(spec, n, w[0]); n+len(wanted) > impl+len(spec) && a.try(wanted, n) {
				return true
			}
		}
		limits = max(limits, a.limits-patience+1) // each look further back gets at least one try
	}
	return false
}

// candidates adds to spec up to more statements that bear on the next n of the implementation or, at its end, any.
func (a *aligner) candidates(spec []int, n, more int) []int {
	if more == 0 {
		return spec
	}
	a.take(spec)
	defer a.giveBack(spec)
	if a.at+n == len(a.impl) {
		return slices.Concat(spec, a.first(a.all, more))
	}
	var pieces []int
	for _, use := range a.implUses[a.at : a.at+n] {
		pieces = append(pieces, use.Touched...)
	}
	return slices.Concat(spec, a.near(pieces, more))
}

func (a *aligner) assemble() []cert.Step {
	order := func(cuts []cut) (spec []int) {
		for _, c := range cuts {
			spec = append(spec, c.spec...)
		}
		return spec
	}
	// What was left to the end reads better in its own place, if nothing need then be reordered.
	cuts := a.cuts
	if inPlace := a.inPlace(); slices.IsSorted(order(inPlace)) {
		cuts = inPlace
	}
	var steps []cert.Step
	for _, c := range cuts {
		steps = join(steps, c.steps)
	}
	implOrder := make([]int, len(a.impl))
	for j := range implOrder {
		implOrder[j] = j
	}
	return reordered(order(cuts), implOrder, steps)
}

// inPlace moves the last cuts, which have none of the implementation, forward among the others.
func (a *aligner) inPlace() (cuts []cut) {
	n := len(a.cuts)
	for n > 0 && a.cuts[n-1].impl == 0 {
		n--
	}
	late := a.cuts[n:]
	for _, c := range a.cuts[:n] {
		for len(late) > 0 && len(c.spec) > 0 && late[0].spec[0] < c.spec[0] {
			cuts, late = append(cuts, late[0]), late[1:]
		}
		cuts = append(cuts, c)
	}
	return append(cuts, late...)
}
