package hyper

import (
	"math"
	"strings"

	"github.com/leakcert/leakcert/internal/sums"
	"github.com/leakcert/leakcert/semantics/rat"
)

// An exactRow is one exact measure of a run.
type exactRow struct {
	name, key string
	before    rat.Rat
	after     interval
}

func (d *display) exactRows(r run) []exactRow {
	row := func(name, key string, of func(score) rat.Rat) exactRow {
		a, b := of(r.safer), of(r.leakier)
		if a.Cmp(b) > 0 {
			a, b = b, a
		}
		return exactRow{name, key, of(r.before), interval{a, b, d.Unsolved == nil}}
	}
	rows := []exactRow{
		row("Bayes vulnerability", "bayes_vulnerability", func(s score) rat.Rat { return s.vulnerability }),
		row("Bayes risk", "bayes_risk", score.risk),
	}
	if d.gain != nil {
		rows = append(rows, row("g-vulnerability", "g_vulnerability", func(s score) rat.Rat { return s.gain }))
	}
	if r.ends() {
		rows = append(rows, row("guessing entropy", "guessing_entropy", func(s score) rat.Rat { return s.guesses }))
	}
	return rows
}

// ends reports whether the run can end, so that there is something to take an entropy of.
func (m measures) ends() bool { return m.safer.mass.Sign() > 0 }

// A bitsInterval is an [interval] of a measure in bits, which is rounded in any case.
type bitsInterval struct {
	low, high float64
	exact     bool
}

// outwards widens a proper interval to multiples of 1/unit.
func (b bitsInterval) outwards(unit float64) bitsInterval {
	if !b.exact {
		b.low, b.high = math.Floor(b.low*unit)/unit, math.Ceil(b.high*unit)/unit
	}
	return b
}

func (d *display) shannon(r run) (after, leakage bitsInterval) {
	after = bitsInterval{r.leakier.shannon, r.safer.shannon, d.Unsolved == nil}
	// Leakage is never negative, whatever rounding makes of it.
	return after, bitsInterval{max(0, r.before.shannon-after.high), max(0, r.before.shannon-after.low), after.exact}
}

func (i interval) bits() bitsInterval {
	return bitsInterval{sums.Log2(i.low), sums.Log2(i.high), i.exact}
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}
