// Package cli is the code of two programs: cmd/rolemine, which has a subcommand
// for each job, and examples/mine, which has flags for them.
//
// A run takes four steps. The [command] names its flags, which are parsed into
// [options] and checked against each other. A [job] then reads the input,
// produces its whole output in memory, and only then writes it, so that a
// failure leaves nothing half done.
//
// It uses the library as any other program would, through the public API. Only
// the wording of numbers and names is shared, so that it is the report's.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
)

// The exit statuses.
const (
	statusDone        = 0
	statusBadInput    = 1
	statusBadFlags    = 2
	statusInterrupted = 130 // as a shell reports SIGINT
)

// A Program runs a command line, and returns its exit status.
type Program func(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int

// Main runs the program as the process, until it ends or Ctrl-C stops it.
func Main(program Program) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C does not wait
	os.Exit(program(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// Mine is the Program of examples/mine.
func Mine(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return allInOne.run(ctx, args, stdin, stdout, stderr)
}

// Rolemine is the Program of cmd/rolemine.
func Rolemine(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		printOverview(stderr)
		return statusBadFlags
	}
	name, args := args[0], args[1:]
	if slices.Contains([]string{"help", "-h", "-help", "--help"}, name) {
		if len(args) == 0 {
			printOverview(stdout)
			return statusDone
		}
		name, args = args[0], []string{"-h"}
	}
	for _, c := range subcommands() {
		if c.name == name {
			return c.run(ctx, args, stdin, stdout, stderr)
		}
	}
	fmt.Fprintf(stderr, "rolemine: %q is no subcommand\n\n", name)
	printOverview(stderr)
	return statusBadFlags
}

func (c *command) run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	o, err := c.parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.printHelp(stdout)
		return statusDone
	case err != nil:
		return c.fail(stderr, flagError{err})
	}
	j := &job{options: o, stdin: stdin, stdout: stdout, stderr: stderr, bar: newBar(stderr)}
	err = j.do(ctx)
	j.bar.clear()
	switch {
	case err == nil:
		return statusDone
	case ctx.Err() != nil:
		fmt.Fprintf(stderr, "%s: interrupted\n", c.title())
		return statusInterrupted
	}
	return c.fail(stderr, err)
}

// A flagError is a fault of the command line, even if only the input shows it.
type flagError struct{ error }

// fail reports an error, and returns its exit status.
func (c *command) fail(stderr io.Writer, err error) int {
	fmt.Fprintf(stderr, "%s: %v\n", c.title(), err)
	if _, ok := errors.AsType[flagError](err); ok {
		fmt.Fprintln(stderr, "Run it with -h for the flags.")
		return statusBadFlags
	}
	return statusBadInput
}
