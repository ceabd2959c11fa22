package metrics_test

import (
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner/minertest"
)

func benchmarkIndices(b *testing.B, x metrics.Indices, upa *matrix.UPA) {
	var similarity, minability float64
	measure.Loop(b, func() {
		var err error
		if similarity, err = x.Similarity(b.Context(), upa); err != nil {
			b.Fatal(err)
		}
		if minability, err = x.Minability(b.Context(), upa); err != nil {
			b.Fatal(err)
		}
	})
	b.ReportMetric(similarity, "similarity")
	b.ReportMetric(minability, "minability")
}

// BenchmarkExactIndices computes both similarity and minability. The budget is 1 s.
func BenchmarkExactIndices(b *testing.B) {
	for _, name := range dataset.HP() {
		b.Run(name, func(b *testing.B) { benchmarkIndices(b, metrics.Indices{}, dataset.Grants(b, name)) })
	}
}

// BenchmarkSampledIndices estimates both to within 0.01, with probability 0.95, on a
// generated company with a million grants. The budget is 100 ms.
func BenchmarkSampledIndices(b *testing.B) {
	data, err := minertest.Company{Users: 34_000, Roles: 400, Strays: 0.2}.Generate()
	if err != nil {
		b.Fatal(err)
	}
	benchmarkIndices(b, metrics.Indices{Error: 0.01}, data.UPA)
	b.ReportMetric(float64(data.UPA.Len()), "grants")
}
