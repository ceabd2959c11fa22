package metrics_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

// mineFunc is a Miner that needs only the matrix.
type mineFunc func(*matrix.UPA) (*miner.Config, error)

func (f mineFunc) Mine(_ context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return f(upa)
}

// roleEach gives each user a role of their own.
func roleEach(upa *matrix.UPA) (*miner.Config, error) {
	c, permissions := &miner.Config{}, upa.Permissions()
	for u, user := range upa.Users() {
		role := miner.Role{Name: user, Users: []string{user}}
		for p := range upa.Row(u) {
			role.Permissions = append(role.Permissions, permissions[p])
		}
		c.Roles = append(c.Roles, role)
	}
	return c, nil
}

// With one user held out, the error is that of one of their nearest neighbours.
func TestGeneralizationErrorAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(300) {
		var b matrix.Builder
		for u := range 2 + random.IntN(5) {
			b.Add(fmt.Sprint("u", u))
			for p := range 7 {
				if random.IntN(3) == 0 {
					b.Add(fmt.Sprint("u", u), fmt.Sprint("p", p))
				}
			}
		}
		upa := b.Build()
		var seen []string
		got, err := metrics.GeneralizationError(t.Context(), mineFunc(func(training *matrix.UPA) (*miner.Config, error) {
			seen = training.Users()
			return roleEach(training)
		}), upa, nil, seed)
		unseen := slices.DeleteFunc(upa.Users(), func(u string) bool { return slices.Contains(seen, u) })
		if err != nil || len(unseen) != 1 {
			t.Fatalf("seed %d: held out %q, error %v", seed, unseen, err)
		}
		least := math.Inf(1)
		for _, other := range seen {
			differ := slices.DeleteFunc(upa.Permissions(), func(p string) bool { return upa.Has(other, p) == upa.Has(unseen[0], p) })
			least = min(least, float64(len(differ))/float64(max(1, len(upa.Permissions()))))
		}
		if math.Abs(got-least) > 1e-12 {
			t.Fatalf("seed %d: got %v, want %v", seed, got, least)
		}
	}
}

func TestGeneralizationErrorTransfersRolesOnly(t *testing.T) {
	var b matrix.Builder
	for u := range 10 {
		b.Add(fmt.Sprint(u), "a", "b", "c", "d")
	}
	// The roles give a and b, through inheritance and a denial, and the stray x.
	m := mineFunc(func(upa *matrix.UPA) (*miner.Config, error) {
		c := &miner.Config{Roles: []miner.Role{
			{Name: "senior", Permissions: []string{"a", "c", "x"}, Inherits: []string{"junior"}, Users: upa.Users()},
			{Name: "junior", Permissions: []string{"b"}},
			{Name: "barred", Permissions: []string{"c"}, Denied: upa.Users()},
		}}
		for _, u := range upa.Users() {
			c.Exceptions = append(c.Exceptions, miner.Exception{User: u, Permission: "c"},
				miner.Exception{User: u, Permission: "d"}, miner.Exception{User: u, Permission: "x", Deny: true})
		}
		return c, nil
	})
	if got, err := metrics.GeneralizationError(t.Context(), m, b.Build(), nil, 1); got != 0.75 || err != nil {
		t.Errorf("got %v, %v; want 0.75", got, err)
	}
}

func TestRepeatedGeneralizationErrorIsOfSingleSplits(t *testing.T) {
	upa := dataset.Grants(t, "customer")
	var single []float64
	for seed := range uint64(5) {
		e, err := metrics.GeneralizationError(t.Context(), mineFunc(roleEach), upa, nil, 7+seed)
		if err != nil {
			t.Fatal(err)
		}
		single = append(single, e)
	}
	slices.Sort(single)
	got, err := metrics.RepeatedGeneralizationError(t.Context(), mineFunc(roleEach), upa, nil, 7, 5)
	if want := (metrics.Quartiles{Lower: single[1], Median: single[2], Upper: single[3]}); got != want || err != nil {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	if math.Abs(got.Median-0.0037) > 0.0002 {
		t.Errorf("copying the nearest user errs by %v, want about 0.0037", got.Median)
	}
}

func TestGeneralizationErrorNamesTheCause(t *testing.T) {
	two := matrix.FromMap(map[string][]string{"ann": {"a"}, "bob": {"a"}})
	fails := mineFunc(func(*matrix.UPA) (*miner.Config, error) { return nil, miner.ErrTooLarge })
	for want, test := range map[string]struct {
		m      miner.Miner
		upa    *matrix.UPA
		splits int
	}{
		"Miner is nil":     {nil, two, 1},
		"UPA is nil":       {fails, nil, 1},
		"splits is 0":      {fails, two, 0},
		"at least 2 users": {fails, &matrix.UPA{}, 1},
		"too large":        {fails, two, 1},
		"malformed":        {mineFunc(func(*matrix.UPA) (*miner.Config, error) { return nil, nil }), two, 1},
	} {
		_, err := metrics.RepeatedGeneralizationError(t.Context(), test.m, test.upa, nil, 0, test.splits)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := metrics.GeneralizationError(ctx, mineFunc(roleEach), two, nil, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func ExampleRepeatedGeneralizationError() {
	upa, _ := twoDepartments()
	copyEach := mineFunc(roleEach) // any Miner will do
	q, err := metrics.RepeatedGeneralizationError(context.Background(), copyEach, upa, nil, 1, 5)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("median %.1f%%, quartiles %.1f%% and %.1f%%\n", 100*q.Median, 100*q.Lower, 100*q.Upper)
	// Output: median 0.0%, quartiles 0.0% and 0.0%
}
