package hyper

import (
	"context"
	"math"
	"slices"

	"github.com/leakcert/leakcert/internal/budget"
	"github.com/leakcert/leakcert/internal/named"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/internal/sums"
	"github.com/leakcert/leakcert/prover"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A score is the measures of one hyper. The entropies are given that the run ends, and the rest count a run that does not as 0.
type score struct {
	mass, vulnerability, gain rat.Rat
	guesses                   rat.Rat
	shannon                   float64
}

func (s score) risk() rat.Rat { return s.mass.Sub(s.vulnerability) }

// measures are those of one run. Where the hyper is exact, the two bounds are the same.
type measures struct {
	before, safer, leakier score
	found                  rat.Rat // the mass of the inners found
	capacity               *interval
}

// An interval holds a value that is known exactly, or just to lie between two ends.
type interval struct {
	low, high rat.Rat
	exact     bool
}

// A mean is a weighted mean. It holds weights in units of the greatest, since a probability may be too small for a float.
type mean struct{ sum, weight, unit float64 }

func (m *mean) add(logWeight, x float64) {
	if m.weight == 0 || logWeight > m.unit {
		shrink := math.Exp2(min(0, m.unit-logWeight))
		m.sum, m.weight, m.unit = m.sum*shrink, m.weight*shrink, logWeight
	}
	weight := math.Exp2(logWeight - m.unit)
	m.sum, m.weight = m.sum+weight*x, m.weight+weight
}

// score measures a hyper, once its entries are summed down to the secret.
func (d *display) score(h semantics.Hyper, secret func([]semantics.Entry) []semantics.Entry, p *profiler) (score, error) {
	var mass, best, guesses, gained sums.Sum
	var entropy mean
	// Neighbouring columns are often alike, and are then counted and not summed.
	var like profile
	var scale rat.Rat
	var count int64
	flush := func() {
		if count > 0 {
			scale = scale.Mul(rat.Int(count))
			mass.Add(scale, like.total)
			best.Add(scale, like.best)
			guesses.Add(scale, like.guesses)
			entropy.add(sums.Log2(scale)+sums.Log2(like.total), like.entropy)
		}
	}
	for _, c := range h {
		if err := d.meter.Spend(int64(len(c.Entries))); err != nil {
			return score{}, err
		}
		entries := secret(c.Entries)
		if next := p.of(entries); count == 0 || !scale.Equal(c.Scale) || !next.equal(like) {
			flush()
			like, scale, count = next, c.Scale, 0
		}
		if count++; d.gain != nil {
			gain, err := d.gain.best(d.meter, entries)
			if err != nil {
				return score{}, err
			}
			gained.Add(c.Scale, gain)
		}
	}
	flush()
	s := score{mass: mass.Take(), vulnerability: best.Take(), gain: gained.Take()}
	if s.mass.Sign() > 0 {
		s.guesses, s.shannon = guesses.Take().Quo(s.mass), entropy.sum/entropy.weight
	}
	return s, nil
}

// assigned reports whether any of the slots holds something other than an input's one value.
func assigned(slots named.Slots) bool {
	return slices.ContainsFunc(slots, func(s named.Slot) bool { return s.Time != named.Always })
}

func (d *display) measure(ctx context.Context) (err error) {
	exact, start := d.Unsolved == nil, d.all.Start()
	found, safer, leakier := d.all.Runs(d.Hyper), d.all.Runs(d.Safer), d.all.Runs(d.Leakier)
	if exact {
		safer = found
	}
	secret, p := narrow(d.all, d.secret), new(profiler)
	// At the uniform prior, capacity is the ratio of the vulnerabilities of the hidden inputs.
	direct := !assigned(d.secret) && slices.Equal(d.secret, hiddenInputs(d.all)) && isUniform(d.Evaluation)
	for _, prior := range d.Prior {
		r := run{start: start(prior.Tag)}
		r.hyper = found[r.start]
		if r.safer, err = d.score(safer[r.start], secret, p); err != nil {
			return err
		}
		if r.leakier, r.found = r.safer, r.safer.mass; !exact {
			r.found = sums.Mass(r.hyper)
			if r.leakier, err = d.score(leakier[r.start], secret, p); err != nil {
				return err
			}
		}
		// Before is for an attacker who does not watch. That is the prior, unless the secret changes or runs are lost.
		unwatched := semantics.Hyper{prior}
		if assigned(d.secret) || !r.safer.mass.IsOne() {
			if unwatched, err = d.unwatched(safer[r.start]); err != nil {
				return err
			}
		}
		if r.before, err = d.score(unwatched, secret, p); err != nil {
			return err
		}
		if n := rat.Int(int64(len(prior.Entries))); direct {
			r.capacity = &interval{n.Mul(r.safer.vulnerability), n.Mul(r.leakier.vulnerability), exact}
		}
		d.runs = append(d.runs, r)
	}
	if direct {
		return nil
	}
	return d.measureCapacity(ctx)
}

// unwatched merges all the inners of a hyper.
func (d *display) unwatched(h semantics.Hyper) (semantics.Hyper, error) {
	if len(h) <= 1 {
		return h, nil
	}
	avg, err := sums.Avg(d.meter, h)
	return semantics.Hyper{{Scale: sums.One, Entries: avg}}, err
}

func hiddenInputs(all named.Slots) named.Slots {
	return all.On(semantics.Hidden, named.Always, named.Initial)
}

// isUniform reports whether an evaluation's prior weighs all hidden inputs alike, and its hypers keep their initial values.
func isUniform(e *prover.Evaluation) bool {
	states := sums.One
	for _, f := range e.Frame.Fields {
		if f.Input && f.Variable.Side == semantics.Hidden {
			if f.Initial < 0 {
				return false
			}
			states = states.Mul(howMany(f.Type))
		}
	}
	return !slices.ContainsFunc(e.Prior, func(c semantics.Column) bool {
		return !states.Equal(rat.Int(int64(len(c.Entries)))) || slices.ContainsFunc(c.Entries, func(e semantics.Entry) bool { return !e.Weight.IsOne() })
	})
}

// howMany counts the values of a type without listing them.
func howMany(t *semantics.Type) rat.Rat {
	switch t.Kind() {
	case semantics.Number:
		lo, hi := t.Bounds()
		return hi.Sub(lo).Add(sums.One)
	case semantics.Array:
		return howMany(t.Elem()).Pow(int64(t.Bits() / t.Elem().Bits()))
	case semantics.Enum:
		members, _ := t.Values(budget.Ample(context.Background()))
		return rat.Int(int64(len(members)))
	}
	return rat.Int(2).Pow(int64(t.Bits()))
}

// measureCapacity sums, over the observations, the greatest probability that any initial hidden state gives them.
func (d *display) measureCapacity(ctx context.Context) (err error) {
	e := d.Evaluation
	if !isUniform(e) {
		if d.opts.Uniform == nil {
			d.noCapacity = "it needs the uniform prior and the initial values"
			return nil
		}
		// A state outside this prior may reach a fault or a limit, which takes nothing from the other measures.
		if e, err = d.opts.Uniform(); err != nil {
			d.noCapacity = "at the uniform prior, " + safe.Brief(firstLine(err.Error()), 200)
			return ctx.Err()
		}
	}
	all, err := named.SlotsOf(d.meter, e.Frame, e.Program.Body)
	if err != nil {
		return err
	}
	bounds := [2]map[semantics.State]semantics.Hyper{all.Runs(e.Safer), all.Runs(e.Leakier)}
	if e.Unsolved == nil {
		bounds[0] = all.Runs(e.Hyper)
	}
	inputs, n := narrow(all, hiddenInputs(all)), rat.Int(int64(len(e.Prior[0].Entries)))
	for i := range d.runs {
		var ends [2]rat.Rat
		for end, runs := range bounds {
			var sum sums.Sum
			for _, c := range runs[d.runs[i].start] {
				if err := d.meter.Spend(int64(len(c.Entries))); err != nil {
					return err
				}
				sum.Add(c.Scale, sums.Heaviest(inputs(c.Entries)).Weight)
			}
			ends[end] = n.Mul(sum.Take())
		}
		d.runs[i].capacity = &interval{ends[0], sums.Max(ends[0], ends[1]), e.Unsolved == nil}
	}
	return nil
}
