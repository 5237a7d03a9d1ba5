package model

import (
	"bytes"
	"math/big"
	"slices"

	"github.com/leakcert/leakcert/semantics/internal/limits"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A State holds the values of visible variables, or of hidden ones, as a [Frame] lays them out.
// It is a string of bits, the high bit of each byte first, with no zero byte at its end.
type State string

func StateOf(bits []byte) State { return State(bytes.TrimRight(bits, "\x00")) }

func Bit(bits []byte, i int) bool { return bits[i>>3]&(0x80>>(i&7)) != 0 }

func SetBit(bits []byte, i int, on bool) {
	if mask := byte(0x80) >> (i & 7); on {
		bits[i>>3] |= mask
	} else {
		bits[i>>3] &^= mask
	}
}

func CopyBits(to []byte, at int, from []byte, start, count int) {
	for i := range count {
		SetBit(to, at+i, Bit(from, start+i))
	}
}

func BytesFor(bits int) int { return (bits + 7) / 8 }

func readNatural(bits []byte, at, width int) rat.Rat {
	if width >= 64 {
		whole := make([]byte, BytesFor(width))
		CopyBits(whole, 8*len(whole)-width, bits, at, width)
		return rat.FromInt(new(big.Int).SetBytes(whole))
	}
	var n int64
	for i := range width {
		if n <<= 1; Bit(bits, at+i) {
			n++
		}
	}
	return rat.Int(n)
}

func WriteNatural(bits []byte, at, width int, n rat.Rat) {
	short, _, isShort := n.Short()
	for i := range width {
		SetBit(bits, at+width-1-i, isShort && short>>i&1 == 1 || !isShort && n.Num().Bit(i) == 1)
	}
}

// Decode reads a value of type t. It reports false if the bits are those of no value.
func Decode(m *limits.Meter, t *Type, bits []byte, at int) (v Value, ok bool) {
	switch t.kind {
	case Bool:
		return Boolean(Bit(bits, at)), true
	case Number:
		x := m.Counted(t.lo.Add(readNatural(bits, at, t.bits)))
		return Numeric(x), x.Cmp(t.hi) <= 0
	case Enum:
		i, _, _ := readNatural(bits, at, t.bits).Short()
		if i >= int64(len(t.universe)) {
			return Value{}, false
		}
		return t.universe[i], true
	case Set:
		m.Charge(t.bits)
		return Collect(m, Set, t.subset(func(j int) bool { return Bit(bits, at+j) })), true
	}
	items := make([]Value, t.length)
	for i := range items {
		if t.elem.kind == Bool { // most arrays are keys, and the call costs more than the work
			items[i] = Boolean(Bit(bits, at+i))
		} else if items[i], ok = Decode(m, t.elem, bits, at+i*t.elem.bits); !ok {
			return Value{}, false
		}
	}
	return Collect(m, Array, items), true
}

// Encode writes v, which has t's static type, over zero bits. It reports false if v is outside t.
func Encode(m *limits.Meter, t *Type, v Value, bits []byte, at int) bool {
	switch t.kind {
	case Bool:
		SetBit(bits, at, v.Bool())
	case Number:
		if !v.num.IsInt() || v.num.Cmp(t.lo) < 0 || v.num.Cmp(t.hi) > 0 {
			return false
		}
		WriteNatural(bits, at, t.bits, v.num.Sub(t.lo))
	case Enum:
		i, found := slices.BinarySearchFunc(t.universe, v, order(m))
		WriteNatural(bits, at, t.bits, natural(i))
		return found
	case Set:
		for _, item := range v.Items() {
			i, found := slices.BinarySearchFunc(t.universe, item, order(m))
			if !found {
				return false
			}
			SetBit(bits, at+i, true)
		}
	case Array:
		if len(v.Items()) != t.length {
			return false
		}
		for i, item := range v.Items() {
			if !Encode(m, t.elem, item, bits, at+i*t.elem.bits) {
				return false
			}
		}
	}
	return true
}
