package fca_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/bench/measure"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/review"
)

func remine(tb testing.TB, m fca.Miner, upa *matrix.UPA, current *miner.Config) (*miner.Config, *review.Plan) {
	tb.Helper()
	config, err := m.Mine(tb.Context(), upa, &miner.TopDown{Current: current})
	if err == nil {
		err = config.Verify(upa)
	}
	if err != nil {
		tb.Fatal(err)
	}
	plan, err := review.Compare(current, config)
	if err != nil {
		tb.Fatal(err)
	}
	return config, plan
}

func realTeams(tb testing.TB) *miner.Config {
	tb.Helper()
	teams, err := load.Roles(dataset.Open(tb, "kubernetes-teams/team_members.csv"),
		dataset.Open(tb, "kubernetes-teams/team_permissions.csv"), dataset.Open(tb, "kubernetes-teams/team_inherits.csv"), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return teams
}

// turnover replaces a share of the users by joiners, each a copy of someone.
func turnover(upa *matrix.UPA, share float64, seed uint64) *matrix.UPA {
	random := rand.New(rand.NewPCG(seed, 4))
	users, permissions := upa.Users(), upa.Permissions()
	leavers := int(math.Ceil(share * float64(len(users))))
	var b matrix.Builder
	for i, u := range random.Perm(len(users)) {
		name := users[u]
		if i < leavers {
			name, u = fmt.Sprint("joiner", i), random.IntN(len(users))
		}
		for p := range upa.Row(u) {
			b.Add(name, permissions[p])
		}
	}
	return b.Build()
}

// survivors returns the share of roles that keep their name and what they carry.
func survivors(before, after *miner.Config) float64 {
	kept := 0
	for _, role := range before.Roles {
		named := slices.ContainsFunc(after.Roles, func(r miner.Role) bool { return r.Name == role.Name })
		if named && slices.Equal(configtest.Carried(before, role.Name), configtest.Carried(after, role.Name)) {
			kept++
		}
	}
	return float64(kept) / float64(len(before.Roles))
}

func TestRealTeamsGetSimpler(t *testing.T) {
	dataset.Slow(t)
	const withoutEmptyTeams = 3625
	config, plan := remine(t, fca.Miner{}, dataset.Grants(t, "kubernetes-teams"), realTeams(t))
	if wsc := metrics.WSC(config, metrics.Weights{}); wsc >= withoutEmptyTeams || len(plan.Access) > 0 {
		t.Errorf("WSC %v with %d changes of access, want under %d with none", wsc, len(plan.Access), withoutEmptyTeams)
	}
	if len(plan.Widened) > 0 {
		t.Errorf("%d teams carry more under their names", len(plan.Widened))
	}
}

func TestRolesOfTheSameMembersMergeOnlyUnderANewName(t *testing.T) {
	members := []string{"ann", "bob", "cyd", "dee"}
	current := &miner.Config{Roles: []miner.Role{
		{Name: "docs-readers", Permissions: []string{"docs:read"}, Users: members},
		{Name: "prod-admins", Permissions: []string{"prod:admin"}, Users: members},
	}}
	upa, err := current.Grants()
	if err != nil {
		t.Fatal(err)
	}
	// Merging saves 5 elements and changes 19.
	if config, plan := remine(t, fca.Miner{}, upa, current); !cmp.Equal(config, current) {
		t.Errorf("at the default price of change the plan is\n%v", plan)
	}
	config, plan := remine(t, fca.Miner{ChangeCost: 0.1}, upa, current)
	if len(config.Roles) != 1 || len(plan.Removed) != 2 {
		t.Errorf("at a low price of change the plan is\n%v", plan)
	}
}

func TestRealTeamsStayAtAnInfinitePrice(t *testing.T) {
	teams := realTeams(t)
	config, plan := remine(t, fca.Miner{ChangeCost: math.Inf(1), Effort: 0.02}, dataset.Grants(t, "kubernetes-teams"), teams)
	if metrics.WSC(config, metrics.Weights{}) != metrics.WSC(teams, metrics.Weights{}) || len(plan.Assign)+len(plan.Unassign) > 0 {
		t.Errorf("nobody joined or left, but the plan is\n%v", plan)
	}
}

func TestTurnoverKeepsTheRoles(t *testing.T) {
	dataset.Slow(t)
	upa := dataset.Grants(t, "kubernetes-teams")
	before := verifiedConfig(t, fca.Miner{}, upa)
	for seed := range uint64(3) {
		after, _ := remine(t, fca.Miner{}, turnover(upa, 0.01, seed), before)
		if share := survivors(before, after); share < 0.95 {
			t.Errorf("seed %d: %.1f%% of the roles survive, want at least 95%%", seed, 100*share)
		}
	}
}

func TestAnInfinitePriceChangesNothingNeedlessly(t *testing.T) {
	for seed := range uint64(100) {
		upa := coinFlips(seed, 12)
		current := verifiedConfig(t, fca.Hierarchical{Weights: mixedWeights(seed)}, upa)
		config, plan := remine(t, fca.Miner{ChangeCost: math.Inf(1), Effort: 0.01}, upa, current)
		if !cmp.Equal(config, current) {
			t.Errorf("seed %d: an unchanged matrix gives the plan\n%v", seed, plan)
		}
	}
}

func TestAnInfinitePriceOnlyFitsInJoinersAndLeavers(t *testing.T) {
	data := dataset.Generate(t, minertest.Company{Users: 400, Roles: 30, Strays: 0.2})
	upa := turnover(data.UPA, 0.05, 0)
	_, plan := remine(t, fca.Miner{ChangeCost: math.Inf(1), Effort: 0.05}, upa, data.Truth)
	if len(plan.Added)+len(plan.Removed) > 0 {
		t.Errorf("roles come or go:\n%v", plan)
	}
	before, after := data.UPA.Users(), upa.Users()
	for _, a := range slices.Concat(plan.Assign, plan.Unassign) {
		if slices.Contains(before, a.User) && slices.Contains(after, a.User) {
			t.Errorf("%s stayed, but their role %s changes", a.User, a.Role)
		}
	}
}

func TestFreeChangeStartsAfresh(t *testing.T) {
	upa := runningExample()
	current := &miner.Config{Roles: []miner.Role{{Name: "old", Permissions: []string{"P7"}, Users: []string{"U8"}}}}
	config, _ := remine(t, fca.Miner{ChangeCost: metrics.Free}, upa, current)
	if got := metrics.WSC(config, metrics.Weights{}); got != 37 {
		t.Errorf("WSC %v, want 37", got)
	}
}

// BenchmarkMinerChange mines kubernetes-teams from the real teams, whose WSC is
// 5,067, at several prices of change. Steps are the entries of the change plan.
// No plan changes anyone's access.
func BenchmarkMinerChange(b *testing.B) {
	for _, price := range []float64{metrics.Free, 0.1, 0.5, 0.9, math.Inf(1)} {
		b.Run(strings.Replace(fmt.Sprint("ChangeCost=", price), "-1", "Free", 1), func(b *testing.B) {
			teams := realTeams(b)
			config := measure.Mine(b, fca.Miner{ChangeCost: price}, dataset.Grants(b, "kubernetes-teams"), &miner.TopDown{Current: teams})
			p, err := review.Compare(teams, config)
			if err != nil || len(p.Access) > 0 {
				b.Fatal("the plan changes access: ", err)
			}
			b.ReportMetric(metrics.WSC(config, metrics.Weights{}), "WSC")
			b.ReportMetric(float64(len(config.Roles)), "roles")
			b.ReportMetric(float64(len(p.Added)+len(p.Removed)+len(p.Altered)+len(p.Assign)+len(p.Unassign)+
				len(p.AddExceptions)+len(p.RemoveExceptions)), "steps")
		})
	}
}

// BenchmarkMinerTurnover mines a set, lets 1% of its users leave and as many
// join, and mines again at the default price of change. A role survives if it
// keeps its name and all that it carries; at least 95% should.
func BenchmarkMinerTurnover(b *testing.B) {
	for _, set := range []string{"kubernetes-teams", "americas_small"} {
		b.Run(set, func(b *testing.B) {
			upa := dataset.Grants(b, set)
			before, err := fca.Miner{}.Mine(b.Context(), upa, nil)
			if err != nil {
				b.Fatal(err)
			}
			after := measure.Mine(b, fca.Miner{}, turnover(upa, 0.01, 0), &miner.TopDown{Current: before})
			b.ReportMetric(100*survivors(before, after), "%-surviving")
		})
	}
}

func TestCurrentRolesOutlastATimeLimit(t *testing.T) {
	data := dataset.Generate(t, minertest.Company{Users: 300, Roles: 30})
	current := verifiedConfig(t, fca.Hierarchical{Weights: metrics.Weights{Direct: math.Inf(1)}}, coinFlips(1, 12))
	for _, c := range []*miner.Config{data.Truth, current} {
		upa, err := c.Grants()
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range []fca.Miner{
			{},
			{ChangeCost: metrics.Free, Weights: metrics.Weights{Direct: 100}},
			{Weights: metrics.Weights{Direct: math.Inf(1)}, Limits: miner.Limits{MaxRoles: len(c.Roles)}},
		} {
			if len(c.Exceptions) > 0 && m.Limits.MaxRoles > 0 {
				continue
			}
			m.TimeLimit = time.Nanosecond
			config, _ := remine(t, m, upa, c)
			if got, was := metrics.WSC(config, m.Weights), metrics.WSC(c, m.Weights); got > was {
				t.Errorf("%+v: WSC %v, but the current roles have %v", m, got, was)
			}
		}
	}
}

func TestPermissionsThatNobodyHoldsHaveTheirPrice(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"read"}})
	current := &miner.Config{Roles: []miner.Role{{Name: "retired", Permissions: []string{"fax", "telex"}}}}
	for price, roles := range map[float64]int{1: 1, 30: 0} {
		m := fca.Miner{Weights: metrics.Weights{Permission: price}, ChangeCost: 3}
		if config, _ := remine(t, m, upa, current); len(config.Roles) != roles {
			t.Errorf("at %v a permission, %d roles stay, want %d", price, len(config.Roles), roles)
		}
	}
}
