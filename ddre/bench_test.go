package ddre_test

import (
	"fmt"
	"testing"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

func benchmarkAlphas(b *testing.B, name string, data *minertest.Data, alphas ...float64) {
	for _, alpha := range alphas {
		b.Run(fmt.Sprintf("%s/alpha=%v", name, alpha), func(b *testing.B) {
			var (
				c   *miner.Config
				err error
			)
			measure.Loop(b, func() {
				if c, err = (ddre.Miner{Alpha: alpha}).Mine(b.Context(), data.UPA, data.TopDown); err != nil {
					b.Fatal(err)
				}
			})
			b.ReportMetric(float64(len(c.Roles)), "roles")
			b.ReportMetric(metrics.Distance(c, data.TopDown.Current), "distance")
			b.ReportMetric(metrics.Homogeneity(c, data.TopDown.Usage), "homogeneity")
		})
	}
}

// BenchmarkHospital evolves generated roles of the size of the paper's hospital:
// 8,095 users, 140 roles and 143 permissions, on which the paper took 6 to 22
// minutes. The budget is 5 s and 500 MB at any Alpha, and twelve times as long
// for ten times the users. Memory includes the usage, which is most of it.
func BenchmarkHospital(b *testing.B) {
	hospital := minertest.Habits{Users: 8095, Roles: 140, IdealRoles: 35, Permissions: 143, Volume: 100}
	benchmarkAlphas(b, "users=8095", dataset.Generate(b, hospital), 0, 0.5, 0.8, 0.9, 0.97, 1)
	hospital.Users *= 10
	benchmarkAlphas(b, "users=80950", dataset.Generate(b, hospital), 0, 0.9, 1)
}

// BenchmarkCompany evolves the true roles of a generated company of 100,000
// users, each of whom has about six.
func BenchmarkCompany(b *testing.B) {
	data, err := minertest.Company{Users: 100_000, Strays: 0.05, Gaps: 0.01, WithUsage: true}.Generate()
	if err != nil {
		b.Fatal(err)
	}
	data.TopDown.Current = data.Truth
	benchmarkAlphas(b, "users=100000", data, 0, 0.9, 1)
}

// BenchmarkOutlierRate gives the mean outlier rate on the paper's synthetic
// design over 20 seeds, at Alpha 0 and at Alpha 1. The paper reports a fall of
// 87.7%, from a grid search and volumes of use that it does not state.
func BenchmarkOutlierRate(b *testing.B) {
	var before, after float64
	for b.Loop() {
		before, after = outlierRates(b, 20)
	}
	b.ReportMetric(100*before, "%-at-0")
	b.ReportMetric(100*after, "%-at-1")
	b.ReportMetric(100*(1-after/before), "%-fall")
}
