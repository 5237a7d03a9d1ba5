package semantics

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/leakcert/leakcert/semantics/internal/syntax"
	"github.com/leakcert/leakcert/semantics/rat"
)

// Limits bound the work that an input can ask for. They count work and not time, so
// an input is refused on every machine or on none. A zero field takes its default.
type Limits struct {
	File    int64 // bytes in a certificate
	Source  int64 // bytes in a model, a setting or a prior
	Nesting int64 // levels of brackets, operators, calls, blocks and proof rules
	Nodes   int64 // expressions and statements in all models, once for, func, proc and constants are expanded
	Bits    int64 // bits in a numerator or denominator, intermediate ones too
	States  int64 // initial states, outcomes of an expression, parts of a value, bits in a state
	Steps   int64 // elementary operations in all
	Memory  int64 // bytes that one evaluation holds at once, by a fixed estimate
}

// WithDefaults returns l with its zero fields filled in.
func (l Limits) WithDefaults() Limits {
	return Limits{
		File:    cmp.Or(l.File, 256<<20),
		Source:  cmp.Or(l.Source, 16<<20),
		Nesting: cmp.Or(l.Nesting, 2_000),
		Nodes:   cmp.Or(l.Nodes, 3_000_000),
		Bits:    cmp.Or(l.Bits, 1<<17),
		States:  cmp.Or(l.States, 1<<23),
		Steps:   cmp.Or(l.Steps, 1_000_000_000),
		Memory:  cmp.Or(l.Memory, 768<<20),
	}
}

// A LimitError says that an input asks for more than the [Limits] allow.
type LimitError struct {
	Name string // the field of Limits, in lower case
	Max  int64
	What string   // what was counted
	At   Position // the zero value if no place in a source is to blame
}

func (e *LimitError) Error() string {
	text := fmt.Sprintf("limit reached: more than %d %s (--max-%s raises it)", e.Max, e.What, e.Name)
	if e.At.Line > 0 {
		return e.At.String() + ": " + text
	}
	return text
}

// A Meter counts work against limits, and notices when its context ends. It serves one goroutine.
type Meter struct {
	ctx          context.Context
	limits       Limits
	steps, nodes int64
	pause        int64 // the count of steps at which to look up next
	held         int64 // bytes in use
	at           syntax.Pos
}

// NewMeter returns a meter that has counted nothing.
func NewMeter(ctx context.Context, limits Limits) *Meter {
	return &Meter{ctx: ctx, limits: limits.WithDefaults()}
}

// Limits returns the meter's limits, with defaults filled in.
func (m *Meter) Limits() Limits { return m.limits }

// Steps returns the steps counted so far.
func (m *Meter) Steps() int64 { return m.steps }

// Spend counts steps. It fails past the limit, or when the context has ended.
func (m *Meter) Spend(steps int64) error {
	if m.steps += steps; m.steps <= m.pause {
		return nil
	}
	return m.lookUp()
}

func (m *Meter) lookUp() error {
	if m.steps > m.limits.Steps {
		return m.exceeded("steps", m.limits.Steps, "steps")
	}
	if err := m.ctx.Err(); err != nil {
		return err
	}
	m.pause = min(m.steps+1<<14, m.limits.Steps)
	return nil
}

// Number counts one rational operation on numbers of the given length. It fails if that is too long.
func (m *Meter) Number(bits int) error {
	if int64(bits) > m.limits.Bits {
		return m.exceeded("bits", m.limits.Bits, "bits in a number")
	}
	if words := int64(bits / 64); words > 0 { // off the fast path
		return m.Spend(24 + 4*words + words*words/16)
	}
	return m.Spend(1)
}

// Hold counts bytes as in use, or as free again if negative. It fails past the limit.
func (m *Meter) Hold(bytes int64) error {
	m.held += bytes
	return m.room(0)
}

// room fails unless there is room for some more bytes, beside those held.
func (m *Meter) room(bytes int64) error {
	if m.held+bytes > m.limits.Memory {
		return m.exceeded("memory", m.limits.Memory, "bytes of memory")
	}
	return nil
}

// Both runs two jobs at once, each with a meter of its own, and counts the steps of both.
// If both fail, the error is that of job 0, so it does not depend on which was quicker.
func (m *Meter) Both(job func(i int, meter *Meter) error) error {
	first, second := *m, *m
	var stop context.CancelFunc
	second.ctx, stop = context.WithCancel(m.ctx)
	defer stop()
	done := make(chan error)
	go func() { done <- job(1, &second) }()
	err := job(0, &first)
	if err != nil {
		stop()
	}
	if err = cmp.Or(err, <-done); err != nil {
		return err
	}
	return m.Spend(first.steps + second.steps - 2*m.steps)
}

func (m *Meter) exceeded(name string, limit int64, what string) error {
	return &LimitError{Name: name, Max: limit, What: what, At: position(m.at)}
}

func (m *Meter) spend(steps int) { must(m.Spend(int64(steps))) }

func (m *Meter) number(x rat.Rat) rat.Rat {
	must(m.Number(x.BitLen()))
	return x
}

// product and sum count the work on their operands too, which may be long where the result is short.

func (m *Meter) product(x, y rat.Rat) rat.Rat { return m.counted(x, y, x.Mul(y)) }

func (m *Meter) sum(x, y rat.Rat) rat.Rat { return m.counted(x, y, x.Add(y)) }

func (m *Meter) counted(x, y, result rat.Rat) rat.Rat {
	must(m.Number(max(x.BitLen(), y.BitLen(), result.BitLen())))
	return result
}

// count returns the natural number n, if there may be that many of something.
func (m *Meter) count(n rat.Rat, what string) int {
	limit := min(m.limits.States, math.MaxInt32/4) // so that a few counts add up within any int
	size, _, short := n.Short()
	if !short || size > limit {
		must(m.exceeded("states", limit, what))
	}
	return int(size)
}

func natural(n int) rat.Rat { return rat.Int(int64(n)) }

// numberBytes estimates the memory that x takes, beyond its own struct.
func numberBytes(x rat.Rat) int64 {
	if _, _, short := x.Short(); short {
		return 0
	}
	return 128 + int64(x.BitLen()/4)
}
