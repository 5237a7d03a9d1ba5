package hyper

import (
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/internal/model"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A Prior gives each initial state a weight. The zero value is uniform.
type Prior struct{ weight *model.Expr }

// Weighted returns the prior that an expression over the inputs gives.
func Weighted(weight *model.Expr) Prior { return Prior{weight} }

// Equal reports whether two priors of one program are the same, once normalised.
// It fails if either is somewhere negative or nowhere positive. It lists only the inputs that they read.
func (p Prior) Equal(meter *model.Meter, q Prior) (equal bool, err error) {
	defer limits.Catch(&err)
	weights := slices.DeleteFunc([]*model.Expr{p.weight, q.weight}, func(e *model.Expr) bool { return e == nil })
	m := NewMachine(model.Counting(meter), newFrame(Final, model.FootprintOf(model.Counting(meter), weights)))
	return m.Initial(p).Equal(m.Initial(q)), nil
}

// Initial returns a column for each initial visible state that has weight: the prior, normalised there.
func (m *Machine) Initial(prior Prior) (h Hyper) {
	count := 1
	for _, field := range m.frame.Fields {
		if field.Input {
			count = m.Count(natural(count).Mul(natural(model.HowMany(m.Meter, field.Type, "initial states"))), "initial states")
		}
	}
	limits.Must(m.Room(int64(count) * (entryBytes + int64(m.frame.bytes[model.Visible]+m.frame.bytes[model.Hidden]))))
	tags, states := m.initialStates(model.Visible), m.initialStates(model.Hidden)
	out := &Builder{meter: m.Meter}
	for _, tag := range tags {
		entries, total, bytes := make([]Entry, 0, len(states)), rat.Rat{}, int64(0)
		for _, state := range states {
			if weight := m.weigh(prior, tag, state); weight.Sign() > 0 {
				entries, total = append(entries, Entry{state, weight}), m.Sum(total, weight)
				bytes += limits.NumberBytes(weight)
				limits.Must(m.Room(bytes))
			}
		}
		if len(entries) > 0 {
			out.add(column(m.Meter, tag, total.Inv(), entries))
		}
	}
	if len(out.columns) == 0 {
		limits.Mistake(model.PosOf(prior.weight), "the prior is nowhere positive")
	}
	return out.Hyper()
}

func (m *Machine) weigh(prior Prior, tag, state model.State) (weight rat.Rat) {
	if prior.weight == nil {
		return one
	}
	m.enter(tag, state)
	met := limits.Try(func() {
		if weight = m.Value(prior.weight).Number(); weight.Sign() < 0 {
			limits.FaultAt(model.PosOf(prior.weight), "the prior is negative: %s", model.Brief(model.Numeric(weight)))
		}
	})
	m.report(met)
	return weight
}

// A cell is a scalar, or one membership of a set: bits that hold a natural number below count.
type cell struct{ at, initial, bits, count int }

func (m *Machine) cells(out []cell, t *model.Type, at, initial int) []cell {
	m.Charge(4)
	switch t.Kind() {
	case model.Array:
		for i := range model.Length(t) {
			out = m.cells(out, t.Elem(), at+i*t.Elem().Bits(), initial+i*t.Elem().Bits())
		}
	case model.Set:
		for i := range t.Bits() {
			out = m.cells(out, model.BoolType, at+i, initial+i)
		}
	default:
		if count := model.HowMany(m.Meter, t, "initial states"); count > 1 {
			out = append(out, cell{at, initial, t.Bits(), count})
		}
	}
	return out
}

// initialStates lists one side's initial states, ascending.
func (m *Machine) initialStates(side model.Side) []model.State {
	var cells []cell
	count := 1
	for _, field := range m.frame.Fields {
		if field.Input && field.Variable.Side == side {
			cells = m.cells(cells, field.Type, field.Current, max(field.Current, field.Initial))
			count *= model.HowMany(m.Meter, field.Type, "initial states")
		}
	}
	states, bits, digits := make([]model.State, count), make([]byte, m.frame.bytes[side]), make([]int, len(cells))
	for i := range states {
		m.Charge(1 + len(bits)/bytesPerStep)
		states[i] = model.StateOf(bits)
		for j, c := range slices.Backward(cells) { // count up by one
			digits[j] = (digits[j] + 1) % c.count
			model.WriteNatural(bits, c.at, c.bits, natural(digits[j]))
			if model.CopyBits(bits, c.initial, bits, c.at, c.bits); digits[j] != 0 {
				break
			}
		}
	}
	return states
}

func natural(n int) rat.Rat { return rat.Int(int64(n)) }
