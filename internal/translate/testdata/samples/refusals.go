package samples

import (
	"fmt"
	"os"
	"sync"
	"unsafe"
)

// A comment "refuse WORDS" stands on the line that is not translated.

func RefuseGo(x uint8) { go Doubles(x) } // refuse a go statement

func RefuseChannel() int { return cap(make(chan int)) } // refuse a channel

func RefuseFloat(x uint8) uint8 { return uint8(float32(x) / 2) } // refuse floating point

func RefuseSystem() int { return os.Getpid() } // refuse a call of os.Getpid, which belongs to the runtime

func RefuseRange() (n int) {
	for _, c := range codes { // refuse a range over a map
		n = 2*n + int(c)
	}
	return n
}

func RefuseKey(x uint8) { map[uint8]int{}[x] = 1 } // refuse a map with a key that is not known

func RefuseAddress(p *uint8) uintptr { return uintptr(unsafe.Pointer(p)) & 7 } // refuse arithmetic on an address

func RefuseOverrun(p *uint8) uint64 { return *(*uint64)(unsafe.Pointer(p)) } // refuse an unsafe pointer that may reach outside

func RefuseLength(n uint32) int { return len(make([]byte, n)) } // refuse an unknown length

func RefuseCallback(f func() int) int { return f() } // refuse a use of f, a parameter of type func() int

func RefuseDepth(x uint8) int { return RefuseDepth(x) + 1 } // refuse calls that nest more than

func RefuseResult() func() { return func() {} } // refuse the result result, of type func()

func bump(p *uint8) uint8 { *p++; return 0 }

func RefuseOrder(x uint8) (uint8, uint8) { return x, bump(&x) } // refuse a call that changes what its own statement reads

func RefuseOrderOfIndex(x uint8, row *[256]uint8) { row[x] = bump(&x) } // refuse a call that changes what its own statement reads

func RefuseOrderOfText(b []byte) (string, bool) { return string(b), b[1] > 0 && bump(&b[0]) == 0 } // refuse a call that changes what its own

func RefuseOrderInMap(m0 uint8) uint8 {
	m := map[int]uint8{0: m0}
	return m[0] + func() uint8 { clear(m); return 0 }() // refuse a call that changes what its own statement reads
}

func RefusePadding(v *struct {
	A uint8
	B uint16
}) uint8 {
	return (*[2]uint8)(unsafe.Pointer(v))[1] // refuse an unsafe pointer that may reach padding
}

func RefuseTryLock() bool { return new(sync.Mutex).TryLock() } // refuse a call of (*sync.Mutex).TryLock

func RefuseStringer() error { return fmt.Errorf("%v", []os.FileMode{0}) } // refuse which formats itself

func Spins() {
	for {
	}
}

func Hangs(x uint8) (n int) {
	for x == 3 {
		n++
	}
	return 5
}

func Callers(x uint8) uint8 { return RefuseFloat(x) }

func Names(in, set uint8, _ bool, v struct{ A, B_ int8 }, v_A []uint8, uint8 int16, größe *int8, set_ bool) (min, _ int) {
	return int(in) + int(set) + int(v.A) + int(v_A[0]) + int(uint8) + int(*größe), 0
}

func RefuseAssertion(s fmt.Stringer) (ok bool) {
	_, ok = s.(interface{ String() string }) // refuse a use of s, a parameter
	return ok
}
