package current_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/testkit/configtest"
)

func TestResolveAmongAgreesWithResolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		c := configtest.Random(random, 8, configtest.PlainNames(12))
		want, err := current.Resolve(c)
		if err != nil {
			t.Fatal(err)
		}
		users := slices.DeleteFunc(slices.Clone(want.Graph.UserNames), func(string) bool { return random.IntN(3) == 0 })
		got, err := current.ResolveAmong(t.Context(), c, users)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("trial %d (-want +got):\n%s", trial, diff)
		}
	}
}
