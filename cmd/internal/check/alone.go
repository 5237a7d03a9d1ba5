package check

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/leakcert/leakcert/cmd/internal/cli"
)

// Main runs the command as the program leakcert-check.
func Main(args []string, stdout, stderr io.Writer) cli.Exit {
	return cli.Main(args, stdout, stderr, func(app *cli.App) *cobra.Command {
		cmd := Command(app, "leakcert-check")
		// Otherwise a folder that happens to be named "completion" would exit 0 unchecked.
		cmd.CompletionOptions.DisableDefaultCmd = !asksForCompletion(args)
		return cmd
	})
}

func asksForCompletion(args []string) bool {
	return len(args) >= 2 && args[0] == "completion" && slices.Contains([]string{"bash", "zsh", "fish", "powershell"}, args[1])
}
