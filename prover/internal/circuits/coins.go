package circuits

import (
	"cmp"
	"maps"
	"math/big"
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
		for _, guessing := range []bool{false, true} {
			for barred := map[*circuit.Term]bool{}; out.Proof == nil; {
				m := a.newMatch(barred)
				if plan.results {
					m.results()
				}
				if plan.pairing {
					m.shapes(!plan.trading)
				}
				if plan.trading {
					m.pads(guessing)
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

// A match is a coupling in the making.
type match struct {
	*attempt
	implDraw, specDraw map[*circuit.Term]int
	partner            map[*circuit.Term]*circuit.Term // of a draw of the specification: a draw or a coin
	paired             map[*circuit.Term]bool
	barred, traded     map[*circuit.Term]bool // draws
	coins              map[*circuit.Term]bool
	echelons           map[string]*echelon // by modulus
	pivots             map[*circuit.Term]*echelon
}

func (a *attempt) newMatch(barred map[*circuit.Term]bool) *match {
	m := &match{
		attempt: a, implDraw: map[*circuit.Term]int{}, specDraw: map[*circuit.Term]int{}, partner: map[*circuit.Term]*circuit.Term{},
		paired: map[*circuit.Term]bool{}, barred: barred, traded: map[*circuit.Term]bool{}, coins: map[*circuit.Term]bool{},
		echelons: map[string]*echelon{}, pivots: map[*circuit.Term]*echelon{},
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

// spare returns the uniform draw that a term is, but for a constant, if that can still be traded.
func (m *match) spare(t *circuit.Term) *circuit.Term {
	if t.Op == circuit.Add && t.Args[1].Op == circuit.Constant {
		t = t.Args[0]
	}
	if i, isDraw := m.implDraw[t]; isDraw && m.Impl.Draws[i].Weights == nil && !m.paired[t] && !m.barred[t] {
		return t
	}
	return nil
}

// pad makes a coin of a sum that holds a draw of its own size, unless earlier coins account for that draw.
// It reports whether the term is such a sum.
func (m *match) pad(t *circuit.Term) bool {
	r, isSum := ringOf(t)
	if !isSum {
		return false
	}
	e := m.echelons[r.modulus.String()]
	if e == nil {
		e = m.newEchelon(r, func(t *circuit.Term) int { return t.Number })
		m.echelons[r.modulus.String()] = e
	}
	draws := vector[*circuit.Term]{}
	for part, factor := range m.spell(r, t, never) {
		if d := m.spare(part); d != nil && size(d).Cmp(size(t)) == 0 && cmp.Or(m.pivots[d], e) == e && (m.pivots[d] != nil || !m.traded[d]) {
			draws.add(r, d, factor, one)
		}
	}
	if len(draws) == 0 {
		return false
	}
	if d := e.insert(row{draws, vector[int]{}}); d != nil {
		m.pivots[d], m.traded[d], m.coins[t] = e, true, true
	}
	return true
}

// guess makes a coin of any term that reads spare draws with as many values as it has. Only a query can say if that is fair.
func (m *match) guess(t *circuit.Term) bool {
	left := size(t)
	var chosen []*circuit.Term
	for _, part := range cone([]*circuit.Term{t}) {
		if m.left -= ticksPerValue; part.Op == circuit.Unknown && m.spare(part) != nil && !m.traded[part] {
			if quotient, rest := new(big.Int).QuoRem(left, size(part), new(big.Int)); rest.Sign() == 0 {
				left, chosen = quotient, append(chosen, part)
			}
		}
	}
	if left.Cmp(one) != 0 || t.Op == circuit.Call || chosen == nil {
		return false
	}
	for _, d := range chosen {
		m.traded[d] = true
	}
	m.coins[t] = true
	return true
}

// pads trades draws for the terms that they hide, from the implementation's observations downwards.
func (m *match) pads(guessing bool) {
	var seen []*circuit.Term
	for _, o := range m.Impl.Observations {
		seen = append(seen, o.Num)
		if d := m.spare(o.Num); d != nil && !m.traded[d] {
			m.paired[d] = true // what is seen as it is hides nothing
		}
	}
	met := map[*circuit.Term]bool{}
	var bare []*circuit.Term
	for _, root := range seen {
		hidden := m.coins[root] || met[root]
		circuit.Descend([]*circuit.Term{root}, func(t *circuit.Term) bool {
			if met[t] || m.coins[t] || m.spent() {
				return false
			}
			met[t] = true
			isPad := m.pad(t)
			hidden = hidden || isPad && t == root
			return !isPad
		})
		if !hidden && !m.coins[root] && root.Op != circuit.Unknown {
			bare = append(bare, root)
		}
	}
	for _, root := range bare {
		circuit.Descend([]*circuit.Term{root}, func(t *circuit.Term) bool {
			if !guessing || m.coins[t] || m.spare(t) != nil || m.spent() || !met[t] {
				return false
			}
			met[t] = false
			return !m.guess(t)
		})
	}
}
