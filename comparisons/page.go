package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A page is the path of a Markdown file. Its prose is written by hand, and each of its
// tables stands between the comments <!-- name --> and <!-- end -->.
type page string

// A table is rows of cells, of which the first is the header.
type table [][]string

// markdown aligns all columns but the first to the right.
func (t table) markdown() string {
	var b strings.Builder
	for i, row := range t {
		fmt.Fprintf(&b, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&b, "| --- |%s\n", strings.Repeat(" --: |", len(row)-1))
		}
	}
	return b.String()
}

// put replaces the table of the given name.
func (p page) put(name string, t table) error {
	text, err := os.ReadFile(string(p))
	if err != nil {
		return err
	}
	begin, end := "<!-- "+name+" -->", "<!-- end -->"
	before, rest, _ := strings.Cut(string(text), begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return fmt.Errorf("%s has no %s with an %s after it", p, begin, end)
	}
	return os.WriteFile(string(p), []byte(before+begin+"\n\n"+t.markdown()+"\n"+end+after), 0o644)
}

// beside returns the path of a file in the page's folder.
func (p page) beside(name string) string { return filepath.Join(filepath.Dir(string(p)), name) }

// percent writes a share as a percentage with so many decimals.
func percent(share float64, decimals int) string { return fmt.Sprintf("%.*f", decimals, 100*share) }
