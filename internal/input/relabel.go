package input

import (
	"errors"
	"strings"

	"github.com/leakcert/leakcert/internal/matrix"
	"github.com/leakcert/leakcert/semantics"
)

// Relabel returns an error about some models with their row labels as they were typed.
// An error within a model, and an excerpt of a prior, keep the spelling of the text that they point at.
func Relabel(err error, labels matrix.Labels) error {
	if e, ok := errors.AsType[*semantics.Error](err); err == nil || labels == nil || ok && e.File != "--prior" {
		return err
	}
	lines := strings.Split(err.Error(), "\n")
	for i, line := range lines {
		if isExcerpt := strings.HasPrefix(line, "    "); !isExcerpt {
			lines[i] = labels.In(line)
		}
	}
	return relabelled{err, strings.Join(lines, "\n")}
}

type relabelled struct {
	err  error
	text string
}

func (r relabelled) Error() string { return r.text }
func (r relabelled) Unwrap() error { return r.err }
