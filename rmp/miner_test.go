package rmp_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/rmp"
)

func TestPromises(t *testing.T) {
	const effort = 0.01
	minertest.Run(t, rmp.Miner{Effort: effort}, minertest.NoDenials(), minertest.NoWidening())
	minertest.Run(t, rmp.Miner{Objective: rmp.FewestEdges, Effort: effort}, minertest.NoDenials(), minertest.NoWidening())
	minertest.Run(t, rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 3, Effort: effort}, minertest.NoWidening())
	minertest.Run(t, rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 3, NoDeny: true, Effort: effort}, minertest.NoDenials(), minertest.NoWidening())
}

// solve returns a solution whose roles are exact and whose witness is one.
func solve(tb testing.TB, m rmp.Miner, upa *matrix.UPA) *rmp.Solution {
	tb.Helper()
	s, err := m.Solve(tb.Context(), upa)
	if err == nil {
		err = s.Config.Verify(upa)
	}
	if err != nil {
		tb.Fatal(err)
	}
	if m.Objective != rmp.FewestErrors && len(s.Config.Exceptions) > 0 {
		tb.Fatalf("%v leaves %d exceptions", m.Objective, len(s.Config.Exceptions))
	}
	if s.LowerBound < len(s.Witness) || len(s.Config.Exceptions) == 0 && s.LowerBound > len(s.Config.Roles) {
		tb.Fatalf("%+v: a bound of %d, with a witness of %d and %d roles", m, s.LowerBound, len(s.Witness), len(s.Config.Roles))
	}
	checkLimits(tb, m, s.Config)
	for i, a := range s.Witness {
		if !upa.Has(a.User, a.Permission) {
			tb.Fatalf("the witness has %v, which is no grant", a)
		}
		for _, b := range s.Witness[:i] {
			if upa.Has(a.User, b.Permission) && upa.Has(b.User, a.Permission) {
				tb.Fatalf("the witness has %v and %v, which fit in one role", a, b)
			}
		}
	}
	return s
}

// coverable reports whether so many more roles can give what is left of each
// row. It tries every maximal role through the first grant that is left.
func coverable(rows, left flattest.Tiny, roles int) bool {
	first := slices.IndexFunc(left, func(row uint) bool { return row != 0 })
	if first < 0 || roles <= 0 {
		return first < 0 && roles >= 0
	}
	candidates := []uint{rows[first]}
	for _, row := range rows {
		for _, c := range candidates {
			if row&left[first]&-left[first] != 0 && !slices.Contains(candidates, c&row) {
				candidates = append(candidates, c&row)
			}
		}
	}
	return slices.ContainsFunc(candidates, func(role uint) bool {
		rest := slices.Clone(left)
		for u, row := range rows {
			if role&^row == 0 {
				rest[u] &^= role
			}
		}
		return coverable(rows, rest, roles-1)
	})
}

func TestFewestRolesAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		rows := flattest.Random(random, 3+random.IntN(6), 3+random.IntN(6), 0.3+0.55*random.Float64())
		s := solve(t, rmp.Miner{}, rows.UPA())
		if roles := len(s.Config.Roles); coverable(rows, rows, roles-1) || !coverable(rows, rows, roles) {
			t.Errorf("%b: %d roles are not the fewest", rows, roles)
		}
		if s.LowerBound != len(s.Config.Roles) {
			t.Errorf("%b: %d roles, but only %d are proved", rows, len(s.Config.Roles), s.LowerBound)
		}
	}
}

// Where each of n users lacks just their own permission, the fewest roles are
// the least k with C(k, k/2) ≥ n (de Caen, Gregory and Pullman), and no witness
// has more than three grants. So neither the reduction nor the witness helps.
func TestFewestRolesOfACrown(t *testing.T) {
	for n, want := range map[int]int{3: 3, 6: 4, 7: 5, 10: 5, 16: 6} {
		rows := make(flattest.Tiny, n)
		for u := range rows {
			rows[u] = (1<<n - 1) &^ (1 << u)
		}
		s := solve(t, rmp.Miner{Effort: 0.1}, rows.UPA())
		if len(s.Config.Roles) != want || len(s.Witness) != 3 {
			t.Errorf("%d users: %d roles and a witness of %d, want %d and 3", n, len(s.Config.Roles), len(s.Witness), want)
		}
	}
}

func TestVariantsAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		rows := flattest.Random(random, 4+random.IntN(8), 4, 0.4+0.3*random.Float64())
		upa := rows.UPA()
		got := flattest.Edges(solve(t, rmp.Miner{Objective: rmp.FewestEdges}, upa).Config)
		if want := rows.Exhaust(flattest.Inside, 6).Edges; got != want {
			t.Errorf("%b: %d edges, want %d", rows, got, want)
		}
		for _, kind := range []flattest.Assignments{flattest.Inside, flattest.Plain} {
			for budget, want := range rows.Exhaust(kind, 3).Errors[1:] {
				m := rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: budget + 1, NoDeny: kind == flattest.Inside}
				if c := solve(t, m, upa).Config; len(c.Exceptions) != want || len(c.Roles) > m.MaxRoles {
					t.Errorf("%b, %+v: %d errors with %d roles, want %d", rows, m, len(c.Exceptions), len(c.Roles), want)
				}
			}
		}
	}
}

func TestNoAssignmentIsNeedless(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 30 {
		upa := flattest.Random(random, 14, 10, 0.6).UPA()
		m := rmp.Miner{Effort: 0.05}
		if i >= 15 {
			m.MaxRolesPerUser = 3
			m.MaxPermissionsPerRole = 4
		}
		c := flattest.Mine(t, m, upa)
		for r := range c.Roles {
			for _, list := range []*[]string{&c.Roles[r].Users, &c.Roles[r].Permissions} {
				all := *list
				for i, name := range all {
					if *list = slices.Delete(slices.Clone(all), i, i+1); c.Verify(upa) == nil {
						t.Errorf("role %q can do without %q", c.Roles[r].Name, name)
					}
				}
				*list = all
			}
		}
	}
}

func TestNoMoreRolesThanPlanted(t *testing.T) {
	for seed := range uint64(3) {
		data := dataset.Generate(t, minertest.Company{Seed: seed, Users: 2000})
		if got, want := len(solve(t, rmp.Miner{Effort: 0.1}, data.UPA).Config.Roles), len(data.Truth.Roles); got > want {
			t.Errorf("seed %d: %d roles, but %d were planted", seed, got, want)
		}
	}
}

func TestNoMoreErrorsThanPlanted(t *testing.T) {
	data, err := minertest.Planted{Users: 150, Noise: 0.1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	c := flattest.Mine(t, rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: len(data.Truth.Roles), Effort: 0.1}, data.UPA)
	if got, want := len(c.Exceptions), len(data.Truth.Exceptions); got > want {
		t.Errorf("%d errors, but the planted roles leave %d", got, want)
	}
}

// A user can be in more roles than one refit weighs at a time.
func TestLargeBudget(t *testing.T) {
	var b matrix.Builder
	for i := range 100 {
		for _, user := range []string{"root", fmt.Sprint("u", i), fmt.Sprint("v", i)} {
			b.Add(user, fmt.Sprint("read", i), fmt.Sprint("write", i))
		}
	}
	c := flattest.Mine(t, rmp.Miner{Objective: rmp.FewestErrors, MaxRoles: 90, Effort: 0.05}, b.Build())
	// One role for root and 89 for pairs leave out 11 pairs, at 4 errors each.
	if len(c.Roles) != 90 || len(c.Exceptions) > 44 {
		t.Errorf("%d roles leave %d errors, want 90 and 44", len(c.Roles), len(c.Exceptions))
	}
}

func TestSolveGivesWhatMineDoes(t *testing.T) {
	upa := flattest.Random(rand.New(rand.NewPCG(4, 4)), 20, 12, 0.5).UPA()
	m := rmp.Miner{Effort: 0.05}
	if diff := cmp.Diff(flattest.Mine(t, m, upa), solve(t, m, upa).Config); diff != "" {
		t.Error(diff)
	}
}

func TestFitNamesRolesByAttributes(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"git"}, "bob": {"git"}, "cleo": {"ledger"}, "dev": {"ledger"}})
	platform := map[string][]string{"team": {"platform"}}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{"ann": platform, "bob": platform}}
	s, err := rmp.Miner{}.Fit(t.Context(), upa, td)
	if err != nil {
		t.Fatal(err)
	}
	named := slices.ContainsFunc(s.Config.Roles, func(r miner.Role) bool { return strings.Contains(r.Name, "Platform") })
	if !named || len(s.Witness) != 2 {
		t.Errorf("the roles are %v and the witness is %v", s.Config.Roles, s.Witness)
	}
}

func TestStopsEverywhere(t *testing.T) {
	upa := dataset.Generate(t, minertest.Company{Users: 150, Roles: 20, Strays: 0.2, Gaps: 0.2}).UPA
	for objective := range rmp.FewestErrors + 1 {
		stoptest.Everywhere(t, func(ctx context.Context) error {
			_, err := rmp.Miner{Objective: objective, MaxRoles: 5, Effort: 0.003}.Solve(ctx, upa)
			return err
		})
		stoptest.Everywhere(t, func(ctx context.Context) error {
			m := rmp.Miner{Objective: objective, MaxRoles: 5, MaxRolesPerUser: 3, MaxPermissionsPerRole: 50, Effort: 0.003}
			_, err := m.Solve(ctx, upa)
			return err
		})
	}
}

func TestBadFields(t *testing.T) {
	for want, m := range map[string]miner.Miner{
		"FewestErrors needs a budget of roles: set MaxRoles": rmp.Miner{Objective: rmp.FewestErrors},
		"unknown Objective 3":                                rmp.Miner{Objective: 3},
		"unknown Objective -1":                               rmp.Miner{Objective: -1},
		"MaxRolesPerUser is -1":                              rmp.Miner{MaxRolesPerUser: -1},
		"MaxPermissionsPerRole is -2":                        rmp.Miner{MaxPermissionsPerRole: -2},
		"MaxRoles is -4":                                     rmp.Miner{MaxRoles: -4},
	} {
		if _, err := m.Mine(t.Context(), flattest.Tiny{1}.UPA(), nil); err == nil || !strings.HasPrefix(err.Error(), "rmp.Miner: "+want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestObjectiveString(t *testing.T) {
	got := fmt.Sprint(rmp.FewestRoles, rmp.FewestEdges, rmp.FewestErrors, rmp.Objective(7))
	if want := "FewestRoles FewestEdges FewestErrors Objective(7)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
