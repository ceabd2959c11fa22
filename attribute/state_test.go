package attribute

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// The search keeps its cost up to date through thousands of edits and undos.
func TestRunningTotalIsTheWSCA(t *testing.T) {
	for seed := range uint64(12) {
		data, err := minertest.Company{Seed: seed, Users: 150, Roles: 25, GrantsPerUser: 20, Strays: 0.3, Gaps: 0.2, WithAttributes: true}.Generate()
		if err != nil {
			t.Fatal(err)
		}
		for _, attributes := range data.TopDown.UserAttributes {
			delete(attributes, "project") // so that there are ordinary roles
		}
		m := Miner{Tolerance: float64(seed%3) / 10, Weights: metrics.Weights{User: 0.5}}
		run := search.New(t.Context(), seed, 0.1)
		p, err := m.instance(run, data.UPA, data.TopDown)
		if err != nil {
			t.Fatal(err)
		}
		c := multistart{instance: p, run: run}
		if err := c.afresh(); err != nil {
			t.Fatal(err)
		}
		config, err := draft.Config(t.Context(), p.matrix, nil, c.best.roles)
		if err != nil {
			t.Fatal(err)
		}
		exact := prices{cost.Prices{Weights: p.weights}}
		if got, want := exact.of(c.best.total), metrics.WSCA(config, data.UPA, data.TopDown.UserAttributes, m.Weights); math.Abs(got-want) > 1e-6 {
			t.Errorf("seed %d: the search counts %v, but the WSCA is %v", seed, got, want)
		}
	}
}

// checkInvariants counts again, from the shapes alone, all that a state keeps up to date.
func checkInvariants(t *testing.T, s *state) {
	t.Helper()
	fresh := newState(s.instance, s.budget)
	for _, r := range s.roles {
		fresh.roles = append(fresh.roles, role{name: r.name, origin: r.origin, foreign: r.foreign, kept: r.kept, closed: r.closed})
	}
	for r, role := range s.roles {
		if role.live {
			fresh.reshape(int32(r), role.shape)
		}
	}
	for r := range fresh.roles {
		fresh.retally(int32(r))
	}
	if drift := s.total.plus(-1, fresh.total); math.Abs(drift.membership) > 1e-6 || drift != (tally{membership: drift.membership}) {
		t.Fatalf("the total is %+v, but a new count gives %+v", s.total, fresh.total)
	}
	givers := make([]int32, s.grants)
	for r, role := range s.roles {
		carried := slices.Clone(role.own)
		for _, j := range role.juniors {
			carried = append(carried, s.roles[j].carried...)
		}
		switch {
		case !slices.Equal(sets.Of(carried), role.carried):
			t.Fatalf("role %d carries %v, but its parts give %v", r, role.carried, carried)
		case role.ruled && !slices.Equal(role.members, s.Select(role.conditions)):
			t.Fatalf("role %d has other members than its rule selects", r)
		case !slices.Equal(role.sole, fresh.roles[r].sole):
			t.Fatalf("role %d alone gives %v, but counts %v", r, fresh.roles[r].sole, role.sole)
		case len(role.carried) > s.MaxPermissionsPerRole:
			t.Fatalf("role %d carries too much", r)
		case role.continues() >= 0 && !role.kept && !sets.Subset(role.carried, s.baseline.placed.Roles[role.origin].Carried):
			t.Fatalf("role %q carries more under its name", role.name)
		}
		for _, u := range role.members {
			for _, permission := range role.carried {
				if at := s.cell(u, permission); at >= 0 {
					givers[at]++
				} else if !role.ruled && s.tolerance == 0 {
					t.Fatalf("role %d gives user %d a permission that they lack", r, u)
				}
			}
		}
	}
	if !slices.EqualFunc(s.cells, givers, func(c coverage, n int32) bool { return c.count == n }) {
		t.Fatal("the roles that give each grant are miscounted")
	}
}

func TestEveryMoveKeepsTheInvariants(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			data, err := minertest.Company{Seed: seed, Users: 60, Roles: 12, GrantsPerUser: 12, Strays: 0.3, Gaps: 0.2, WithAttributes: true}.Generate()
			if err != nil {
				t.Fatal(err)
			}
			for _, attributes := range data.TopDown.UserAttributes {
				delete(attributes, "project") // so that there are ordinary roles, and stale rules
			}
			data.TopDown.Current = data.Truth
			m := Miner{Tolerance: float64(seed%2) / 5, ChangeCost: []float64{0.05, 0.5, 2}[seed%3], Weights: metrics.Weights{User: 0.5}}
			if seed%4 == 0 {
				m.Limits = miner.Limits{MaxRolesPerUser: 3, MaxPermissionsPerRole: 8, MinUsersPerRole: 2, MaxDepth: 2}
			}
			run := search.New(t.Context(), seed, 0.05)
			p, err := m.instance(run, data.UPA, data.TopDown)
			if err != nil {
				t.Fatal(err)
			}
			s, err := (&multistart{instance: p, run: run}).annealed(p.current, math.Inf(1))
			if err != nil {
				t.Fatal(err)
			}
			s.takeRules(run)
			moves := []func(r int32){s.improveRole, s.dropAndCover, func(int32) { s.forceRule(&s.pool.all[s.rng.IntN(len(s.pool.all))]) }}
			for i := 0; i < 60 && s.total.roles > 0 && len(s.pool.all) > 0; i++ {
				before, live := s.total, s.live()
				moves[i%len(moves)](live[s.rng.IntN(len(live))])
				checkInvariants(t, s)
				if s.prices.better(before, s.total) || s.total.violations > before.violations {
					t.Fatalf("move %d went from %+v to %+v", i, before, s.total)
				}
			}
		})
	}
}

// One edit for each junior would take steps in the square of the permissions.
func TestAnAdministratorInheritsInLinearSteps(t *testing.T) {
	const users = 4000
	shape := shapes.Admin(users)
	run := search.New(t.Context(), 1, 0.01)
	p, err := Miner{ChangeCost: 0.05}.instance(run, shape.UPA, shape.TopDown)
	if err != nil {
		t.Fatal(err)
	}
	s, err := (&multistart{instance: p, run: run}).annealed(p.current, math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	admin := slices.IndexFunc(s.roles, func(r role) bool { return len(r.carried) == users })
	const steps = 1000 * users
	s.budget = run.Budget(steps)
	s.link(int32(admin))
	checkInvariants(t, s)
	if own := len(s.roles[admin].own); own > users/2 || s.budget.Spent() {
		t.Errorf("%d permissions are still its own after %v steps", own, steps-s.budget.Left())
	}
}
