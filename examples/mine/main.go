// Mine derives roles from a file of who holds which permission.
//
//	go run ./examples/mine                      # a built-in fictional company
//	go run ./examples/mine [flags] FILE         # - is standard input
//	go run ./examples/mine -o report.html FILE
//
// Results go to standard output, or where -o says. What was guessed about the
// input goes to standard error, and on a terminal so does progress. The exit
// status is 0, 1 for bad input, 2 for bad flags, or 130 after Ctrl-C, which
// leaves no half-written file.
//
// -h lists the flags, and docs/command.md explains them. The command uses only
// the public API, so it also shows how the packages fit together.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"example.com/rolemine/ddre"
	"example.com/rolemine/miner"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C does not wait
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	o, err := parseFlags(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		printHelp(stdout)
		return 0
	case err != nil:
		fmt.Fprintf(stderr, "mine: %v\nRun it with -h for the flags.\n", err)
		return 2
	}
	j := &job{options: o, stdin: stdin, stdout: stdout, stderr: stderr, bar: newBar(stderr)}
	err = j.do(miner.WithProgress(ctx, j.progress))
	j.bar.clear()
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "mine: interrupted")
		return 130
	}
	fmt.Fprintln(stderr, "mine:", err)
	return 1
}

// A job is one run of the command.
type job struct {
	*options
	input
	stdin          io.Reader
	stdout, stderr io.Writer
	bar            *bar
	timedOut       bool
	use            *ddre.Use // see audit
}

func (j *job) do(ctx context.Context) error {
	if err := j.checkDestination(); err != nil {
		return err
	}
	if err := j.readInput(ctx); err != nil {
		return err
	}
	files, err := j.produce(ctx)
	if err != nil {
		return j.advise(err)
	}
	j.bar.clear()
	return j.write(ctx, files)
}

func (j *job) progress(p miner.Progress) {
	j.timedOut = j.timedOut || p.TimedOut
	j.bar.show(p)
}

// note tells the user of something that does not stop the job.
func (j *job) note(format string, args ...any) {
	if !j.quiet {
		j.bar.clear()
		fmt.Fprintln(j.stderr, "note:", sprintf(format, args...))
	}
}

// advise adds the flag that would help to an error of the library.
func (j *job) advise(err error) error {
	switch {
	case errors.Is(err, miner.ErrTooLarge):
		return fmt.Errorf("%w (-miner fca takes any size)", err)
	case errors.Is(err, miner.ErrNeedsTopDown) && j.uses("ddre"):
		return fmt.Errorf("%w (see -usage, and -current or -members)", err)
	case errors.Is(err, miner.ErrNeedsTopDown):
		return fmt.Errorf("%w (see -attributes)", err)
	}
	return err
}
