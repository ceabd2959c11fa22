package fca_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/rolemine/fca"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/review"
	"example.com/rolemine/rmp"
)

func checkLimits(t *testing.T, c *miner.Config, upa *matrix.UPA, l miner.Limits) {
	t.Helper()
	if err := c.Verify(upa); err != nil {
		t.Fatal(err)
	}
	compliance, err := review.CheckLimits(c, l)
	if err != nil {
		t.Fatal(err)
	}
	if len(compliance.Violations) > 0 {
		t.Fatalf("%+v: %v", l, compliance.Violations)
	}
}

func TestRandomLimitsHold(t *testing.T) {
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 2))
		upa := coinFlips(seed, 12)
		m := fca.Miner{Limits: configtest.RandomLimits(random, upa.Permissions()), Seed: seed, Effort: 0.01}
		if seed%2 == 0 {
			m.Weights = mixedWeights(seed)
		}
		var td miner.TopDown
		if seed%3 == 0 {
			td.Current = verifiedConfig(t, fca.Hierarchical{}, coinFlips(seed+random.Uint64N(2), 12))
			m.ChangeCost = []float64{0, 3, metrics.Free, math.Inf(1)}[random.IntN(4)]
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			config, err := m.Mine(t.Context(), upa, &td)
			mayFail := limits.Check(m.Limits) != nil || math.IsInf(m.Weights.Direct+m.Weights.Hierarchy, 1)
			if errors.Is(err, miner.ErrInfeasible) && mayFail {
				return
			} else if err != nil {
				t.Fatal(err)
			}
			checkLimits(t, config, upa, m.Limits)
			if wsc := metrics.WSC(config, m.Weights); math.IsInf(wsc, 1) {
				t.Errorf("%+v: the cost is infinite", m.Weights)
			}
		})
	}
}

func TestRandomLimitsHoldOnLargeInputs(t *testing.T) {
	dataset.Slow(t)
	for seed := range uint64(24) {
		users := []int{800, 800, 800, 14_000}[seed%4]
		data := dataset.Generate(t, minertest.Company{Seed: seed, Users: users, Strays: 0.6, GrantsPerUser: 12, Roles: 150})
		l := configtest.RandomLimits(rand.New(rand.NewPCG(seed, 3)), data.UPA.Permissions())
		if l.MaxRoles *= 10; limits.Check(l) != nil {
			continue
		}
		config, err := fca.Miner{Limits: l, Effort: 0.005}.Mine(t.Context(), data.UPA, &miner.TopDown{Current: []*miner.Config{nil, nil, data.Truth}[seed%3]})
		if err != nil {
			t.Fatal(err)
		}
		checkLimits(t, config, data.UPA, l)
	}
}

// Any matrix has roles within each of these limits, and the search must find some.
func TestLimitsNeedNoDirectGrants(t *testing.T) {
	data := dataset.Generate(t, minertest.Company{Users: 600, Strays: 0.5})
	permissions := data.UPA.Permissions()
	fewest := len(verifiedConfig(t, rmp.Miner{Effort: 0.01}, data.UPA).Roles)
	for _, l := range []miner.Limits{
		{MaxRolesPerUser: 1}, {MaxPermissionsPerRole: 1}, {MaxPermissionsPerRole: 7, MaxDepth: 1},
		{MaxRolesPerUser: 8, MaxPermissionsPerRole: 25}, {MaxRoles: fewest},
		{Conflicts: [][]string{permissions[:2], permissions[1:4]}, MaxRolesPerUser: 4},
	} {
		config := verifiedConfig(t, fca.Miner{Weights: metrics.Weights{Direct: math.Inf(1)}, Limits: l, Effort: 0.01}, data.UPA)
		if checkLimits(t, config, data.UPA, l); len(config.Exceptions) > 0 {
			t.Errorf("%+v: %d direct grants", l, len(config.Exceptions))
		}
	}
}

// tightLimits are rules such as a company might set.
func tightLimits() miner.Limits {
	return miner.Limits{MaxRoles: 30, MaxRolesPerUser: 4, MaxPermissionsPerRole: 100, MaxDepth: 2, MinUsersPerRole: 5}
}

func shareThroughRoles(c *miner.Config, upa *matrix.UPA) float64 {
	return 1 - float64(len(c.Exceptions))/float64(upa.Len())
}

func TestTightLimitsStillExplainMostGrants(t *testing.T) {
	dataset.Slow(t)
	upa := dataset.Grants(t, "fire1")
	config := verifiedConfig(t, fca.Miner{Limits: tightLimits()}, upa)
	checkLimits(t, config, upa, tightLimits())
	if share := shareThroughRoles(config, upa); share < 0.85 {
		t.Errorf("%.1f%% of the grants come through roles, want at least 85%%", 100*share)
	}
}

// A popular role saves more than ten thousand elements here, which must never
// outweigh one forbidden grant.
func TestNoSavingOutweighsAForbiddenGrant(t *testing.T) {
	dataset.Slow(t)
	m := fca.Miner{Weights: metrics.Weights{Direct: math.Inf(1)}, Limits: miner.Limits{MaxRoles: 400}, Effort: 0.05}
	if config := verifiedConfig(t, m, dataset.Grants(t, "americas_large")); len(config.Exceptions) > 0 || len(config.Roles) > 400 {
		t.Errorf("%d roles and %d direct grants", len(config.Roles), len(config.Exceptions))
	}
}

func TestPublishedConflictsHold(t *testing.T) {
	for set, file := range map[string]string{"PLAIN_small_01": "CMPL_50_1", "PLAIN_medium_01": "CMPL_500_1"} {
		conflicts, err := load.Conflicts(dataset.Open(t, "rmplib/"+file+".cmpl"), nil)
		if err != nil {
			t.Fatal(err)
		}
		upa, l := dataset.Grants(t, set), miner.Limits{Conflicts: conflicts}
		config := verifiedConfig(t, fca.Miner{Limits: l, Effort: 0.05}, upa)
		checkLimits(t, config, upa, l)
		if share := shareThroughRoles(config, upa); share < 0.5 {
			t.Errorf("%s: only %.0f%% of the grants come through roles", set, 100*share)
		}
	}
}

func TestContradictionsNameBothSides(t *testing.T) {
	keep := []miner.Role{{Name: "clerk", Permissions: []string{"P0", "P1"}}, {Name: "head", Inherits: []string{"clerk"}}}
	noDirect := metrics.Weights{Direct: math.Inf(1)}
	for sides, m := range map[string]fca.Miner{
		"Keep MaxRoles":                  {Limits: miner.Limits{Keep: keep, MaxRoles: 1}},
		"clerk MaxPermissionsPerRole":    {Limits: miner.Limits{Keep: keep, MaxPermissionsPerRole: 1}},
		"head MaxDepth":                  {Limits: miner.Limits{Keep: keep, MaxDepth: 1}},
		"clerk Exclude P1":               {Limits: miner.Limits{Keep: keep, Exclude: []string{"P1"}}},
		"clerk Conflicts":                {Limits: miner.Limits{Keep: keep, Conflicts: [][]string{{"P1", "P0"}}}},
		"head Weights.Hierarchy":         {Limits: miner.Limits{Keep: keep}, Weights: metrics.Weights{Hierarchy: math.Inf(1)}},
		"Weights.Direct Exclude P1":      {Limits: miner.Limits{Exclude: []string{"P1"}}, Weights: noDirect},
		"Weights.Direct MaxRoles":        {Limits: miner.Limits{MaxRoles: 2}, Weights: noDirect},
		"Weights.Direct MinUsersPerRole": {Limits: miner.Limits{MinUsersPerRole: 5}, Weights: noDirect},
	} {
		_, err := m.Mine(t.Context(), runningExample(), nil)
		if !errors.Is(err, miner.ErrInfeasible) {
			t.Errorf("%s: got %v, want ErrInfeasible", sides, err)
			continue
		}
		for side := range strings.FieldsSeq(sides) {
			if !strings.Contains(err.Error(), side) {
				t.Errorf("%q does not name %s", err, side)
			}
		}
	}
}

func TestMaxRolesPerUserHoldsForSomeoneWhoHoldsNothing(t *testing.T) {
	upa := matrix.FromMap(map[string][]string{"ann": {"read"}, "bob": nil})
	current := &miner.Config{Roles: []miner.Role{{Name: "guests", Users: []string{"bob"}}, {Name: "interns", Users: []string{"bob"}}}}
	m := fca.Miner{Limits: miner.Limits{MaxRolesPerUser: 1}, ChangeCost: 3}
	config, plan := remine(t, m, upa, current)
	checkLimits(t, config, upa, m.Limits)
	if len(plan.Unassign) != 1 {
		t.Errorf("bob should leave just one role, but the plan is\n%v", plan)
	}
}
