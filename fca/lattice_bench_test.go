package fca_test

import (
	"errors"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// BenchmarkHierarchical builds and prunes the concept lattice of each HP set
// with fca.Hierarchical{}, and reports the WSC with all weights 1. It has no
// time budget: it shows what the paper's procedure gives.
func BenchmarkHierarchical(b *testing.B) {
	benchmarkProcedure(b, fca.Hierarchical{}, dataset.HP())
}

// BenchmarkOptimal proves the least WSC among hierarchies of concepts with
// fca.Optimal{}, on the sets that are small enough. It has no time budget.
func BenchmarkOptimal(b *testing.B) {
	benchmarkProcedure(b, fca.Optimal{}, []string{"lattice-example", "hc", "fire2"})
}

func benchmarkProcedure(b *testing.B, m miner.Miner, sets []string) {
	for _, name := range sets {
		b.Run(name, func(b *testing.B) {
			config := measure.Mine(b, m, dataset.Grants(b, name), nil)
			b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
			b.ReportMetric(float64(len(config.Roles)), "roles")
		})
	}
}

// BenchmarkLatticeRefusal measures how long fca.Hierarchical{} takes to answer
// ErrTooLarge on sets whose lattice is past its cap. It should take a few
// seconds at most.
func BenchmarkLatticeRefusal(b *testing.B) {
	for _, name := range []string{"PLAIN_large_01", "COMP_01.1", "RW_01"} {
		b.Run(name, func(b *testing.B) {
			upa := dataset.Grants(b, name)
			measure.Loop(b, func() {
				if _, err := (fca.Hierarchical{}).Mine(b.Context(), upa, nil); !errors.Is(err, miner.ErrTooLarge) {
					b.Fatalf("got %v, want ErrTooLarge", err)
				}
			})
		})
	}
}
