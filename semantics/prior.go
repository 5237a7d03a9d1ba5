package semantics

import (
	"maps"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

// Uniform is the text of the prior that weighs every initial state alike.
const Uniform = "uniform"

// A Prior gives each initial state a weight. The zero value is uniform.
type Prior struct{ weight *Expr }

// Prior resolves [Uniform], or an expression over the program's inputs and constants.
func (p *Program) Prior(meter *Meter, text string) (prior Prior, err error) {
	defer catch(&err)
	defer meter.leave()
	if text == Uniform {
		return Prior{}, nil
	}
	meter.checkSource(text)
	parsed, syntaxErr := p.model.ParseExpr(&syntax.File{Name: "--prior", Text: text}, meter.limits.Nesting)
	meter.checkSyntax(syntaxErr)
	r := newResolver(meter, bindings{maps.Clone(p.bindings.values), p.bindings.types})
	weight := *r.want(Number, parsed.Pos, "a prior", r.expr(parsed))
	if weight.draws {
		mistake(parsed.Pos, "a prior does not draw")
	}
	for _, place := range meter.footprint([]*Expr{&weight}).Touched {
		if place.Variable.Result {
			mistake(parsed.Pos, "a prior reads only inputs, and %v is a result", place)
		}
	}
	if len(weight.Args) == 0 {
		weight.pos = parsed.Pos // not where the name was declared
	}
	return Prior{&weight}, nil
}

// Equal reports whether two priors of one program are the same, once normalised.
// It fails if either is somewhere negative or nowhere positive. It lists only the inputs that they read.
func (p Prior) Equal(meter *Meter, q Prior) (equal bool, err error) {
	defer catch(&err)
	weights := slices.DeleteFunc([]*Expr{p.weight, q.weight}, func(e *Expr) bool { return e == nil })
	m := NewMachine(meter, newFrame(Final, meter.footprint(weights)))
	return m.initial(p).Equal(m.initial(q)), nil
}

// Initial returns a column for each initial visible state that has weight: the prior, normalised there.
func (m *Machine) Initial(prior Prior) (h Hyper, err error) {
	defer catch(&err)
	return m.initial(prior), nil
}

func (m *Machine) initial(prior Prior) (h Hyper) {
	count := 1
	for _, field := range m.frame.Fields {
		if field.Input {
			count = m.count(natural(count).Mul(natural(m.howMany(field.Type, "initial states"))), "initial states")
		}
	}
	must(m.room(int64(count) * (entryBytes + int64(m.frame.bytes[Visible]+m.frame.bytes[Hidden]))))
	tags, states := m.initialStates(Visible), m.initialStates(Hidden)
	out := NewBuilder(m.Meter)
	for _, tag := range tags {
		entries, total, bytes := make([]Entry, 0, len(states)), rat.Rat{}, int64(0)
		for _, state := range states {
			if weight := m.weigh(prior, tag, state); weight.Sign() > 0 {
				entries, total = append(entries, Entry{state, weight}), m.sum(total, weight)
				bytes += numberBytes(weight)
				must(m.room(bytes))
			}
		}
		if len(entries) > 0 {
			out.add(m.column(tag, total.Inv(), entries))
		}
	}
	if len(out.columns) == 0 {
		mistake(prior.weight.pos, "the prior is nowhere positive")
	}
	return out.Hyper()
}

func (m *Machine) weigh(prior Prior, tag, state State) (weight rat.Rat) {
	if prior.weight == nil {
		return one
	}
	m.enter(tag, state)
	met := try(func() {
		if weight = m.value(prior.weight).num; weight.Sign() < 0 {
			faultAt(prior.weight.pos, "the prior is negative: %s", number(weight).brief())
		}
	})
	m.report(met)
	return weight
}

// A cell is a scalar, or one membership of a set: bits that hold a natural number below count.
type cell struct{ at, initial, bits, count int }

func (m *Machine) cells(out []cell, t *Type, at, initial int) []cell {
	m.spend(4)
	switch t.kind {
	case Array:
		for i := range t.length {
			out = m.cells(out, t.elem, at+i*t.elem.bits, initial+i*t.elem.bits)
		}
	case Set:
		for i := range t.bits {
			out = m.cells(out, boolType, at+i, initial+i)
		}
	default:
		if count := m.howMany(t, "initial states"); count > 1 {
			out = append(out, cell{at, initial, t.bits, count})
		}
	}
	return out
}

// initialStates lists one side's initial states, ascending.
func (m *Machine) initialStates(side Side) []State {
	var cells []cell
	count := 1
	for _, field := range m.frame.Fields {
		if field.Input && field.Variable.Side == side {
			cells = m.cells(cells, field.Type, field.Current, max(field.Current, field.Initial))
			count *= m.howMany(field.Type, "initial states")
		}
	}
	states, bits, digits := make([]State, count), make([]byte, m.frame.bytes[side]), make([]int, len(cells))
	for i := range states {
		m.spend(1 + len(bits)/bytesPerStep)
		states[i] = stateOf(bits)
		for j, c := range slices.Backward(cells) { // count up by one
			digits[j] = (digits[j] + 1) % c.count
			writeNatural(bits, c.at, c.bits, natural(digits[j]))
			if copyBits(bits, c.initial, bits, c.at, c.bits); digits[j] != 0 {
				break
			}
		}
	}
	return states
}
