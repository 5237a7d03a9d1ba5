package main

import (
	"fmt"
	"strings"
	"time"
)

const (
	mb            = 1_000_000
	ms            = time.Millisecond
	eitherVerdict = -1
)

// A work is one command to time.
type work struct {
	name    string
	command string // leakcert's arguments
	exit    int
	target  target
	forPeer bool
}

// A target's zero fields set no bound.
type target struct {
	time, check  time.Duration
	memory, size int64
	checkShare   int // checking takes at most this fraction of the time
}

func (t target) String() string {
	var parts []string
	if t.time > 0 {
		parts = append(parts, fmt.Sprintf("%g s", t.time.Seconds()))
	}
	if t.memory > 0 {
		parts = append(parts, megabytes(t.memory))
	}
	if t.check > 0 {
		parts = append(parts, fmt.Sprintf("check %g s, file %s", t.check.Seconds(), megabytes(t.size)))
	}
	if t.checkShare > 0 {
		parts = append(parts, fmt.Sprintf("check 1/%d of it", t.checkShare))
	}
	return strings.Join(parts, ", ")
}

var byParts = target{time: 2000 * ms, check: 500 * ms, size: 2 * mb}

const (
	geometric = "prove geometric.hmp geometric-noisier.hmp --set n="
	earlyExit = "prove compare-early-exit.hmp compare-verdict-only.hmp --set n="
	password  = "prove password-bulk.hmp password-retry.hmp "
	survey    = "prove survey.hmp survey-noisier.hmp --set n="
	modexp    = "prove modexp-branching.hmp modexp-select.hmp --set n="
	branching = "prove compare-branching.hmp compare-constant-time.hmp --set n="
)

// Rows with no target are ten times the size of a neighbour, or about a tenth of it, to show how cost grows.
var table = []work{
	{"prove, square 80", "prove square80-spec.hmp square80-impl.hmp", 0, target{time: 300 * ms}, true},
	{"prove, square 253", "prove square253-spec.hmp square253-impl.hmp", 0, target{}, false},
	{"prove, square 300", "prove square300-spec.hmp square300-impl.hmp", 0, target{time: 10_000 * ms}, false},
	{"prove, wide 20", "prove wide20-spec.hmp wide20-impl.hmp", 0, target{time: 80 * ms}, true},
	{"prove, wide 40", "prove wide40-spec.hmp wide40-impl.hmp", 0, target{time: 3000 * ms, checkShare: 5}, true},
	{"refute, wide 40 reversed", "prove wide40-impl.hmp wide40-spec.hmp", 1, target{time: 500 * ms}, true},
	{"wide 40, another seed's implementation", "prove wide40-spec.hmp wide40-other.hmp", eitherVerdict, target{time: 10_000 * ms}, false},
	{"wide 40, one row changed by 10^-12", "prove wide40-spec.hmp wide40-nudged.hmp", eitherVerdict, target{time: 10_000 * ms}, false},
	{"prove, geometric n=50", geometric + "50", 0, target{time: 500 * ms}, true},
	{"prove, geometric n=100", geometric + "100", 0, target{time: 3000 * ms}, true},
	{"hyper --summary, survey n=10", "hyper --summary survey.hmp --set n=10", 0, target{time: 1000 * ms, memory: 150 * mb}, false},
	{"hyper --summary, compare-early-exit n=16", "hyper --summary compare-early-exit.hmp --set n=16", 0, target{time: 140 * ms}, false},
	{"prove, compare-early-exit n=17", earlyExit + "17", 0, target{}, false},
	{"prove, compare-early-exit n=20", earlyExit + "20", 0, target{time: 15_000 * ms, memory: 2000 * mb}, false},
	{"prove, dining n=14", "prove dining-spec.hmp dining-ring.hmp --set n=14", 0, target{time: 5000 * ms}, false},
	{"prove, password P=12 N=3", password + "--set P=12 --set N=3 --set c=0.6796", 0, target{time: 2000 * ms}, false},
	{"refute, password P=12 N=3", password + "--set P=12 --set N=3 --set c=0.6797", 1, target{time: 2000 * ms}, false},
	{"prove, password P=16 N=4", password + "--set P=16 --set N=4 --set c=0.7344", 0, target{time: 30_000 * ms, memory: 2000 * mb}, false},
	{"refute, password P=16 N=4", password + "--set P=16 --set N=4 --set c=0.7345", 1, target{time: 30_000 * ms, memory: 2000 * mb}, false},
	{"by parts, survey n=4096", survey + "4096", 0, byParts, false},
	{"by parts, survey n=40960", survey + "40960", 0, target{}, false},
	{"by parts, modexp n=2048", modexp + "2048", 0, byParts, false},
	{"by parts, modexp n=20480", modexp + "20480", 0, target{}, false},
	{"by parts, compare-branching n=256", branching + "256", 0, byParts, false},
	{"by parts, compare-branching n=2560", branching + "2560", 0, target{}, false},
}
