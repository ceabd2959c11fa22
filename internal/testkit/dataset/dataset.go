// Package dataset opens the public data sets for tests and benchmarks, and
// generates others.
//
// The public sets are not part of the module. The environment variable ROLEMINE_DATA
// names their folder; without it a test that needs them is skipped, except
// under CI=true, where it fails.
package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
)

// HP returns the names of the nine HP Labs sets, the three large ones last.
func HP() []string {
	return []string{"hc", "domino", "emea", "fire1", "fire2", "apj", "americas_small", "americas_large", "customer"}
}

// Path returns the place of a file in the data folder.
func Path(tb testing.TB, file string) string {
	tb.Helper()
	folder := os.Getenv("ROLEMINE_DATA")
	if folder == "" {
		Missing(tb, "set ROLEMINE_DATA to test on the public data sets")
	}
	return filepath.Join(folder, filepath.FromSlash(file))
}

// Open opens a file in the data folder until the test ends.
func Open(tb testing.TB, file string) *os.File {
	tb.Helper()
	f, err := os.Open(Path(tb, file))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = f.Close() })
	return f
}

// Grants reads a set by its short name: one of HP, "kubernetes-teams",
// "lattice-example", or an RMPlib name such as "PLAIN_small_01".
func Grants(tb testing.TB, name string) *matrix.UPA {
	tb.Helper()
	file := "rmplib/" + name + ".rmp"
	switch {
	case slices.Contains(HP(), name):
		file = "hp/" + name + ".txt"
	case name == "kubernetes-teams":
		file = name + "/grants.csv"
	case strings.HasSuffix(name, "-example"):
		file = "worked/" + name + ".txt"
	}
	upa, err := load.Grants(Open(tb, file), nil)
	if err != nil {
		tb.Fatalf("%s: %v", file, err)
	}
	return upa
}
