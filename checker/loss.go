package checker

import (
	"slices"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// Losses are what an attacker expects to lose on one block. In a refutation, Impl is less than Spec.
type Losses struct {
	Spec rat.Rat // with the best action on each of the specification's columns
	Impl rat.Rat // with the certificate's strategy on the implementation's
}

// separates confirms that s ⊑ i is false. The least expected loss U never falls under
// refinement, since losses are not negative, and any strategy loses at least U(i).
func separates(meter *semantics.Meter, loss *cert.Loss, s, i semantics.Hyper) (losses Losses, err error) {
	outside := func(c semantics.Column) bool { return c.Tag != loss.Tag }
	s, i = slices.DeleteFunc(slices.Clone(s), outside), slices.DeleteFunc(slices.Clone(i), outside)
	if len(loss.Strategy) != len(i) {
		return losses, reject(BadLoss, "the strategy has %d actions, for %d columns", len(loss.Strategy), len(i))
	}
	// The actions are just those that the strategy takes or, where it has nothing to act on, a single one.
	taken := slices.Compact(slices.Sorted(slices.Values(loss.Strategy)))
	if len(loss.Actions) != max(len(taken), 1) || len(taken) > 0 && taken[len(taken)-1] != len(taken)-1 {
		return losses, reject(BadLoss, "the loss has %d actions, which are not those that its strategy takes", len(loss.Actions))
	}
	if losses.Spec, err = leastLoss(meter, loss.Actions, s); err != nil {
		return losses, err
	}
	if losses.Impl, err = strategyLoss(meter, loss, i); err != nil {
		return losses, err
	}
	if losses.Impl.Cmp(losses.Spec) >= 0 {
		return losses, reject(BadLoss, "expected a loss against the implementation below the specification's %.100s, found %.100s", losses.Spec, losses.Impl)
	}
	return losses, nil
}

func strategyLoss(meter *semantics.Meter, loss *cert.Loss, block semantics.Hyper) (rat.Rat, error) {
	t := tally{meter: meter}
	defer t.release()
	var total, sum rat.Sum
	for z, c := range block {
		action := loss.Actions[loss.Strategy[z]]
		for _, e := range c.Entries {
			lost := action.Default
			if at, listed := seek(action.Losses, 0, e.State); listed {
				lost = action.Losses[at].Weight
			}
			t.add(&sum, lost, e.Weight)
		}
		t.add(&total, c.Scale, t.take(&sum))
	}
	return total.Take(), t.err
}

// leastLoss is U: the sum, over the columns, of the least that any action loses.
func leastLoss(meter *semantics.Meter, actions []cert.Action, block semantics.Hyper) (rat.Rat, error) {
	type exception struct {
		action int
		extra  rat.Rat // the loss, less the action's default
	}
	t := tally{meter: meter}
	defer t.release()
	exceptions := map[semantics.State][]exception{}
	for a, action := range actions {
		for _, e := range action.Losses {
			exceptions[e.State] = append(exceptions[e.State], exception{a, t.keep(e.Weight.Sub(action.Default))})
			if t.err != nil {
				return rat.Rat{}, t.err
			}
		}
	}
	var total, mass rat.Sum
	sums := make([]rat.Sum, len(actions))
	for _, c := range block {
		for _, e := range c.Entries {
			t.add(&mass, e.Weight, one)
			for _, x := range exceptions[e.State] {
				t.add(&sums[x.action], x.extra, e.Weight)
			}
			if t.err != nil {
				return rat.Rat{}, t.err
			}
		}
		size, least := t.take(&mass), rat.Rat{}
		for a, action := range actions {
			t.add(&sums[a], action.Default, size)
			if lost := t.take(&sums[a]); a == 0 || lost.Cmp(least) < 0 {
				least = lost
			}
		}
		t.add(&total, c.Scale, least)
	}
	return total.Take(), t.err
}
