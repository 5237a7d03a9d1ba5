package cert

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// ErrMalformed and ErrVersion are the ways in which [Decode] fails, beside a limit and the end of its context.
var (
	ErrMalformed = errors.New("not a well-formed certificate")
	ErrVersion   = errors.New("unknown format version")
)

// header is an array of three whose first item is the magic. Every version begins with it, and then its number.
const header = "\x83\x68" + magic

// Decode reads a certificate. It accepts only what [Encode] writes, and only values
// as this package's types describe them: in particular, no number is negative.
func Decode(meter *semantics.Meter, data []byte) (*Certificate, error) {
	if limit := meter.Limits().File; int64(len(data)) > limit {
		return nil, &semantics.LimitError{Name: "file", Max: limit, What: "bytes in a certificate"}
	}
	rest, ok := bytes.CutPrefix(data, []byte(header))
	if !ok {
		return nil, fmt.Errorf("%w: it does not begin as one does", ErrMalformed)
	}
	var version uint64
	if _, err := cbor.UnmarshalFirst(rest[:min(len(rest), 9)], &version); err == nil && version != Version && version != Version2 {
		return nil, fmt.Errorf("%w %d: this release reads versions %d and %d", ErrVersion, version, Version, Version2)
	}
	d := &decoder{meter: meter}
	var body wireBody2
	if version == Version2 {
		var file wireFile2
		d.err = unmarshal(meter, data, &file)
		body, d.format, d.circuits = file.Body, Version2, file.Body.Circuits
	} else {
		var file wireFile
		d.err = unmarshal(meter, data, &file)
		body.Body = file.Body
	}
	if d.err != nil {
		return nil, d.err
	}
	c := d.certificate(body.Body)
	if d.listed(c, body.Listed); d.err != nil {
		return nil, d.err
	}
	// The library reads many encodings of one value. This leaves one.
	again, err := Encode(c)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(again, data) {
		at := 0
		for at < min(len(again), len(data)) && again[at] == data[at] {
			at++
		}
		return nil, fmt.Errorf("%w: it departs from the one permitted encoding at byte %d", ErrMalformed, at)
	}
	return c, nil
}

func unmarshal[File wireFile | wireFile2](meter *semantics.Meter, data []byte, file *File) error {
	limits := meter.Limits()
	items, err := countItems(data)
	if err != nil {
		return err
	}
	if itemBytes*items > limits.Memory {
		return &semantics.LimitError{Name: "memory", Max: limits.Memory, What: "bytes of memory"}
	}
	// A rule takes three levels, and the deepest leaf's own parts take a dozen.
	levels := int(min(3*min(limits.Nesting, 1<<16)+16, 1<<16-1))
	mode, err := cbor.DecOptions{MaxNestedLevels: levels, MaxArrayElements: 1<<31 - 1}.DecMode()
	if err == nil {
		err = mode.Unmarshal(data, file)
	}
	if _, deep := errors.AsType[*cbor.MaxNestedLevelError](err); deep {
		return &semantics.LimitError{Name: "nesting", Max: limits.Nesting, What: "levels of nesting"}
	}
	if err != nil {
		return fmt.Errorf("%w: %.200q", ErrMalformed, err)
	}
	return nil
}

// itemBytes is about the most that the library allocates for one item, which may be one byte long.
const itemBytes = 96

// The kinds of CBOR data item that the format has: four major types, and two values.
const (
	cborNatural, cborBytes, cborText, cborArray = 0, 2, 3, 4
	cborFalse, cborTrue                         = 0xf4, 0xf5
)

// countItems counts the CBOR data items in well-formed data: the library refuses any other before it allocates.
// It refuses the kinds that the format lacks, since one byte of null would pass for a whole struct.
func countItems(data []byte) (items int64, err error) {
	for length := len(data); len(data) > 0; items++ {
		major, argument, size := data[0]>>5, uint64(data[0]&31), 1
		known := major == cborNatural || major == cborBytes || major == cborText || major == cborArray
		if (!known || argument > 27) && data[0] != cborFalse && data[0] != cborTrue {
			return 0, fmt.Errorf("%w: byte %d begins a kind of item that the format lacks (%#x)", ErrMalformed, length-len(data), data[0])
		}
		if argument >= 24 {
			size, argument = min(1+1<<(argument-24), len(data)), 0
			for _, b := range data[1:size] {
				argument = argument<<8 | uint64(b)
			}
		}
		if data = data[size:]; major == cborBytes || major == cborText { // a string's bytes follow
			data = data[min(argument, uint64(len(data))):]
		}
	}
	return items, nil
}

// A decoder keeps the first error that it meets, and carries on harmlessly.
type decoder struct {
	meter    *semantics.Meter
	format   int
	numbers  []rat.Rat
	circuits []wireCircuit // those that no step has taken yet
	part     string        // which is being read
	err      error
}

// require notes a fault unless ok. The values are for the fault's verbs, and cost nothing until then.
func (d *decoder) require(ok bool, fault string, values ...int) bool {
	if !ok && d.err == nil {
		d.err = fmt.Errorf("%w: %s: %s", ErrMalformed, d.part, fmt.Sprintf(fault, each(values, func(n int) any { return n })...))
	}
	return ok
}

// afford reports whether work may go on, given the meter's answer.
func (d *decoder) afford(err error) bool {
	if d.err == nil {
		d.err = err
	}
	return d.err == nil
}
