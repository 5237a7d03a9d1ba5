package solve

import (
	"context"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

const (
	// maxTries bounds how many actions a column tries before it gets one of its own.
	maxTries = 64
	// cheapProducts bounds the work spent on giving every column its best response.
	cheapProducts = 100_000
)

// A menu is a loss for the whole problem, over the rows of a refuted part.
// An action loses the penalty in those of the part's rows that it does not list, and nothing outside the part.
type menu struct {
	rows    []int
	penalty rat.Rat
	actions []action
	index   *setIndex
	known   map[string]int
}

// loss extends the refutation to every Impl column of the problem.
func (r *refutation) loss(ctx context.Context, p Problem, common []overlap) *Loss {
	m := &menu{rows: r.rows, penalty: r.penalty(ctx, r.round(ctx)), index: newSetIndex(len(r.rows)), known: map[string]int{}}
	views, choices := make([]Column, len(p.Impl)), slices.Repeat([]int{noAction}, len(p.Impl))
	for z := 0; z < len(views) && ctx.Err() == nil; z++ {
		views[z] = p.Impl[z].within(r.rows)
	}
	for z, c := range r.impl {
		choices[c.id] = r.choice[z]
	}
	// Where the sides overlap Impl must do as well as Spec can, so only the best response will do.
	overlaps, spent := make([]bool, len(p.Impl)), make([]bool, len(p.Impl))
	for _, o := range common {
		overlaps[o.To], spent[o.To] = true, o.spent
	}

	// Wide columns go first, since their actions are open to the most others.
	order := upTo(len(views))
	slices.SortStableFunc(order, func(a, b int) int { return len(views[b].Rows) - len(views[a].Rows) })
	strategy, placed := make([]int, len(views)), map[int]int{}
	entries := 0.0
	for _, z := range order {
		view, choice := views[z], choices[z]
		entries += float64(len(view.Rows))
		if at, ok := placed[choice]; ok || spent[z] || len(view.Rows) == 0 || ctx.Err() != nil {
			strategy[z] = at
		} else if choice == noAction {
			strategy[z], _ = m.serve(view, action{view.Rows, make([]rat.Rat, len(view.Rows))})
		} else if strategy[z], ok = m.serve(view, r.actions[choice]); ok {
			placed[choice] = strategy[z]
		}
	}
	if len(m.actions) == 0 {
		m.add(action{})
	}
	cheap := entries*float64(len(m.actions)) <= cheapProducts
	for z, view := range views {
		if (cheap || overlaps[z]) && len(m.actions) > 1 && len(view.Rows) > 0 && ctx.Err() == nil {
			strategy[z] = m.bestResponse(ctx, view)
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return m.export(ctx, p, views, strategy)
}

// serve returns an action on the menu that does as well for a column as its own does.
// Failing that it adds the column's own, and reports so.
func (m *menu) serve(view Column, own action) (at int, isOwn bool) {
	if len(m.actions) > 0 {
		cost, tries := m.cost(own, view), 0
		for k := range m.index.including(view.Rows) {
			if m.cost(m.actions[k], view).Cmp(cost) <= 0 {
				return k, false
			}
			if tries++; tries == maxTries {
				break
			}
		}
	}
	return m.add(own), true
}

func (m *menu) add(a action) int {
	key := appendRows(appendRows(nil, []int{len(a.rows)}), a.rows)
	for _, loss := range a.losses {
		key = loss.AppendKey(key)
	}
	at, ok := m.known[string(key)]
	if !ok {
		at = len(m.actions)
		m.known[string(key)], m.actions = at, append(m.actions, a)
		m.index.add(a.rows)
	}
	return at
}

// cost returns what an action loses on a column, leaving out the column's scale.
func (m *menu) cost(a action, view Column) rat.Rat {
	var sum rat.Sum
	for i, x := range view.Rows {
		at, listed := x, len(a.rows) == len(m.rows)
		if !listed {
			at, listed = slices.BinarySearch(a.rows, x)
		}
		if !listed {
			sum.AddProduct(m.penalty, view.Weights[i])
		} else if a.losses[at].Sign() != 0 {
			sum.AddProduct(a.losses[at], view.Weights[i])
		}
	}
	return sum.Take()
}

func (m *menu) bestResponse(ctx context.Context, view Column) int {
	best, lowest := -1, rat.Rat{}
	try := func(k int) bool {
		if cost := m.cost(m.actions[k], view); best < 0 || cost.Cmp(lowest) < 0 {
			best, lowest = k, cost
		}
		return lowest.Sign() > 0 && ctx.Err() == nil
	}
	m.index.including(view.Rows)(try)
	// The other actions lose the penalty in some row.
	if best < 0 || lowest.Cmp(m.penalty.Mul(slices.MinFunc(view.Weights, rat.Rat.Cmp))) > 0 {
		for k := 0; k < len(m.actions) && try(k); {
			k++
		}
	}
	return best
}

// export states the actions that are played in the problem's terms. Dropping the others can only raise Spec's loss.
func (m *menu) export(ctx context.Context, p Problem, views []Column, strategy []int) *Loss {
	players, outside := make([][]Column, len(m.actions)), make([]int, len(m.actions))
	for z, k := range strategy {
		players[k] = append(players[k], p.Impl[z])
		outside[k] += len(p.Impl[z].Rows) - len(views[z].Rows)
	}
	loss, number := &Loss{Strategy: strategy}, make([]int, len(m.actions))
	for k, a := range m.actions {
		if len(players[k]) == 0 && len(strategy) > 0 || ctx.Err() != nil {
			continue
		}
		number[k] = len(loss.Actions)
		zeros := 0
		for _, l := range a.losses {
			zeros += 1 - l.Sign()
		}
		if len(m.rows)-zeros <= len(a.rows)+outside[k] {
			loss.Actions = append(loss.Actions, m.spell(a, rat.Rat{}, m.rows))
			continue
		}
		// The penalty may as well stand in all the rows that no player has.
		var rows []int
		for _, x := range a.rows {
			rows = append(rows, m.rows[x])
		}
		for _, c := range players[k] {
			rows = append(rows, c.Rows...)
		}
		slices.Sort(rows)
		loss.Actions = append(loss.Actions, m.spell(a, m.penalty, slices.Compact(rows)))
	}
	for z, k := range strategy {
		strategy[z] = number[k]
	}
	return loss
}

// spell returns the action that agrees with a in the given rows of the problem, and loses fallback in the others.
func (m *menu) spell(a action, fallback rat.Rat, rows []int) Action {
	spelt := Action{Default: fallback}
	for _, row := range rows {
		var loss rat.Rat
		if x, inPart := slices.BinarySearch(m.rows, row); inPart {
			loss = m.penalty
			if at, listed := slices.BinarySearch(a.rows, x); listed {
				loss = a.losses[at]
			}
		}
		if !loss.Equal(fallback) {
			spelt.Rows, spelt.Losses = append(spelt.Rows, row), append(spelt.Losses, loss)
		}
	}
	return spelt
}
