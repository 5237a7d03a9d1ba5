package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A sample is one whole process.
type sample struct {
	time   time.Duration
	memory int64 // peak resident bytes, or 0 where that cannot be had
	exit   int
	output string
}

type result struct {
	work
	run, check sample
	size       int64
}

func timed(ctx context.Context, dir, program string, args ...string) (sample, error) {
	var output bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &output, &output
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return sample{}, err
	}
	memory := watchMemory(cmd.Process.Pid)
	_ = cmd.Wait() // the exit code says what happened
	return sample{time.Since(start), memory(), cmd.ProcessState.ExitCode(), output.String()}, nil
}

// median runs one of the built programs, and fails unless it exits as expected.
func median(runs, exit int, dir, program string, args ...string) (sample, error) {
	samples := make([]sample, runs)
	for i := range samples {
		s, err := timed(context.Background(), dir, filepath.Join(dir, program), args...)
		if err != nil {
			return s, err
		}
		if s.exit != exit && (exit != eitherVerdict || s.exit < 0 || s.exit > 1) {
			return s, fmt.Errorf("%s exits %d: %s", program, s.exit, s.output)
		}
		samples[i] = s
	}
	slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.time, b.time) })
	return samples[runs/2], nil
}

func (w work) measure(dir string, runs int) (r result, err error) {
	const certificate = "bench.lcert"
	r.work = w
	args := strings.Fields(w.command)
	if args[0] != "prove" {
		r.run, err = median(runs, w.exit, dir, "leakcert", args...)
		return r, err
	}
	if r.run, err = median(runs, w.exit, dir, "leakcert", append(args, "-o", certificate)...); err != nil {
		return r, err
	}
	info, err := os.Stat(filepath.Join(dir, certificate))
	if err != nil {
		return r, err
	}
	r.size = info.Size()
	r.check, err = median(runs, r.run.exit, dir, "leakcert-check", certificate)
	return r, err
}

// met names the targets that were missed. Beside its own, each work has 1 GB, and a check no slower than its proof.
func (r result) met() string {
	if r.target == (target{}) {
		return ""
	}
	var missed []string
	miss := func(what string, is bool) {
		if is {
			missed = append(missed, what)
		}
	}
	t := r.target
	miss("time", r.run.time > t.time)
	miss("memory", r.run.memory > cmp.Or(t.memory, 1000*mb))
	miss("check", r.check.time > cmp.Or(t.check, r.run.time/time.Duration(max(t.checkShare, 1))))
	miss("file", t.size > 0 && r.size > t.size)
	if missed != nil {
		return "**no**: " + strings.Join(missed, ", ")
	}
	return "yes"
}

// watchMemory follows a process's peak resident size, where /proc gives it, until its result is called.
// The figure that wait returns will not do: it starts from this program's own size.
func watchMemory(pid int) func() int64 {
	stop, peak := make(chan struct{}), make(chan int64)
	go func() {
		var kilobytes int64
		for tick := time.Tick(4 * time.Millisecond); ; {
			select {
			case <-stop:
				peak <- 1024 * kilobytes
				return
			case <-tick:
				status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
				if _, rest, ok := strings.Cut(string(status), "VmHWM:"); ok {
					_, _ = fmt.Sscan(rest, &kilobytes)
				}
			}
		}
	}()
	return func() int64 {
		close(stop)
		return <-peak
	}
}
