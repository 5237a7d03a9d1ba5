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

// StateOf copies bits, without the zero bytes at their end.
func StateOf(bits []byte) State { return State(bytes.TrimRight(bits, "\x00")) }

// Bit reads one bit.
func Bit(bits []byte, i int) bool { return bits[i>>3]&(0x80>>(i&7)) != 0 }

// SetBit writes one bit.
func SetBit(bits []byte, i int, on bool) {
	if mask := byte(0x80) >> (i & 7); on {
		bits[i>>3] |= mask
	} else {
		bits[i>>3] &^= mask
	}
}

// CopyBits copies a run of bits. The two runs are the same or apart.
func CopyBits(to []byte, at int, from []byte, start, count int) {
	for ; count > 0; at, start, count = at+wordBits, start+wordBits, count-wordBits {
		width := min(count, wordBits)
		writeWord(to, at, width, readWord(from, start, width))
	}
}

// wordBits is the longest run that surely lies within 8 bytes.
const wordBits = 56

func readWord(bits []byte, at, width int) (n uint64) {
	for _, b := range bits[at>>3 : BytesFor(at+width)] {
		n = n<<8 | uint64(b)
	}
	return n >> (-(at + width) & 7) & (1<<width - 1)
}

// writeWord takes an n that fits the width.
func writeWord(bits []byte, at, width int, n uint64) {
	after := -(at + width) & 7
	n, mask := n<<after, uint64(1<<width-1)<<after
	for i := BytesFor(at+width) - 1; mask != 0; i, n, mask = i-1, n>>8, mask>>8 {
		bits[i] = bits[i]&^byte(mask) | byte(n)
	}
}

// BytesFor returns how many bytes hold that many bits.
func BytesFor(bits int) int { return (bits + 7) / 8 }

func readNatural(bits []byte, at, width int) rat.Rat {
	if width <= wordBits {
		return rat.Int(int64(readWord(bits, at, width)))
	}
	whole := make([]byte, BytesFor(width))
	CopyBits(whole, 8*len(whole)-width, bits, at, width)
	return rat.FromInt(new(big.Int).SetBytes(whole))
}

// WriteNatural writes an n that fits the width.
func WriteNatural(bits []byte, at, width int, n rat.Rat) {
	if short, _, _ := n.Short(); width <= wordBits {
		writeWord(bits, at, width, uint64(short))
		return
	}
	whole := n.Num().FillBytes(make([]byte, BytesFor(width)))
	CopyBits(bits, at, whole, 8*len(whole)-width, width)
}

// Decode reads a value of type t. It reports false if the bits are those of no value.
func Decode(m *limits.Meter, t *Type, bits []byte, at int) (v Value, ok bool) {
	switch t.kind {
	case Bool:
		return Boolean(Bit(bits, at)), true
	case Number:
		m.Linear(t.width())
		x := t.lo.Add(readNatural(bits, at, t.bits))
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
		if !inRange(m, t, v.num) {
			return false
		}
		WriteNatural(bits, at, t.bits, v.num.Sub(t.lo))
	case Enum:
		i, found := slices.BinarySearchFunc(t.universe, v, order(m))
		if !found {
			return false
		}
		WriteNatural(bits, at, t.bits, natural(i))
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

// Fits reports whether v, which has t's static type, is a value of t.
func Fits(m *limits.Meter, t *Type, v Value) bool {
	switch t.kind {
	case Number:
		m.Charge(1)
		return inRange(m, t, v.num)
	case Array:
		return len(v.Items()) == t.length && !slices.ContainsFunc(v.Items(), func(item Value) bool { return !Fits(m, t.elem, item) })
	case Set:
		return !slices.ContainsFunc(v.Items(), func(item Value) bool { return !Fits(m, t.elem, item) })
	}
	m.Charge(1)
	return true
}

// inRange counts only the work on long numbers.
func inRange(m *limits.Meter, t *Type, x rat.Rat) bool {
	m.Charge(x.BitLen() / 256)
	return x.IsInt() && x.Cmp(t.lo) >= 0 && x.Cmp(t.hi) <= 0
}
