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
	gates     map[[3]Lit]Lit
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

// mux makes equal gates one, as the checker does.
func (c *circuit) mux(s, a, b Lit) Lit {
	if s&1 == 1 {
		s, a, b = s.not(), b, a
	}
	if a&^1 == s {
		a ^= s ^ one
	}
	if b&^1 == s {
		b ^= s
	}
	sign := b & 1
	switch a, b = a^sign, b^sign; {
	case s == zero || a == b:
		return b ^ sign
	case a == one && b == zero:
		return s ^ sign
	}
	g, known := c.gates[[3]Lit{s, a, b}]
	if known {
		return g ^ sign
	}
	g = c.word(1)[0]
	c.gates[[3]Lit{s, a, b}] = g
	for _, clause := range [][]Lit{{s ^ 1, a ^ 1, g}, {s ^ 1, a, g ^ 1}, {s, b ^ 1, g}, {s, b, g ^ 1}, {a ^ 1, b ^ 1, g}, {a, b, g ^ 1}} {
		slices.Sort(clause)
		if clause = slices.Compact(clause); !slices.Contains(clause, one) && !slices.Contains(clause, clause[0].not()) && !slices.Contains(clause, clause[1].not()) {
			c.clauses = append(c.clauses, slices.DeleteFunc(clause, func(l Lit) bool { return l == zero }))
		}
	}
	return g ^ sign
}

func (c *circuit) and(a, b Lit) Lit { return c.mux(min(a, b), max(a, b), zero) }
func (c *circuit) or(a, b Lit) Lit  { return c.and(a.not(), b.not()).not() }
func (c *circuit) xor(a, b Lit) Lit { return c.mux(min(a, b), max(a, b).not(), max(a, b)) }

func constant(n int) []Lit {
	w := make([]Lit, 9)
	for k := range w {
		w[k] = Lit(n >> k & 1)
	}
	return w
}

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

func (c *circuit) min(a, b []Lit) []Lit { return c.choose(c.less(a, b), a, b) }

// A family says that two ways to compute one thing differ, which is false.
type family struct {
	name   string
	size   int
	differ func(c *circuit, n int) Lit
}

func (f family) formula(n int) *circuit {
	c := &circuit{variables: 1, gates: map[[3]Lit]Lit{}}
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
		running, prefix, seen := [2]Lit{one, one}, [2][]Lit{constant(n), constant(n)}, zero
		for i := range n {
			guess := c.word(8)
			for run := range 2 {
				wrong := c.differ(c.word(8), guess)
				running[run] = c.and(running[run], wrong.not())
				prefix[run] = c.min(prefix[run], c.choose(wrong, constant(i), constant(n)))
			}
			seen = c.or(seen, c.xor(running[0], running[1]))
		}
		return c.and(seen, c.differ(prefix[0], prefix[1]).not())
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
	{"separator", 256, func(c *circuit, n int) Lit {
		least, first := constant(n), constant(n)
		for i := range n {
			isZero := c.differ(c.word(8), constant(0)).not()
			least = c.min(least, c.choose(isZero, constant(i), constant(n)))
			first = c.choose(c.and(c.differ(first, constant(n)).not(), isZero), constant(i), first)
		}
		return c.differ(least, first)
	}},
	{"minimum", 256, func(c *circuit, n int) Lit {
		p := c.word(8)
		q := p
		for range n {
			x := c.word(8)
			p, q = c.min(x, p), c.min(q, x)
		}
		return c.differ(p, q)
	}},
	{"rounds", 64, func(c *circuit, n int) Lit {
		p := [3][]Lit{c.word(32), c.word(32), c.word(32)}
		q := p
		mix := func(w [3][]Lit, choice []Lit) [3][]Lit {
			return [3][]Lit{c.add(slices.Concat(w[2][7:], w[2][:7]), choice), w[0], w[1]}
		}
		for range n {
			p = mix(p, zip(p[2], zip(p[0], zip(p[1], p[2], c.xor), c.and), c.xor))
		}
		for range n {
			q = mix(q, zip(zip(q[0], q[1], c.and), zip(q[0], q[2], func(a, b Lit) Lit { return c.and(a.not(), b) }), c.or))
		}
		return c.differ(p[0], q[0])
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
			b.ReportMetric(float64(hintsIn(result.Proof)), "hints")
			b.ReportMetric(float64(result.Spent), "ticks")
		})
	}
}
