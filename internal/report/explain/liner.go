package explain

import (
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/budget"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/semantics"
)

// A liner finds the lines of one link's statements. Each takes a pass over a source, so it counts that, and remembers.
type liner struct {
	meter *semantics.Meter
	cost  int
	known map[*semantics.Stmt]show.Line
}

func newLiner(meter *semantics.Meter, r *checker.Result, link int) *liner {
	return &liner{meter, 200 + (len(r.Models[link].Text)+len(r.Models[link+1].Text))/64, map[*semantics.Stmt]show.Line{}}
}

func (l *liner) of(s *semantics.Stmt) show.Line {
	line, known := l.known[s]
	if !known {
		budget.Spend(l.meter, l.cost)
		line = show.LineOf(s)
		l.known[s] = line
	}
	return line
}
