package solve

import (
	"github.com/leakcert/leakcert/prover/internal/solve/modular"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A productCache remembers recent products of long numbers. A symmetric block repeats
// a few of them very often, and each costs two greatest common divisors. The zero value is ready.
type productCache struct {
	slots *[128]struct{ a, b, product rat.Rat }
}

func (c *productCache) mul(a, b rat.Rat) rat.Rat {
	if max(a.BitLen(), b.BitLen()) < 64 {
		return a.Mul(b)
	}
	if c.slots == nil {
		c.slots = new([128]struct{ a, b, product rat.Rat })
	}
	slot := &c.slots[mixRat(mixRat(0, a), b)%uint64(len(c.slots))]
	if !slot.a.Equal(a) || !slot.b.Equal(b) {
		slot.a, slot.b, slot.product = a, b, a.Mul(b)
	}
	return slot.product
}

// mixRat folds a number into a hash.
func mixRat(hash uint64, x rat.Rat) uint64 {
	if num, den, short := x.Short(); short {
		return modular.Mix(modular.Mix(hash, uint64(num)), uint64(den))
	}
	return modular.Mix(modular.Mix(hash, modular.OfInt(x.Num())), modular.OfInt(x.Den()))
}
