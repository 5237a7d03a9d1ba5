package claim

import (
	"fmt"
	"unicode"

	"github.com/leakcert/leakcert/cert"
	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/internal/reason"
	"github.com/leakcert/leakcert/internal/safe"
	"github.com/leakcert/leakcert/semantics"
)

// meaning says what was shown, and for which priors.
func meaning(r *checker.Result, prior *reason.Prior) string {
	const yes, no = "the implementation leaks no more than the specification", "the implementation does something that the specification does not allow"
	switch {
	case r.Scope == cert.OnePrior && r.Refines:
		return fmt.Sprintf("%s at %s, with no other secret in scope. Nothing is shown for other priors.", yes, prior.Phrase())
	case r.Scope == cert.OnePrior:
		return fmt.Sprintf("%s, at %s.", no, prior.Phrase())
	case r.Scope == cert.Closed && r.Refines:
		return yes + " about the final state, for every prior, with no other secret in scope (the closed claim)."
	case r.Scope == cert.Closed && prior == nil:
		return no + ". So the closed claim, which is for every prior, is false."
	case r.Scope == cert.Closed:
		return fmt.Sprintf("%s, at %s. So the closed claim, which is for every prior, is false.", no, prior.Phrase())
	case r.Refines:
		return yes + ", for every prior and in every context."
	}
	return no + ". So the open claim, which is for every prior and every context, is false."
}

// notes are the caveats of a verified claim.
func notes(meter *semantics.Meter, r *checker.Result) (notes []string) {
	if r.Refines && r.Proofs[0].Whole != nil {
		if note, err := reason.Termination(meter, r); err != nil {
			notes = append(notes, "Whether the specification terminates was not worked out: "+safe.Text(err.Error())+".")
		} else if note != "" {
			notes = append(notes, note)
		}
	}
	var parts, aborts, bounded bool
	for _, p := range r.Proofs {
		parts = parts || p.Whole == nil
		walk(p.Parts, func(s cert.Step) { aborts = aborts || s.Rule == cert.Abort })
	}
	for _, meetings := range r.Meetings {
		bounded = bounded || !reason.AllExact(meetings[0]) || !reason.AllExact(meetings[1])
	}
	if parts {
		notes = append(notes, "A proof by parts shows neither termination nor freedom from faults. Where the specification does not terminate, it allows anything.")
	}
	if aborts {
		notes = append(notes, "The proof rests on an abort: a run that reaches it does not terminate, and any code refines it.")
	}
	if bounded {
		notes = append(notes, "Loops were bounded, not solved. The bounds lie on the side that makes the verdict hold for the true hypers too. They do not show termination.")
	}
	for i, model := range r.Models {
		if line := foreignName(model.Text); line > 0 {
			notes = append(notes, fmt.Sprintf("Line %d of %s has a name with non-ASCII letters. Names that look alike may differ.", line, Role(r, i)))
		}
	}
	return notes
}

// Role says what the i-th model is to the claim.
func Role(r *checker.Result, i int) string {
	switch i {
	case 0:
		return "the specification"
	case len(r.Models) - 1:
		return "the implementation"
	}
	return fmt.Sprintf("step %d", i)
}

func walk(steps []cert.Step, visit func(cert.Step)) {
	for _, s := range steps {
		visit(s)
		for _, premise := range s.Premises {
			walk(premise, visit)
		}
	}
}

// foreignName returns the first line that has a non-ASCII letter, digit or mark outside a comment, or 0.
func foreignName(source string) int {
	line, comment, previous := 1, false, rune(0)
	for _, r := range source {
		switch {
		case r == '\n':
			line, comment = line+1, false
		case r == '#', r == '/' && previous == '/':
			comment = true
		case !comment && r > unicode.MaxASCII && unicode.In(r, unicode.L, unicode.N, unicode.M):
			return line
		}
		previous = r
	}
	return 0
}
