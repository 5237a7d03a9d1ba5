package check

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/cmd/internal/cli"
	"github.com/leakcert/leakcert/internal/attach"
	"github.com/leakcert/leakcert/internal/input"
	"github.com/leakcert/leakcert/internal/matrix"
	"github.com/leakcert/leakcert/internal/report/claim"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/semantics"
)

// Flags say which claim a certificate must make, and where its attachments are.
type Flags struct {
	cli.ClaimFlags
	spec, impl, root cli.Word
	noAttachments    bool
	defaultScope     string
}

// Add gives cmd the flags. The default scope is "open" or "any".
func (f *Flags) Add(cmd *cobra.Command, defaultScope string) {
	f.defaultScope = defaultScope
	cmd.Flags().Var(&f.spec, "spec", "accept only this `FILE` as the specification")
	cmd.Flags().Var(&f.impl, "impl", "accept only this `FILE` as the implementation")
	f.ClaimFlags.Add(cmd, "the claim to accept (default "+defaultScope+")", "open", "closed", "any")
	cli.Folder(cmd, &f.root, "root", "", "the `DIR` that attachments are in (default the certificate's folder)")
	cmd.Flags().BoolVar(&f.noAttachments, "no-attachments", false, "check the mathematics alone")
	cmd.PreRunE = f.OneClaim
	cmd.ValidArgsFunction = Certificates
}

// Certificates completes arguments that name certificates.
var Certificates = cobra.FixedCompletions([]string{attach.Extension[1:]}, cobra.ShellCompDirectiveFilterFileExt)

// Inputs lists the paths that the flags may name.
func (f *Flags) Inputs() []string { return []string{f.spec.Text, f.impl.Text, f.Prior.Text} }

// A Verifier checks certificates against the claim that the flags ask for. It may serve several goroutines.
type Verifier struct {
	flags *Flags
	asked checker.Options // all but the prior
	prior input.Prior
	pins  [2]*input.Model
}

// Verifier reads the files that the flags name.
func (f *Flags) Verifier(app *cli.App) (*Verifier, error) {
	v := &Verifier{flags: f, asked: checker.Options{Scope: f.NamedScope(), Settings: f.Settings, Limits: app.Limits}}
	if f.Prior.Text != "" {
		v.asked.Scope = cert.OnePrior
	} else {
		v.asked.AnyScope = cmp.Or(f.Scope.Text, f.defaultScope) == "any"
	}
	reader, texts := f.Reader(app), []**string{&v.asked.Spec, &v.asked.Impl}
	for i, path := range []string{f.spec.Text, f.impl.Text} {
		if path != "" {
			model, err := reader.Model(path)
			if err != nil {
				return nil, err
			}
			v.pins[i], *texts[i] = &model, &model.Text
		}
	}
	var err error
	v.prior, err = reader.Prior(f.Prior.Text)
	return v, err
}

// A Verified certificate has the claim that was asked for.
type Verified struct {
	*checker.Result
	Files  attach.Set
	Status claim.Status // of the files
}

// WarnIfListed tells the user if an output will make the certificate stale.
func (v *Verified) WarnIfListed(app *cli.App, output string) {
	if v.Files.Lists(output) {
		app.Warn(safe.Text(output) + ": warning: this is inside an attached folder, so the certificate is stale while it is there")
	}
}

// Verify checks the certificate at path, and its attachments.
func (v *Verifier) Verify(ctx context.Context, path string) (*Verified, error) {
	return v.verifyWithin(ctx, path, v.asked.Limits)
}

func (v *Verifier) verifyWithin(ctx context.Context, path string, limits semantics.Limits) (*Verified, error) {
	result, err := Mathematics(ctx, path, checker.Options{AnyScope: true, Limits: limits})
	if err != nil {
		return nil, err
	}
	if err := v.match(ctx, result, limits); err != nil {
		return nil, err
	}
	files := attach.Set{Root: cmp.Or(v.flags.root.Text, FolderOf(path)), Attachments: result.Attachments}
	if v.flags.noAttachments {
		return &Verified{result, files, claim.Unchecked}, nil
	}
	if err := files.Verify(ctx); err != nil {
		return nil, err
	}
	return &Verified{result, files, claim.Verified}, nil
}

// Mathematics reads a certificate and gives it to the checker.
func Mathematics(ctx context.Context, path string, opts checker.Options) (*checker.Result, error) {
	data, err := input.Reader{Limits: opts.Limits}.Certificate(path)
	if err != nil {
		return nil, err
	}
	return checker.Check(ctx, data, opts)
}

// FolderOf returns the folder that a path's file is in.
func FolderOf(path string) string {
	folder, _ := filepath.Split(path) // Dir would take ".." after a link lexically
	return cmp.Or(folder, ".")
}

func (v *Verifier) match(ctx context.Context, r *checker.Result, limits semantics.Limits) error {
	asked := v.asked
	asked.Limits = limits
	if err := r.Match(ctx, asked); err != nil {
		return withScopeAdvice(err, r, asked)
	}
	if v.flags.Prior.Text == "" {
		return nil
	}
	// A table of weights means nothing until the specification's inputs are known.
	prior, err := v.prior.For(ctx, r.Programs[0], v.channels(r))
	if err != nil {
		return err
	}
	return r.Match(ctx, checker.Options{Prior: prior, Limits: limits})
}

func withScopeAdvice(err error, r *checker.Result, asked checker.Options) error {
	if asked.AnyScope || asked.Scope == r.Scope {
		return err
	}
	failure := cli.Checking.Classify(err)
	failure.Hint = "Name the claim with --scope or --prior, or take it as it is with --scope any."
	return failure
}

func (v *Verifier) channels(r *checker.Result) (channels []*matrix.Channel) {
	for i, source := range []semantics.Source{r.Models[0], r.Models[len(r.Models)-1]} {
		if pin := v.pins[i]; pin != nil && pin.Channel != nil {
			channels = append(channels, pin.Channel)
		} else {
			channels = append(channels, matrix.Recognize(source.Text))
		}
	}
	return channels
}
