package sat

import (
	"math"
	"slices"
	"testing"
)

// A circuit is a formula of multiplexer gates. Variable 0 is false.
type circuit struct {
	variables int
	clauses   [][]Lit
}

const zero, one Lit = 0, 1

func (c *circuit) word(bits int) []Lit {
	w := make([]Lit, bits)
	for i := range w {
		w[i] = Lit(2 * c.variables)
		c.variables++
	}
	return w
}

func (c *circuit) mux(s, a, b Lit) Lit {
	switch {
	case s == one || a == b:
		return a
	case s == zero:
		return b
	case a == one && b == zero:
		return s
	case a == zero && b == one:
		return s.not()
	}
	g := c.word(1)[0]
	clauses := [][]Lit{{s ^ 1, a ^ 1, g}, {s ^ 1, a, g ^ 1}, {s, b ^ 1, g}, {s, b, g ^ 1}}
	for _, clause := range clauses {
		slices.Sort(clause)
		if clause = slices.Compact(clause); !slices.Contains(clause, one) && clause[0] != clause[1].not() {
			c.clauses = append(c.clauses, slices.DeleteFunc(clause, func(l Lit) bool { return l == zero }))
		}
	}
	return g
}

func (c *circuit) and(a, b Lit) Lit { return c.mux(a, b, zero) }
func (c *circuit) or(a, b Lit) Lit  { return c.mux(a, one, b) }
func (c *circuit) xor(a, b Lit) Lit { return c.mux(a, b.not(), b) }

func zip(a, b []Lit, f func(a, b Lit) Lit) []Lit {
	w := make([]Lit, len(a))
	for i := range w {
		w[i] = f(a[i], b[i])
	}
	return w
}

func (c *circuit) differ(a, b []Lit) Lit {
	some := zero
	for _, l := range zip(a, b, c.xor) {
		some = c.or(some, l)
	}
	return some
}

func (c *circuit) less(a, b []Lit) Lit {
	less := zero
	for i := range a {
		less = c.mux(c.xor(a[i], b[i]), b[i], less)
	}
	return less
}

func (c *circuit) add(a, b []Lit) []Lit {
	carry := zero
	return zip(a, b, func(a, b Lit) Lit {
		odd := c.xor(a, b)
		sum := c.xor(odd, carry)
		carry = c.mux(odd, carry, a)
		return sum
	})
}

func (c *circuit) choose(s Lit, a, b []Lit) []Lit {
	return zip(a, b, func(a, b Lit) Lit { return c.mux(s, a, b) })
}

// A family says that two ways to compute one thing differ, which is false.
type family struct {
	name   string
	size   int
	differ func(c *circuit, n int) Lit
}

func (f family) formula(n int) *circuit {
	c := &circuit{variables: 1}
	root := f.differ(c, n)
	c.clauses = append(c.clauses, []Lit{root})
	return c
}

var families = []family{
	{"compare", 4096, func(c *circuit, n int) Lit {
		bits, unequal := make([]Lit, 8), zero
		for range n {
			a, b := c.word(8), c.word(8)
			bits = zip(bits, zip(a, b, c.xor), c.or)
			unequal = c.or(unequal, c.differ(a, b))
		}
		return c.xor(unequal, c.differ(bits, make([]Lit, 8)))
	}},
	{"early-exit", 256, func(c *circuit, n int) Lit {
		running, stop := [2]Lit{one, one}, [2][]Lit{make([]Lit, 9), make([]Lit, 9)}
		seen := zero
		for i := range n {
			guess, count := c.word(8), make([]Lit, 9)
			for k := range count {
				count[k] = Lit((i + 1) >> k & 1)
			}
			for run := range 2 {
				running[run] = c.and(running[run], c.differ(c.word(8), guess).not())
				stop[run] = c.choose(running[run], count, stop[run])
			}
			seen = c.or(seen, c.xor(running[0], running[1]))
		}
		return c.and(seen, c.differ(stop[0], stop[1]).not())
	}},
	{"add", 256, func(c *circuit, n int) Lit {
		a, b := c.word(n), c.word(n)
		carries := append([]Lit{zero}, zip(a, b, c.and)...)
		return c.differ(c.add(a, b), c.add(zip(a, b, c.xor), carries[:n]))
	}},
	{"overflow", 256, func(c *circuit, n int) Lit {
		a, b := c.word(n), c.word(n)
		sum := c.add(a, b)
		return c.xor(c.less(sum, a), c.less(sum, b))
	}},
	{"minimum", 16, func(c *circuit, n int) Lit {
		p := c.word(8)
		q := p
		for range n {
			x := c.word(8)
			p = c.choose(c.less(x, p), x, p)
			q = c.choose(c.less(q, x), q, x)
		}
		return c.differ(p, q)
	}},
}

func BenchmarkCircuits(b *testing.B) {
	for _, family := range families {
		b.Run(family.name, func(b *testing.B) {
			c := family.formula(family.size)
			var result Result
			for b.Loop() {
				result, _ = Solve(b.Context(), c.variables, c.clauses, math.MaxInt64)
			}
			hints := 0
			for _, lemma := range result.Proof {
				hints += len(lemma.Hints)
			}
			b.ReportMetric(float64(hints), "hints")
			b.ReportMetric(float64(result.Spent), "ticks")
		})
	}
}
