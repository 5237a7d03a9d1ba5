package checker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/semantics"
)

// Options say which claim is asked for. The zero value asks for an open claim about any two models.
type Options struct {
	Scope    cert.Scope // [cert.OnePrior] with no Prior takes the certificate's own prior
	AnyScope bool       // take the certificate's own scope, and ignore Scope
	Prior    string     // if not empty, ask for the claim at this prior, whatever Scope and AnyScope say

	// Spec and Impl, if not nil, pin a model: it must have that text, and
	// each of its constants must have its default value or the one in Settings.
	// The text may have any line ends, and a byte-order mark.
	Spec, Impl *string
	// Settings hold in the first and last models, pinned or not, and one of those must
	// declare each constant. The steps between are part of the proof, and not of the claim.
	Settings map[string]string

	Limits semantics.Limits
}

// Match confirms that the verified claim is the one that opts asks for. [Check] calls it, and fails as it does.
func (r *Result) Match(ctx context.Context, opts Options) error {
	err := r.match(semantics.NewMeter(ctx, opts.Limits), opts)
	if _, limit := errors.AsType[*semantics.LimitError](err); limit {
		return &Rejection{PastLimit, err}
	}
	return err
}

func (r *Result) match(meter *semantics.Meter, opts Options) error {
	if opts.Prior != "" {
		opts.Scope, opts.AnyScope = cert.OnePrior, false
	}
	if !opts.AnyScope && r.Scope != opts.Scope {
		return reject(OtherClaim, "the certificate's scope is %q, and %q was asked for", r.Scope, opts.Scope)
	}
	if err := r.matchModels(meter, opts); err != nil {
		return err
	}
	if opts.Prior == "" || opts.Prior == r.Prior {
		return nil
	}
	same, err := samePrior(meter, r.Programs[0], r.Prior, opts.Prior)
	if err == nil && !same {
		return reject(OtherClaim, "the certificate's prior is %.200q, which differs from the one asked for", r.Prior)
	}
	return err
}

func (r *Result) matchModels(meter *semantics.Meter, opts Options) error {
	last := len(r.Models) - 1
	if err := r.matchModel(meter, 0, "the specification", opts.Spec, opts.Settings); err != nil {
		return err
	}
	if err := r.matchModel(meter, last, "the implementation", opts.Impl, opts.Settings); err != nil {
		return err
	}
	unused := slices.Sorted(maps.Keys(without(without(opts.Settings, r.Programs[0]), r.Programs[last])))
	switch {
	case len(unused) == 0:
		return nil
	case last > 1:
		return fmt.Errorf("--set: no model declares the top-level constant %q at either end of the chain, and the steps between are no part of the claim", unused[0])
	}
	return fmt.Errorf("--set: no model declares the top-level constant %q", unused[0])
}

func (r *Result) matchModel(meter *semantics.Meter, i int, role string, pin *string, settings map[string]string) error {
	model, program := r.Models[i], r.Programs[i]
	if pin != nil && asSource(*pin) != model.Text {
		return reject(OtherClaim, "%s in the certificate is not the text that is pinned", role)
	}
	asked := map[string]string{}
	if pin == nil {
		maps.Copy(asked, model.Settings)
	}
	if maps.Copy(asked, settingsOf(program, settings)); maps.Equal(asked, model.Settings) {
		return nil
	}
	wanted, err := semantics.Resolve(meter, semantics.Source{Name: model.Name, Text: model.Text, Settings: asked})
	if err != nil {
		return err
	}
	for j, want := range wanted.Constants {
		got, before := program.Constants[j].Value, meter.Steps()
		if err := payFor(meter, got, want.Value); err != nil {
			return err
		}
		if got.Equal(want.Value) {
			continue
		}
		if meter.Steps()-before > mostToSpell {
			return reject(OtherClaim, "in %s, the constant %s has another value than the one asked for", role, want.Name)
		}
		return reject(OtherClaim, "in %s, the constant %s is %.200s, and %.200s was asked for", role, want.Name, got, want.Value)
	}
	return nil
}

// asSource gives the text of a file the form that an embedded source has.
func asSource(text string) string {
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(text, "\uFEFF"))
}

// mostToSpell is the cost, in steps, of the largest values that a message shows.
const mostToSpell = 200

// payFor counts one pass over some values. A short text can give many constants one vast value.
func payFor(meter *semantics.Meter, values ...semantics.Value) error {
	for _, v := range values {
		if err := cmp.Or(meter.Number(v.Number().BitLen()), payFor(meter, v.Items()...)); err != nil {
			return err
		}
	}
	return nil
}

// settingsOf returns the settings that name one of p's constants.
func settingsOf(p *semantics.Program, settings map[string]string) map[string]string {
	own := map[string]string{}
	for _, c := range p.Constants {
		if text, ok := settings[c.Name]; ok {
			own[c.Name] = text
		}
	}
	return own
}

// without returns the other settings.
func without(settings map[string]string, p *semantics.Program) map[string]string {
	others := maps.Clone(settings)
	for _, c := range p.Constants {
		delete(others, c.Name)
	}
	return others
}

func samePrior(meter *semantics.Meter, spec *semantics.Program, a, b string) (bool, error) {
	first, err := spec.Prior(meter, a)
	if err != nil {
		return false, err
	}
	second, err := spec.Prior(meter, b)
	if err != nil {
		return false, err
	}
	return first.Equal(meter, second)
}
