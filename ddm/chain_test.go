package ddm

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
)

// partitions lists all partitions of n lines, with clusters numbered by their first line.
func partitions(n int) [][]int32 {
	if n == 1 {
		return [][]int32{{0}}
	}
	var all [][]int32
	for _, p := range partitions(n - 1) {
		for k := range slices.Max(p) + 2 {
			all = append(all, append(slices.Clip(p), k))
		}
	}
	return all
}

// posteriorByDefinition multiplies equations (14) and (59) over single users and permissions.
func posteriorByDefinition(upa *matrix.UPA, m *reduced.Matrix, rows, columns []int32, alpha, gamma float64) float64 {
	p := 1.0
	addPrior := func(clusters, lineOf []int32) {
		members := map[int32]float64{}
		for i, line := range lineOf {
			weight := members[clusters[line]]
			if members[clusters[line]]++; weight == 0 {
				weight = alpha
			}
			p *= weight / (float64(i) + alpha)
		}
	}
	addPrior(rows, m.RowOf)
	addPrior(columns, m.ColumnOf)
	counts := map[[2]int32][2]float64{}
	for u, user := range m.UserNames {
		for d, permission := range m.PermissionNames {
			block := [2]int32{rows[m.RowOf[u]], columns[m.ColumnOf[d]]}
			n := counts[block]
			if upa.Has(user, permission) {
				n[1]++
			} else {
				n[0]++
			}
			counts[block] = n
		}
	}
	for _, n := range counts {
		p *= math.Exp(mathext.Lbeta(n[0]+gamma, n[1]+gamma) - mathext.Lbeta(gamma, gamma))
	}
	return p
}

func TestChainVisitsThePosterior(t *testing.T) {
	for _, test := range []struct {
		name         string
		alpha, gamma float64
		held         map[string][]string
	}{
		{"all distinct", 1, 1, map[string][]string{"1": {"a", "b"}, "2": {"a"}, "3": {"c"}, "4": {"b", "c"}}},
		{"equal users and permissions", 2.5, 0.4, map[string][]string{
			"1": {"a", "b", "c"}, "2": {"a", "b", "c"}, "3": {"d"}, "4": {"c", "d"},
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			upa := matrix.FromMap(test.held)
			m, err := reduced.New(t.Context(), upa)
			if err != nil {
				t.Fatal(err)
			}
			exact, total, mode := map[string]float64{}, 0.0, 0.0
			for _, rows := range partitions(len(m.Rows)) {
				for _, columns := range partitions(len(m.Columns)) {
					p := posteriorByDefinition(upa, m, rows, columns, test.alpha, test.gamma)
					exact[fmt.Sprint(rows, columns)], total, mode = p, total+p, max(mode, p)
				}
			}
			key := func(s state) string { return fmt.Sprint(s.sides[users].of, s.sides[permissions].of) }

			const sweeps = 40_000
			run, p := search.New(t.Context(), 1, 1), newPrior(test.alpha, test.gamma, 16)
			c, visits := newChain(run, p, holdout.Whole(m), 2, run.Rand(0)), map[string]float64{}
			c.budget = run.Budget(math.Inf(1))
			for range sweeps {
				for side := range c.parts {
					c.update(side, func(t *sampler) { t.sweep(gibbs) })
				}
				visits[key(c.current)]++
			}
			for state, p := range exact {
				want := sweeps * p / total
				if math.Abs(visits[state]-want) > 5*math.Sqrt(want)+1 {
					t.Errorf("%s has %v visits, want about %.0f", state, visits[state], want)
				}
			}
			got, want := c.best.logPosterior-c.current.logPosterior, math.Log(mode/exact[key(c.current)])
			if math.Abs(got-want) > 1e-9 {
				t.Errorf("the best state is ahead of the last by %v, want %v", got, want)
			}
			if best := bestState(run, p, holdout.Whole(m)); exact[key(best)] < mode*(1-1e-9) {
				t.Errorf("the search ends at %s, which is not the mode", key(best))
			}
		})
	}
}

func TestLogGammaBeyondItsTable(t *testing.T) {
	g := newLogGamma(0.3, math.MaxInt32)
	for _, n := range []int{0, len(g.small) - 1, len(g.small), 1 << 30} {
		if want, _ := math.Lgamma(float64(n) + 0.3); math.Abs(g.at(n)-want) > 1e-14*want {
			t.Errorf("at %d: got %v, want %v", n, g.at(n), want)
		}
	}
}
