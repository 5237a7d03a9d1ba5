package limits

// An Account counts work on circuits, and remembers the memory that it has taken. Its methods stop past a limit.
//
// Such work has a limit of its own, beside that on steps, since a few bytes of evidence can ask for any amount of it.
type Account struct {
	*Meter
	kept int64
}

// Work counts some units, each of which is a step too.
func (a *Account) Work(units int) {
	if int64(units) > a.limits.Circuit-a.circuit {
		Must(a.Exceeded("circuit", a.limits.Circuit, "steps of work on terms, gates and hints"))
	}
	a.circuit += int64(units)
	Must(a.Spend(int64(units)))
}

// Keep counts work, and bytes that stay in use until Release.
func (a *Account) Keep(units, bytes int) {
	a.Work(units)
	a.kept += int64(bytes)
	Must(a.Hold(int64(bytes)))
}

// Release counts all that was kept as free again.
func (a *Account) Release() {
	a.Free(a.kept)
	a.kept = 0
}

// Width stops if a number may not have so many bits.
func (a *Account) Width(bits int) {
	if int64(bits) > a.limits.Bits {
		Must(a.Exceeded("bits", a.limits.Bits, "bits in a number"))
	}
}
