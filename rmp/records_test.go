package rmp_test

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/rmp"
)

// A record is the best published result for one case.
type record struct {
	set   string
	miner rmp.Miner
	best  int
}

// readRecords reads a table of a set, the figures of a case, and the best result.
func readRecords(tb testing.TB, file string, minerOf func(figures []int) rmp.Miner) []record {
	tb.Helper()
	table, err := csv.NewReader(dataset.Open(tb, file)).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	var records []record
	for _, row := range table[1:] {
		figures := make([]int, len(row)-1)
		for i := range figures {
			if figures[i], err = strconv.Atoi(row[i+1]); err != nil {
				tb.Fatal(err)
			}
		}
		records = append(records, record{row[0], minerOf(figures), figures[len(figures)-1]})
	}
	return records
}

func limitedRecords(tb testing.TB) []record {
	return readRecords(tb, "records/limited-roles.csv", func(figures []int) rmp.Miner {
		return rmp.Miner{MaxRolesPerUser: figures[0], MaxPermissionsPerRole: figures[1]}
	})
}

func errorRecords(tb testing.TB) []record {
	return readRecords(tb, "records/errors.csv", func(figures []int) rmp.Miner {
		return rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: figures[0]}
	})
}

func factorisation(tb testing.TB, set string) *matrix.UPA {
	tb.Helper()
	upa, err := load.Grants(dataset.Open(tb, "factorisation/"+set+".txt"), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return upa
}

func TestSampleOfLimitedRecords(t *testing.T) {
	dataset.Slow(t)
	for sample := range slices.Chunk(limitedRecords(t), 20) {
		r := sample[len(sample)-1]
		r.miner.Effort = 0.1
		if roles := len(solve(t, r.miner, dataset.Grants(t, r.set)).Config.Roles); roles > r.best {
			t.Errorf("%s, %+v: %d roles, want at most %d", r.set, r.miner, roles, r.best)
		}
	}
}

func TestSampleOfErrorRecords(t *testing.T) {
	dataset.Slow(t)
	sample := []string{"zoo 21", "iris 96", "lymphography 42", "heart 136"}
	for _, r := range errorRecords(t) {
		if !slices.Contains(sample, fmt.Sprint(r.set, " ", r.miner.MaxRoles)) {
			continue
		}
		r.miner.Effort = 0.1
		c := solve(t, r.miner, factorisation(t, r.set)).Config
		if len(c.Exceptions) > r.best || len(c.Roles) > r.miner.MaxRoles {
			t.Errorf("%s, %+v: %d roles leave %d errors, want %d", r.set, r.miner, len(c.Roles), len(c.Exceptions), r.best)
		}
	}
}

// BenchmarkLimitedRecords runs rmp.Miner under each pair of limits for which Blundo and
// Cimato publish a result on an HP set, and counts how it compares with their best. A
// case is open if that is above the fewest roles without limits, and proved if our
// roles meet our lower bound. The targets are no loss, wins in half of the open cases,
// and 5 s for the slowest case.
func BenchmarkLimitedRecords(b *testing.B) {
	records := limitedRecords(b)
	for _, known := range fewestRoles {
		cases := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.set != known.set })
		if len(cases) == 0 {
			continue
		}
		b.Run(known.set, func(b *testing.B) {
			upa := dataset.Grants(b, known.set)
			var figures map[string]float64
			measure.Loop(b, func() { figures = compareWithRecords(b, upa, cases, known.roles) })
			for unit, figure := range figures {
				b.ReportMetric(figure, unit)
			}
		})
	}
}

func compareWithRecords(b *testing.B, upa *matrix.UPA, cases []record, unlimited int) map[string]float64 {
	figures := map[string]float64{"cases": float64(len(cases)), "open": 0, "wins": 0, "losses": 0, "proved": 0}
	for _, r := range cases {
		start := time.Now()
		s := solve(b, r.miner, upa)
		figures["slowest-s"] = max(figures["slowest-s"], time.Since(start).Seconds())
		roles := len(s.Config.Roles)
		for unit, holds := range map[string]bool{
			"open": r.best > unlimited, "wins": roles < r.best, "losses": roles > r.best, "proved": roles == s.LowerBound,
		} {
			if holds {
				figures[unit]++
			}
		}
	}
	return figures
}

// BenchmarkBothLimits allows 3 roles a user and 245 permissions a role. The best
// published result is 531 roles, and the budget is 0.2 s.
func BenchmarkBothLimits(b *testing.B) {
	benchmark(b, "americas_large", rmp.Miner{MaxRolesPerUser: 3, MaxPermissionsPerRole: 245})
}

// BenchmarkErrorRecords runs FewestErrors on eight matrices with three budgets of roles
// each. Published is the best of the eleven algorithms in the benchmark of
// UndercoverBMF. The targets are no more errors than that, and 10 s a case.
func BenchmarkErrorRecords(b *testing.B) {
	for _, r := range errorRecords(b) {
		b.Run(fmt.Sprint(r.set, "-", r.miner.MaxRoles, "-roles"), func(b *testing.B) {
			c := measure.Mine(b, r.miner, factorisation(b, r.set), nil)
			b.ReportMetric(float64(len(c.Exceptions)), "errors")
			b.ReportMetric(float64(r.best), "published")
		})
	}
}
