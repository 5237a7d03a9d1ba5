package matrix

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// fewestSamples is the length below which a list cannot be told from a matrix.
const fewestSamples = 10

// looksSampled finds a list with a row for each trial, whose numbers are secrets and measurements and not counts.
func (t *table) looksSampled(l layout, rows []line) *Error {
	if l.labels != nil && !all(l.labels, isDigits) && distinct(texts(l.labels)) == len(l.labels) {
		return nil // each row has a name of its own
	}
	if haveOneSum(rows) || allSumTo(rows, 100) {
		return nil
	}
	columns := transpose(rows)
	if len(columns) == 3 && isGrid(columns[0].values(), columns[1].values()) && columns[0].isWhole() && columns[1].isWhole() {
		return t.listOfPairs(l.body)
	}
	if len(rows) < max(fewestSamples, 3*len(columns)) {
		return nil
	}
	keys := make([]string, len(rows))
	for i, cells := range l.data() {
		keys[i] = strings.Join(texts(cells), " ")
	}
	repeats := every(columns, line.isWhole) && distinct(keys)*2*len(columns) <= len(rows)
	if len(columns) == 1 || repeats || holdsSecrets(columns, 0) || holdsSecrets(columns, len(columns)-1) || l.labels == nil && areMeasurements(columns) {
		return t.listOfSamples(l.body)
	}
	return nil
}

// holdsSecrets reports whether column j has a few whole numbers again and again, beside numbers of quite another kind.
func holdsSecrets(columns []line, j int) bool {
	codes := columns[j].values()
	k, least, most := distinct(codes), slices.Min(codes), slices.Max(codes)
	dense := most-least < 2*float64(k)
	if !columns[j].isWhole() || k < 2 || 2*k > len(codes) || !dense && 5*k > len(codes) {
		return false
	}
	return slices.ContainsFunc(columns, func(other line) bool {
		values := slices.Sorted(slices.Values(other.values()))
		median := values[len(values)/2]
		return !other.isWhole() || values[0] > most || dense && least <= 1 && math.Abs(median) > 4*most || !dense && least > values[len(values)-1] && 10*k <= len(codes)
	})
}

// areMeasurements reports whether long columns keep to ranges of their own, as a key byte and a time do.
// Counts for so many secrets would come near 0 in every column, or have one sum.
func areMeasurements(columns []line) bool {
	const long = 25 // rows for each column
	n := len(columns[0])
	highestLeast, lowestQuartile := 0.0, math.Inf(1)
	for _, c := range columns {
		values := slices.Sorted(slices.Values(c.values()))
		highestLeast, lowestQuartile = max(highestLeast, values[0]), min(lowestQuartile, values[n/4])
	}
	return n >= long*len(columns) && highestLeast > lowestQuartile
}

// looksListed finds samples, or counted pairs, whose secrets are words.
func (t *table) looksListed(rows []row) *Error {
	if t.width < 2 || len(rows) < 4 {
		return nil
	}
	for _, j := range []int{0, t.width - 1, 1} {
		secrets := column(rows, j)
		switch {
		case !all(secrets, isWord) || 2*distinct(texts(secrets)) > len(secrets):
		case t.width == 3 && isGrid(texts(column(rows, 0)), texts(column(rows, 1))):
			return t.listOfPairs(rows)
		default:
			return t.listOfSamples(rows)
		}
	}
	return nil
}

// isGrid reports whether two columns hold every pair of their values once.
func isGrid[T comparable](a, b []T) bool {
	pairs := make([][2]T, len(a))
	for i := range pairs {
		pairs[i] = [2]T{a[i], b[i]}
	}
	m, n := distinct(a), distinct(b)
	return m > 1 && n > 1 && m*n == len(a) && distinct(pairs) == len(a)
}

func distinct[T comparable](items []T) int {
	seen := map[T]bool{}
	for _, item := range items {
		seen[item] = true
	}
	return len(seen)
}

const pivotAdvice = "into a table with a row for each secret and a column for each observation, as a pivot table does, " +
	"or use --weights if each row is a secret"

func (t *table) listOfSamples(rows []row) *Error {
	return t.errorAt(rows[0].at(), fmt.Sprintf("the rows look like a list of samples, one for each trial: count them %s", pivotAdvice))
}

func (t *table) listOfPairs(rows []row) *Error {
	return t.errorAt(rows[0].at(), fmt.Sprintf("the rows look like a list of counted samples, one for each secret and observation: turn them %s", pivotAdvice))
}
