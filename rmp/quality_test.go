package rmp_test

import (
	"testing"

	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/flattest"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// The witness proves each of these counts but those of americas_small and 2LEVEL_01,
// which need the exact search.
var fewestRoles = []struct {
	set            string
	roles, witness int
}{
	{"lattice-example", 5, 5},
	{"hc", 14, 14}, {"domino", 20, 20}, {"emea", 34, 34}, {"fire1", 64, 64}, {"fire2", 10, 10}, {"apj", 453, 453},
	{"americas_small", 178, 176}, {"americas_large", 398, 398}, {"customer", 276, 276},
	{"PLAIN_small_01", 24, 24}, {"PLAIN_small_03", 25, 25}, {"PLAIN_small_05", 49, 49}, {"PLAIN_small_07", 30, 30},
	{"PLAIN_medium_01", 150, 150}, {"PLAIN_medium_03", 199, 199}, {"PLAIN_medium_05", 200, 200},
	{"PLAIN_large_01", 250, 250}, {"PLAIN_large_03", 499, 499}, {"PLAIN_large_05", 400, 400},
	{"COMP_01.1", 400, 400}, {"COMP_02.1", 1999, 1999}, {"RW_01", 463, 463}, {"2LEVEL_01", 15, 14},
}

func TestFewestRolesOfPublicSets(t *testing.T) {
	dataset.Slow(t)
	for _, want := range fewestRoles {
		t.Run(want.set, func(t *testing.T) {
			s := solve(t, rmp.Miner{}, dataset.Grants(t, want.set))
			if len(s.Config.Roles) != want.roles || len(s.Witness) < want.witness {
				t.Errorf("%d roles and a witness of %d, want %d and %d", len(s.Config.Roles), len(s.Witness), want.roles, want.witness)
			}
			if s.LowerBound != want.roles {
				t.Errorf("%d roles are proved, want %d", s.LowerBound, want.roles)
			}
		})
	}
}

func TestLowEffortStillCoversWell(t *testing.T) {
	if roles := len(solve(t, rmp.Miner{Effort: lowEffort}, dataset.Grants(t, "americas_large")).Config.Roles); roles > 414 {
		t.Errorf("%d roles, want at most 414", roles)
	}
}

const lowEffort = 0.001

// FewestEdges must come within 1% of these.
var referenceEdges = map[string]int{
	"hc": 193, "domino": 383, "emea": 3889, "fire1": 1633, "fire2": 1076, "apj": 3917,
	"americas_small": 7548, "americas_large": 24204, "customer": 22842,
}

// These are the errors of greedy Boolean factorisation with ten roles (GreConD, and GreCon2
// for americas_large). It never over-grants, so NoDeny must meet them too.
var greedyErrors = map[string]int{
	"hc": 18, "domino": 38, "emea": 2325, "fire1": 606, "fire2": 0, "apj": 4250,
	"americas_small": 13187, "americas_large": 68383, "customer": 26355,
}

// The benchmarks check these sets too, and the two that need more effort.
var quickSets = []string{"hc", "domino", "emea", "fire1", "fire2", "apj", "americas_small"}

// checkQuality compares the result of FewestEdges or FewestErrors with its reference.
func checkQuality(tb testing.TB, set string, m rmp.Miner, c *miner.Config) {
	tb.Helper()
	if edges := flattest.Edges(c); m.Objective == rmp.FewestEdges && 100*edges > 101*referenceEdges[set] {
		tb.Errorf("%s: %d edges, want within 1%% of %d", set, edges, referenceEdges[set])
	}
	if m.Objective == rmp.FewestErrors && (len(c.Roles) > m.MaxRoles || len(c.Exceptions) > greedyErrors[set]) {
		tb.Errorf("%s, %+v: %d roles leave %d errors, want %d", set, m, len(c.Roles), len(c.Exceptions), greedyErrors[set])
	}
}

func TestVariantsOnPublicSets(t *testing.T) {
	dataset.Slow(t)
	for _, set := range quickSets {
		upa := dataset.Grants(t, set)
		for _, m := range []rmp.Miner{
			{Objective: rmp.FewestEdges, Effort: 0.03},
			{Objective: rmp.FewestErrors, MaxRoles: 10, Effort: 0.01},
			{Objective: rmp.FewestErrors, MaxRoles: 10, NoDeny: true, Effort: 0.01},
		} {
			checkQuality(t, set, m, solve(t, m, upa).Config)
		}
	}
}
