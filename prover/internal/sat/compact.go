package sat

import "slices"

// A compactor rewrites a trimmed proof to take fewer bytes. Most lemmas of an easy proof only fix a literal by
// propagation, and where one other lemma alone rests on such a lemma, a hint there does the same work.
// It also puts hints in depth-first order, in which neighbours have near numbers, and so pack well.
type compactor struct {
	inputs  [][]Lit
	lemmas  []Lemma
	owners  []int // by lemma: the one that takes its hints, or itself
	spliced []bool

	// Of the lemma that is being written:
	owner    int
	falseIn  []int    // by literal: one more than the last lemma in which it was false
	reasons  []uint32 // by false literal: the hint that made it so, or noHint
	conflict uint32   // the hint that is false, or noHint
	hints    []uint32
}

const noHint = ^uint32(0)

func compact(variables int, inputs [][]Lit, lemmas []Lemma) []Lemma {
	c := &compactor{inputs: inputs, lemmas: lemmas, spliced: make([]bool, len(lemmas)), falseIn: make([]int, 2*variables), reasons: make([]uint32, 2*variables)}
	c.findOwners()
	out, numbers := &proof{inputs: uint32(len(inputs))}, make([]uint32, len(lemmas))
	for i, lemma := range lemmas {
		if c.owners[i] != i {
			continue
		}
		c.owner, c.conflict, c.hints = i, noHint, c.hints[:0]
		for _, l := range lemma.Clause {
			c.falsify(l, noHint)
		}
		c.follow(lemma.Hints)
		c.list(c.conflict)
		for k, id := range c.hints {
			if id >= out.inputs {
				c.hints[k] = numbers[id-out.inputs]
			}
		}
		numbers[i] = out.add(lemma.Clause, c.hints)
	}
	return out.trimmed()
}

func (c *compactor) clause(id uint32) []Lit {
	if int(id) < len(c.inputs) {
		return c.inputs[id]
	}
	return c.lemmas[int(id)-len(c.inputs)].Clause
}

// propagates reports whether a lemma is a unit whose hints set its literal without first assuming the opposite.
func (c *compactor) propagates(lemma Lemma) bool {
	last := len(lemma.Hints) - 1
	return len(lemma.Clause) == 1 && slices.Contains(c.clause(lemma.Hints[last]), lemma.Clause[0]) &&
		!slices.ContainsFunc(lemma.Hints[:last], func(id uint32) bool { return len(c.clause(id)) != 1 })
}

func (c *compactor) findOwners() {
	const none = -1
	c.owners = slices.Repeat([]int{none}, len(c.lemmas))
	for i, lemma := range slices.Backward(c.lemmas) {
		if !c.propagates(lemma) {
			c.owners[i] = i
		}
		for _, id := range lemma.Hints {
			switch used := int(id) - len(c.inputs); {
			case used < 0:
			case c.owners[used] == none:
				c.owners[used] = c.owners[i]
			case c.owners[used] != c.owners[i]:
				c.owners[used] = used
			}
		}
	}
}

func (c *compactor) isFalse(l Lit) bool { return c.falseIn[l] == c.owner+1 }

func (c *compactor) falsify(l Lit, reason uint32) { c.falseIn[l], c.reasons[l] = c.owner+1, reason }

// follow propagates some hints, and those of the lemmas that the owner takes in, until one is false.
func (c *compactor) follow(hints []uint32) {
	for _, id := range hints {
		if c.conflict != noHint {
			return
		}
		if used := int(id) - len(c.inputs); used >= 0 && c.owners[used] == c.owner {
			if !c.spliced[used] {
				c.spliced[used] = true
				c.follow(c.lemmas[used].Hints)
			}
			continue
		}
		clause := c.clause(id)
		if open := slices.IndexFunc(clause, func(l Lit) bool { return !c.isFalse(l) }); open < 0 {
			c.conflict = id
		} else if !c.isFalse(clause[open].not()) {
			c.falsify(clause[open].not(), id)
		}
	}
}

// list adds a hint after those that make its literals false.
func (c *compactor) list(id uint32) {
	for _, l := range c.clause(id) {
		if reason := c.reasons[l]; c.isFalse(l) && reason != noHint {
			c.reasons[l] = noHint
			c.list(reason)
		}
	}
	c.hints = append(c.hints, id)
}
