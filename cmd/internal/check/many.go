package check

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/leakcert/leakcert/cmd/internal/cli"
	"github.com/leakcert/leakcert/internal/report/claim"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/internal/verify"
)

// An outcome is one certificate's report or failure.
type outcome struct {
	path    string
	report  *claim.Report
	failure *cli.Failure
}

type tally struct {
	Refines  int `json:"refines"`
	Refuted  int `json:"refuted"`
	Rejected int `json:"rejected"`
	Errors   int `json:"errors"`
}

type listing struct {
	Exit         cli.Exit  `json:"exit"`
	Summary      tally     `json:"summary"`
	Certificates []outcome `json:"certificates"`
}

func (c *command) many(ctx context.Context, args []string) (cli.Exit, error) {
	targets := verify.Find(args)
	var all listing
	sum := func(path string, check func() (*verify.Verified, error)) outcome { return c.outcome(ctx, path, check) }
	for i, pending := range verify.Each(ctx, c.verifier, targets, sum) {
		c.app.Progress(fmt.Sprintf("checking %d of %d: %s", i+1, len(targets), targets[i].Path))
		o := <-pending
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		all.add(o)
		if !c.app.JSON {
			c.print(o)
		}
	}
	if c.app.JSON {
		return all.Exit, show.JSON(c.app.Out, all)
	}
	t := all.Summary
	fmt.Fprintf(c.app.Out, "%d checked: %d refines, %d refuted, %d rejected, %s\n", len(targets), t.Refines, t.Refuted, t.Rejected, show.Count(t.Errors, "error"))
	return all.Exit, nil
}

func (l *listing) add(o outcome) {
	l.Certificates = append(l.Certificates, o)
	if o.failure != nil {
		l.Exit = max(l.Exit, o.failure.Exit)
	} else {
		l.Exit = max(l.Exit, cli.Exit(o.report.Exit))
	}
	switch {
	case o.failure == nil && o.report.Why == nil:
		l.Summary.Refines++
	case o.failure == nil:
		l.Summary.Refuted++
	case o.failure.Exit == cli.Rejected:
		l.Summary.Rejected++
	default:
		l.Summary.Errors++
	}
}

// MarshalJSON gives the document that checking this certificate alone would give, with its path.
func (o outcome) MarshalJSON() ([]byte, error) {
	if o.failure == nil {
		return json.Marshal(o.report)
	}
	return json.Marshal(struct {
		*cli.Failure
		Certificate string `json:"certificate"`
	}{o.failure, o.path})
}

// print writes one line, and sends the cause of a failure to standard error.
func (c *command) print(o outcome) {
	path := safe.Text(o.path)
	switch {
	case o.failure != nil && o.failure.Class != "":
		fmt.Fprintf(c.app.Out, "%-8s  %s  (%s)\n", strings.ToUpper(o.failure.Verdict), path, o.failure.Class)
	case o.failure != nil:
		fmt.Fprintf(c.app.Out, "%-8s  %s\n", strings.ToUpper(o.failure.Verdict), path)
	case c.verbose:
		o.report.Write(c.app.Out)
		fmt.Fprintln(c.app.Out)
	default:
		fmt.Fprintf(c.app.Out, "%-8s  %s  (%s)\n", strings.ToUpper(o.report.Verdict), path, o.report.Line())
	}
	_ = c.app.Out.Flush() // the last flush returns the same error
	if o.failure != nil {
		c.app.Warn(path + ": " + strings.TrimPrefix(o.failure.Error(), path+": "))
	}
}

func (c *command) outcome(ctx context.Context, path string, check func() (*verify.Verified, error)) outcome {
	o := outcome{path: path}
	err := cli.Checking.Guard(func() error {
		verified, err := check()
		if err == nil {
			o.report, err = c.report(ctx, verified)
		}
		return err
	})
	if err != nil {
		o.failure = cli.Checking.Classify(err)
	}
	return o
}
