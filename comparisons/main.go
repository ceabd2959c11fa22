// Comparisons repeats the main experiment of each paper, with this module's miners and the
// papers' rivals side by side, and writes the tables and curves of docs/papers/comparisons.md.
//
//	ROLEMINE_DATA=folder go -C comparisons run . [part ...]
//
// With no part it runs all. Each part replaces only its own tables and plots, and gives the
// same on every run. It is a module of its own, so that the library does not need gonum/plot.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"

	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

// parts are the experiments by name. The generalization table takes longest, so it has three.
// The paper makes five splits of each set. The large ones get fewer, since each holds out many users.
var parts = map[string]func(context.Context, page) error{
	"generalization":   generalization("generalization", 5, "fire1", "fire2", "domino", "emea"),
	"americas":         generalization("americas", 3, "americas_small"),
	"customer":         generalization("customer", 1, "customer"),
	"noise-flat":       flatNoise,
	"noise-two-levels": twoLevelNoise,
	"hybrid":           hybrid,
	"ermp":             extendedRoles,
	"ddre":             evolution,
}

func main() {
	file := flag.String("page", "../docs/papers/comparisons.md", "the page to update; the plots go beside it")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, page(*file), flag.Args())
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "comparisons:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, p page, names []string) error {
	all := slices.Sorted(maps.Keys(parts))
	for _, name := range names {
		if parts[name] == nil {
			return fmt.Errorf("there is no part %q: choose from %q", name, all)
		}
	}
	if len(names) == 0 {
		names = all
	}
	for _, name := range names {
		fmt.Fprintln(os.Stderr, name)
		if err := parts[name](ctx, p); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// hpSet reads one of the HP Labs sets.
func hpSet(name string) (*matrix.UPA, error) {
	folder := os.Getenv("ROLEMINE_DATA")
	if folder == "" {
		return nil, errors.New("set ROLEMINE_DATA to the folder of the public data sets")
	}
	f, err := os.Open(filepath.Join(folder, "hp", name+".txt"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return load.Grants(f, nil)
}
