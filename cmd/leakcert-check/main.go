// Leakcert-check verifies certificates. It is "leakcert check" with no prover code linked in.
package main

import (
	"os"

	"github.com/leakcert/leakcert/cmd/internal/check"
)

func main() { os.Exit(int(check.Main(os.Args[1:], os.Stdout, os.Stderr))) }
