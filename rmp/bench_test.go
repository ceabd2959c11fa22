package rmp_test

import (
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/rmp"
)

// BenchmarkFewestRoles runs rmp.Miner{}.Solve. Where the bound equals the
// roles, no exact set of plain roles is smaller. The budgets are 100 ms for the
// HP sets but the two americas, 10 s for those, 6 s for each PLAIN set, 1 s for
// RW_01, and 1 GB for COMP_02.1.
func BenchmarkFewestRoles(b *testing.B) {
	for _, known := range fewestRoles {
		benchmark(b, known.set, rmp.Miner{})
	}
}

// BenchmarkLowEffort runs rmp.Miner{Effort: 0.001}. The budget is 50 ms for at
// most 414 roles.
func BenchmarkLowEffort(b *testing.B) {
	benchmark(b, "americas_large", rmp.Miner{Effort: lowEffort})
}

// BenchmarkFewestEdges finds the fewest assignments, |UA| + |PA|, of flat roles
// on each HP set. It has no time budget.
func BenchmarkFewestEdges(b *testing.B) {
	for _, set := range dataset.HP() {
		benchmark(b, set, rmp.Miner{Objective: rmp.FewestEdges})
	}
}

// BenchmarkFewestErrors finds the fewest exceptions that ten roles leave on each
// HP set. The budget is 5 s a set.
func BenchmarkFewestErrors(b *testing.B) {
	for _, set := range dataset.HP() {
		benchmark(b, set, rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 10})
	}
}

// BenchmarkFewestErrorsWithoutDenials does the same with NoDeny.
func BenchmarkFewestErrorsWithoutDenials(b *testing.B) {
	for _, set := range dataset.HP() {
		benchmark(b, set, rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 10, NoDeny: true})
	}
}

func benchmark(b *testing.B, set string, m rmp.Miner) {
	b.Run(set, func(b *testing.B) {
		upa := dataset.Grants(b, set)
		var s *rmp.Solution
		measure.Loop(b, func() {
			var err error
			if s, err = m.Solve(b.Context(), upa); err != nil {
				b.Fatal(err)
			}
		})
		checkQuality(b, set, m, s.Config)
		b.ReportMetric(float64(len(s.Config.Roles)), "roles")
		switch m.Objective {
		case rmp.FewestRoles:
			b.ReportMetric(float64(len(s.Witness)), "witness")
			b.ReportMetric(float64(s.LowerBound), "bound")
		case rmp.FewestEdges:
			b.ReportMetric(float64(flattest.Edges(s.Config)), "edges")
		case rmp.FewestErrors:
			b.ReportMetric(float64(len(s.Config.Exceptions)), "errors")
		}
	})
}
