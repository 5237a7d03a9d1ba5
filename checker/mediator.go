package checker

import (
	"cmp"
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A term is a multiple of the entries of one column.
type term struct {
	factor  rat.Rat
	entries []semantics.Entry
}

// mediates confirms that s ⊑ i, for two sorted hypers: each row of f sums to 1
// (avg.super = s) and stays in its block, and s·f ≤ i (map.avg.super = i, but for
// added termination). No entry of f is negative, since a certificate cannot say so.
func mediates(meter *semantics.Meter, frame *semantics.Frame, f cert.Mediator, s, i semantics.Hyper) error {
	if len(f) != len(s) {
		return reject(BadMediator, "F has %d rows, for %d columns", len(f), len(s))
	}
	t := &tally{meter: meter}
	defer t.release()
	terms := make([][]term, len(i))
	var sum rat.Sum
	for y, row := range f {
		for _, share := range row {
			if share.To >= len(i) || i[share.To].Tag != s[y].Tag {
				return reject(BadMediator, "row %d of F has an entry in column %d, which is not in its block", y, share.To)
			}
			terms[share.To] = append(terms[share.To], term{t.keep(share.Part.Mul(s[y].Scale)), s[y].Entries})
			if t.add(&sum, share.Part, one); t.err != nil {
				return t.err
			}
		}
		if total := t.take(&sum); !total.IsOne() {
			return reject(BadMediator, "avg fails in row %d of F: expected the sum 1, found %.100s", y, total)
		}
	}
	var sums []rat.Sum
	for z, column := range i {
		if len(sums) < len(column.Entries) {
			sums = make([]rat.Sum, len(column.Entries))
		}
		if err := fits(t, frame, terms[z], z, column, sums); err != nil {
			return err
		}
	}
	return nil
}

// fits confirms that the terms sum to at most column z, entry by entry. It leaves the sums empty, as it finds them.
func fits(t *tally, frame *semantics.Frame, terms []term, z int, column semantics.Column, sums []rat.Sum) error {
	fail := func(state semantics.State, most, found rat.Rat) error {
		return reject(BadMediator, "map.avg fails in column %d at %s: expected at most %.100s, found %.100s", z, frame.Describe(t.meter, column.Tag, state), most, found)
	}
	for _, term := range terms {
		at := 0
		for _, e := range term.entries {
			t.spend(len(e.State) / 256) // to compare it
			var found bool
			if at, found = seek(column.Entries, at, e.State); !found {
				return fail(e.State, rat.Rat{}, term.factor.Mul(e.Weight))
			}
			if t.add(&sums[at], term.factor, e.Weight); t.err != nil {
				return t.err
			}
			at++
		}
	}
	less := column.Scale.Neg()
	for at, e := range column.Entries {
		if t.add(&sums[at], less, e.Weight); t.err != nil {
			return t.err
		}
		if excess := t.take(&sums[at]); excess.Sign() > 0 {
			most := column.Scale.Mul(e.Weight)
			return fail(e.State, most, most.Add(excess))
		}
	}
	return nil
}

// seek finds a state among entries[from:].
func seek(entries []semantics.Entry, from int, state semantics.State) (int, bool) {
	if from < len(entries) && entries[from].State == state {
		return from, true
	}
	at, found := slices.BinarySearchFunc(entries[from:], state, func(e semantics.Entry, s semantics.State) int { return cmp.Compare(e.State, s) })
	return from + at, found
}
