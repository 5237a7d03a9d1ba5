package loops

import "github.com/leakcert/leakcert/semantics"

// A watch tells, from the supports of successive rounds, that a loop can go on for ever.
type watch struct {
	loop       *semantics.Stmt
	first      semantics.Hyper
	checkpoint semantics.Hyper // the support at the last power of two
	rounds     int
	points     int // how many the loop can visit, once that is worth knowing
}

// longLoop is the number of rounds after which a watch counts the points of a loop whose support does not shrink.
const longLoop = 4096

// endless takes what is looping now. A support that comes back, or a run with more rounds than there are points, has a cycle.
func (w *watch) endless(r reacher, looping semantics.Hyper) (bool, error) {
	if w.rounds == 0 {
		w.first = looping
	} else if covers(looping, w.checkpoint) {
		return true, nil
	}
	shrinking := true
	if w.rounds&(w.rounds-1) == 0 {
		before := countEntries(w.checkpoint)
		w.checkpoint = flatten(looping)
		shrinking = countEntries(w.checkpoint) < before
	}
	if w.rounds++; w.rounds > longLoop && w.points == 0 && !shrinking {
		// A mere shuffle of the points may take very long to come back.
		visited, _, err := r.closure(w.loop, w.first)
		w.points = countEntries(visited)
		return false, err
	}
	return w.points > 0 && w.rounds > w.points, nil
}

// ends reports whether the loop ends within a bounded number of rounds. It follows supports alone, which stay small.
func (m *meeting) ends(looping semantics.Hyper) (bool, error) {
	r, w := reacher{m.Machine}, watch{loop: m.stmt}
	for looping = flatten(looping); len(looping) > 0; {
		endless, err := w.endless(r, looping)
		if err == nil && !endless {
			looping, _, err = r.round(m.stmt, looping)
		}
		if err != nil || endless {
			return false, err
		}
	}
	return true, nil
}

// unrollWhole evaluates a loop that ends within a bounded number of rounds. It reports false for any other.
func (m *meeting) unrollWhole(looping semantics.Hyper) (out semantics.Hyper, ok bool, err error) {
	left := semantics.NewBuilder(m.Meter)
	defer func() { out = left.Hyper() }()
	w, roomy, sure, rounds := watch{loop: m.stmt}, 2*looping.Bytes()+1<<16, false, 0
	for ; len(looping) > 0; rounds++ {
		if !sure {
			if endless, err := w.endless(reacher{m.Machine}, looping); endless || err != nil {
				return nil, false, err
			}
		}
		if !sure && looping.Bytes() > roomy {
			if sure, err = m.ends(looping); !sure {
				return nil, false, err
			}
		}
		if looping, err = m.Round(m.stmt, looping, left); err != nil {
			return nil, false, err
		}
	}
	m.witness.Unroll = rounds
	return nil, true, nil
}
