package minertest_test

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/miner/minertest"
)

func TestDisjointHasTwoLevelsUnderItsNoise(t *testing.T) {
	for seed := range uint64(5) {
		clean := dataset.Generate(t, minertest.Disjoint{Seed: seed, Alpha: 2})
		noisy := dataset.Generate(t, minertest.Disjoint{Seed: seed, Alpha: 2, Noise: 0.3})
		if err := noisy.Truth.Verify(noisy.UPA); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(clean.Truth.Roles, noisy.Truth.Roles); diff != "" || clean.Truth.Exceptions != nil {
			t.Errorf("seed %d: the roles depend on the noise, or there is noise at 0:\n%s", seed, diff)
		}
		if share := float64(len(noisy.Truth.Exceptions)) / (400 * 50); math.Abs(share-0.15) > 0.01 {
			t.Errorf("seed %d: %v of the cells are changed, want 0.15", seed, share)
		}
		placed := map[string]bool{}
		for _, role := range clean.Truth.Roles {
			if (role.Users == nil) == (role.Permissions == nil) || (role.Users == nil) != (role.Inherits == nil) {
				t.Errorf("seed %d: %+v is of neither level", seed, role)
			}
			for _, name := range append(role.Users, role.Permissions...) {
				if placed[name] {
					t.Errorf("seed %d: %s is in two roles", seed, name)
				}
				placed[name] = true
			}
		}
	}
}

// A Dirichlet process makes Σ α/(α+i) clusters on average, with i from 0 to n−1.
func TestDisjointHasTheExpectedNumberOfRoles(t *testing.T) {
	const users, alpha, seeds = 30, 5, 200
	var got, want float64
	for i := range users {
		want += alpha / float64(alpha+i)
	}
	for seed := range uint64(seeds) {
		for _, role := range dataset.Generate(t, minertest.Disjoint{Seed: seed, Users: users, Alpha: alpha}).Truth.Roles {
			if role.Users != nil {
				got += 1.0 / seeds
			}
		}
	}
	if math.Abs(got-want) > 0.5 {
		t.Errorf("%.2f business roles on average, want %.2f", got, want)
	}
}

func TestDisjointRefusesBadFields(t *testing.T) {
	for _, d := range []minertest.Disjoint{{Users: -1}, {Permissions: -1}, {Alpha: -1}, {Alpha: math.NaN()}, {Noise: 2}} {
		if _, err := d.Generate(); err == nil {
			t.Errorf("%+v gives no error", d)
		}
	}
}
