package sat

import "slices"

// proof records every lemma, since which of them matter is known only at the end.
type proof struct {
	inputs uint32
	// Each record is a lemma's size, its literals and its hints. Records are cut
	// from blocks, so that a long proof is never copied as it grows.
	records [][]uint32
	block   []uint32
}

// add records a lemma and returns its number.
func (p *proof) add(clause []Lit, hints []uint32) uint32 {
	const largestBlock = 1 << 18
	if words := 1 + len(clause) + len(hints); words > cap(p.block)-len(p.block) {
		p.block = make([]uint32, 0, max(words, min(2*cap(p.block)+256, largestBlock)))
	}
	start := len(p.block)
	p.block = append(p.block, uint32(len(clause)))
	for _, l := range clause {
		p.block = append(p.block, uint32(l))
	}
	p.block = append(p.block, hints...)
	p.records = append(p.records, p.block[start:])
	return p.inputs + uint32(len(p.records)-1)
}

// trimmed returns the lemmas that the last one rests on, numbered afresh.
func (p *proof) trimmed() []Lemma {
	needed := make([]bool, len(p.records))
	needed[len(needed)-1] = true
	var lemmas, literals, hints int
	for i, record := range slices.Backward(p.records) {
		if !needed[i] {
			continue
		}
		size := int(record[0])
		lemmas, literals, hints = lemmas+1, literals+size, hints+len(record)-1-size
		for _, id := range record[1+size:] {
			if id >= p.inputs {
				needed[id-p.inputs] = true
			}
		}
	}
	out := make([]Lemma, 0, lemmas)
	allLits, allHints := make([]Lit, literals), make([]uint32, hints)
	numbers := make([]uint32, len(p.records))
	for i, record := range p.records {
		if !needed[i] {
			continue
		}
		size := int(record[0])
		count := len(record) - 1 - size
		lemma := Lemma{allLits[:size:size], allHints[:count:count]}
		allLits, allHints = allLits[size:], allHints[count:]
		for k, l := range record[1 : 1+size] {
			lemma.Clause[k] = Lit(l)
		}
		for k, id := range record[1+size:] {
			if id >= p.inputs {
				id = numbers[id-p.inputs]
			}
			lemma.Hints[k] = id
		}
		numbers[i] = p.inputs + uint32(len(out))
		out = append(out, lemma)
	}
	return out
}
