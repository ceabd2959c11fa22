package metrics_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// There is a role for each of the two jobs, and one for the mail that all three have.
func ExampleMaximalRoles() {
	upa := matrix.FromMap(map[string][]string{"ann": {"mail", "crm"}, "bob": {"mail", "crm"}, "cyd": {"mail", "pay"}})
	n, err := metrics.MaximalRoles(context.Background(), upa)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n)
	// Output: 3
}

// sharedSets counts the distinct, non-empty sets of permissions that some users share.
func sharedSets(rows []uint) int {
	found := map[uint]bool{0: true}
	for users := 1; users < 1<<len(rows); users++ {
		shared := ^uint(0)
		for u, row := range rows {
			if users>>u&1 == 1 {
				shared &= row
			}
		}
		found[shared] = true
	}
	return len(found) - 1
}

func TestMaximalRolesAgainstAllSetsOfUsers(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	byHalf := metrics.Indices{Part: func(g matrix.Grant) string { return fmt.Sprint(g.User < "4") }}
	for range 200 {
		var b matrix.Builder
		rows := make([]uint, rng.IntN(9))
		for u := range rows {
			rows[u] = rng.UintN(64) | rng.UintN(2)
			b.Add(fmt.Sprint(u))
			for p := range 6 {
				if rows[u]>>p&1 == 1 {
					b.Add(fmt.Sprint(u), fmt.Sprint(p))
				}
			}
		}
		if got, err := metrics.MaximalRoles(t.Context(), b.Build()); got != sharedSets(rows) || err != nil {
			t.Fatalf("%b: got %d and %v, want %d", rows, got, err, sharedSets(rows))
		}
		half := min(4, len(rows))
		want := sharedSets(rows[:half]) + sharedSets(rows[half:])
		stoptest.Everywhere(t, func(ctx context.Context) error {
			got, err := byHalf.MaximalRoles(ctx, b.Build())
			if err == nil && got != want {
				t.Fatalf("%b in halves: got %d, want %d", rows, got, want)
			}
			return err
		})
	}
}

// TestTooManyMaximalRoles has 30 users who each lack another of 30 permissions, and so 2³⁰ − 2 roles.
func TestTooManyMaximalRoles(t *testing.T) {
	dataset.Slow(t)
	var b matrix.Builder
	for u := range 30 {
		for p := range 29 {
			b.Add(fmt.Sprint(u), fmt.Sprint((u+p)%30))
		}
	}
	if _, err := metrics.MaximalRoles(t.Context(), b.Build()); !errors.Is(err, miner.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
