package matrix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A Gain is a gain function for g-vulnerability.
type Gain struct {
	// Actions are the row labels, or "0", "1" and so on. They are the user's text: quote them for a terminal.
	Actions []string
	// Values[a][s] is the gain of action a when the secret is the caller's s-th. It may be negative.
	Values [][]rat.Rat
}

// ReadGain reads a matrix with a row for each action and a column for each secret.
// The secrets are source literals, like an Input's values, and beside is as for ReadPrior.
// The options that are for channels alone have no effect.
func ReadGain(f File, secrets []string, beside []*Channel, opt Options) (*Gain, error) {
	d := newDomain("a secret", secrets, beside)
	return read(f, opt, readTable, func(t *table) (*Gain, error) {
		g, err := t.gain(d, beside, opt)
		return g, t.explainGain(err, d, opt)
	})
}

// explainGain adds to an error what the table looks like.
func (t *table) explainGain(err error, d *domain, opt Options) error {
	e, ok := err.(*Error)
	if !ok || e.Limit || strings.Contains(e.Message, "--totals") {
		return err
	}
	for _, l := range t.layouts() {
		if doubt := t.looksTotalled(l, linesOf(l.data())); doubt != nil && opt.Totals == Auto {
			e.Message += "; " + doubt.Message
			return e
		}
	}
	for _, l := range t.layouts() {
		byLabel := l.labels != nil && !all(l.labels, isNumber) && all(l.labels, d.has)
		if rows := l.data(); len(rows) == len(d.values) && all(slices.Concat(rows...), isNumber) && !all(t.rows[0].cells[1:], d.has) &&
			(byLabel || l.header == nil && l.labels == nil && t.width != len(rows)) {
			e.Message += "; the rows fit the secrets, so the matrix looks transposed: a gain matrix has a row for each action"
			break
		}
	}
	return e
}

func (t *table) gain(d *domain, beside []*Channel, opt Options) (*Gain, error) {
	l, err := t.gainLayout(d, opt)
	if err != nil {
		return nil, err
	}
	if opt.Totals == Yes {
		l = t.withoutTotals(l)
	}
	rows, err := t.entries(l, opt.Totals)
	if err != nil {
		return nil, err
	}
	if opt.Totals == Auto {
		t.doubtTotalGains(l)
	}
	rows = t.fractionsIfAsked(l.data(), rows, opt.Fractions, false)
	places, err := t.place(d, l.names(), l.data()[0], beside)
	if err != nil {
		return nil, err
	}
	g := &Gain{Values: make([][]rat.Rat, len(rows))}
	if g.Actions, err = t.distinctLabels(l.labels); err != nil {
		return nil, err
	}
	for a, xs := range rows {
		if l.labels == nil {
			g.Actions = append(g.Actions, strconv.Itoa(a))
		}
		g.Values[a] = make([]rat.Rat, len(xs))
		for j, x := range xs {
			g.Values[a][places[j]] = x
		}
	}
	return g, nil
}

// doubtTotalGains looks only for a row. The secrets account for every column.
func (t *table) doubtTotalGains(l layout) {
	if i := totalsAmong(transpose(linesOf(l.data())), false); i >= 0 {
		t.warn(t.totalsDoubt(l, totals{i, -1}))
	}
}

// gainLayout has no sums to go by, but knows the secrets.
func (t *table) gainLayout(d *domain, opt Options) (layout, error) {
	hasHeader, err := decide(opt.Header, func() (bool, error) { return t.gainHasHeader(d) })
	if err != nil {
		return layout{}, err
	}
	l, err := t.layOut(hasHeader, opt.RowLabels)
	if err != nil {
		return layout{}, err
	}
	first := column(l.body, 0)
	hasLabels, err := decide(opt.RowLabels, func() (bool, error) {
		switch {
		case l.header != nil && d.has(l.header[0].text):
			return false, nil
		case l.header != nil && l.header[0].text == "", all(first, isWord):
			return true, nil
		case t.width != len(d.values)+1:
			return false, nil
		case l.header != nil || some(first, isWord) || len(first) > 2 && countsFrom(first, 0):
			return true, nil
		}
		return false, t.errorAt(first[0].at, fmt.Sprintf("the rows have %d numbers, for %s: if the first column names the actions, use --row-labels yes",
			t.width, plural(len(d.values), "secret")))
	})
	if hasLabels {
		if l.labels = first; t.width == 1 {
			return layout{}, t.errorAt(first[0].at, "there are no numbers after "+quote(first[0].text))
		}
	}
	return l, err
}

func (t *table) gainHasHeader(d *domain) (bool, error) {
	first := t.rows[0].cells
	corner, names := first[0].text, first[max(0, min(1, t.width-len(d.values))):]
	if len(names) == 0 || isHeading(first) || t.shortHeader || t.ruled || namesLabels(corner) {
		return true, nil
	}
	if !all(names, isNumber) {
		return some(names, func(name string) bool { return !isNumber(name) && d.has(name) }), nil
	}
	_, err := t.match(d, names)
	switch {
	case corner == "" && len(names) < t.width:
		return true, nil
	case err != nil && !countsFrom(names, 0), len(t.rows) == 1:
		return false, nil
	case isWord(corner) && all(column(t.rows[1:], 0), isNumber):
		return true, nil
	case len(names) == 2 && names[0].text == "1" && names[1].text == "0": // the gain of guessing one bit
		return false, nil
	}
	return false, t.askHeader()
}
