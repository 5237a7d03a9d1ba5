// Package claim is what a verified certificate says, as data and as text, the same for every command.
package claim

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/reason"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/semantics/rat"
)

// valueBytes is how much longer than its text a setting's value may be, before it is cut.
const valueBytes = 1000

// A Report is a verified claim. It is small beside the certificate, and is also the JSON document.
type Report struct {
	Verdict     string       `json:"verdict"` // "refines" or "refuted"
	Exit        int          `json:"exit"`
	Statement   string       `json:"statement"`
	Scope       string       `json:"scope"` // "open", "closed" or "prior"
	Prior       string       `json:"prior,omitempty"`
	Models      []Model      `json:"models"`
	Why         *Why         `json:"why,omitempty"`
	Notes       []string     `json:"notes"`
	Attachments *Attachments `json:"attachments,omitempty"`
	Certificate string       `json:"certificate"`
	Extracted   []string     `json:"extracted,omitempty"`
}

// A Model is one embedded source.
type Model struct {
	Role     string    `json:"role"` // "spec", "step-1" and so on, or "impl"
	Name     string    `json:"name"` // as the prover gave it: nothing verifies it
	SHA256   string    `json:"sha256"`
	Pinned   *bool     `json:"pinned,omitempty"` // nil where there could be no pin
	Settings []Setting `json:"settings"`
}

// A Setting replaces a constant.
type Setting struct {
	Name  string `json:"name"`
	Text  string `json:"text"`
	Value string `json:"value"`
}

// Why says why a refutation holds.
type Why struct {
	Kind string `json:"kind"`
	Text string `json:"text"`
	Spec string `json:"spec"`
	Impl string `json:"impl"`
}

// A Status says what was done with attachments.
type Status string

// The statuses.
const (
	Recorded  Status = "recorded"
	Verified  Status = "verified"
	Unchecked Status = "unchecked"
)

// Attachments are the pinned files.
type Attachments struct {
	Status  Status   `json:"status"`
	Folders []string `json:"folders"`
	Files   []File   `json:"files"`
}

// A File is one pinned file.
type File struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// New returns the report of the certificate at path.
func New(ctx context.Context, r *checker.Result, path string, status Status) *Report {
	report := &Report{
		Verdict:     VerdictName(r),
		Statement:   Verdict(r),
		Scope:       ScopeName(r),
		Prior:       r.Prior,
		Notes:       append([]string{}, Notes(ctx, r)...),
		Attachments: attachments(r.Attachments, status),
		Certificate: path,
	}
	if !r.Refines {
		why := reason.Why(ctx, r)
		report.Exit = 1
		report.Why = &Why{why.Kind, why.Text, why.Spec.String(), why.Impl.String()}
		if gap := why.Spec.Sub(why.Impl); gap.Mul(gap).Cmp(rat.New(1, 10).Pow(24)) < 0 {
			report.Notes = append(report.Notes, "The two numbers differ by less than 10^-12. If the models hold rounded decimals, the rounding may be all that separates them.")
		}
	}
	for i := range r.Models {
		report.Models = append(report.Models, model(r, i))
	}
	return report
}

func model(r *checker.Result, i int) Model {
	source := r.Models[i]
	m := Model{Role: fmt.Sprintf("step-%d", i), Name: source.Name, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(source.Text))), Settings: []Setting{}}
	switch i {
	case 0:
		m.Role = "spec"
	case len(r.Models) - 1:
		m.Role = "impl"
	}
	for _, c := range r.Programs[i].Constants {
		if text, ok := source.Settings[c.Name]; ok {
			m.Settings = append(m.Settings, Setting{c.Name, text, show.Literal(c.Value, valueBytes+8*len(text))})
		}
	}
	return m
}

func attachments(a cert.Attachments, status Status) *Attachments {
	if len(a.Files)+len(a.Folders) == 0 {
		return nil
	}
	out := &Attachments{Status: status, Folders: append([]string{}, a.Folders...), Files: []File{}}
	for _, file := range a.Files {
		out.Files = append(out.Files, File{file.Path, fmt.Sprintf("%x", file.SHA256)})
	}
	return out
}
