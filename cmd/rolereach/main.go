// Command rolereach is a model checker for administrative access-control policies.
package main

import (
	"os"

	"github.com/rolereach/rolereach/internal/cli"
)

func main() { os.Exit(int(cli.Main())) }
