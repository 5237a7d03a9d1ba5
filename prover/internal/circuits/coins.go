package circuits

import (
	"cmp"
	"maps"
	"slices"

	"github.com/leakcert/leakcert/semantics/circuit"
)

// mostCouplings bounds the attempts at one question with draws.
const mostCouplings = 12

// couple tries couplings of the draws. The attempt has none, and serves to look at the terms.
func (a *attempt) couple() (out Outcome) {
	var tried []circuit.Coupling
	var suspects []Suspect
	// try returns the traded draw that its coin does not determine, if that is what went wrong.
	try := func(c circuit.Coupling) (unfair *circuit.Term) {
		if len(tried) == mostCouplings || a.spent() && tried != nil || slices.ContainsFunc(tried, func(d circuit.Coupling) bool {
			return slices.Equal(c.Traded, d.Traded) && slices.Equal(c.Coins, d.Coins) && slices.Equal(c.Pairs, d.Pairs)
		}) {
			return nil
		}
		tried = append(tried, c)
		b, err := a.build(c)
		if err != nil {
			out.Stuck = cmp.Or(out.Stuck, &StuckError{Err: err})
			return nil
		}
		var next Outcome
		a.within(a.left*2/3, func() { next = b.prove() })
		if len(next.Suspects) > 0 && next.Suspects[0].Goal.Obligation == circuit.FairTrade {
			return a.Terms[next.Suspects[0].Goal.Term.Args[0].Number]
		}
		// The coupling that gets furthest says best what is wrong, and its suspects are the likeliest.
		if suspects = append(next.Suspects, suspects...); next.Proof != nil || out.last == nil || len(c.Traded) > 0 {
			out = next
		}
		return nil
	}
	// The last plan is for a result that reads a draw and does not depend on it.
	for _, plan := range []struct{ pairing, trading, results bool }{{true, false, false}, {true, true, true}, {false, true, true}, {false, true, false}} {
		for _, way := range []way{bySums, byGuesses, byPieces} {
			for barred := map[*circuit.Term]bool{}; out.Proof == nil; {
				m := a.newMatch(barred, way)
				if plan.results {
					m.results()
				}
				if plan.pairing {
					m.shapes(!plan.trading)
				}
				if plan.trading {
					m.pads()
				}
				unfair := try(m.coupling())
				if unfair == nil {
					break
				}
				barred[unfair] = true
			}
		}
	}
	out.DrawBits, out.Suspects = max(drawBits(a.Spec), drawBits(a.Impl)), nil
	for _, s := range suspects {
		if out.Proof == nil && !slices.ContainsFunc(out.Suspects, s.same) {
			out.Suspects = append(out.Suspects, s)
		}
	}
	if out.Proof == nil && out.Stuck == nil {
		out.Stuck = &StuckError{Err: errNoCoupling}
	}
	return out
}

func drawBits(side *circuit.Trace) (bits int) {
	for _, d := range side.Draws {
		bits += d.Last.BitLen()
	}
	return bits
}

// A way says which terms are taken for coins, beyond sums that hold a draw.
type way int

const (
	bySums    way = iota
	byGuesses     // any term with as many values as the draws that it reads
	byPieces      // a sum that holds some of the bits of a draw
)

// A match is a coupling in the making.
type match struct {
	*attempt
	way                way
	loose              map[*circuit.Term]bool // coins that are the unused rest of a draw
	divisions          map[division]*circuit.Term
	implDraw, specDraw map[*circuit.Term]int
	partner            map[*circuit.Term]*circuit.Term // of a draw of the specification: a draw or a coin
	paired             map[*circuit.Term]bool
	barred, traded     map[*circuit.Term]bool // draws
	coins              map[*circuit.Term]bool
	chained            map[*circuit.Term]bool // tried as a link of a chain
	echelons           map[string]*echelon    // by modulus
	pivots             map[*circuit.Term]*echelon
}

func (a *attempt) newMatch(barred map[*circuit.Term]bool, way way) *match {
	m := &match{
		way: way, divisions: map[division]*circuit.Term{}, loose: map[*circuit.Term]bool{},
		attempt: a, implDraw: map[*circuit.Term]int{}, specDraw: map[*circuit.Term]int{}, partner: map[*circuit.Term]*circuit.Term{},
		paired: map[*circuit.Term]bool{}, barred: barred, traded: map[*circuit.Term]bool{}, coins: map[*circuit.Term]bool{},
		chained: map[*circuit.Term]bool{}, echelons: map[string]*echelon{}, pivots: map[*circuit.Term]*echelon{},
	}
	for _, t := range a.Terms {
		if way == byPieces && (t.Op == circuit.Div || t.Op == circuit.Mod) {
			m.divisions[division{t.Op, t.Args[0], t.Args[1]}] = t
		}
	}
	for i, d := range a.Impl.Draws {
		m.implDraw[d.Term] = i
	}
	for i, d := range a.Spec.Draws {
		m.specDraw[d.Term] = i
	}
	return m
}

func byNumber(a, b *circuit.Term) int { return cmp.Compare(a.Number, b.Number) }

func (m *match) coupling() (c circuit.Coupling) {
	numbers := maps.Clone(m.implDraw)
	for _, t := range slices.SortedFunc(maps.Keys(m.coins), byNumber) {
		numbers[t], c.Coins = len(m.Impl.Draws)+len(c.Coins), append(c.Coins, t.Number)
	}
	for _, t := range slices.SortedFunc(maps.Keys(m.traded), byNumber) {
		c.Traded = append(c.Traded, m.implDraw[t])
	}
	c.Pairs = make([]int, len(m.Spec.Draws))
	for i, d := range m.Spec.Draws {
		if partner := m.partner[d.Term]; partner != nil {
			c.Pairs[i] = 1 + numbers[partner]
		}
	}
	return c
}
