package prover_test

import (
	"maps"
	"math/big"
	"slices"
	"strings"
)

// A split state is the paper's (v, δ). The initial value of x is kept as the variable "x₀".
type split struct {
	visible env
	inner   dist[env] // it sums to 1
}

const initially = "₀"

type hyper = dist[split]

// addJoint adds the split state that a part of a joint distribution gives, once it is normalised.
func addJoint(h hyper, visible env, joint dist[env], scale *big.Rat) {
	total, inner := joint.mass(), dist[env]{}
	key := visible.key()
	for _, state := range slices.Sorted(maps.Keys(joint)) {
		inner.add(state, joint[state].of, quo(joint[state].p, total))
		key += "| " + state + "@" + inner[state].p.RatString()
	}
	h.add(key, split{visible, inner}, mul(scale, total))
}

func plus(a, b hyper) hyper {
	sum := hyper{}
	for _, h := range []hyper{a, b} {
		for key, c := range h {
			sum.add(key, c.of, c.p)
		}
	}
	return sum
}

// An outcome is one way in which an atomic command can go, from one state.
type outcome struct {
	seen            string
	visible, hidden env
	p               *big.Rat
}

// A naive run counts its work, and the mass that was still looping when it stopped unrolling.
type naive struct {
	work    int
	pending *big.Rat
}

// atomic lifts a classical command, and conditions on what is seen and on the visible variables (8.2, 8.3).
func (n *naive) atomic(in hyper, command func(visible, hidden env) []outcome) hyper {
	out := hyper{}
	for _, s := range in {
		joints, visibles := map[string]dist[env]{}, map[string]env{}
		for _, h := range s.of.inner {
			for _, o := range command(s.of.visible, h.of) {
				if n.work++; n.work > 8000 {
					panic(tooLarge)
				}
				key := o.seen + "|" + o.visible.key()
				if joints[key] == nil {
					joints[key], visibles[key] = dist[env]{}, o.visible
				}
				joints[key].add(o.hidden.key(), o.hidden, mul(h.p, o.p))
			}
		}
		for key, joint := range joints {
			addJoint(out, visibles[key], joint, s.p)
		}
	}
	return out
}

// observe reveals e. If only is not empty, any other value aborts.
func (n *naive) observe(in hyper, e *expr, constants env, only string) hyper {
	return n.atomic(in, func(visible, hidden env) (all []outcome) {
		for text, c := range e.eval(constants.with(visible).with(hidden)) {
			if only == "" || text == only {
				all = append(all, outcome{text, visible, hidden, c.p})
			}
		}
		return all
	})
}

func store(into, v value, path []int) value {
	if len(path) == 0 {
		return v
	}
	items := slices.Clone(into.items)
	items[path[0]] = store(items[path[0]], v, path[1:])
	return collect("[]", items)
}

func (n *naive) assign(in hyper, targets []target, results func(env) dist[value], constants env) hyper {
	return n.atomic(in, func(visible, hidden env) (all []outcome) {
		before := constants.with(visible).with(hidden)
		paths, types := make([][]int, len(targets)), make([]*typ, len(targets))
		for i, t := range targets {
			types[i] = t.typ
			for _, index := range t.indexes {
				for _, c := range index.eval(before) {
					paths[i], types[i] = append(paths[i], c.of.index(types[i].length)), types[i].elem
				}
			}
		}
		for _, c := range results(before) {
			o, values := outcome{"", visible.with(nil), hidden.with(nil), c.p}, []value{c.of}
			if len(targets) > 1 {
				values = c.of.items
			}
			for i, t := range targets {
				faultUnless(values[i].in(types[i].values))
				side := map[bool]env{false: o.visible, true: o.hidden}[t.hidden]
				side[t.name] = store(side[t.name], values[i], paths[i])
			}
			for i, t := range targets { // where places overlap, each must hold what it was given
				held := o.visible.with(o.hidden)[t.name]
				for _, index := range paths[i] {
					held = held.items[index]
				}
				faultUnless(held.text == values[i].text)
			}
			all = append(all, o)
		}
		return all
	})
}

// forget drops variables. The inners stay as they are, so what a visible one showed stays known.
func (n *naive) forget(in hyper, name string) hyper {
	return n.atomic(in, func(visible, hidden env) []outcome {
		o := outcome{"", visible.with(nil), hidden.with(nil), one}
		delete(o.visible, name)
		delete(o.hidden, name)
		return []outcome{o}
	})
}

func (n *naive) declare(in hyper, v *variable, constants env) hyper {
	if v.start == nil {
		return n.assign(in, []target{{variable: v}}, func(env) dist[value] { return evenly(v.typ.values) }, constants)
	}
	return n.assign(in, []target{{variable: v}}, v.start.eval, constants)
}

func (n *naive) run(body []*stmt, h hyper, constants env) hyper {
	for _, s := range body {
		switch s.kind {
		case "abort":
			h = nil
		case "assert":
			h = n.observe(h, s.e, constants, "true")
		case "reveal":
			h = n.observe(h, s.e, constants, "")
		case ":=":
			h = n.assign(h, s.targets, s.e.eval, constants)
		case "if":
			h = plus(n.run(s.body, n.observe(h, s.e, constants, "true"), constants), n.run(s.otherwise, n.observe(h, s.e, constants, "false"), constants))
		case "while":
			h = n.loop(s, h, constants)
		case "for":
			for i := s.lo; i <= s.hi; i++ {
				h = n.run(s.body, h, constants.with(env{s.name: integer(i)}))
			}
		case "call":
			h = n.run(s.callee.body, h, env{s.callee.params[0]: integer(s.lo)})
		case "atomic":
			h = n.unseen(s.body, h, constants)
		case "local":
			h = n.forget(n.run(s.body, n.declare(h, s.local, constants), constants), s.local.name)
		}
	}
	return h
}

// unseen makes one classical command of a body, by running it from each state on its own.
func (n *naive) unseen(body []*stmt, in hyper, constants env) hyper {
	return n.atomic(in, func(visible, hidden env) (all []outcome) {
		start := hyper{}
		addJoint(start, visible, dist[env]{hidden.key(): {hidden, one}}, one)
		for _, end := range n.run(body, start, constants) {
			for _, c := range end.of.inner {
				all = append(all, outcome{"", end.of.visible, c.of, mul(end.p, c.p)})
			}
		}
		return all
	})
}

// loop gives an iterate of 8.4. It goes on while new states appear, so it meets every fault.
func (n *naive) loop(s *stmt, h hyper, constants env) (left hyper) {
	seen := map[string]bool{}
	for round := 0; len(h) > 0; round++ {
		before := len(seen)
		for _, c := range h {
			for state := range c.of.inner {
				seen[c.of.visible.key()+state] = true
			}
		}
		if len(seen) == before && (round >= 10 || round >= 4 && (len(h) > 6 || n.work > 1500)) {
			n.pending = add(n.pending, h.mass())
			break
		}
		left = plus(left, n.observe(h, s.e, constants, "false"))
		h = n.run(s.body, n.observe(h, s.e, constants, "true"), constants)
	}
	return left
}

// A meaning is a program's hypers from every initial visible state, added up.
type meaning struct {
	hyper   hyper
	pending *big.Rat // the true hyper has at most this much more
	runs    int      // initial visible states with weight
	halt    halt
}

func (m meaning) exact() bool { return m.halt == "" && m.pending.Sign() == 0 }

// mean runs p from the prior with the given weights, or from the uniform one if they are nil.
func (p *program) mean(weight *expr, keepInitial bool) (m meaning) {
	defer func() {
		if caught := recover(); caught != nil {
			var ours bool
			if m.halt, ours = caught.(halt); !ours {
				panic(caught)
			}
		}
	}()
	h := hyper{}
	for _, visible := range p.initialStates(false) {
		joint := dist[env]{}
		for _, hidden := range p.initialStates(true) {
			w := one
			if weight != nil {
				for _, c := range weight.eval(visible.with(hidden)) {
					w = c.of.n
				}
			}
			if !keepInitial {
				maps.DeleteFunc(hidden, func(name string, _ value) bool { return strings.HasSuffix(name, initially) })
			}
			joint.add(hidden.key(), hidden, w)
		}
		if len(joint) > 0 {
			addJoint(h, visible, joint, quo(one, joint.mass()))
		}
	}
	n, runs := &naive{pending: zero}, len(h)
	for _, v := range p.results {
		h = n.declare(h, v, nil)
	}
	h = n.run(p.body, h, nil)
	return meaning{hyper: h, pending: n.pending, runs: runs}
}

func (p *program) initialStates(hidden bool) []env {
	states := []env{{}}
	for _, v := range p.inputs {
		if v.hidden == hidden {
			var longer []env
			for _, state := range states {
				for _, x := range v.typ.values {
					longer = append(longer, state.with(env{v.name: x, v.name + initially: x}))
				}
			}
			states = longer
		}
	}
	return states
}

// uncertainty is the least loss that an attacker with some actions can expect.
func uncertainty(h hyper, actions int, loss func(action int, visible, hidden env) *big.Rat) *big.Rat {
	total := zero
	for _, s := range h {
		expected := make([]*big.Rat, actions)
		for a := range expected {
			expected[a] = zero
			for _, c := range s.of.inner {
				expected[a] = add(expected[a], mul(c.p, loss(a, s.of.visible, c.of)))
			}
		}
		total = add(total, mul(s.p, slices.MinFunc(expected, (*big.Rat).Cmp)))
	}
	return total
}
