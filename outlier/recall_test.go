package outlier

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/dataset"
	"example.com/rolemine/matrix"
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
	found, taken := 0, 0
	for _, f := range findings {
		if f.Missing == missing && taken < len(changes) {
			taken++
			if _, changed := changes[matrix.Grant{User: f.User, Permission: f.Permission}]; changed {
				found++
			}
		}
	}
	return 200 * float64(found) / float64(len(changes))
}

func TestRecallOnPublicData(t *testing.T) {
	for name, n := range map[string]int{"americas_small": 100, "fire1": 30} {
		t.Run(name, func(t *testing.T) {
			dataset.Slow(t)
			clean := dataset.Grants(t, name)
			for seed := range uint64(10) {
				upa, changes := disturb(clean, n, seed)
				findings, err := Find(t.Context(), upa, nil)
				if err != nil {
					t.Fatal(err)
				}
				added, removed := recall(findings, changes, false), recall(findings, changes, true)
				t.Logf("seed %d: %.0f%% of the added and %.0f%% of the removed grants in %d findings", seed, added, removed, len(findings))
				if added < 80 || removed < 80 {
					t.Errorf("seed %d: want 80%% of each", seed)
				}
			}
		})
	}
}
