package cert_test

import (
	"bytes"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// The malformed certificates are among the conformance vectors, which package checker runs. These tests are of cost.

func withHyper(t *testing.T, h semantics.Hyper) []byte {
	data, err := cert.Encode(&cert.Certificate{Models: make([]semantics.Source, 2), Proofs: []cert.Proof{{Whole: &cert.Whole{Spec: h}}}})
	require.NoError(t, err)
	return data
}

func withScale(t *testing.T, scale rat.Rat) []byte {
	return withHyper(t, semantics.Hyper{{Scale: scale, Entries: []semantics.Entry{{Weight: rat.Int(1)}}}})
}

// requireLimit returns the steps that were taken.
func requireLimit(t *testing.T, name string, limits semantics.Limits, data []byte) int64 {
	t.Helper()
	meter := semantics.NewMeter(t.Context(), limits)
	_, err := cert.Decode(meter, data)
	var limit *semantics.LimitError
	require.ErrorAs(t, err, &limit)
	require.Equal(t, name, limit.Name)
	return meter.Steps()
}

func TestNumbersAreLimited(t *testing.T) {
	limits := semantics.Limits{Bits: 1000}
	_, err := cert.Decode(semantics.NewMeter(t.Context(), limits), withScale(t, rat.Int(2).Pow(999).Quo(rat.Int(3).Pow(630))))
	require.NoError(t, err)
	requireLimit(t, "bits", limits, withScale(t, rat.Int(2).Pow(1000)))

	// Text is refused for its length, before any work but the one copy of it.
	const digits = 1 << 18
	data := bytes.Replace(withScale(t, rat.Int(7)), []byte("\x617"), []byte("\x7a\x00\x04\x00\x00"+strings.Repeat("7", digits)), 1)
	require.Less(t, allocated(func() { requireLimit(t, "bits", limits, data) }), uint64(digits*5/4))
}

// One long number in the table may be used many times, for a byte each.
func TestUsesOfALongNumberArePaidFor(t *testing.T) {
	long := rat.New(2, 3).Pow(10_000)
	var columns semantics.Hyper
	entries := []semantics.Entry{{Weight: rat.Int(1)}}
	for i := range byte(200) {
		entry := semantics.Entry{State: semantics.State([]byte{i + 1}), Weight: long}
		entries = append(entries, entry)
		columns = append(columns, semantics.Column{Scale: long, Entries: []semantics.Entry{entries[0], entry}})
	}
	require.Less(t, requireLimit(t, "steps", semantics.Limits{Steps: 200_000}, withHyper(t, columns)), int64(220_000))
	requireLimit(t, "steps", semantics.Limits{Steps: 30_000}, withHyper(t, semantics.Hyper{{Scale: long, Entries: entries}}))
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestShortItemsCannotTakeMuchMemory(t *testing.T) {
	const megabyte = "\x00\x10\x00\x00" // as a length
	limits, good := semantics.Limits{Memory: 4 << 20}, withScale(t, rat.Int(1))
	states := []byte("\x82\x01\x41\x00")
	require.Contains(t, string(good), string(states))
	for name, replacement := range map[string]string{
		"items":  "\x9a" + megabyte + strings.Repeat("\x80", 1<<20),
		"states": "\x82\x01\x5a" + megabyte + strings.Repeat("\x01", 1<<20),
	} {
		data := bytes.Replace(good, states, []byte(replacement), 1)
		require.Less(t, allocated(func() { requireLimit(t, "memory", limits, data) }), uint64(limits.Memory), name)
	}
}
