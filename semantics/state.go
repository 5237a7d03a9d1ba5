package semantics

import (
	"bytes"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/rat"
)

// A State holds the values of visible variables, or of hidden ones, as a [Frame] lays them out.
// It is a string of bits, the high bit of each byte first, with no zero byte at its end.
type State string

func stateOf(bits []byte) State { return State(bytes.TrimRight(bits, "\x00")) }

func bit(bits []byte, i int) bool { return bits[i>>3]&(0x80>>(i&7)) != 0 }

func setBit(bits []byte, i int, on bool) {
	if mask := byte(0x80) >> (i & 7); on {
		bits[i>>3] |= mask
	} else {
		bits[i>>3] &^= mask
	}
}

func copyBits(to []byte, at int, from []byte, start, count int) {
	for i := range count {
		setBit(to, at+i, bit(from, start+i))
	}
}

func bytesFor(bits int) int { return (bits + 7) / 8 }

func readNatural(bits []byte, at, width int) rat.Rat {
	if width >= 64 {
		whole := make([]byte, bytesFor(width))
		copyBits(whole, 8*len(whole)-width, bits, at, width)
		return rat.FromInt(new(big.Int).SetBytes(whole))
	}
	var n int64
	for i := range width {
		if n <<= 1; bit(bits, at+i) {
			n++
		}
	}
	return rat.Int(n)
}

func writeNatural(bits []byte, at, width int, n rat.Rat) {
	short, _, isShort := n.Short()
	for i := range width {
		setBit(bits, at+width-1-i, isShort && short>>i&1 == 1 || !isShort && n.Num().Bit(i) == 1)
	}
}

// decode reads a value of type t. It reports false if the bits are those of no value.
func (m *Meter) decode(t *Type, bits []byte, at int) (v Value, ok bool) {
	switch t.kind {
	case Bool:
		return boolean(bit(bits, at)), true
	case Number:
		x := m.number(t.lo.Add(readNatural(bits, at, t.bits)))
		return number(x), x.Cmp(t.hi) <= 0
	case Enum:
		i, _, _ := readNatural(bits, at, t.bits).Short()
		if i >= int64(len(t.universe)) {
			return Value{}, false
		}
		return t.universe[i], true
	case Set:
		m.spend(t.bits)
		return m.collect(Set, t.subset(func(j int) bool { return bit(bits, at+j) })), true
	}
	items := make([]Value, t.length)
	for i := range items {
		if t.elem.kind == Bool { // most arrays are keys, and the call costs more than the work
			items[i] = boolean(bit(bits, at+i))
		} else if items[i], ok = m.decode(t.elem, bits, at+i*t.elem.bits); !ok {
			return Value{}, false
		}
	}
	return m.collect(Array, items), true
}

// encode writes v, which has t's static type, over zero bits. It reports false if v is outside t.
func (m *Meter) encode(t *Type, v Value, bits []byte, at int) bool {
	switch t.kind {
	case Bool:
		setBit(bits, at, v.Bool())
	case Number:
		if !v.num.IsInt() || v.num.Cmp(t.lo) < 0 || v.num.Cmp(t.hi) > 0 {
			return false
		}
		writeNatural(bits, at, t.bits, v.num.Sub(t.lo))
	case Enum:
		i, found := slices.BinarySearchFunc(t.universe, v, m.compare)
		writeNatural(bits, at, t.bits, natural(i))
		return found
	case Set:
		for _, item := range v.Items() {
			i, found := slices.BinarySearchFunc(t.universe, item, m.compare)
			if !found {
				return false
			}
			setBit(bits, at+i, true)
		}
	case Array:
		if len(v.Items()) != t.length {
			return false
		}
		for i, item := range v.Items() {
			if !m.encode(t.elem, item, bits, at+i*t.elem.bits) {
				return false
			}
		}
	}
	return true
}
