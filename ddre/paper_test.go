package ddre_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/ddre"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

var anyRoleOrder = cmpopts.SortSlices(func(a, b miner.Role) bool { return a.Name < b.Name })

// mine also checks that the result is exact.
func mine(tb testing.TB, m ddre.Miner, upa *matrix.UPA, td *miner.TopDown) *miner.Config {
	tb.Helper()
	c, err := m.Mine(tb.Context(), upa, td)
	if err != nil {
		tb.Fatal(err)
	}
	if err := c.Verify(upa); err != nil {
		tb.Fatal(err)
	}
	return c
}

func permissionSets(c *miner.Config) [][]string {
	var sets [][]string
	for _, role := range c.Roles {
		sets = append(sets, role.Permissions)
	}
	slices.SortFunc(sets, slices.Compare)
	return sets
}

// recovered counts the true roles that c has.
func recovered(c, truth *miner.Config) (n int) {
	sets := permissionSets(c)
	for _, role := range truth.Roles {
		if _, ok := slices.BinarySearchFunc(sets, role.Permissions, slices.Compare); ok {
			n++
		}
	}
	return n
}

// workedExample is the paper's Figure 2, with counts in the stated proportions.
func workedExample() (*matrix.UPA, *miner.TopDown) {
	a := miner.Role{Name: "r1", Permissions: []string{"p1", "p2", "p3", "p4", "p5"}, Users: []string{"u1", "u2", "u3"}}
	b := miner.Role{Name: "r2", Permissions: []string{"p3", "p4", "p5", "p6", "p7"}, Users: []string{"u4", "u5", "u6"}}
	var grants matrix.Builder
	usage := matrix.Usage{}
	for i, volumes := range [][2]float64{{10, 30}, {25, 8}, {40, 21}} {
		x, y := volumes[0], volumes[1]
		usage[a.Users[i]] = map[string]float64{"p1": 2 * x, "p2": 8 * x, "p3": 2 * y, "p4": 5 * y, "p5": 3 * y}
		usage[b.Users[i]] = map[string]float64{"p3": 2 * x, "p4": 5 * x, "p5": 3 * x, "p6": 14 * y, "p7": 6 * y}
		grants.Add(a.Users[i], a.Permissions...)
		grants.Add(b.Users[i], b.Permissions...)
	}
	return grants.Build(), &miner.TopDown{Usage: usage, Current: &miner.Config{Roles: []miner.Role{a, b}}}
}

func TestWorkedExample(t *testing.T) {
	upa, td := workedExample()
	want := [][]string{{"p1", "p2"}, {"p3", "p4", "p5"}, {"p6", "p7"}}
	for _, noMerge := range []bool{false, true} {
		got := permissionSets(mine(t, ddre.Miner{Alpha: 1, NoMerge: noMerge}, upa, td))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("NoMerge %v (-want +got):\n%s", noMerge, diff)
		}
	}
}

func TestSyntheticDesign(t *testing.T) {
	for seed := range uint64(20) {
		data := dataset.Generate(t, minertest.Habits{Seed: seed})
		current, usage := data.TopDown.Current, data.TopDown.Usage
		if diff := cmp.Diff(current, mine(t, ddre.Miner{}, data.UPA, data.TopDown), anyRoleOrder); diff != "" {
			t.Errorf("seed %d: Alpha 0 changes the roles (-want +got):\n%s", seed, diff)
		}
		evolved := mine(t, ddre.Miner{Alpha: 1}, data.UPA, data.TopDown)
		if n := recovered(evolved, data.Truth); n < 9 {
			t.Errorf("seed %d: %d ideal roles among %d, want at least 9", seed, n, len(evolved.Roles))
		}
		if before, after := metrics.Homogeneity(current, usage), metrics.Homogeneity(evolved, usage); !(after <= before/10) {
			t.Errorf("seed %d: homogeneity goes from %.4f to %.4f, want a tenth", seed, before, after)
		}
	}
}

func TestRecoversFromAThinLog(t *testing.T) {
	for _, h := range []minertest.Habits{{Volume: 100}, {Volume: 200, Permissions: 24}, {Volume: 200, Permissions: 80}} {
		for h.Seed = range uint64(10) {
			data := dataset.Generate(t, h)
			evolved := mine(t, ddre.Miner{Alpha: 1}, data.UPA, data.TopDown)
			if n := recovered(evolved, data.Truth); n < 9 {
				t.Errorf("%+v: %d ideal roles among %d, want at least 9", h, n, len(evolved.Roles))
			}
		}
	}
}

func TestNoMergeLeavesFragments(t *testing.T) {
	data := dataset.Generate(t, minertest.Habits{})
	apart := mine(t, ddre.Miner{Alpha: 1, NoMerge: true}, data.UPA, data.TopDown)
	if len(apart.Roles) < 2*len(data.Truth.Roles) {
		t.Errorf("%d roles, want the ideal ones in pieces", len(apart.Roles))
	}
}

func TestOutlierRateFalls(t *testing.T) {
	before, after := outlierRates(t, 2)
	if !(after < before/2) {
		t.Errorf("the outlier rate goes from %.3f to %.3f, want under half", before, after)
	}
}

// outlierRates returns the mean outlier rate at Alpha 0 and at Alpha 1.
func outlierRates(tb testing.TB, seeds uint64) (before, after float64) {
	var rates [2]float64
	for seed := range seeds {
		data := dataset.Generate(tb, minertest.Habits{Seed: seed})
		for alpha := range rates {
			c := mine(tb, ddre.Miner{Alpha: float64(alpha)}, data.UPA, data.TopDown)
			rate, _, err := metrics.OutlierRate(tb.Context(), c, data.TopDown.Usage)
			if err != nil {
				tb.Fatal(err)
			}
			rates[alpha] += rate / float64(seeds)
		}
	}
	return rates[0], rates[1]
}
