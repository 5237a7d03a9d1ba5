package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/prover/internal/parallel"
)

// A forest joins numbers into disjoint sets. Each entry leads towards the least member of its set.
type forest []int

func (f forest) root(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

func (f forest) join(i, j int) {
	i, j = f.root(i), f.root(j)
	f[max(i, j)] = min(i, j)
}

// sets numbers the sets in the order of their least members.
func (f forest) sets() (setOf []int, count int) {
	setOf = make([]int, len(f))
	for i := range f {
		if root := f.root(i); root < i {
			setOf[i] = setOf[root]
		} else {
			setOf[i] = count
			count++
		}
	}
	return setOf, count
}

// splitByRows separates Spec columns that no chain of shared rows connects. It returns nil if there is one part.
func (p *part) splitByRows(ctx context.Context) []part {
	rows := forest(upTo(len(p.rows)))
	for _, c := range p.spec {
		for _, x := range c.Rows[1:] {
			rows.join(c.Rows[0], x)
		}
	}
	group, count := rows.sets()
	if count == 1 {
		return nil
	}
	return p.cut(ctx, group, count)
}

// splitByFits separates Spec columns that compete for no Impl column, and drops the Impl columns that can take none.
// It returns nil if that changes nothing.
func (p *part) splitByFits(ctx context.Context, fits []fit) []part {
	if f := fits[0]; len(f.impl) == 0 {
		y := f.spec[0]
		return []part{p.pick(ctx, p.spec[y:y+1], p.impl)}
	}
	columns := forest(upTo(len(p.spec) + len(p.impl)))
	for _, f := range fits {
		for _, y := range f.spec {
			columns.join(f.spec[0], y)
		}
		for _, z := range f.impl {
			columns.join(f.spec[0], len(p.spec)+int(z))
		}
	}
	group, count := columns.sets()
	if count == 1 {
		return nil
	}
	// The sets with Spec columns come first.
	parts := make([]part, 1+slices.Max(group[:len(p.spec)]))
	for y, c := range p.spec {
		parts[group[y]].spec = append(parts[group[y]].spec, c)
	}
	for z, k := range group[len(p.spec):] {
		if k < len(parts) {
			parts[k].impl = append(parts[k].impl, p.impl[z])
		}
	}
	for k, q := range parts {
		parts[k] = p.pick(ctx, q.spec, q.impl)
	}
	return parts
}

// decideEach decides independent parts side by side, and returns the refutation of the smallest that has one.
// A part that is too large is an error only if no other is refuted.
func decideEach(ctx context.Context, parts []part) (*refutation, error) {
	slices.SortStableFunc(parts, func(a, b part) int { return len(a.spec) + len(a.impl) - len(b.spec) - len(b.impl) })
	const entryEffort = 500
	effort := 0.0
	for _, q := range parts {
		effort += entryEffort * float64(entryCount(q.spec)+entryCount(q.impl))
	}
	refutations, errs := make([]*refutation, len(parts)), make([]error, len(parts))
	first, err := parallel.First(ctx, len(parts), effort, func(ctx context.Context, k int) bool {
		refutations[k], errs[k] = parts[k].decide(ctx)
		return refutations[k] != nil
	})
	if err != nil {
		return nil, err
	}
	if first < len(parts) {
		return refutations[first], nil
	}
	for _, err := range errs {
		if err != nil {
			return nil, err
		}
	}
	return nil, nil
}
