package main

import (
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

const benchmarks = `package shop

import "testing"

// BenchmarkFewestRoles counts [Roles] on a small set.
func BenchmarkFewestRoles(b *testing.B) {
	b.Run("small-2", func(b *testing.B) { b.ReportMetric(%[1]d, "roles") })
}

// BenchmarkHTMLReport draws.
func BenchmarkHTMLReport(b *testing.B) { b.ReportMetric(%[1]d, "pixels"); %[2]s }
`

func TestOnlyWhatRanWellIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "go.mod", "module example.com/shop\n")
	if err := os.Mkdir("shop", 0o777); err != nil {
		t.Fatal(err)
	}
	regenerate := func(j job, figure int, ending string) (string, error) {
		writeFile(t, filepath.Join("shop", "bench_test.go"), fmt.Sprintf(benchmarks, figure, ending))
		j.log = io.Discard
		jobErr := j.do(t.Context(), io.Discard)
		page, err := os.ReadFile(filepath.Join("docs", "benchmarks", "shop.md"))
		if err != nil {
			t.Fatal(jobErr, err)
		}
		return string(page), jobErr
	}

	page, err := regenerate(job{}, 1234, "")
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, page, "## Fewest Roles\n\nThis counts Roles on a small set.\n", "| small-2 | ", "| 1,234 |")
	contents, err := os.ReadFile(filepath.Join("docs", "benchmarks", contentsFile))
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, string(contents), "[HTML Report](shop.md#html-report)")

	if page, err = regenerate(job{only: "Roles"}, 77, "b.Fail()"); err != nil {
		t.Fatal(err)
	}
	wantAll(t, page, "| 77 |", "| 1,234 |")

	again, err := regenerate(job{skip: "Roles"}, 77, "b.Fail()")
	if err == nil || again != page {
		t.Errorf("a failing benchmark gave the error %v and the page:\n%s", err, again)
	}
}

func TestASkippedBenchmarkIsAnError(t *testing.T) {
	if _, err := parse("PASS\n", "BenchmarkMiner", 2); err == nil {
		t.Error("no error")
	}
}

func TestComparison(t *testing.T) {
	m, err := parse(`cpu: Abacus
BenchmarkComparison/hc/ORCA-2                        1  2000000000 ns/op  400.0 WSC  12.5 peak-MB
BenchmarkComparison/hc/ORCA/fca.Miner/effort=0.01-2  1    10000000 ns/op  500.0 WSC  12.5 peak-MB
BenchmarkComparison/hc/ORCA/fca.Miner/effort=0.1-2   1   100000000 ns/op  400.0 WSC  12.5 peak-MB
BenchmarkComparison/hc/ORCA/fca.Miner/effort=1-2     1  1000000000 ns/op  100.0 WSC  12.5 peak-MB
BenchmarkComparison/hc/A&B-2                         1        5000 ns/op  0 errors   12.5 peak-MB
BenchmarkComparison/hc/A&B/rmp.Miner/effort=1-2      1        7000 ns/op  3 errors   12.5 peak-MB
`, "BenchmarkComparison", 2)
	if err != nil {
		t.Fatal(err)
	}
	contests, err := contestsOf(m)
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, comparison(contests),
		"| ORCA | fca.Miner | WSC | hc | 400 | 100 | 0.25 |",
		"| ORCA | hc | 2.0 s | 1.0 s | 100 ms | 0.1 | 0.05 |",
		"| A&B | hc | 5.0 µs | 7.0 µs | not reached |")

	var svg struct {
		Dots []struct {
			X float64 `xml:"cx,attr"`
			Y float64 `xml:"cy,attr"`
		} `xml:"g>circle"`
	}
	if err := xml.Unmarshal([]byte(plot(contests)), &svg); err != nil || len(svg.Dots) != len(m.rows) {
		t.Fatalf("the plot has %d dots for %d results (error %v)", len(svg.Dots), len(m.rows), err)
	}
	for _, dot := range svg.Dots {
		if !(dot.X >= left && dot.X <= right && dot.Y >= top && dot.Y <= bottom) {
			t.Errorf("the dot at %v is outside its axes", dot)
		}
	}
}
