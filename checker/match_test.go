package checker_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/semantics"
)

type settings = map[string]string

// A request is some options, with the reason why the claim is not the one that they ask for, if it is not.
type request struct {
	opts   checker.Options
	reason string
}

func ask(t *testing.T, data []byte, requests map[string]request) {
	verified, err := checker.Check(t.Context(), data, anyScope)
	require.NoError(t, err)
	for name, r := range requests {
		t.Run(name, func(t *testing.T) {
			_, err := checker.Check(t.Context(), data, r.opts)
			require.Equal(t, err, verified.Match(t.Context(), r.opts))
			if r.reason == "" {
				require.NoError(t, err)
			} else {
				requireRejected(t, data, r.opts, checker.OtherClaim, r.reason)
			}
		})
	}
}

// requireCallersFault is for options that are wrong, where the certificate is not to blame.
func requireCallersFault(t *testing.T, data []byte, opts checker.Options, reason string) {
	t.Helper()
	_, err := checker.Check(t.Context(), data, opts)
	require.ErrorContains(t, err, reason)
	_, rejected := errors.AsType[*checker.Rejection](err)
	require.False(t, rejected)
}

func TestScopeMustBeTheOneAskedFor(t *testing.T) {
	for name, scope := range map[string]cert.Scope{"open-mediator": cert.Open, "open-loss": cert.Open, "parts-closed": cert.Closed, "closed-loss": cert.Closed, "prior-loss": cert.OnePrior} {
		requests := map[string]request{}
		for asked := range cert.OnePrior + 1 {
			r := request{opts: checker.Options{Scope: asked}}
			if asked != scope {
				r.reason = `scope is "` + scope.String() + `", and "` + asked.String() + `" was asked for`
			}
			requests[name+" as "+asked.String()] = r
		}
		if scope != cert.OnePrior {
			requests[name+" at a prior"] = request{checker.Options{AnyScope: true, Scope: scope, Prior: "uniform"}, `"one prior" was asked for`}
		}
		ask(t, read(t, "valid/"+name+".lcert"), requests)
	}
}

func TestPriorIsComparedByValue(t *testing.T) {
	const differs = "differs from the one asked for"
	at := func(prior, reason string) request { return request{checker.Options{Prior: prior}, reason} }
	data := read(t, "valid/prior-mediator.lcert")
	ask(t, data, map[string]request{
		"same text":    at("[1, w, 0][h]", ""),
		"scaled":       at("h == 2 ? 0 : (h + 1) / 7", ""),
		"other weight": at("[1, 3, 0][h]", differs),
		"wider":        at("[1, 2, 1/1000][h]", differs),
		"uniform":      at("uniform", differs),
	})
	ask(t, read(t, "valid/prior-mediator-uniform.lcert"), map[string]request{"constant": at("5", ""), "not uniform": at("int(h)", differs)})
	ask(t, read(t, "valid/prior-mediator-visible.lcert"), map[string]request{
		"scaled for each visible state": at("v * v * (h ? v : 1)", ""),
		"one more visible state":        at("h ? max(v, 1) : 1", differs),
	})
	requireCallersFault(t, data, checker.Options{Prior: "0"}, "nowhere positive")
	requireCallersFault(t, data, checker.Options{Prior: "1 +"}, "--prior:1:4")
}

func TestPinsAndSettings(t *testing.T) {
	const spec, impl = "const n = 2\nconst m = n + 1\nconst s = 0\n", "const n = 2\nconst i = 0\n"
	with := func(ofSpec, ofImpl settings) []byte {
		c := byParts(spec, impl)
		c.Models[0].Settings, c.Models[1].Settings = ofSpec, ofImpl
		return encode(t, c)
	}
	pinned := func(s settings) checker.Options {
		return checker.Options{Spec: new(spec), Impl: new(impl), Settings: s}
	}
	ask(t, with(nil, nil), map[string]request{
		"pinned":           {pinned(nil), ""},
		"other spec":       {checker.Options{Spec: new(spec + " ")}, "the specification in the certificate is not the text that is pinned"},
		"other impl":       {checker.Options{Impl: new(spec)}, "the implementation in the certificate is not the text"},
		"other line ends":  {checker.Options{Spec: new("\uFEFFconst n = 2\r\nconst m = n + 1\rconst s = 0\r\n")}, ""},
		"a line more":      {checker.Options{Impl: new("const n = 2\n\rconst i = 0\n")}, "not the text"},
		"empty pin":        {checker.Options{Spec: new("")}, "not the text"},
		"default restated": {pinned(settings{"n": "1 + 1"}), ""},
		"not set":          {checker.Options{Settings: settings{"n": "3"}}, "in the specification, the constant n is 2, and 3 was asked for"},
		"not set in impl":  {checker.Options{Settings: settings{"i": "1"}}, "in the implementation, the constant i is 0, and 1 was asked for"},
		"other type":       {checker.Options{Settings: settings{"s": "false"}}, "the constant s is 0, and false was asked for"},
	})
	ask(t, with(settings{"n": "3"}, settings{"n": "6/2"}), map[string]request{
		"spec quietly set":  {checker.Options{Spec: new(spec)}, "in the specification, the constant n is 3, and 2 was asked for"},
		"impl quietly set":  {checker.Options{Impl: new(impl)}, "in the implementation, the constant n is 3, and 2 was asked for"},
		"by value":          {pinned(settings{"n": "0x3"}), ""},
		"unpinned keep own": {checker.Options{Settings: settings{"s": "0"}}, ""},
	})
	ask(t, with(settings{"n": "3", "m": "3"}, settings{"n": "3"}), map[string]request{
		"derived constant held back": {pinned(settings{"n": "3"}), "the constant m is 3, and 4 was asked for"},
	})
	ask(t, with(settings{"n": "3"}, nil), map[string]request{
		"set on one side": {checker.Options{Settings: settings{"n": "3"}}, "in the implementation, the constant n is 2"},
	})
	ask(t, with(settings{"n": "4 - 2"}, nil), map[string]request{"set to its default": {pinned(nil), ""}})

	data := with(nil, nil)
	requireCallersFault(t, data, checker.Options{Settings: settings{"z": "1"}}, `no model declares the top-level constant "z"`)
	requireCallersFault(t, data, checker.Options{Settings: settings{"n": "("}}, "--set n:1:2")
	requireRejected(t, data, checker.Options{Settings: settings{"n": "2 ** 2 ** 40"}}, checker.PastLimit, "--max-bits")
}

func TestLargeConstantsArePaidForAndNotSpelt(t *testing.T) {
	text := "const n = 0\nconst table = [n + i for i in 1..1000]\n"
	for i := range 200 {
		text += fmt.Sprintf("const c%d = table\n", i)
	}
	data := encode(t, byParts(text, ""))
	requireRejected(t, data, checker.Options{Settings: settings{"table": "[0]"}}, checker.OtherClaim, "the constant table has another value than")
	opts := checker.Options{Limits: semantics.Limits{Steps: 200_000}}
	_, err := checker.Check(t.Context(), data, opts)
	require.NoError(t, err)
	opts.Settings = settings{"n": "0"}
	requireRejected(t, data, opts, checker.PastLimit, "--max-steps")
}

func TestChainIsMatchedAtItsEnds(t *testing.T) {
	const first, middle, last = "const n = 1\n", "const n = 2\nconst k = 3\nconst l = 9\n", "const l = 4\n"
	c := byParts(first, last)
	c.Models, c.Proofs = []semantics.Source{{Text: first}, {Text: middle}, {Text: last}}, make([]cert.Proof, 2)
	data := encode(t, c)
	ask(t, data, map[string]request{
		"ends":                  {checker.Options{Spec: new(first), Impl: new(last)}, ""},
		"middle as impl":        {checker.Options{Impl: new(middle)}, "the implementation in the certificate is not"},
		"middle as spec":        {checker.Options{Spec: new(middle)}, "the specification in the certificate is not"},
		"constants of the ends": {checker.Options{Settings: settings{"n": "1", "l": "4"}}, ""},
	})
	requireCallersFault(t, data, checker.Options{Settings: settings{"k": "3"}}, `"k" at either end`)
	requireCallersFault(t, data, checker.Options{Spec: new(first), Impl: new(last), Settings: settings{"k": "3"}}, `"k" at either end`)
	requireCallersFault(t, data, checker.Options{Settings: settings{"z": "1"}}, "no model declares")
}

func TestEndedContextIsNoRejection(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	late, stop := context.WithTimeout(t.Context(), -1)
	defer stop()
	for _, ctx := range []context.Context{cancelled, late} {
		result, err := checker.Check(ctx, read(t, "valid/open-mediator.lcert"), anyScope)
		require.Nil(t, result)
		require.Equal(t, ctx.Err(), err)
	}
}
