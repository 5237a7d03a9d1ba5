package sat

import (
	"math/bits"
	"math/rand/v2"
)

// A simulation guesses which variables of a circuit are equal, by running it on
// 64 inputs at a time. It takes each clause to define its highest variable. For
// a formula that is no circuit its guesses are poor, and nothing worse.
type simulation struct {
	clauses [][]Lit
	// The clauses that define v are defining[starts[v]:starts[v+1]]. Units are left out.
	starts, defining []uint32
	random           *rand.Rand

	words []uint64 // by variable: its values in the latest runs
	// A variable's signature digests all its values so far, negated if the first
	// was true. One that has never changed has the signature 0.
	signatures []uint64
	negated    []Lit
	table      []uint32 // one more than the earliest variable of each signature; open addressing
}

func newSimulation(variables int, clauses [][]Lit) *simulation {
	m := &simulation{
		clauses: clauses, starts: make([]uint32, variables+2), random: rand.New(rand.NewPCG(1, 1)),
		words: make([]uint64, variables), signatures: make([]uint64, variables), table: make([]uint32, 2<<bits.Len(uint(variables))),
	}
	each := func(visit func(id, v uint32)) {
		for id, clause := range clauses {
			top := Lit(0)
			for _, l := range clause {
				top = max(top, l)
			}
			if len(clause) > 1 {
				visit(uint32(id), top.variable())
			}
		}
	}
	each(func(_, v uint32) { m.starts[v+2]++ })
	for v := range variables {
		m.starts[v+2] += m.starts[v+1]
	}
	m.defining = make([]uint32, m.starts[variables+1])
	each(func(id, v uint32) {
		m.defining[m.starts[v+1]] = id
		m.starts[v+1]++
	})
	for round := range firstRounds {
		for v := range m.words {
			m.words[v] = m.biased(round)
		}
		m.run()
	}
	return m
}

const firstRounds = 8

// biased gives fair bits in the early rounds, and then mostly zeros or mostly
// ones, which reach long carries and equal words.
func (m *simulation) biased(round int) uint64 {
	word := m.random.Uint64()
	for range max(0, round/2*2-2) {
		word &= m.random.Uint64()
	}
	return word ^ -uint64(round&1)
}

func (m *simulation) definition(v uint32) []uint32 { return m.defining[m.starts[v]:m.starts[v+1]] }

// run evaluates each gate from the words of the free variables, and refines the signatures.
func (m *simulation) run() {
	first := m.negated == nil
	if first {
		m.negated = make([]Lit, len(m.words))
	}
	for v := range uint32(len(m.words)) {
		word := m.words[v]
		for _, id := range m.definition(v) {
			forced, value := ^uint64(0), uint64(0)
			for _, l := range m.clauses[id] {
				if sign := -uint64(l & 1); l.variable() == v {
					value = ^sign
				} else {
					forced &^= m.words[l.variable()] ^ sign
				}
			}
			word = word&^forced | value&forced
		}
		if m.words[v] = word; first {
			m.negated[v] = Lit(word & 1)
		}
		hi, lo := bits.Mul64(m.signatures[v]^word^-uint64(m.negated[v]), 0x9e3779b97f4a7c15)
		m.signatures[v] = hi ^ lo
	}
}

// refine runs an assignment of the variables up to last, and 63 that each differ from it in one free variable.
func (m *simulation) refine(values []int8, last uint32) {
	var free []uint32
	for v := range uint32(len(m.words)) {
		switch {
		case v > last:
			m.words[v] = m.random.Uint64()
		case values[2*v] == isTrue:
			m.words[v] = ^uint64(0)
		default:
			m.words[v] = 0
		}
		if v <= last && len(m.definition(v)) == 0 {
			free = append(free, v)
		}
	}
	for i := 1; i < 64; i++ {
		// Variable 0 is free, so there is one. Half of the flips are near the gate in question.
		reach := len(free)
		if i%2 == 0 {
			reach = min(reach, 32)
		}
		m.words[free[len(free)-1-m.random.IntN(reach)]] ^= 1 << i
	}
	m.run()
	clear(m.table)
	for v := range last {
		m.earliest(v)
	}
}

// earliest returns the first variable, of those it has been asked about, that has the signature of v.
func (m *simulation) earliest(v uint32) uint32 {
	mask := uint64(len(m.table) - 1)
	for i := m.signatures[v] & mask; ; i = (i + 1) & mask {
		if m.table[i] == 0 {
			m.table[i] = v + 1
		}
		if u := m.table[i] - 1; m.signatures[u] == m.signatures[v] {
			return u
		}
	}
}
