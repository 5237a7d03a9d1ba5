package matrix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/semantics/rat"
)

// An Input is an input variable of a model.
type Input struct {
	Name    string
	Visible bool
	Values  []string // as source literals, in declared order: "true", "3", "red", "[0, 1]", "{0, 2}"
}

func (in Input) domain(beside []*Channel) *domain {
	return newDomain("a value of "+quote(in.Name), in.Values, beside)
}

// ReadPrior reads a table of weights, and returns an expression over the inputs for their share of the total.
// The model's values settle the layout, so of the options only Fractions and Warn apply.
//
// Beside holds the matrices that the models came from, and may hold nils. Weights without
// labels are refused beside a matrix whose rows are matched by label.
func ReadPrior(f File, inputs []Input, beside []*Channel, opt Options) (string, error) {
	if k := slices.IndexFunc(inputs, func(in Input) bool { return len(in.Values) == 0 }); k >= 0 {
		return "", f.errorAt(0, fmt.Sprintf("the input %s has no values to weigh", quote(inputs[k].Name)))
	}
	opt.Header = Auto
	return read(f, opt, readPriorTable, func(t *table) (string, error) {
		weigh := t.listedWeights
		if t.namesInputs(inputs) {
			weigh = t.jointWeights
		}
		w, err := weigh(inputs, beside)
		if err != nil {
			return "", err
		}
		return t.priorExpression(w, opt.Fractions)
	})
}

// readPriorTable allows for one column of decimal commas, which has no separator to give it away.
// It cannot be labels and weights, as all the labels would be 0.
func readPriorTable(s *splitter, header Choice) (*table, error) {
	t, err := readTable(s, header)
	if err != nil || t.separator != ',' || t.width != 2 || len(t.rows) < 2 {
		return t, err
	}
	if all(column(t.rows, 0), func(text string) bool { return text == "0" }) {
		if single, err := readTable(&splitter{File: s.File, separator: ';'}, header); err == nil && isNumber(single.rows[len(single.rows)-1].last().text) {
			return single, nil
		}
	}
	return t, nil
}

// weights are the cells of a prior, one for each combination of the values of some inputs.
type weights struct {
	cells  []cell
	inputs []Input
	places [][]int // places[k][i] is the place, among the values of input k, that cell i is for
	labels Labels
}

func (t *table) priorExpression(w weights, fractions Choice) (string, error) {
	values, err := t.values([][]cell{w.cells})
	if err != nil {
		return "", err
	}
	xs := t.fractionsIfAsked([][]cell{w.cells}, values, fractions, true)[0]
	total, err := t.total(w.cells, xs)
	if err != nil {
		return "", err
	}
	if total.Sign() == 0 {
		return "", t.errorAt(w.cells[0].at, "the weights are all zero")
	}
	if err := t.divide(w.cells, xs, total, new(budget)); err != nil {
		return "", err
	}
	var digits []digit
	index := make([]int, len(xs))
	for k, in := range w.inputs {
		n := number(in.Name, in.Values)
		digits = append(digits, n.digits...)
		for i, place := range w.places[k] {
			index[i] = index[i]*len(in.Values) + n.numbers[place]
		}
	}
	ordered := make([]rat.Rat, len(xs))
	for i, x := range xs {
		ordered[index[i]] = x
	}
	return arrayLiteral(ordered) + "[" + indexExpression(digits) + "]", nil
}

// listedWeights reads one row or one column of weights, for the model's one secret.
func (t *table) listedWeights(inputs []Input, beside []*Channel) (weights, error) {
	hidden := slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool { return in.Visible })
	if len(hidden) == 0 {
		return weights{}, t.errorAt(t.rows[0].at(), "the model has no hidden input for these weights")
	}
	if len(hidden) > 1 {
		return weights{}, t.errorAt(t.rows[0].at(), "the model has several hidden inputs, so "+wantedHeader(hidden))
	}
	d := hidden[0].domain(beside)
	var labels, cells []cell
	if t.hasIndex() && t.width == 3 && len(t.rows) > 2 {
		t.dropIndex()
	}
	switch {
	case t.runsAcross(d):
		labels, cells = t.weightsAcross(d)
	case t.width <= 2:
		labels, cells = t.weightsDown(d)
	default:
		return weights{}, t.errorAt(t.rows[0].at(), fmt.Sprintf("a prior is one row or one column of weights, but this table has %s of %d cells; otherwise %s",
			plural(len(t.rows), "row"), t.width, wantedHeader(hidden)))
	}
	if len(cells) == 0 {
		return weights{}, t.errorAt(t.rows[0].at(), "the file has a header but no weights")
	}
	// A cell that is no number explains more than the wrong count or label that may come with it.
	if _, err := t.values([][]cell{cells}); err != nil {
		return weights{}, err
	}
	// R numbers the rows from 1, under an empty name, and calls a vector x.
	nameless := t.width == 2 && t.rows[0].cells[0].text == "" || t.title == "x"
	if nameless && len(labels) == len(d.values) && countsFrom(labels, 1) && !all(labels, d.has) && (d.has("0") || !some(labels, d.has)) {
		labels = nil
	}
	places, err := t.place(d, labels, cells, beside)
	if err != nil && labels == nil && len(cells) == len(d.values)+1 && cells[0].text == "0" {
		err = t.withHint(err, t.rows[0], `if this 0 is a header, change it to a word such as "weight"`)
	}
	return weights{cells: cells, inputs: hidden, places: [][]int{places}}, explainWeights(err, cells)
}

// explainWeights adds to an error that the last weight looks like a total, if it does.
func explainWeights(err error, cells []cell) error {
	if e, ok := err.(*Error); ok && len(cells) > 2 && totalsAmong(linesOf([][]cell{cells}), true) == len(cells)-1 {
		e.Message += "; the last weight is the total of the others: remove it, if that is all it is"
	}
	return err
}

func wantedHeader(inputs []Input) string {
	var names []string
	for _, in := range inputs {
		names = append(names, in.Name)
	}
	return "the prior needs a header such as " + quote(strings.Join(append(names, "weight"), ","))
}

// runsAcross reports whether the weights are a row. If two rows of two cells
// can be read both ways, then the table is symmetric and the readings agree.
func (t *table) runsAcross(d *domain) bool {
	if t.width == 1 || len(t.rows) > 2 {
		return false
	}
	first := t.rows[0].cells
	switch {
	case t.width > 2:
		return true
	case len(t.rows) == 1:
		return len(d.values) > 1 && !isHeading(first)
	}
	if !all(t.rows[1].cells, isNumber) || first[0].text == first[1].text {
		return false
	}
	return all(first, d.has) || d.isDefaultIndex(first) || isWord(first[1].text) && some(first, d.has)
}

// isCaption reports whether the first of a line of cells names the rest, and is not a weight such as "about 0.5".
func isCaption(cells []cell, d *domain) bool {
	first := cells[0].text
	return isWord(first) && (len(cells) != len(d.values) || !strings.ContainsAny(first, "0123456789"))
}

func (t *table) weightsAcross(d *domain) (labels, cells []cell) {
	cells = t.rows[len(t.rows)-1].cells
	if len(t.rows) == 1 {
		if isCaption(cells, d) && !d.has(cells[0].text) {
			cells = cells[1:]
		}
		return nil, cells
	}
	labels = t.rows[0].cells
	if isNameless(labels[0].text) || isWord(cells[0].text) && !d.has(labels[0].text) {
		return labels[1:], cells[1:]
	}
	return labels, cells
}

func (t *table) weightsDown(d *domain) (labels, cells []cell) {
	rows := t.rows
	first := rows[0].cells
	// The header of a pandas series without a name is 0.
	unnamed := first[t.width-1].text == "0" && len(rows) == len(d.values)+1
	if t.width == 1 {
		cells = column(rows, 0)
		if t.ruled || isCaption(cells, d) || unnamed && all(cells[1:], func(text string) bool { return strings.ContainsAny(text, ".,e") }) {
			cells = cells[1:]
		}
		return nil, cells
	}
	if !d.has(first[0].text) && (t.ruled || isWord(first[1].text) || unnamed && !isNumber(first[0].text)) {
		if rows = rows[1:]; namesWeights(first[0].text) && !namesWeights(first[1].text) && all(column(rows, 0), isNumber) {
			return column(rows, 1), column(rows, 0)
		}
	}
	return column(rows, 0), column(rows, 1)
}

func namesWeights(name string) bool {
	names := []string{"weight", "count", "probability", "prob", "prior", "frequency", "freq"}
	return slices.Contains(names, strings.TrimSuffix(strings.ToLower(name), "s"))
}
