// Rolemine derives roles from a file of who holds which permission, and helps to
// live with them.
//
//	rolemine mine                        # a built-in fictional company
//	rolemine mine grants.csv             # - is standard input
//	rolemine mine -o report.html grants.csv
//	rolemine help                        # every subcommand
//
// Results go to standard output, or where -o says. Warnings go to standard
// error, and on a terminal so does progress. The exit status is 0, 1 for bad
// input, 2 for bad flags, or 130 after Ctrl-C, which leaves no half-written file.
//
// Each subcommand lists its flags under -h, and docs/command.md explains them.
package main

import "example.com/rolemine/internal/cli"

func main() { cli.Main(cli.Rolemine) }
