package checker

import (
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

var one = rat.Int(1)

// A tally does arithmetic under a meter. Once err is set it does no more, and its results mean nothing.
type tally struct {
	meter *semantics.Meter
	held  int64
	err   error
}

func (t *tally) spend(steps int) {
	if t.err == nil && steps != 0 {
		t.err = t.meter.Spend(int64(steps))
	}
}

// hold counts memory until release.
func (t *tally) hold(bytes int) {
	if t.err == nil && bytes != 0 {
		t.held += int64(bytes)
		t.err = t.meter.Hold(int64(bytes))
	}
}

func (t *tally) release() { _ = t.meter.Hold(-t.held) } // it can fail only after err is set

// sumBytes estimates the memory of a sum of the given length, with its scratch space.
func sumBytes(bits int) int {
	if bits < 64 {
		return 0
	}
	return 512 + bits
}

// keep counts a number that has just been worked out, and is to be stored.
func (t *tally) keep(x rat.Rat) rat.Rat {
	if t.hold(sumBytes(x.BitLen()) / 4); t.err == nil {
		t.err = t.meter.Number(x.BitLen())
	}
	return x
}

// add adds x*y to a sum.
func (t *tally) add(sum *rat.Sum, x, y rat.Rat) {
	if t.err != nil {
		return
	}
	before := sum.BitLen()
	sum.AddProduct(x, y)
	after := sum.BitLen()
	t.err = t.meter.Number(max(after, x.BitLen(), y.BitLen()))
	t.hold(sumBytes(after) - sumBytes(before))
}

// take empties a sum.
func (t *tally) take(sum *rat.Sum) rat.Rat {
	t.hold(-sumBytes(sum.BitLen()))
	return sum.Take()
}
