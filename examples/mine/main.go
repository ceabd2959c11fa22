// Mine derives roles from a file of who holds which permission, with every job
// as a flag and with fca.Miner as its default.
//
//	go run ./examples/mine                      # a built-in fictional company
//	go run ./examples/mine [flags] FILE         # - is standard input
//	go run ./examples/mine -o report.html FILE
//
// It shares its code with cmd/rolemine, which has a subcommand for each job and
// is the one to start with. -h lists the flags, and docs/command.md explains them.
package main

import "example.com/rolemine/internal/cli"

func main() { cli.Main(cli.Mine) }
