package partition_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/rolemine/attribute"
	"example.com/rolemine/ermp"
	"example.com/rolemine/fca"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/partition"
	"example.com/rolemine/rmp"
)

func TestPromises(t *testing.T) {
	minertest.Run(t, partition.Miner{}, minertest.NoDenials(), minertest.WithInput(office()), minertest.NoWidening())
}

type minerFunc func(*matrix.UPA) (*miner.Config, error)

func (f minerFunc) Mine(_ context.Context, upa *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return f(upa)
}

// partSizes returns the number of users in each matrix that Inner is given.
func partSizes(t *testing.T, upa *matrix.UPA, td *miner.TopDown) []int {
	t.Helper()
	var (
		mutex sync.Mutex
		sizes []int
	)
	inner := minerFunc(func(part *matrix.UPA) (*miner.Config, error) {
		mutex.Lock()
		defer mutex.Unlock()
		sizes = append(sizes, len(part.Users()))
		return rmp.Miner{}.Mine(t.Context(), part, nil)
	})
	if _, err := (partition.Miner{Inner: inner}).Mine(t.Context(), upa, td); err != nil {
		t.Fatal(err)
	}
	return sizes
}

func TestMinerSplitsOnlyWhereItHelps(t *testing.T) {
	upa, td := office()
	if got := partSizes(t, upa, td); !slices.Equal(got, []int{12, 12}) {
		t.Errorf("the parts have %v users, want the two departments", got)
	}
	for _, person := range td.UserAttributes {
		delete(person, "department")
		delete(person, "site")
	}
	if got := partSizes(t, upa, td); !slices.Equal(got, []int{24}) {
		t.Errorf("the parts have %v users, want the whole", got)
	}
}

func TestMinerJoinsEqualRoles(t *testing.T) {
	grants, people := map[string][]string{}, matrix.Attributes{}
	for i := range 60 {
		user, department := fmt.Sprint("u", i), fmt.Sprint("d", i%3)
		people[user] = map[string][]string{"department": {department}}
		grants[user] = []string{department + ":read", department + ":write"}
		if i < 6 {
			grants[user] = []string{"badge", "canteen"}
		}
	}
	upa := matrix.FromMap(grants)
	td := &miner.TopDown{UserAttributes: people}
	config, err := partition.Miner{Inner: rmp.Miner{}}.Mine(t.Context(), upa, td)
	if err != nil || len(config.Roles) != 4 || len(partSizes(t, upa, td)) != 3 {
		t.Errorf("got %+v and %v, want a role for each department and one that they share", config, err)
	}
}

func TestAnyInnerKeepsAccessAndRules(t *testing.T) {
	inners := []miner.Miner{
		fca.Miner{Effort: 0.01}, fca.Hierarchical{}, ermp.Miner{Effort: 0.01},
		attribute.Greedy{}, attribute.Miner{Effort: 0.01},
	}
	for seed := range uint64(4) {
		data := generate(t, minertest.Company{Seed: seed, Users: 120, Roles: 15, GrantsPerUser: 10, Strays: 0.1, Gaps: 0.05})
		for _, user := range data.UPA.Users()[:6] {
			delete(data.TopDown.UserAttributes[user], "department")
		}
		if seed%2 == 1 {
			data.TopDown.Current = data.Truth
		}
		for _, inner := range inners {
			config, err := partition.Miner{Inner: inner}.Mine(t.Context(), data.UPA, data.TopDown)
			if err == nil {
				err = errors.Join(config.Verify(data.UPA), config.VerifyRules(data.TopDown.UserAttributes))
			}
			if err != nil {
				t.Errorf("seed %d, %T: %v", seed, inner, err)
			}
		}
	}
}

func TestTheErrorOfInnerNamesThePart(t *testing.T) {
	upa, td := office()
	failing := minerFunc(func(*matrix.UPA) (*miner.Config, error) { return nil, miner.ErrTooLarge })
	_, err := partition.Miner{Inner: failing}.Mine(t.Context(), upa, td)
	if !errors.Is(err, miner.ErrTooLarge) || !strings.Contains(err.Error(), "department=Finance") {
		t.Errorf("got %v", err)
	}
}

// splitAndWhole returns the office's attributes, and some by which no split helps.
func splitAndWhole() map[string]*miner.TopDown {
	_, split := office()
	_, whole := office()
	for _, person := range whole.UserAttributes {
		delete(person, "department")
		delete(person, "site")
	}
	return map[string]*miner.TopDown{"split": split, "whole": whole}
}

func TestDoneComesOnceWhenInnerTimesOut(t *testing.T) {
	upa, _ := office()
	for name, td := range splitAndWhole() {
		var done []miner.Progress
		ctx := miner.WithProgress(t.Context(), func(p miner.Progress) {
			if p.Stage == "done" {
				done = append(done, p)
			}
		})
		if _, err := (partition.Miner{Inner: fca.Miner{TimeLimit: 1}}).Mine(ctx, upa, td); err != nil {
			t.Fatal(err)
		}
		if len(done) != 1 || !done[0].TimedOut {
			t.Errorf("%s: got %+v, want one report that says TimedOut", name, done)
		}
	}
}

func TestAPanicReachesTheCaller(t *testing.T) {
	upa, _ := office()
	check := func(ctx context.Context, what string, inner miner.Miner, td *miner.TopDown) {
		defer func() {
			if got := fmt.Sprint(recover()); !strings.Contains(got, "broken") {
				t.Errorf("%s: recovered %s", what, got)
			}
		}()
		_, _ = partition.Miner{Inner: inner}.Mine(ctx, upa, td)
	}
	for name, td := range splitAndWhole() {
		check(t.Context(), name+", Inner", minerFunc(func(*matrix.UPA) (*miner.Config, error) { panic("broken") }), td)
		for _, stage := range []string{"ranking attributes", "mining parts", "done"} {
			ctx := miner.WithProgress(t.Context(), func(p miner.Progress) {
				if p.Stage == stage && (p.Done > 0 || p.Total == 0) {
					panic("broken")
				}
			})
			if name == "split" || stage != "mining parts" {
				check(ctx, name+", "+stage, rmp.Miner{}, td)
			}
		}
	}
}
