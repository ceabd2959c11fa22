package holdout_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/stats/holdout"
	"example.com/rolemine/matrix"
)

func TestSplitAndNearestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		users := 2 + random.IntN(200)
		var b matrix.Builder
		for u := range users {
			var held []string // may stay empty
			for range random.IntN(4) {
				p := random.IntN(9)
				held = append(held, fmt.Sprint(p), fmt.Sprint(p, "/", random.IntN(1+p%2)))
			}
			b.Add(fmt.Sprint(u), held...)
		}
		upa := b.Build()
		m, err := reduced.New(t.Context(), upa)
		if err != nil {
			t.Fatal(err)
		}
		seen, unseen := holdout.Split(m, random)
		if len(seen) == 0 || len(unseen) == 0 || len(sets.Of(slices.Concat(seen, unseen))) != users {
			t.Fatalf("seed %d: %d users are split into %v and %v", seed, users, seen, unseen)
		}
		training, test := holdout.Of(m, seen, math.MaxInt), holdout.Of(m, unseen, math.MaxInt)
		if int(training.Users+test.Users) != users || int(training.Grants+test.Grants) != upa.Len() {
			t.Fatalf("seed %d: the parts lose or repeat users or grants", seed)
		}
		for row, got := range holdout.Nearest(training, test, func() bool { return false }) {
			distances := make([]int, len(training.Rows))
			for other, user := range training.First {
				for _, p := range m.PermissionNames {
					if upa.Has(m.UserNames[user], p) != upa.Has(m.UserNames[test.First[row]], p) {
						distances[other]++
					}
				}
			}
			if want := slices.Index(distances, slices.Min(distances)); int(got) != want {
				t.Fatalf("seed %d: the nearest to row %d is %d, want %d", seed, row, got, want)
			}
		}
	}
}
