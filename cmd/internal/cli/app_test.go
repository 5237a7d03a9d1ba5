package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/internal/report/claim"

	"github.com/leakcert/leakcert/semantics"
)

// run runs a program whose one command is job.
func run(role Role, job func(context.Context, *App) error, args ...string) (exit Exit, stdout, stderr string) {
	var out, errs bytes.Buffer
	exit = Main(append([]string{"argument"}, args...), &out, &errs, func(app *App) *cobra.Command {
		return app.Bind(&cobra.Command{Use: "test"}, role, func(ctx context.Context, _ []string) (Exit, error) { return Success, job(ctx, app) })
	})
	return exit, out.String(), errs.String()
}

func TestPanicIsNoVerdict(t *testing.T) {
	for _, role := range []Role{Proving, Checking} {
		exit, stdout, stderr := run(role, func(_ context.Context, app *App) error {
			fmt.Fprint(app.Out, `{"verdict": "refines",`)
			panic("unforeseen")
		}, "--json")
		assert.Equal(t, Exit(role), exit)
		assert.Contains(t, stderr, "a bug in leakcert: unforeseen")
		var failure claim.Failure
		require.NoError(t, json.Unmarshal([]byte(stdout), &failure))
		assert.Equal(t, Internal, failure.Class)
	}
}

func TestInterruptLeavesNoFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot send itself Ctrl-C")
	}
	folder, release, committed := t.TempDir(), make(chan struct{}), make(chan error)
	exit, _, stderr := run(Proving, func(_ context.Context, app *App) error {
		self, err := os.FindProcess(os.Getpid())
		if err := errors.Join(err, app.Files.Add(filepath.Join(folder, "out"), []byte("whole")), self.Signal(os.Interrupt)); err != nil {
			return err
		}
		<-release // deaf to its context
		committed <- app.Files.Commit()
		return nil
	})
	require.Contains(t, stderr, "interrupted")
	assert.Equal(t, Undecided, exit)
	close(release)
	assert.Error(t, <-committed)
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, entries)
}

func TestCommittedWorkIsNotCalledOff(t *testing.T) {
	app := &App{}
	require.NoError(t, app.Files.Commit())
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.NoError(t, app.supervise(ctx, Proving, func(context.Context) error { return nil }))
}

func TestEveryLimitHasItsFlag(t *testing.T) {
	for field := range reflect.TypeFor[semantics.Limits]().Fields() {
		want := semantics.Limits{}.WithDefaults()
		reflect.ValueOf(&want).Elem().FieldByIndex(field.Index).SetInt(1536)
		var got semantics.Limits
		exit, _, stderr := run(Proving, func(_ context.Context, app *App) error {
			got = app.Limits
			return nil
		}, "--max-"+strings.ToLower(field.Name), "1.5KiB")
		require.Equal(t, Success, exit, stderr)
		assert.Equal(t, want, got)
	}
}

func TestLimitValues(t *testing.T) {
	for text, want := range map[string]limit{"010": 10, "2e10": 2e10, "4GiB": 4 << 30, "3M": 3e6} {
		var got limit
		require.NoError(t, got.Set(text))
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "0", "-1", "1.5", "1,000", "1e19", "GiB"} {
		assert.Error(t, new(limit).Set(text), text)
	}
}
