// Leakcert-check verifies certificates. It is "leakcert check" with no prover code linked in.
package main

import (
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/leakcert/leakcert/cmd/internal/check"
	"github.com/leakcert/leakcert/cmd/internal/cli"
)

func main() {
	args := os.Args[1:]
	os.Exit(int(cli.Main(args, os.Stdout, os.Stderr, func(app *cli.App) *cobra.Command {
		cmd := check.Command(app, "leakcert-check")
		// Otherwise a folder that happens to be named "completion" would exit 0 unchecked.
		cmd.CompletionOptions.DisableDefaultCmd = !asksForCompletion(args)
		return cmd
	})))
}

func asksForCompletion(args []string) bool {
	return len(args) >= 2 && args[0] == "completion" && slices.Contains([]string{"bash", "zsh", "fish", "powershell"}, args[1])
}
