package outlier

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

var ladder = []string{"read", "triage", "write", "maintain", "admin"}

func TestLevelsAreNoOutliers(t *testing.T) {
	held, _ := teams(30)
	for i := range 30 {
		seller := fmt.Sprint("s", i)
		held[seller] = append(held[seller], "site:read", "site:admin")
	}
	held["s0"] = []string{"mail", "wiki", "crm", "quotes", "site:read"}  // a lower level
	held["s1"] = []string{"mail", "wiki", "crm", "quotes", "site:admin"} // which implies the other
	held["c0"] = append(held["c0"], "site:read", "site:admin")           // a stray
	upa := matrix.FromMap(held)
	if got := cells(find(t, upa, nil)); !slices.Contains(got, "s0-site:admin") || !slices.Contains(got, "s1-site:read") {
		t.Errorf("without implications: got %v", got)
	}
	td := &miner.TopDown{Implies: matrix.Levels(upa.Permissions(), ":", ladder...)}
	if got := cells(find(t, upa, td)); !slices.Equal(got, []string{"c0+site:admin"}) {
		t.Errorf("got %v, want only the strongest of the stray", got)
	}
}

// forLackOfALevel counts the held findings whose reason is a permission that the user lacks,
// and those in which that is on the same repository.
func forLackOfALevel(findings []Finding) (all, sameRepository int) {
	for _, f := range findings {
		if !f.Missing && strings.Contains(f.Reason, "which this user lacks") {
			repository, _, _ := strings.Cut(f.Permission, ":")
			all++
			sameRepository += int(bit(strings.Contains(f.Reason, " "+repository+":")))
		}
	}
	return all, sameRepository
}

func TestLevelsOfTheKubernetesTeams(t *testing.T) {
	upa := dataset.Grants(t, "kubernetes-teams")
	all, before := forLackOfALevel(find(t, upa, nil))
	findings := find(t, upa, &miner.TopDown{Implies: matrix.Levels(upa.Permissions(), ":", ladder...)})
	left, after := forLackOfALevel(findings)
	t.Logf("%d of %d without implications, and %d of %d with them", before, all, after, left)
	if before == 0 || after > 0 {
		t.Error("want some without implications, and none with them")
	}
	for _, f := range findings {
		if f.Missing == upa.Has(f.User, f.Permission) {
			t.Errorf("the matrix contradicts %+v", f)
		}
	}
}

func TestBadImplications(t *testing.T) {
	cycle := &miner.TopDown{Implies: matrix.Implications{"a": {"b"}, "b": {"a"}}}
	if _, err := Find(t.Context(), matrix.FromMap(nil), cycle); !strings.Contains(fmt.Sprint(err), `"a" → "b" → "a"`) {
		t.Errorf("a cycle: %v", err)
	}
	var b matrix.Builder
	chain := matrix.Implications{}
	for i := range 4000 {
		b.Add(fmt.Sprint(i), fmt.Sprint(i))
		chain[fmt.Sprint(i+1)] = []string{fmt.Sprint(i)}
	}
	if _, err := Find(t.Context(), b.Build(), &miner.TopDown{Implies: chain}); !errors.Is(err, miner.ErrTooLarge) {
		t.Errorf("a chain of 4,000: %v", err)
	}
}

// applications has users who each hold a few permissions, of many, in two applications. So
// little repeats that access alone tells a stray poorly.
func applications() (*matrix.UPA, matrix.Attributes) {
	const count, size = 20, 60
	rng := rand.New(rand.NewPCG(7, 8))
	var b matrix.Builder
	attributes := matrix.Attributes{}
	for u := range 600 {
		for range 2 {
			application := rng.IntN(count)
			for range 4 {
				p := fmt.Sprint("p", application*size+rng.IntN(size))
				b.Add(fmt.Sprint("u", u), p)
				attributes[p] = map[string][]string{"application": {fmt.Sprint(application)}}
			}
		}
	}
	return b.Build(), attributes
}

func TestPermissionAttributesFindStrays(t *testing.T) {
	clean, attributes := applications()
	upa, changes := disturb(clean, 40, 1)
	findings := find(t, upa, &miner.TopDown{PermissionAttributes: attributes})
	alone, helped := recall(find(t, upa, nil), changes, false), recall(findings, changes, false)
	rng := rand.New(rand.NewPCG(9, 10))
	for _, p := range clean.Permissions() {
		attributes[p] = map[string][]string{"colour": {fmt.Sprint(rng.IntN(20))}}
	}
	misled := recall(find(t, upa, &miner.TopDown{PermissionAttributes: attributes}), changes, false)
	t.Logf("%.0f%% by access alone, %.0f%% with applications, %.0f%% with a meaningless attribute", alone, helped, misled)
	if helped < alone+20 || misled < alone-5 {
		t.Error("want applications to help, and a meaningless attribute to do no harm")
	}
	if !strings.Contains(findings[0].Reason, "it is this user's only permission with application=") {
		t.Errorf("the first is %+v", findings[0])
	}
}
