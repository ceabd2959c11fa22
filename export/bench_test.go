package export_test

import (
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
)

func largeReport(tb testing.TB) func() string {
	c := must(fca.Miner{Effort: 0.2}.Mine(tb.Context(), dataset.Grants(tb, "americas_large"), nil))
	return func() string { return page(tb, c, nil) }
}

func TestLargeReportIsSmall(t *testing.T) {
	dataset.Slow(t)
	if size := len(largeReport(t)()); size > 5e6 {
		t.Errorf("%d bytes", size)
	}
}

// The HTML report for americas_large is written, outliers included, and then
// opened in a running Chromium until its first screen is drawn. The targets are a
// page under 5 MB that opens in 2 s.
func BenchmarkHTML(b *testing.B) {
	write := largeReport(b)
	text := write()
	b.Run("write", func(b *testing.B) {
		measure.Loop(b, func() { write() })
		b.ReportMetric(float64(len(text))/1e6, "page-MB")
	})
	b.Run("open", func(b *testing.B) {
		tab := newBrowser(b)
		for b.Loop() {
			tab.open(text)
		}
	})
}
