package fca_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func benchmarkReferences(b *testing.B, all []reference, effort float64) {
	eachReference(all, func(name, set string, w metrics.Weights, wsc float64) {
		b.Run(name, func(b *testing.B) {
			config := measure.Mine(b, fca.Miner{Weights: w, Effort: effort}, dataset.Grants(b, set), nil)
			b.ReportMetric(metrics.WSC(config, w), "WSC")
			b.ReportMetric(wsc, "reference")
			b.ReportMetric(float64(len(config.Roles)), "roles")
		})
	})
}

// BenchmarkMiner mines the real sets with fca.Miner{}, with all weights 1 and
// with direct grants forbidden. The references come from a separate, plain
// annealing search, and are no published records. The budgets are 10 ms for the
// paper's example, 2 s for the six smaller HP sets, and 15 s and 500 MB for the
// three large ones.
func BenchmarkMiner(b *testing.B) {
	benchmarkReferences(b, append([]reference{{"lattice-example", 37, 0}}, realReferences()...), 1)
}

// BenchmarkMinerLowEffort mines the three large HP sets with fca.Miner{Effort: 0.2}. It
// should come within 1% of the default's WSC.
func BenchmarkMinerLowEffort(b *testing.B) {
	isSmall := func(r reference) bool { return r.set != "customer" && !strings.HasPrefix(r.set, "americas") }
	benchmarkReferences(b, slices.DeleteFunc(realReferences(), isSmall), 0.2)
}

// BenchmarkMinerHighEffort mines the real sets with fca.Miner{Effort: 10}.
func BenchmarkMinerHighEffort(b *testing.B) {
	benchmarkReferences(b, realReferences(), 10)
}

// BenchmarkMinerAgainstPublished mines the RMPlib sets with fca.Miner and no direct grants.
// The references are the figures published in the repository
// puneetgill05/rolehierarchy. The budget is 8 s each.
func BenchmarkMinerAgainstPublished(b *testing.B) {
	benchmarkReferences(b, publishedReferences(), 1)
}

// BenchmarkMinerLimits mines with no limits, and with at most 30 roles, 4 a user,
// 100 permissions a role, depth 2 and at least 5 members. Limits should at most
// double the time.
func BenchmarkMinerLimits(b *testing.B) {
	for _, set := range []string{"fire1", "americas_small", "customer"} {
		for i, l := range []miner.Limits{{}, tightLimits()} {
			b.Run(set+[]string{",free", ",limited"}[i], func(b *testing.B) {
				upa := dataset.Grants(b, set)
				config := measure.Mine(b, fca.Miner{Limits: l}, upa, nil)
				b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
				b.ReportMetric(math.Floor(1000*shareThroughRoles(config, upa))/10, "%-through-roles")
			})
		}
	}
}
