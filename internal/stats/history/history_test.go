package history

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
)

func TestPeriods(t *testing.T) {
	for _, c := range []struct {
		log  []int64 // negative for a revocation
		held bool
		want []Period
	}{
		{[]int64{1, -5}, false, []Period{{0, 1, 5}}},
		{[]int64{3, 1}, true, []Period{{0, 1, Open}}},
		{[]int64{-5, -6}, false, []Period{{0, Unknown, 5}}},
		{nil, true, []Period{{0, Unknown, Open}}},
		{[]int64{1}, false, []Period{{0, 1, Unknown}}},
		{[]int64{1, -5}, true, []Period{{0, 1, Open}}},
		{[]int64{1, 3, -3}, true, []Period{{0, 1, Open}}},
		{[]int64{-3, 3}, false, []Period{{0, 3, 3}}},
		{[]int64{7, -2, 3, -4}, true, []Period{{0, Unknown, 2}, {0, 3, 4}, {0, 7, Open}}},
	} {
		var b matrix.Builder
		if c.held {
			b.Add("ann", "mail")
		}
		var h matrix.History
		for _, at := range c.log {
			h = append(h, matrix.Change{Time: time.Unix(max(at, -at), 0), User: "ann", Permission: "mail", Revoked: at < 0})
		}
		l, err := Read(t.Context(), b.Build(), h)
		if err != nil || !slices.Equal(l.Periods[0], c.want) {
			t.Errorf("%v, held %v: got %v and %v, want %v", c.log, c.held, l, err, c.want)
		}
	}
}

func TestTheMatrixIsTheTruthInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	name := func(n int) string { return fmt.Sprint(rng.IntN(n)) }
	for trial := range 100 {
		var b matrix.Builder
		var h matrix.History
		for range 30 {
			b.Add(name(6), name(6))
			h = append(h, matrix.Change{Time: time.Unix(rng.Int64N(5), 0), User: name(12), Permission: name(12), Revoked: rng.IntN(2) == 0})
		}
		upa := b.Build()
		l, err := Read(t.Context(), upa, h)
		if err != nil {
			t.Fatal(err)
		}
		var held []matrix.Grant
		for u, periods := range l.Periods {
			for _, p := range periods {
				if p.IsHeld() {
					held = append(held, matrix.Grant{User: l.UserNames[u], Permission: l.PermissionNames[p.Permission]})
				}
			}
		}
		if !slices.Equal(held, slices.Collect(upa.All())) {
			t.Fatalf("trial %d: the held periods are %v", trial, held)
		}
		slices.Reverse(h)
		stoptest.Everywhere(t, func(ctx context.Context) error {
			again, err := Read(ctx, upa, h)
			if err == nil && !cmp.Equal(l, again) {
				t.Fatalf("trial %d: the order matters:\n%s", trial, cmp.Diff(l, again))
			}
			return err
		})
	}
}

func TestAChangeNeedsADate(t *testing.T) {
	_, err := Read(t.Context(), matrix.FromMap(nil), matrix.History{{User: "ann", Permission: "mail"}})
	if !strings.Contains(fmt.Sprint(err), `History[0], on "mail" of "ann"`) {
		t.Errorf("got %v", err)
	}
}
