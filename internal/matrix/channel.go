package matrix

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A Channel is a channel matrix as a model with one input, the hidden variable h.
type Channel struct {
	// Source depends only on the numbers and the row labels. It does not depend on the
	// file's name or form, on the column names, or on the order of labelled rows.
	Source string
	// Labelled says that the labels gave h a type other than 0..n-1, that of a bare matrix.
	Labelled bool
	// Secrets is the number of rows.
	Secrets int
	// Rounding is nil unless the numbers look rounded.
	Rounding *Rounding
	// byLabel says that the place of a value in h's type need not be the place of its row in the file.
	byLabel bool
}

// ReadChannel reads a matrix with a row for each secret and a column for each observation.
func ReadChannel(f File, opt Options) (*Channel, error) {
	opt.Normalize = opt.Normalize || opt.Weights
	return read(f, opt, readTable, func(t *table) (*Channel, error) {
		opt := opt
		if opt.Transpose == Yes {
			t.turn(opt)
			opt.Header, opt.RowLabels = opt.RowLabels, opt.Header
		}
		channel, err := t.channel(opt)
		return channel, t.explainShape(err, opt)
	})
}

func (t *table) channel(opt Options) (*Channel, error) {
	l, err := t.channelLayout(opt)
	if err != nil {
		return nil, err
	}
	if opt.Totals == Yes {
		l = t.withoutTotals(l)
	}
	rows, asWritten, err := t.distributions(l, opt)
	if err != nil {
		return nil, t.explainLayout(err, l, opt)
	}
	named := slices.DeleteFunc(slices.Clone(l.names()), func(c cell) bool { return c.text == "" })
	if _, err := t.distinctLabels(named); err != nil {
		return nil, err
	}
	secret, err := t.secretType(l.labels, len(rows))
	if err != nil {
		return nil, err
	}
	channel := secret.channel(rows)
	if asWritten {
		channel.Rounding = t.rounding(l)
	}
	if opt.Normalize {
		doubts, accounted := t.doubts(l, opt)
		if !accounted {
			t.warn(t.maybeNames...)
		}
		t.warn(doubts...)
	}
	return channel, nil
}

// distributions returns the rows of a channel, each of which sums to 1, and whether its decimals were taken as written.
func (t *table) distributions(l layout, opt Options) (rows [][]rat.Rat, asWritten bool, err error) {
	cells := l.data()
	written, err := t.entries(l, opt.Totals)
	if err != nil {
		return nil, false, err
	}
	switch rows = written; {
	case opt.Normalize, opt.Fractions == Yes && areDistributions(written):
		rows = t.fractionsIfAsked(cells, written, opt.Fractions, true)
	case opt.Fractions != No && !areDistributions(written):
		rows = t.fractionsIfNeeded(cells, written)
	}
	var size budget
	for i, xs := range rows {
		total, err := t.total(cells[i], xs)
		switch {
		case err != nil:
		case total.IsOne():
		case total.Sign() == 0 || !opt.Normalize:
			err = t.sumError(l, i, total)
		default:
			err = t.divide(cells[i], xs, total, &size)
		}
		if err != nil {
			return nil, false, err
		}
	}
	return rows, &rows[0] == &written[0], nil
}

func (t *table) sumError(l layout, i int, total rat.Rat) error {
	message := fmt.Sprintf("%s (%s) sums to %s, not 1", l.rowName(i), quoteSome(texts(l.data()[i])), describe(total))
	if total.Sign() == 0 {
		message += "; even --normalize needs a positive entry in each row"
	} else {
		message += "; --normalize divides each row by its sum"
	}
	return t.errorAt(l.body[i].at(), message)
}

// describe gives a sum exactly, and as a decimal too where it has a short one.
func describe(x rat.Rat) string {
	const longest = 400 // bits
	exact := new(big.Rat).SetFrac(x.Num(), x.Den())
	if x.BitLen() > longest {
		off := new(big.Float).SetPrec(64).SetRat(exact.Sub(exact, big.NewRat(1, 1)))
		return fmt.Sprintf("about 1%+.3g (the exact sum is too long to show)", off)
	}
	if digits, finite := exact.FloatPrec(); finite && digits > 0 {
		return x.String() + " = " + exact.FloatString(digits)
	}
	return x.String()
}

// explainLayout names the flags under which the cells of a failed reading might be names, or data.
func (t *table) explainLayout(err error, l layout, opt Options) error {
	first := l.body[0]
	switch {
	case l.header == nil && opt.Header == Auto && len(l.body) > 1 && mayBeNames(l.data()[0]):
		err = t.withHint(err, first, "if this row names the columns, use --header yes")
	case l.header != nil && !some(first.cells, isNumber):
		return t.withHint(err, first, `a table has one header: put "# " before any other line of names`)
	}
	if last := column(l.body, len(first.cells)-1); all(last, isWord) {
		return t.withHint(err, first, "labels belong in the first column, and notes in comments")
	}
	leading := column(l.body, 0)
	switch {
	case opt.RowLabels != Auto:
	case l.labels == nil && t.width > 1 && (looksNumbered(leading) || some(leading, isWord) || allFit(l.body, 1)):
		return t.withHint(err, first, "if the first column names the rows, use --row-labels yes")
	case l.labels != nil && all(leading, isNumber):
		return t.withHint(err, first, "the first column was read as labels: if it is data, use --row-labels no")
	}
	return err
}

// mayBeNames reports whether a row that failed as data is like a header: it has text, or only integers.
func mayBeNames(cells []cell) bool {
	return !all(cells, isNumber) || all(cells, isDigits)
}
