// Package mac is the code that the constant-time example audits.
package mac

// Equal reports whether a guess is the key. The lengths are public. It
// reads every byte, and takes no branch that depends on their values.
//
//leakcert:audit --len 32 --public guess,ok
func Equal(key, guess []byte) (ok bool) {
	if len(key) != len(guess) {
		return false
	}
	var differences byte
	for i := range key {
		differences |= key[i] ^ guess[i]
	}
	return differences == 0
}

// EqualEarly is the usual mistake: it stops at the first byte that differs.
func EqualEarly(key, guess []byte) (ok bool) {
	if len(key) != len(guess) {
		return false
	}
	for i := range key {
		if key[i] != guess[i] {
			return false
		}
	}
	return true
}
