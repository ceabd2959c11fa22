package noisetest

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

type suspect = struct {
	miner.Exception
	Suspicion float64
}

// Suspects checks that the suspects are the exceptions of c, in order, that each
// agrees with the confidence in its cell, and that the more suspect half holds
// more of the true noise than the other.
func Suspects[S ~suspect](t *testing.T, suspects []S, c *miner.Config, d *minertest.Data, confidence func(user, permission string) (float64, error)) {
	t.Helper()
	listed, wanted, noise := map[miner.Exception]int{}, map[miner.Exception]int{}, map[miner.Exception]bool{}
	for _, e := range c.Exceptions {
		wanted[e]++
	}
	for _, e := range d.Truth.Exceptions {
		noise[e] = true
	}
	var innocent [2]int
	for i := range suspects {
		s := suspect(suspects[i])
		listed[s.Exception]++
		if i > 0 && s.Suspicion > suspect(suspects[i-1]).Suspicion {
			t.Fatalf("suspect %d is out of order", i)
		}
		want, err := confidence(s.User, s.Permission)
		if !s.Deny {
			want = 1 - want
		}
		if err != nil || math.Abs(s.Suspicion-want) > 1e-6 {
			t.Fatalf("%+v: its Confidence implies %v, %v", s, want, err)
		}
		if !noise[s.Exception] {
			innocent[2*i/len(suspects)]++
		}
	}
	if diff := cmp.Diff(wanted, listed); diff != "" {
		t.Errorf("exceptions (-Config +Suspects):\n%s", diff)
	}
	if 4*innocent[0] >= innocent[1] {
		t.Errorf("the two halves of the list hold %v exceptions that are not noise", innocent)
	}
}

type membership = struct {
	Role        string
	Probability float64
}

// Newcomers checks that a new user with just the permissions of a true role
// surely has one role of c, which gives exactly those.
func Newcomers[M ~membership](t *testing.T, c *miner.Config, d *minertest.Data, likelyRoles func(...string) []M) {
	t.Helper()
	for _, truth := range d.Truth.Roles {
		likely := likelyRoles(truth.Permissions...)
		if len(likely) == 0 || membership(likely[0]).Probability < 0.9 {
			t.Fatalf("the likely roles of %s are %v", truth.Name, likely)
		}
		joined := &miner.Config{Roles: slices.Clone(c.Roles)}
		for i := range joined.Roles {
			if joined.Roles[i].Users = nil; joined.Roles[i].Name == membership(likely[0]).Role {
				joined.Roles[i].Users = []string{"newcomer"}
			}
		}
		if diff := cmp.Diff(truth.Permissions, ByRoles(t, joined).Permissions()); diff != "" {
			t.Errorf("the likeliest role of %s (-want +got):\n%s", truth.Name, diff)
		}
		cluttered := slices.Concat(truth.Permissions, truth.Permissions, []string{"unheard of"})
		if again := likelyRoles(cluttered...); len(again) != len(likely) || membership(again[0]).Role != membership(likely[0]).Role {
			t.Errorf("a repeated and an unknown permission change %v to %v", likely, again)
		}
	}
}

// Extremes returns matrices on which a rate is 0, 1 or undefined.
func Extremes() map[string]*matrix.UPA {
	var full, blocks matrix.Builder
	for u := range 30 {
		user := string(rune('A' + u))
		full.Add(user, "a", "b", "c")
		blocks.Add(user, [][]string{{"a", "b"}, {"c", "d", "e"}, nil}[u%3]...)
	}
	return map[string]*matrix.UPA{
		"empty":      matrix.FromMap(nil),
		"no grants":  matrix.FromMap(map[string][]string{"ann": nil, "bob": nil}),
		"one cell":   matrix.FromMap(map[string][]string{"ann": {"a"}}),
		"full":       full.Build(),
		"noise-free": blocks.Build(),
	}
}

// Sure checks that the confidence in each cell of a noise-free matrix is a
// probability that leans the right way.
func Sure(t *testing.T, upa *matrix.UPA, confidence func(user, permission string) (float64, error)) {
	t.Helper()
	for _, user := range upa.Users() {
		for _, permission := range upa.Permissions() {
			p, err := confidence(user, permission)
			if err != nil || !(0 <= p && p <= 1) || upa.Len() > 1 && (p > 0.5) != upa.Has(user, permission) {
				t.Errorf("Confidence(%q, %q) = %v, %v", user, permission, p, err)
			}
		}
	}
}
