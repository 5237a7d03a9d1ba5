// Package explain tells the story of a verified certificate, in the model's own names.
package explain

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/budget"
	"github.com/leakcert/leakcert/internal/reason"
	"github.com/leakcert/leakcert/internal/report/claim"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/internal/show"
	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/rat"
)

// A report is the story, whichever form it is written in. Its strings are safe to print.
type report struct {
	Verdict     string   `json:"verdict"`
	Scope       string   `json:"scope"`
	Prior       string   `json:"prior,omitempty"`
	Statement   string   `json:"statement"`
	Reason      *why     `json:"why,omitempty"`
	Notes       []string `json:"notes,omitempty"`
	Models      []model  `json:"models"`
	Links       []link   `json:"links"`
	Attachments []file   `json:"attachments,omitempty"`
	Folders     []string `json:"attached_folders,omitempty"`

	Refines bool   `json:"-"`
	Meaning string `json:"-"`
}

type why struct {
	Kind string `json:"kind"`
	Text string `json:"text"`
	Spec number `json:"spec"`
	Impl number `json:"impl"`
}

type model struct {
	Role      string     `json:"role"`
	Name      string     `json:"name"`
	SHA256    string     `json:"sha256"`
	Constants []constant `json:"constants,omitempty"`

	source string
}

type constant struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	Set   bool   `json:"set"`
}

type file struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// A link is the proof for one model and the next.
type link struct {
	Spec  string      `json:"spec"`
	Impl  string      `json:"impl"`
	Whole *comparison `json:"whole,omitempty"`
	Parts *tree       `json:"parts,omitempty"`
}

// A number is exact in JSON. In text, a very long one is rounded and marked.
type number struct{ rat.Rat }

func (n number) String() string { return show.Number(n.Rat) }

func (n number) MarshalText() ([]byte, error) { return []byte(n.Rat.String()), nil }

// JSON writes the story for a program to read.
func JSON(ctx context.Context, w io.Writer, r *checker.Result) error {
	rep, err := newReport(ctx, r)
	if err != nil {
		return err
	}
	return show.JSON(w, rep)
}

func newReport(ctx context.Context, r *checker.Result) (*report, error) {
	rep := &report{Verdict: claim.VerdictName(r), Refines: r.Refines, Scope: claim.ScopeName(r), Prior: safe.Text(r.Prior), Statement: claim.Verdict(r), Meaning: claim.Meaning(r), Notes: claim.Notes(ctx, r)}
	for i, source := range r.Models {
		digest := sha256.Sum256([]byte(source.Text))
		m := model{Role: claim.Role(r, i), Name: safe.Brief(source.Name, 200), SHA256: hex.EncodeToString(digest[:]), source: source.Text}
		for _, c := range r.Programs[i].Constants {
			m.Constants = append(m.Constants, constant{safe.Text(c.Name), safe.Brief(show.Literal(c.Value, 120), 124), c.IsSet})
		}
		rep.Models = append(rep.Models, m)
	}
	for i, proof := range r.Proofs {
		l := link{Spec: rep.Models[i].Name, Impl: rep.Models[i+1].Name}
		if err := rep.tell(ctx, &l, r, i, proof); err != nil {
			return nil, err
		}
		rep.Links = append(rep.Links, l)
	}
	for _, f := range r.Attachments.Files {
		rep.Attachments = append(rep.Attachments, file{safe.Text(f.Path), hex.EncodeToString(f.SHA256[:])})
	}
	for _, folder := range r.Attachments.Folders {
		rep.Folders = append(rep.Folders, safe.Text(folder))
	}
	return rep, ctx.Err()
}

// thoroughSearch is how many entries the search for a simple attack may visit.
const thoroughSearch = 4_000_000

func (rep *report) tell(ctx context.Context, l *link, r *checker.Result, i int, proof cert.Proof) (err error) {
	meter := budget.Ample(ctx)
	if proof.Whole == nil {
		l.Parts, err = newTree(meter, r, i)
		return err
	}
	c, err := reason.Link(meter, r, i)
	if err != nil {
		return err
	}
	t := &teller{Comparison: c, ctx: ctx, hidden: c.Slots.On(semantics.Hidden), visible: c.Slots.On(semantics.Visible)}
	if t.initial, err = c.Initial(); err != nil {
		return err
	}
	l.Whole = &comparison{Loops: loopsOf(r.Meetings[&proof.Whole.Evidence], r.Refines)}
	if r.Refines {
		t.tellSuper(l.Whole)
	} else {
		found, attack, err := c.Why(r.Losses, thoroughSearch)
		if err != nil {
			return err
		}
		rep.Reason = &why{found.Kind, found.Text, number{found.Spec}, number{found.Impl}}
		t.tellRefutation(l.Whole, attack, found)
	}
	t.finish(l.Whole, r.Scope == cert.Closed && r.Refines)
	return nil
}

// Settings lists a model's constants in a line. It never leaves out one that was set.
func (m model) Settings() []string {
	const most = 12
	var texts []string
	for i, c := range m.Constants {
		if c.Set {
			texts = append(texts, fmt.Sprintf("%s = %s (set)", c.Name, c.Value))
		} else if i < most {
			texts = append(texts, c.Name+" = "+c.Value)
		}
	}
	if more := len(m.Constants) - len(texts); more > 0 {
		texts = append(texts, fmt.Sprintf("%d more at their defaults", more))
	}
	return texts
}
