package semantics

import (
	"iter"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

// An outcome is a value with its probability, which is positive.
type outcome struct {
	value Value
	p     rat.Rat
}

// A Picker returns a natural number below n. It turns an evaluation into one sample run, in
// which each draw has just the picked one of its n outcomes. The checker never uses one.
type Picker func(n rat.Rat) rat.Rat

// A distribution gathers outcomes, and adds up those with one value.
type distribution struct {
	ev       *evaluator
	outcomes []outcome
	index    map[string]int
}

func (d *distribution) add(v Value, p rat.Rat) {
	ev := d.ev
	must(ev.Spend(v.size()))
	ev.key = v.appendKey(ev.key[:0])
	if i, ok := d.index[string(ev.key)]; ok {
		d.outcomes[i].p = ev.number(d.outcomes[i].p.Add(p))
		return
	}
	if d.index == nil {
		d.index = map[string]int{}
	}
	d.index[string(ev.key)] = len(d.outcomes)
	d.outcomes = append(d.outcomes, outcome{v, ev.number(p)})
	ev.making(4 + (int64(len(ev.key))+numberBytes(p))/valueBytes)
}

func (d *distribution) mix(outcomes []outcome, p rat.Rat) {
	for _, o := range outcomes {
		d.add(o.value, p.Mul(o.p))
	}
}

// outcomes evaluates any expression. The probabilities sum to 1, and a value may be listed more than once.
func (ev *evaluator) outcomes(e *Expr) []outcome {
	if !e.draws {
		return []outcome{{ev.value(e), one}}
	}
	d := distribution{ev: ev}
	switch e.Op {
	case "?":
		var chance [2]rat.Rat
		for _, o := range ev.outcomes(e.Args[0]) {
			branch := 1
			if o.value.Bool() {
				branch = 0
			}
			chance[branch] = ev.number(chance[branch].Add(o.p))
		}
		for branch, p := range chance {
			if p.Sign() > 0 {
				d.mix(ev.outcomes(e.Args[1+branch]), p)
			}
		}
	case "choose":
		ev.choose(e, &d)
	case syntax.Comprehension:
		for _, over := range ev.outcomes(e.Args[0]) {
			items := over.value.Items()
			element := func(i int) []outcome { return with(ev, items[i:i+1], e.Args[1], ev.outcomes) }
			ev.combine(len(items), element, func(values []Value, p rat.Rat) {
				d.add(ev.collect(Array, slices.Clone(values)), over.p.Mul(p))
			})
		}
	default:
		if isDraw[e.Op] && len(e.Args) == 1 && !e.Args[0].draws {
			return ev.draw(e, []Value{ev.value(e.Args[0])})
		}
		ev.combine(len(e.operands()), func(i int) []outcome { return ev.outcomes(e.Args[i]) }, func(args []Value, p rat.Rat) {
			switch {
			case e.Op == opLet:
				d.mix(with(ev, args, e.Args[len(args)], ev.outcomes), p)
			case isDraw[e.Op]:
				d.mix(ev.draw(e, args), p)
			default:
				d.add(ev.operate(e, args), p)
			}
		})
	}
	return d.outcomes
}

// combine visits every combination of the outcomes of n independent expressions.
func (ev *evaluator) combine(n int, outcomesOf func(i int) []outcome, visit func([]Value, rat.Rat)) {
	lists, combinations := make([][]outcome, n), 1
	for i := range lists {
		lists[i] = outcomesOf(i)
		combinations = ev.count(natural(combinations).Mul(natural(len(lists[i]))), "outcomes of an expression")
	}
	values := make([]Value, n)
	for k := range combinations {
		p := one
		for i, list := range slices.Backward(lists) {
			values[i], p = list[k%len(list)].value, ev.number(p.Mul(list[k%len(list)].p))
			k /= len(list)
		}
		visit(values, p)
	}
}

// choose evaluates every probability, and then only the choices that can be made.
func (ev *evaluator) choose(e *Expr, d *distribution) {
	ev.combine(len(e.Args)/2, func(i int) []outcome { return ev.outcomes(e.Args[2*i+1]) }, func(chances []Value, p rat.Rat) {
		for _, chance := range chances {
			probability(e.pos, chance)
		}
		if sum := ev.total(chances); !sum.IsOne() {
			faultAt(e.pos, "the probabilities of choose sum to %s, not 1", number(sum).brief())
		}
		for _, o := range ev.weighted(e.pos, chances) {
			d.mix(ev.outcomes(e.Args[2*indexIn(e.pos, o.value, len(chances))]), p.Mul(o.p))
		}
	})
}

func probability(pos syntax.Pos, v Value) rat.Rat {
	if v.num.Sign() < 0 || v.num.Cmp(one) > 0 {
		faultAt(pos, "the probability %s is outside 0..1", v.brief())
	}
	return v.num
}

func (ev *evaluator) draw(e *Expr, args []Value) (out []outcome) {
	switch e.Op {
	case "flip":
		p := ev.number(probability(e.pos, args[0]))
		return ev.possible([]outcome{{boolean(false), one.Sub(p)}, {boolean(true), p}})
	case "weighted":
		return ev.weighted(e.pos, args[0].Items())
	case "subset":
		return ev.subsets(e.pos, ev.collect(Set, slices.Clone(args[0].Items())).Items(), args[1])
	case opBetween:
		for i, p := range ev.equally(e.pos, ev.rangeSize(e.pos, args[0], args[1])) {
			out = append(out, outcome{ev.newNumber(args[0].num.Add(i)), p})
		}
		return out
	}
	items := args[0].Items()
	for i, p := range ev.equally(e.pos, natural(len(items))) {
		out = append(out, outcome{items[ev.count(i, "outcomes of a draw")], p})
	}
	return out
}

// equally yields each natural number below n, with probability 1/n.
func (ev *evaluator) equally(pos syntax.Pos, n rat.Rat) iter.Seq2[rat.Rat, rat.Rat] {
	if n.Sign() == 0 {
		faultAt(pos, "a draw from nothing")
	}
	return func(yield func(i, p rat.Rat) bool) {
		if ev.pick != nil {
			yield(ev.pick(n), one)
			return
		}
		count := ev.count(n, "outcomes of a draw")
		ev.spend(count)
		ev.making(5 * int64(count)) // the list of outcomes is copied as it grows
		for i := 0; i < count && yield(natural(i), n.Inv()); i++ {
		}
	}
}

// possible drops the outcomes of probability 0.
func (ev *evaluator) possible(all []outcome) []outcome {
	all = slices.DeleteFunc(all, func(o outcome) bool { return o.p.Sign() == 0 })
	if ev.pick != nil {
		return []outcome{{all[ev.count(ev.pick(natural(len(all))), "outcomes of a draw")].value, one}}
	}
	return all
}

func (ev *evaluator) weighted(pos syntax.Pos, weights []Value) []outcome {
	for _, w := range weights {
		if w.num.Sign() < 0 {
			faultAt(pos, "the weight %s is negative", w.brief())
		}
	}
	total := ev.total(weights)
	if total.Sign() == 0 {
		faultAt(pos, "a draw from nothing: no weight is positive")
	}
	ev.making(2 * int64(len(weights)))
	all := make([]outcome, len(weights))
	for i, w := range weights {
		all[i] = outcome{number(natural(i)), ev.newNumber(w.num.Quo(total)).num}
	}
	return ev.possible(all)
}

func (ev *evaluator) subsets(pos syntax.Pos, from []Value, size Value) (out []outcome) {
	if integer(pos, size).Sign() < 0 || size.num.Cmp(natural(len(from))) > 0 {
		faultAt(pos, "a draw from nothing: no subset of %d elements has size %s", len(from), size.brief())
	}
	k, ways := ev.count(size.num, "parts in a value"), one
	for i := range min(k, len(from)-k) {
		ways = ev.number(ways.Mul(rat.New(int64(len(from)-i), int64(i+1))))
	}
	if ev.pick == nil { // meet the limit before the work
		must(ev.room(int64(ev.count(ways, "outcomes of a draw")) * int64(min(k+7, 1<<20)) * valueBytes))
	}
	for rank, p := range ev.equally(pos, ways) {
		// Of the subsets that are left, the first "taking" have the next element.
		var chosen []Value
		for i, left := 0, ways; len(chosen) < k; i++ {
			taking := ev.number(left.Mul(rat.New(int64(k-len(chosen)), int64(len(from)-i))))
			if rank.Cmp(taking) < 0 {
				chosen, left = append(chosen, from[i]), taking
			} else {
				rank, left = rank.Sub(taking), left.Sub(taking)
			}
		}
		out = append(out, outcome{ev.collect(Set, chosen), p})
	}
	return out
}
