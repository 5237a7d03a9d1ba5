package term

import "slices"

// Twins stand for terms in a second run, in which some terms, the held ones, are known to have the value that
// they have in the first. A term that reads only held ones is its own twin, and so is shared by the two runs.
type Twins struct {
	held   map[*Term]bool
	copies map[*Term]*Term
}

// Twins makes twins for the roots and the held terms.
func (g *Graph) Twins(roots, held []*Term) Twins {
	w := Twins{map[*Term]bool{}, map[*Term]*Term{}}
	for _, t := range held {
		w.held[t] = true
	}
	var needed []*Term
	Descend(slices.Concat(roots, held), func(t *Term) bool {
		g.account.Keep(8+4*len(t.Args), 64)
		needed = append(needed, t)
		return true
	})
	outputs := map[*Term][]*Term{} // of each call's twin, if it is another call
	for _, t := range slices.Backward(needed) {
		args := make([]*Term, len(t.Args))
		for i, arg := range t.Args {
			args[i] = w.Of(arg)
		}
		switch {
		case t.Op == Unknown && !w.held[t]:
			w.copies[t] = g.Unknown(t.Lo, t.Hi)
		case t.Op == Output && outputs[t.Args[0]] != nil:
			w.copies[t] = outputs[t.Args[0]][t.Index]
		case slices.Equal(args, t.Args): // shared
		case t.Op == Call:
			outputs[t] = g.Call(t.Function, args)
		case t.Op == Select:
			w.copies[t] = g.Select(args[0], args[1], args[2])
		default:
			w.copies[t] = g.Make(t.Op, args[0], args[1])
		}
	}
	return w
}

// Of returns the twin of a root, or of a term that a root or a held term reads.
func (w Twins) Of(t *Term) *Term {
	if w.held[t] {
		return t
	}
	return w.Copy(t)
}

// Copy is like Of, but works a held term out again from its operands' twins. That the two are equal is what was known.
func (w Twins) Copy(t *Term) *Term {
	if other, differs := w.copies[t]; differs {
		return other
	}
	return t
}
