package hyper

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/internal/matrix"
	"github.com/leakcert/leakcert/internal/named"
	"github.com/leakcert/leakcert/internal/sums"
	"github.com/leakcert/leakcert/internal/textfile"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A gain is a gain matrix whose columns are the values of the secret.
type gain struct {
	rows    [][]rat.Rat
	secret  named.Slots
	byValue map[string]int
	byState map[semantics.State]int
}

// mostSecrets bounds the columns of a gain matrix, which are all listed before the file is read.
const mostSecrets = 1 << 20

func readGain(meter *semantics.Meter, secret named.Slots, opts Options) (*gain, error) {
	if len(secret) == 0 {
		return nil, errors.New("a gain matrix needs a hidden variable, and none is shown")
	}
	count, tuples := sums.One, [][]string{nil}
	for _, s := range secret {
		if count = count.Mul(howMany(s.Type)); count.Cmp(rat.Int(mostSecrets)) > 0 {
			return nil, fmt.Errorf("a gain matrix for %s would have more than %d columns: choose fewer variables with --vars", secret.Phrase(), mostSecrets)
		}
		values, err := s.Type.Values(meter)
		if err != nil {
			return nil, err
		}
		var longer [][]string
		for _, tuple := range tuples {
			for _, v := range values {
				longer = append(longer, append(slices.Clip(tuple), v.String()))
			}
		}
		tuples = longer
	}
	g := &gain{secret: secret, byValue: map[string]int{}, byState: map[semantics.State]int{}}
	labels := make([]string, len(tuples))
	for i, tuple := range tuples {
		labels[i] = literal(tuple)
		g.byValue[labels[i]] = i
	}
	text, err := textfile.Read(opts.GainFile, opts.Limits.WithDefaults().Source)
	if err != nil {
		return nil, err
	}
	table, err := matrix.ReadGain(matrix.File{Name: opts.GainFile, Text: text.Content}, labels, opts.Beside, opts.Matrix)
	if err != nil {
		return nil, err
	}
	g.rows = table.Values
	return g, nil
}

func literal(values []string) string {
	if len(values) == 1 {
		return values[0]
	}
	return "(" + strings.Join(values, ", ") + ")"
}

// best returns the most that one action gains on some entries.
func (g *gain) best(meter *semantics.Meter, entries []semantics.Entry) (best rat.Rat, err error) {
	columns := make([]int, len(entries))
	for i, e := range entries {
		column, known := g.byState[e.State]
		if !known {
			column = g.byValue[literal(values(meter, g.secret, e.State))]
			g.byState[e.State] = column
		}
		columns[i] = column
	}
	var sum sums.Sum
	for a, row := range g.rows {
		if err := meter.Spend(int64(len(entries))); err != nil {
			return best, err
		}
		for i, e := range entries {
			sum.Add(e.Weight, row[columns[i]])
		}
		if gained := sum.Take(); a == 0 || gained.Cmp(best) > 0 {
			best = gained
		}
	}
	return best, nil
}

func values(meter *semantics.Meter, slots named.Slots, state semantics.State) []string {
	texts := make([]string, len(slots))
	for i, s := range slots {
		texts[i] = s.Read(meter, state).String()
	}
	return texts
}
