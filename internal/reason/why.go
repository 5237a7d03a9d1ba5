// Package reason finds the plainest reason why a verified refutation holds. All its text is safe to print.
package reason

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/budget"
	"github.com/leakcert/leakcert/internal/named"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/internal/sums"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// The kinds of reason.
const (
	KindResults     = "results"
	KindTermination = "termination"
	KindAttack      = "attack"
)

// A Reason says why a refutation holds.
type Reason struct {
	Kind string
	Text string
	// Spec and Impl are the two probabilities, or the attacker's two gains. Text says if either is a bound.
	Spec, Impl rat.Rat
}

// quickSearch is how many entries a search for a simple attack may visit, beyond a few passes over the hypers.
const quickSearch = 100_000

// Why says why a verified refutation holds, in time near-linear in the certificate. For a refinement it returns the zero Reason.
func Why(ctx context.Context, r *checker.Result) Reason {
	if r.Refines {
		return Reason{}
	}
	c, err := Link(budget.Ample(ctx), r, 0)
	if err == nil {
		if reason, _, err := c.Why(r.Losses, quickSearch); err == nil {
			return reason
		}
	}
	// The context has ended, and the checker's own numbers need no more work.
	return c.lossAttack(r.Losses).reason
}

// Why gives the plainest reason that the hypers show, and the attack if that is the reason.
// The search for a simple attack visits about effort entries.
func (c *Comparison) Why(losses checker.Losses, effort int) (Reason, *Attack, error) {
	if reason := c.lessTermination(); reason != nil {
		return *reason, nil, nil
	}
	if reason, err := c.otherResults(); err != nil {
		return Reason{}, nil, err
	} else if reason != nil {
		return *reason, nil, nil
	}
	attack, err := c.simpleAttack(effort)
	if attack == nil {
		attack = c.lossAttack(losses)
	}
	return attack.reason, attack, err
}

// In a refutation the specification's hyper is below the true one and the implementation's above it, so a
// probability is at least what the first shows and at most what the second does.
func (c *Comparison) chances(spec, impl rat.Rat) (string, string) {
	s, i := show.Pair(spec, impl)
	return c.hedge(0, atLeast, spec) + s, c.hedge(1, atMost, impl) + i
}

func (c *Comparison) lessTermination() *Reason {
	specRuns, implRuns, start := c.Slots.Runs(c.Spec), c.Slots.Runs(c.Impl), c.Slots.Start()
	for _, column := range c.Spec {
		from := start(column.Tag)
		if specRuns[from] == nil {
			continue
		}
		spec, impl := sums.Mass(specRuns[from]), sums.Mass(implRuns[from])
		if impl.Cmp(spec) < 0 {
			s, i := c.chances(spec, impl)
			text := fmt.Sprintf("The implementation terminates less often. %s the specification terminates with probability %s, and the implementation with probability %s.", c.Given(from), s, i)
			return &Reason{KindTermination, text, spec, impl}
		}
		delete(specRuns, from)
	}
	return nil
}

// otherResults finds, in the first block that has one, the outcome that the implementation most falls short of.
func (c *Comparison) otherResults() (*Reason, error) {
	for rest := c.Spec; len(rest) > 0; {
		tag := rest[0].Tag
		specBlock, implBlock := sums.Block(rest, tag), sums.Block(c.Impl, tag)
		rest = rest[len(specBlock):]
		if spec, impl := sums.Mass(specBlock), sums.Mass(implBlock); impl.Cmp(spec) < 0 {
			return c.outcome(tag, "", nil, spec, impl), nil
		}
		specAvg, err := sums.Avg(c.Meter, specBlock)
		if err != nil {
			return nil, err
		}
		implAvg, err := sums.Avg(c.Meter, implBlock)
		if err != nil {
			return nil, err
		}
		sums.SortEntries(implAvg)
		var worst semantics.Entry
		var gap rat.Rat
		for _, e := range specAvg {
			if impl, _ := sums.WeightAt(implAvg, e.State); impl.Cmp(e.Weight) < 0 && e.Weight.Sub(impl).Cmp(gap) > 0 {
				worst, gap = e, e.Weight.Sub(impl)
			}
		}
		if gap.Sign() > 0 {
			return c.outcome(tag, worst.State, c.Slots.On(semantics.Hidden), worst.Weight, worst.Weight.Sub(gap)), nil
		}
	}
	return nil, nil
}

func (c *Comparison) outcome(tag, state semantics.State, hidden named.Slots, spec, impl rat.Rat) *Reason {
	var initial, final []string
	for _, slot := range slices.Concat(c.Slots.On(semantics.Visible, named.Final), hidden) {
		slot.Primed = false
		value := named.Slots{slot}.Describe(c.Meter, [2]semantics.State{tag, state}[slot.Side])
		if slot.Time == named.Final {
			final = append(final, value)
		} else {
			initial = append(initial, value)
		}
	}
	event := []string{"ends"}
	if len(initial) > 0 {
		event = []string{"starts with", show.List(initial), "and ends"}
	}
	if len(final) > 0 {
		event = append(event, "with", show.List(final))
	}
	s, i := c.chances(spec, impl)
	text := fmt.Sprintf("The implementation gives other results. %s a run %s with probability %s in the specification, but %s in the implementation.",
		c.Given(c.Slots.Start()(tag)), strings.Join(event, " "), s, i)
	return &Reason{KindResults, text, spec, impl}
}

// OfFragments says how two fragments differ, by a loss that no checker has seen.
func OfFragments(meter *semantics.Meter, spec, impl []*semantics.Stmt, frame *semantics.Frame, attack *cert.Whole) (Reason, error) {
	c, err := Fragments(meter, spec, impl, frame, attack)
	if err != nil {
		return Reason{}, err
	}
	losses, err := c.losses()
	if err != nil {
		return Reason{}, err
	}
	reason, _, err := c.Why(losses, quickSearch)
	return reason, err
}
