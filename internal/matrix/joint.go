package matrix

import (
	"fmt"
	"slices"
	"strings"
)

// findInput returns the input that a column is named for, or -1. Case counts only where it must.
func findInput(inputs []Input, name string) int {
	if k := slices.IndexFunc(inputs, func(in Input) bool { return tidy(in.Name) == tidy(name) }); k >= 0 {
		return k
	}
	alike := func(in Input) bool { return strings.EqualFold(tidy(in.Name), tidy(name)) }
	k := slices.IndexFunc(inputs, alike)
	if k < 0 || slices.ContainsFunc(inputs[k+1:], alike) {
		return -1
	}
	return k
}

// namesInputs reports whether the first row is the header of a table with a column for each input.
func (t *table) namesInputs(inputs []Input) bool {
	names := t.rows[0].cells
	// In "h,a,b" over "weight,1,3", and in "H,1" for an enum member H, the name heads no column.
	for _, in := range inputs {
		if some(names, func(text string) bool { return isWord(text) && slices.Contains(in.Values, text) }) {
			return false
		}
	}
	if t.width == 1 || len(t.rows) == 2 && t.width > 2 && all(names[1:], isNumber) {
		return false
	}
	return some(names, func(name string) bool { return findInput(inputs, name) >= 0 })
}

// jointWeights reads a table with a column for each hidden input and any visible ones, and one of weights.
func (t *table) jointWeights(inputs []Input, beside []*Channel) (weights, error) {
	if len(t.rows) == 1 {
		return weights{}, t.errorAt(t.rows[0].at(), "the file has a header but no weights")
	}
	if t.hasIndex() {
		t.dropIndex()
	}
	columns, weightColumn, err := t.inputColumns(inputs)
	if err != nil {
		return weights{}, err
	}
	body := t.rows[1:]
	w := weights{cells: column(body, weightColumn)}
	for k, in := range inputs {
		if columns[k] < 0 {
			continue
		}
		d, places := in.domain(beside), make([]int, len(body))
		for i, r := range body {
			if places[i], err = t.find(d, r.cells[columns[k]]); err != nil {
				return weights{}, explainWeights(err, w.cells)
			}
		}
		w.inputs, w.places, w.labels = append(w.inputs, in), append(w.places, places), d.labels
	}
	return w, t.checkCombinations(w, body)
}

// inputColumns returns the column of each input, or -1 for a visible one on which
// the prior does not depend, and the one other column, which holds the weights.
func (t *table) inputColumns(inputs []Input) (columns []int, weightColumn int, err error) {
	header := t.rows[0].cells
	columns, weightColumn = slices.Repeat([]int{-1}, len(inputs)), -1
	for j, c := range header {
		k := findInput(inputs, c.text)
		switch {
		case k < 0 && weightColumn >= 0:
			other := header[weightColumn]
			return nil, 0, t.errorAt(other.at, fmt.Sprintf("neither %s nor %s is an input of the model, and only one column can hold the weights: %s",
				quote(other.text), quote(c.text), wantedHeader(inputs)))
		case k < 0:
			weightColumn = j
		case columns[k] >= 0:
			return nil, 0, t.repeated(c, header[columns[k]])
		default:
			columns[k] = j
		}
	}
	for k, in := range inputs {
		if columns[k] < 0 && !in.Visible {
			return nil, 0, t.errorAt(header[0].at, fmt.Sprintf("the hidden input %s has no column: %s", quote(in.Name), wantedHeader(inputs)))
		}
	}
	if weightColumn < 0 {
		return nil, 0, t.errorAt(header[0].at, "there is no column of weights: "+wantedHeader(inputs))
	}
	return columns, weightColumn, nil
}

// checkCombinations wants each combination of values once. It stops at the first
// that is missing, since there may be far more of them than rows.
func (t *table) checkCombinations(w weights, body []row) error {
	seen := make(map[string]row, len(body))
	state := make([]int, len(w.inputs))
	for i, r := range body {
		for k := range state {
			state[k] = w.places[k][i]
		}
		key := fmt.Sprint(state)
		if first, ok := seen[key]; ok {
			return t.errorAt(r.at(), fmt.Sprintf("the row for %s is repeated: it is also on line %d", w.describe(state), t.line(first.at())))
		}
		seen[key] = r
	}
	clear(state)
	for more := true; more; more = w.advance(state) {
		if _, ok := seen[fmt.Sprint(state)]; !ok {
			return t.errorAt(body[len(body)-1].at(), fmt.Sprintf("the row for %s is missing: each needs a weight, even 0", w.describe(state)))
		}
	}
	return nil
}

// advance steps to the next combination, and reports whether there was one.
func (w weights) advance(state []int) bool {
	for k := len(state) - 1; k >= 0; k-- {
		if state[k]++; state[k] < len(w.inputs[k].Values) {
			return true
		}
		state[k] = 0
	}
	return false
}

func (w weights) describe(state []int) string {
	parts := make([]string, len(state))
	for k, in := range w.inputs {
		parts[k] = in.Name + " = " + w.labels.Of(in.Values[state[k]])
	}
	return quoteSome(parts)
}
