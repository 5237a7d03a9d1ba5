package hyper

import (
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
)

// Close rewrites a hyper of a [Closed] frame in a way that no prior can tell, once initial states are forgotten.
//
// Read as a matrix of initial by final hidden states, a column of rank one has the same final inner under
// every prior, and so has each of its rows. If leakier, each such column is split into its rows. Otherwise
// those with one tag and one final inner are added up. A Closed frame has every hidden input on both axes.
func (f *Frame) Close(meter *model.Meter, h Hyper, leakier bool) (closed Hyper, err error) {
	defer limits.Catch(&err)
	places := make([]model.Place, len(f.Fields))
	for i, field := range f.Fields {
		places[i] = field.Place
	}
	final, initial := f.Keep(model.Hidden, places, true), f.Keep(model.Hidden, places, false)
	type rankOne struct{ inner, column Column }
	var ones []rankOne
	out := NewBuilder(meter)
	for _, c := range h {
		rows, inners := c.SplitBy(initial), NewBuilder(meter)
		for _, row := range rows {
			entries := make([]Entry, len(row))
			for i, e := range row {
				entries[i] = Entry{final(e.State), e.Weight}
			}
			limits.Must(inners.AddEntries(c.Tag, one, entries))
		}
		switch inner := inners.Hyper(); {
		case len(inner) > 1:
			out.add(c)
		case leakier:
			for _, row := range rows {
				limits.Must(out.AddEntries(c.Tag, c.Scale, row))
			}
		default:
			ones = append(ones, rankOne{inner[0], c})
		}
	}
	slices.SortStableFunc(ones, func(a, b rankOne) int { return compareInners(out.meter, a.inner, b.inner) })
	var same Hyper
	for i, r := range ones {
		if same = append(same, r.column); i+1 == len(ones) || !proportional(r.inner, ones[i+1].inner) {
			out.addSum(same)
			same = nil
		}
	}
	return out.Hyper(), nil
}

// SplitBy groups a column's entries by a part of their states.
func (c Column) SplitBy(part func(model.State) model.State) (groups [][]Entry) {
	index := map[model.State]int{}
	for _, e := range c.Entries {
		key := part(e.State)
		if _, ok := index[key]; !ok {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], e)
	}
	return groups
}
