package outlier

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// disturb adds n random grants to upa and removes n. It returns the result and
// the changed cells, with true for those removed.
func disturb(upa *matrix.UPA, n int, seed uint64) (*matrix.UPA, map[matrix.Grant]bool) {
	rng := rand.New(rand.NewPCG(seed, 1))
	users, permissions, grants := upa.Users(), upa.Permissions(), slices.Collect(upa.All())
	removed := map[matrix.Grant]bool{}
	for len(removed) < n {
		removed[grants[rng.IntN(len(grants))]] = true
	}
	var b matrix.Builder
	for _, g := range grants {
		if !removed[g] {
			b.Add(g.User, g.Permission)
		}
	}
	for len(removed) < 2*n {
		g := matrix.Grant{User: users[rng.IntN(len(users))], Permission: permissions[rng.IntN(len(permissions))]}
		if !upa.Has(g.User, g.Permission) {
			removed[g] = false
			b.Add(g.User, g.Permission)
		}
	}
	return b.Build(), removed
}

// recall gives the percentage of the changes of one kind that are among the
// first findings of that kind, taking twice as many findings as changes.
func recall(findings []Finding, changes map[matrix.Grant]bool, missing bool) float64 {
	var made, found, taken int
	for _, removed := range changes {
		made += int(bit(removed == missing))
	}
	for _, f := range findings {
		if f.Missing == missing && taken < 2*made {
			taken++
			if _, changed := changes[matrix.Grant{User: f.User, Permission: f.Permission}]; changed {
				found++
			}
		}
	}
	return 100 * float64(found) / float64(made)
}

func TestRecallOnPublicData(t *testing.T) {
	for name, n := range map[string]int{"americas_small": 100, "fire1": 30} {
		t.Run(name, func(t *testing.T) {
			clean := dataset.Grants(t, name)
			for seed := range uint64(10) {
				upa, changes := disturb(clean, n, seed)
				findings := find(t, upa, nil)
				added, removed := recall(findings, changes, false), recall(findings, changes, true)
				t.Logf("seed %d: %.0f%% of the added and %.0f%% of the removed grants in %d findings", seed, added, removed, len(findings))
				if added < 80 || removed < 80 {
					t.Errorf("seed %d: want 80%% of each", seed)
				}
			}
		})
	}
}

// predictable returns the share of the grants whose permission is held by nine in ten
// of those who hold some other permission of the user.
func predictable(upa *matrix.UPA) float64 {
	n := len(upa.Permissions())
	rows := make([][]int, len(upa.Users()))
	both := make([]int, n*n)
	for u := range rows {
		rows[u] = slices.Collect(upa.Row(u))
		for _, p := range rows[u] {
			for _, q := range rows[u] {
				both[p*n+q]++
			}
		}
	}
	found := 0
	for _, row := range rows {
		for _, p := range row {
			implies := func(q int) bool { return q != p && 10*both[q*n+p] >= 9*both[q*n+q] }
			found += int(bit(slices.ContainsFunc(row, implies)))
		}
	}
	return float64(found) / float64(upa.Len())
}

// TestWhyRemovedGrantsHideInCustomer backs what BenchmarkFind says.
func TestWhyRemovedGrantsHideInCustomer(t *testing.T) {
	customer, fire1 := predictable(dataset.Grants(t, "customer")), predictable(dataset.Grants(t, "fire1"))
	t.Logf("predictable: %.3f of customer, %.3f of fire1", customer, fire1)
	if customer >= 0.1 || fire1 <= 0.9 {
		t.Error("want under a tenth, and over nine tenths")
	}
}

// noise returns the changes that make a generated company differ from its true
// roles, as disturb does.
func noise(data *minertest.Data) map[matrix.Grant]bool {
	changes := map[matrix.Grant]bool{}
	for _, e := range data.Truth.Exceptions {
		changes[matrix.Grant{User: e.User, Permission: e.Permission}] = e.Deny
	}
	return changes
}

func TestRecallOnAGeneratedCompany(t *testing.T) {
	data, err := minertest.Company{Users: 1500, Strays: 0.03, Gaps: 0.06, WithAttributes: true, WithUsage: true}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	for _, missing := range []bool{false, true} {
		alone, helped := recall(find(t, data.UPA, nil), noise(data), missing), recall(find(t, data.UPA, data.TopDown), noise(data), missing)
		t.Logf("missing %v: %.0f%% by access alone, %.0f%% with attributes and usage", missing, alone, helped)
		if alone < 80 || helped < max(alone, 90) {
			t.Errorf("missing %v: want 80%%, and with attributes and usage 90%% and no less", missing)
		}
	}
}

func benchmarkFind(b *testing.B, upa *matrix.UPA, td *miner.TopDown, changes map[matrix.Grant]bool) {
	var findings []Finding
	measure.Loop(b, func() { findings = find(b, upa, td) })
	b.ReportMetric(float64(len(findings)), "findings")
	b.ReportMetric(recall(findings, changes, false), "%-of-added")
	b.ReportMetric(recall(findings, changes, true), "%-of-removed")
}

// BenchmarkFind adds random grants to a public set and removes as many: 30 on
// fire1, and 100 on the others. It gives the share of each kind that is among
// twice as many first findings. The targets are 80% on fire1 and americas_small,
// and 2 s on the latter. On customer, whose users are mostly unlike each other,
// the set's own oddities crowd out the added grants. The removed ones leave no
// trace: a typical user holds four permissions, and under a tenth of the grants
// follow from another with 90% confidence, against over nine tenths on fire1.
func BenchmarkFind(b *testing.B) {
	for _, name := range []string{"fire1", "americas_small", "americas_large", "customer"} {
		b.Run(name, func(b *testing.B) {
			n := 100
			if name == "fire1" {
				n = 30
			}
			upa, changes := disturb(dataset.Grants(b, name), n, 0)
			benchmarkFind(b, upa, nil, changes)
		})
	}
}

// BenchmarkFindInCompany looks for the stray and the missing grants of a
// generated company, by access alone and with attributes and usage. No step
// compares all pairs, so ten times the users take about ten times as long.
func BenchmarkFindInCompany(b *testing.B) {
	for _, users := range []int{10_000, 100_000} {
		for _, input := range []string{"access", "all"} {
			b.Run(fmt.Sprintf("users=%d/input=%s", users, input), func(b *testing.B) {
				all := input == "all"
				data, err := minertest.Company{Users: users, Roles: 400, Permissions: 5000, Strays: 0.2, Gaps: 0.02, WithAttributes: all, WithUsage: all}.Generate()
				if err != nil {
					b.Fatal(err)
				}
				benchmarkFind(b, data.UPA, data.TopDown, noise(data))
			})
		}
	}
}
