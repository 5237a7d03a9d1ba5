package circuits

import (
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
)

// An assignment gives values to some unknowns.
type assignment map[*circuit.Term]*big.Int

// A sampler makes seeded pairs of runs, most of which differ in little, since a specification seldom shows much.
type sampler struct {
	*attempt
	random *rand.Rand
	hidden []*circuit.Term
	aims   [][2]*circuit.Term // an input, and a term that it is compared with
	tiny   bool               // this sample keeps near the plainest values, with which loops tend to be short
}

func (a *attempt) newSampler(roots []*circuit.Term) *sampler {
	s := &sampler{attempt: a, random: rand.New(rand.NewPCG(1, 2))}
	isInput, read := map[*circuit.Term]bool{}, map[*circuit.Term]bool{}
	for _, in := range a.Inputs {
		isInput[in.Term] = true
	}
	for _, t := range cone(roots) {
		if read[t] = true; t.Op != circuit.Equal && t.Op != circuit.Xor && t.Op != circuit.Sub {
			continue
		}
		for i, arg := range t.Args {
			if other := t.Args[1-i]; isInput[arg] && other.Number < a.firstTwin {
				s.aims, isInput[arg] = append(s.aims, [2]*circuit.Term{arg, other}), false
				break
			}
		}
	}
	for _, in := range a.Inputs {
		if in.Place.Variable.Side == semantics.Hidden && read[in.Term] {
			s.hidden = append(s.hidden, in.Term)
		}
	}
	return s
}

func (s *sampler) uniform(t *circuit.Term) *big.Int {
	if s.tiny {
		if x := new(big.Int).Add(plain(t), big.NewInt(s.random.Int64N(16))); within(t, x) {
			return x
		}
	}
	n := size(t)
	digits := make([]byte, n.BitLen()/8+8)
	for i := range digits {
		digits[i] = byte(s.random.Uint32())
	}
	x := new(big.Int).SetBytes(digits)
	return x.Add(x.Mod(x, n), t.Lo)
}

// small has a length that is uniform.
func (s *sampler) small(t *circuit.Term) *big.Int {
	x := s.uniform(t)
	if x.Rsh(x, uint(s.random.IntN(x.BitLen()+1))); within(t, x) {
		return x
	}
	return plain(t)
}

// other returns a value that is likely to differ from the given one.
func (s *sampler) other(t *circuit.Term, from *big.Int, simple bool) *big.Int {
	near := []*big.Int{new(big.Int).Add(from, one), new(big.Int).Sub(from, one), t.Hi, t.Lo}
	if !simple {
		near = append([]*big.Int{[]*big.Int{s.uniform(t), s.uniform(t), s.small(t), t.Hi, t.Lo, near[0]}[s.random.IntN(6)]}, near...)
	}
	for _, x := range near {
		if within(t, x) && x.Cmp(from) != 0 {
			return x
		}
	}
	return from
}

// sample returns the nth. The first ones have the plainest values, which a reader follows most easily.
func (s *sampler) sample(n int) *run {
	const kinds = 6
	s.tiny = s.guide.hurried != nil && n/kinds%4 < 2
	base := [kinds]func(*circuit.Term) *big.Int{plain, s.uniform, s.uniform, plain, highest, s.small}[n%kinds]
	first := assignment{}
	for _, in := range s.Inputs {
		first[in.Term] = base(in.Term)
	}
	for _, d := range s.draws() {
		first[d] = base(d)
	}
	s.left -= 8 * ticksPerValue * int64(len(first))
	if n%kinds == 2 || n%kinds == 3 && n > kinds {
		s.aim(first)
	} else if n%kinds == 1 && len(s.aims) > 2 { // a near miss, which a comparison that stops early tells from a wide one
		s.aim(first)
		missed := slices.MaxFunc(s.aims, func(a, b [2]*circuit.Term) int { return a[1].Number - b[1].Number })[0]
		first[missed] = s.other(missed, first[missed], true)
	}
	second := maps.Clone(first)
	change := func(values assignment, i int) {
		if len(s.hidden) > 0 {
			t := s.hidden[i%len(s.hidden)]
			values[t] = s.other(t, values[t], n < kinds)
		}
	}
	switch round := n / kinds; {
	case n == 0:
		change(second, 0)
	case n == 3:
		change(first, 0)
		change(second, 1)
	case n%kinds != 3 && round%2 == 0:
		for _, t := range s.hidden {
			second[t] = s.uniform(t)
		}
	default:
		if n%kinds == 3 || round%4 == 3 {
			change(first, s.random.Int())
		}
		change(second, s.random.Int())
	}
	for t, value := range second {
		if twin := s.Twin(t); twin != t {
			first[twin] = value
		}
	}
	return s.runOf(first)
}

// aim makes comparisons come out equal, which chance never would: it gives an input the value of the other side.
func (s *sampler) aim(values assignment) {
	for pass := 0; pass < 2 && len(s.aims) > 0; pass++ {
		r := s.runOf(maps.Clone(values))
		for _, aim := range s.aims {
			if x := r.value(aim[1]); within(aim[0], x) {
				values[aim[0]] = x
			}
		}
	}
}

// runOf completes an assignment: a twin takes the value of its original, and an original that of its twin.
func (a *attempt) runOf(values assignment) *run {
	return a.newRun(func(t *circuit.Term) *big.Int {
		for _, source := range []*circuit.Term{t, a.original[t], a.Twin(t)} {
			if x := values[source]; x != nil {
				return x
			}
		}
		return plain(t)
	})
}
