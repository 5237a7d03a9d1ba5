// Package explain tells the story of a verified certificate.
package explain

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"io"

	"github.com/leakcert/leakcert/checker"
	"github.com/leakcert/leakcert/cmd/internal/story"
)

// Text writes the story for a terminal.
func Text(_ context.Context, w io.Writer, r *checker.Result) error {
	_, err := fmt.Fprintln(w, story.Verdict(r))
	return err
}

// JSON writes the story for a program.
func JSON(_ context.Context, w io.Writer, r *checker.Result) error {
	return json.NewEncoder(w).Encode(map[string]string{"summary": story.Verdict(r)})
}

// HTML writes the story as one page.
func HTML(_ context.Context, w io.Writer, r *checker.Result) error {
	_, err := fmt.Fprintf(w, "<!doctype html><p>%s</p>\n", html.EscapeString(story.Verdict(r)))
	return err
}
