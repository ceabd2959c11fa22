// Benchdoc regenerates the tables in docs/benchmarks from the module's Go benchmarks.
//
//	go run ./internal/bench/benchdoc              # all of them
//	go run ./internal/bench/benchdoc -run '^rmp'  # some; the other sections stay
//	go run ./internal/bench/benchdoc -list
//
// Each benchmark runs once, alone, in a process of its own, so use an idle
// machine and set ROLEMINE_DATA. Its doc comment becomes the text of a section,
// each sub-benchmark a row, and each metric a column. The pages are written after
// every benchmark, so an interrupted run keeps what it has measured. One that
// fails or is skipped keeps its old section, and makes the exit status 1.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"time"
)

func main() {
	job := job{log: os.Stderr}
	flag.StringVar(&job.folder, "o", "", "write the pages to `folder` (default docs/benchmarks in the module)")
	flag.StringVar(&job.only, "run", "", "run only the benchmarks whose name, such as rmp.BenchmarkFewestRoles, matches `regexp`")
	flag.StringVar(&job.skip, "skip", "", "leave out those whose name matches `regexp`")
	flag.BoolVar(&job.list, "list", false, "print the names and run nothing")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := job.do(ctx, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "benchdoc:", err)
		os.Exit(1)
	}
}

// A job is one run of the command, on the module around the working directory.
type job struct {
	folder, only, skip string
	list               bool
	log                io.Writer
}

func (j job) do(ctx context.Context, stdout io.Writer) error {
	root, all, err := discover(ctx)
	if err != nil {
		return err
	}
	chosen, err := j.choose(all)
	if err != nil {
		return err
	}
	if j.list {
		for _, b := range chosen {
			fmt.Fprintln(stdout, b.id())
		}
		return nil
	}
	if j.folder == "" {
		j.folder = filepath.Join(root, "docs", "benchmarks")
	}
	p, err := readPages(j.folder)
	if err != nil {
		return err
	}
	var failures []error
	for i, b := range chosen {
		fmt.Fprintf(j.log, "%d/%d %s\n", i+1, len(chosen), b.id())
		start := time.Now()
		m, err := b.run(ctx, j.log)
		if err == nil {
			err = p.set(b, m)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", b.id(), err))
			continue
		}
		if err := p.write(all); err != nil {
			return err
		}
		fmt.Fprintf(j.log, "%s took %s\n\n", b.id(), duration(float64(time.Since(start))))
	}
	return errors.Join(failures...)
}

func (j job) choose(all []benchmark) ([]benchmark, error) {
	only, err := regexp.Compile(j.only)
	if err != nil {
		return nil, fmt.Errorf("-run: %w", err)
	}
	skip, err := regexp.Compile(j.skip)
	if err != nil {
		return nil, fmt.Errorf("-skip: %w", err)
	}
	var chosen []benchmark
	for _, b := range all {
		if only.MatchString(b.id()) && (j.skip == "" || !skip.MatchString(b.id())) {
			chosen = append(chosen, b)
		}
	}
	if len(chosen) == 0 {
		return nil, errors.New("no benchmark matches; -list shows their names")
	}
	return chosen, nil
}
