package ermp_test

import (
	"testing"

	"example.com/rolemine/ermp"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// BenchmarkFewestRoles runs ermp.Miner{} on each HP set. The edges show what so
// few roles cost in assignments. The budget is 15 s for fire1.
func BenchmarkFewestRoles(b *testing.B) {
	benchmark(b, ermp.Miner{}, append(dataset.HP(), "domino-transposed")...)
}

// BenchmarkFewestEdges finds the fewest assignments, of either sign, with
// ermp.Miner. It has no time budget.
func BenchmarkFewestEdges(b *testing.B) {
	benchmark(b, ermp.Miner{Objective: rmp.FewestEdges}, "hc", "domino", "fire1", "fire2", "americas_small")
}

// BenchmarkFewestErrors finds the fewest exceptions that ten roles with denials
// leave, with ermp.Miner. It has no time budget.
func BenchmarkFewestErrors(b *testing.B) {
	benchmark(b, ermp.Miner{Objective: rmp.FewestErrors, MaxRoles: 10}, "hc", "domino", "emea", "fire1", "americas_small")
}

// BenchmarkAlternating runs the paper's heuristic for the fewest roles. The paper
// reports 14 roles on a set of hc's size, and 15 on one of transposed domino's.
// It has no time budget.
func BenchmarkAlternating(b *testing.B) {
	benchmark(b, ermp.Alternating{}, append(dataset.HP(), "domino-transposed")...)
}

func benchmark(b *testing.B, m miner.Miner, sets ...string) {
	for _, set := range sets {
		b.Run(set, func(b *testing.B) {
			upa := grants(b, set)
			var c *miner.Config
			measure.Loop(b, func() {
				var err error
				if c, err = m.Mine(b.Context(), upa, nil); err != nil {
					b.Fatal(err)
				}
			})
			b.ReportMetric(float64(len(c.Roles)), "roles")
			b.ReportMetric(float64(flattest.Edges(c)), "edges")
			b.ReportMetric(float64(len(c.Exceptions)), "errors")
		})
	}
}
