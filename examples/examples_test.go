package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A command is a line of a README. It may end in "# exits N".
type command struct {
	args []string
	exit int
}

func commandsOf(t *testing.T, readme string) (commands []command) {
	text, err := os.ReadFile(readme)
	require.NoError(t, err)
	for block := range strings.SplitSeq(string(text), "```sh\n") {
		block, _, isCode := strings.Cut(block, "```")
		for line := range strings.Lines(block) {
			line, exit, _ := strings.Cut(strings.TrimSpace(line), "# exits ")
			if isCode && (strings.HasPrefix(line, "leakcert ") || strings.HasPrefix(line, "leakcert-check ")) {
				code, _ := strconv.Atoi(exit)
				commands = append(commands, command{strings.Fields(line), code})
			}
		}
	}
	require.NotEmpty(t, commands, readme)
	return commands
}

func (c command) run(t *testing.T, bin, dir string) {
	cmd := exec.Command(filepath.Join(bin, c.args[0]), c.args[1:]...)
	cmd.Dir = dir
	output, _ := cmd.CombinedOutput()
	require.Equal(t, c.exit, cmd.ProcessState.ExitCode(), "%v\n%s", c.args, output)
}

func TestREADMEs(t *testing.T) {
	bin := t.TempDir()
	output, err := exec.Command("go", "build", "-o", bin+string(filepath.Separator), "../cmd/...").CombinedOutput()
	require.NoError(t, err, "%s", output)
	readmes, err := filepath.Glob("*/README.md")
	require.NoError(t, err)
	require.NotEmpty(t, readmes)
	for _, readme := range append(readmes, "README.md", "../README.md") {
		t.Run(readme, func(t *testing.T) {
			t.Parallel()
			scratch := filepath.Join(t.TempDir(), "examples")
			require.NoError(t, os.CopyFS(scratch, os.DirFS(".")))
			dir, commands := filepath.Join(scratch, filepath.Dir(readme)), commandsOf(t, readme)
			// The archived certificates are checked first, before any is written again.
			for _, c := range commands {
				if c.args[1] == "check" {
					c.run(t, bin, dir)
				}
			}
			for _, c := range commands {
				c.run(t, bin, dir)
			}
		})
	}
}
