package export_test

import (
	"testing"

	"example.com/rolemine/business"
	"example.com/rolemine/export"
	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner/minertest"
)

func americasLargeReport(tb testing.TB) func() string {
	upa := dataset.Grants(tb, "americas_large")
	c := must(fca.Miner{Effort: 0.2}.Mine(tb.Context(), upa, nil))
	return func() string { return page(tb, c, &export.HTMLOptions{Grants: upa}) }
}

func firmReport(tb testing.TB) func() string {
	firm := dataset.Generate(tb, minertest.Firm{Seed: 1, Users: 100_000, Departments: 60, Projects: 100})
	c := must(business.Miner{}.Mine(tb.Context(), firm.UPA, firm.TopDown))
	return func() string { return page(tb, c, &export.HTMLOptions{TopDown: firm.TopDown, Grants: firm.UPA}) }
}

func TestLargeReportIsSmall(t *testing.T) {
	dataset.Slow(t)
	if size := len(americasLargeReport(t)()); size > 5e6 {
		t.Errorf("%d bytes", size)
	}
}

// The HTML report is written, findings included, and then opened in a running Chromium
// until its first screen is drawn. For americas_large the targets are a page under 5 MB
// that opens in 2 s. For a generated firm of 100,000 people the target is 5 s.
func BenchmarkHTML(b *testing.B) {
	for _, input := range []struct {
		name   string
		report func(testing.TB) func() string
	}{{"americas_large", americasLargeReport}, {"firm", firmReport}} {
		b.Run(input.name, func(b *testing.B) {
			write := input.report(b)
			var text string
			b.Run("write", func(b *testing.B) {
				measure.Loop(b, func() { text = write() })
				b.ReportMetric(float64(len(text))/1e6, "page-MB")
			})
			b.Run("open", func(b *testing.B) {
				if text == "" {
					text = write()
				}
				tab := newBrowser(b)
				for b.Loop() {
					tab.open(text)
					tab.draw()
				}
			})
		})
	}
}
