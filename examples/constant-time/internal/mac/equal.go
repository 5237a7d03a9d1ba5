// Package mac is the code that the constant-time example audits.
package mac

// Equal reports whether a guess is the key. The lengths are public. It
// reads every byte, and takes no branch that depends on their values.
func Equal(key, guess []byte) bool {
	if len(key) != len(guess) {
		return false
	}
	var differences byte
	for i := range key {
		differences |= key[i] ^ guess[i]
	}
	return differences == 0
}
