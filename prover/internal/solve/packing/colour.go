package packing

import (
	"context"

	"github.com/leakcert/leakcert/prover/internal/solve/modular"
	"github.com/leakcert/leakcert/semantics/rat"
)

// maxRounds bounds the search for symmetry. Long chains need many rounds, and have little of it.
const maxRounds = 200

// A colouring gives two parts of a program one colour when nothing around them tells them apart.
// The lists of options and of limits run through all the bins.
type colouring struct{ groups, bins, options, limits []uint64 }

// colour refines colours until they are stable (Grohe, Kersting, Mladenov and Selman, 2014).
// It reports false if too few options are alike for that to be of use.
//
// An option is joined to a limit by the part of it that it uses, which no scaling of rows changes.
func (p *Program) colour(ctx context.Context) (colouring, bool) {
	s := p.size()
	c := colouring{make([]uint64, p.Groups), make([]uint64, len(p.Bins)), make([]uint64, s.options), make([]uint64, s.limits)}
	inverses := byLimit(p, make([]uint64, s.limits))
	for k, bin := range p.Bins {
		for row, limit := range bin.Limits {
			if ctx.Err() != nil {
				return c, false
			}
			inverses[k][row] = modular.OfRat(limit.Inv())
		}
	}
	uses := residueCache{}
	options, limits := byOption(p, c.options), byLimit(p, c.limits)
	for round, count := 0, 0; round < maxRounds; round++ {
		around := make([]uint64, p.Groups)
		for k, bin := range p.Bins {
			aroundLimit := make([]uint64, len(bin.Limits))
			var aroundBin uint64
			for j, o := range bin.Options {
				if ctx.Err() != nil {
					return c, false
				}
				var aroundOption uint64
				for i, use := range uses.of(o.Uses) {
					row := o.Rows[i]
					part := modular.Mul(use, inverses[k][row])
					aroundOption += modular.Mix(part, limits[k][row])
					aroundLimit[row] += modular.Mix(part, options[k][j])
				}
				colour := modular.Mix(modular.Mix(options[k][j], aroundOption), modular.Mix(c.groups[o.Group], c.bins[k]))
				options[k][j] = colour
				around[o.Group] += colour
				aroundBin += colour
			}
			for row, sum := range aroundLimit {
				limits[k][row] = modular.Mix(modular.Mix(limits[k][row], sum), c.bins[k])
				aroundBin += limits[k][row]
			}
			c.bins[k] = modular.Mix(c.bins[k], aroundBin)
		}
		for g, sum := range around {
			c.groups[g] = modular.Mix(c.groups[g], sum)
		}
		kinds := len(census(c.options))
		if kinds > s.options-s.options/4 {
			break
		}
		before := count
		if count = kinds + len(census(c.limits)) + len(census(c.groups)) + len(census(c.bins)); count == before {
			return c, true
		}
	}
	return c, false
}

func census(colours []uint64) map[uint64]int64 {
	counts := map[uint64]int64{}
	for _, colour := range colours {
		counts[colour]++
	}
	return counts
}

// A residueCache converts each list of uses once, however many options share it.
type residueCache map[*rat.Rat][]uint64

func (c residueCache) of(uses []rat.Rat) []uint64 {
	if len(uses) == 0 {
		return nil
	}
	residues := c[&uses[0]]
	if len(residues) != len(uses) {
		residues = make([]uint64, len(uses))
		for i, use := range uses {
			residues[i] = modular.OfRat(use)
		}
		c[&uses[0]] = residues
	}
	return residues
}
