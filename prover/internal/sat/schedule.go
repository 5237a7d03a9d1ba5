package sat

import "math"

// The first intervals, in conflicts, between reductions and changes of mode.
const (
	reduceInterval = 300
	modeInterval   = 1000
	stableRestart  = 1024
)

// schedule says when to restart, to reduce, and to change mode.
type schedule struct {
	// Averages of the glue of learnt clauses, in fixed point so that every
	// machine takes the same course.
	recent, usual, samples int64

	restartAt      int64 // in conflicts
	lubyU, lubyV   int64 // Knuth's reluctant doubling
	reduceAt       int64
	reductions     int64
	modes          int64
	modeAt, period int64 // in ticks; the period is what the first mode took
}

func newSchedule() schedule { return schedule{reduceAt: reduceInterval} }

func (p *schedule) learnt(glue uint32) {
	p.samples++
	sample := int64(glue) << 24
	p.recent += (sample - p.recent) / min(p.samples, 32)
	p.usual += (sample - p.usual) / min(p.samples, 1<<14)
}

func (p *schedule) reduced(conflicts int64) {
	p.reductions++
	p.reduceAt = conflicts + int64(reduceInterval*math.Sqrt(float64(8*p.reductions)))
}

// maintain does one thing that is due between decisions, and reports whether
// there was any. Everything has been propagated, and a variable is unassigned.
func (s *solver) maintain() bool {
	p := &s.schedule
	switch {
	case s.conflicts >= p.reduceAt:
		s.reduce()
	case p.modes == 0 && s.conflicts >= modeInterval, p.modes > 0 && s.ticks >= p.modeAt:
		if p.modes == 0 {
			p.period = s.ticks
		}
		p.modes++
		round := p.modes/2 + 1
		p.modeAt = s.ticks + p.period*round*round
		p.lubyU, p.lubyV, p.restartAt = 1, 1, s.conflicts
		s.order.toggle()
	case s.conflicts < p.restartAt:
		return false
	case s.order.stable:
		if p.lubyU&-p.lubyU == p.lubyV {
			p.lubyU, p.lubyV = p.lubyU+1, 1
		} else {
			p.lubyV *= 2
		}
		p.restartAt = s.conflicts + stableRestart*p.lubyV
		s.order.longest = 0
		s.restart()
	case p.recent > p.usual+p.usual/10:
		p.restartAt = s.conflicts + 2
		s.restart()
	default:
		return false
	}
	return true
}

// restart undoes the decisions that would not be made again first.
func (s *solver) restart() {
	next := s.nextDecision().variable()
	keep := uint32(0)
	for keep < s.level() && s.order.before(s.trail[s.levels[keep+1].start].variable(), next) {
		keep++
	}
	s.ticks += int64(keep / 4)
	s.backtrack(keep)
}
