package solve

import (
	"math/bits"
	"math/rand"

	"github.com/leakcert/leakcert/semantics/rat"
)

// This file makes problems. A side is first a dense list of columns.

type dense [][]rat.Rat

func zeros(columns, rows int) dense {
	d := make(dense, columns)
	for y := range d {
		d[y] = make([]rat.Rat, rows)
	}
	return d
}

// columns gives each column a first weight of 1, drops the empty ones and adds the proportional ones together.
func (d dense) columns() (columns []Column) {
	known := map[string]int{}
	for _, entries := range d {
		var c Column
		var key []byte
		for x, v := range entries {
			if v.Sign() != 0 {
				if c.Rows == nil {
					c.Scale = v
				}
				w := v.Quo(c.Scale)
				c.Rows, c.Weights, key = append(c.Rows, x), append(c.Weights, w), w.AppendKey(rat.Int(int64(x)).AppendKey(key))
			}
		}
		if at, ok := known[string(key)]; ok {
			columns[at].Scale = columns[at].Scale.Add(c.Scale)
		} else if c.Rows != nil {
			known[string(key)], columns = len(columns), append(columns, c)
		}
	}
	return columns
}

func problemOf(spec, impl dense) Problem {
	p := Problem{Spec: spec.columns(), Impl: impl.columns()}
	for _, d := range []dense{spec, impl} {
		if len(d) > 0 {
			p.Rows = len(d[0])
		}
	}
	return p
}

func reversed(p Problem) Problem { return Problem{p.Rows, p.Impl, p.Spec} }

func distribution(rng *rand.Rand, n int) []rat.Rat {
	weights, sum := make([]rat.Rat, n), rat.Rat{}
	for i := range weights {
		weights[i] = rat.Int(1 + rng.Int63n(9))
		sum = sum.Add(weights[i])
	}
	for i := range weights {
		weights[i] = weights[i].Quo(sum)
	}
	return weights
}

// tabulate returns the channel whose rows are proportional to the weights.
func tabulate(rows, columns int, weight func(x, y int) rat.Rat) dense {
	d := zeros(columns, rows)
	for x := range rows {
		var sum rat.Rat
		for y := range d {
			d[y][x] = weight(x, y)
			sum = sum.Add(d[y][x])
		}
		for y := range d {
			if sum.Sign() > 0 {
				d[y][x] = d[y][x].Quo(sum)
			}
		}
	}
	return d
}

func channel(rng *rand.Rand, rows, columns int) dense {
	return tabulate(rows, columns, func(int, int) rat.Rat { return rat.Int(1 + rng.Int63n(9)) })
}

// garbled spreads each column over a few of the given number of new ones.
func (d dense) garbled(rng *rand.Rand, columns, spread int) dense {
	out := zeros(columns, len(d[0]))
	for _, c := range d {
		targets := rng.Perm(columns)
		for i, share := range distribution(rng, min(spread, columns)) {
			for x, v := range c {
				out[targets[i]][x] = out[targets[i]][x].Add(v.Mul(share))
			}
		}
	}
	return out
}

func (d dense) scaled(factor func(x, y int) rat.Rat) dense {
	out := zeros(len(d), len(d[0]))
	for y, c := range d {
		for x, v := range c {
			out[y][x] = v.Mul(factor(x, y))
		}
	}
	return out
}

func (d dense) times(factor rat.Rat) dense {
	return d.scaled(func(int, int) rat.Rat { return factor })
}

// nudged moves 10^-digits of an entry to another column of its row.
func (d dense) nudged(x, from, to int, digits int64) dense {
	out := d.times(one)
	amount := rat.New(1, 10).Pow(digits).Mul(d[from][x])
	out[from][x] = out[from][x].Sub(amount)
	out[to][x] = out[to][x].Add(amount)
	return out
}

// planted returns a random channel and a garbling of it.
func planted(seed int64, rows, specColumns, implColumns, spread int) (spec, impl dense) {
	rng := rand.New(rand.NewSource(seed))
	spec = channel(rng, rows, specColumns)
	return spec, spec.garbled(rng, implColumns, spread)
}

func geometric(n int, a rat.Rat) dense {
	return tabulate(n, n, func(x, y int) rat.Rat {
		w := a.Pow(int64(max(x-y, y-x)))
		if y == 0 || y == n-1 {
			return w.Quo(one.Sub(a))
		}
		return w
	})
}

func randomisedResponse(answers int, odds int64) dense {
	return tabulate(1<<answers, 1<<answers, func(x, y int) rat.Rat {
		return rat.New(1, odds).Pow(int64(bits.OnesCount(uint(x ^ y))))
	})
}

// probes counts heads less tails over a random number, at most rounds, of looks at one of several coins.
func probes(rounds int, c rat.Rat, heads ...rat.Rat) dense {
	out := zeros(2*rounds+1, len(heads))
	for x, h := range heads {
		looping := map[int]rat.Rat{rounds: one}
		for round := 0; round <= rounds; round++ {
			next := map[int]rat.Rat{}
			for at, v := range looping {
				if round == rounds {
					out[at][x] = out[at][x].Add(v)
					continue
				}
				out[at][x] = out[at][x].Add(v.Mul(one.Sub(c)))
				next[at+1] = next[at+1].Add(v.Mul(c.Mul(h)))
				next[at-1] = next[at-1].Add(v.Mul(c.Mul(one.Sub(h))))
			}
			looping = next
		}
	}
	return out
}

func uniformOn(set uint, scale rat.Rat) Column {
	c := Column{Scale: scale}
	for ; set != 0; set &= set - 1 {
		c.Rows, c.Weights = append(c.Rows, bits.TrailingZeros(set)), append(c.Weights, one)
	}
	return c
}

// passwords sets trying some of n passwords at once against guessing at random, going on with probability c.
func passwords(n, tries int, c rat.Rat) Problem {
	count := func(k int) rat.Rat { return rat.Int(int64(k)) }
	// scale[k] is the chance, for a given password, of ending with a given set of k candidates that has it.
	scale, sets, reach, found := make([]rat.Rat, n+1), one, one, one
	var bulk rat.Rat
	for k := n; k > 1; k-- {
		leave := one.Sub(c.Mul(count(n - k)).Quo(count(n)))
		stop := reach.Mul(one.Sub(c)).Quo(leave)
		scale[k], found = stop.Quo(sets), found.Sub(stop)
		if k == n-tries {
			bulk = count(k).Quo(count(n)).Quo(sets)
		}
		reach = reach.Mul(c).Mul(count(k - 1)).Quo(count(n)).Quo(leave)
		sets = sets.Mul(count(k - 1)).Quo(count(n - k + 1))
	}
	scale[1] = found
	p := Problem{Rows: n}
	for set := uint(1); set < 1<<n; set++ {
		size := bits.OnesCount(set)
		p.Impl = append(p.Impl, uniformOn(set, scale[size]))
		if size == 1 {
			p.Spec = append(p.Spec, uniformOn(set, count(tries).Quo(count(n))))
		} else if size == n-tries {
			p.Spec = append(p.Spec, uniformOn(set, bulk))
		}
	}
	return p
}

// partitions compares two functions of the row, under a prior.
func partitions(rows int, prior func(x int) rat.Rat, spec, impl func(x int) int) Problem {
	side := func(f func(int) int) (columns []Column) {
		at := map[int]int{}
		for x := range rows {
			y, ok := at[f(x)]
			if !ok {
				y, at[f(x)], columns = len(columns), len(columns), append(columns, Column{Scale: prior(x)})
			}
			c := &columns[y]
			c.Rows, c.Weights = append(c.Rows, x), append(c.Weights, prior(x).Quo(c.Scale))
		}
		return columns
	}
	return Problem{rows, side(spec), side(impl)}
}

func flat(int) rat.Rat { return one }

// earlyExit sets the place of the first difference from a guess against whether there is one.
func earlyExit(length int) Problem {
	return partitions(1<<length, flat, func(x int) int { return bits.Len(uint(x)) }, func(x int) int { return min(x, 1) })
}
