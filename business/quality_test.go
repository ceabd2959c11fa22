package business_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// A score is how well the intended roles of some firms were found, on average.
type score struct{ precision, recall, rules float64 }

func (s *score) add(tb testing.TB, mined, intended *miner.Config, weight float64) {
	tb.Helper()
	recovered := must(metrics.Recovery(tb.Context(), mined, intended))
	found := map[string]string{}
	for _, match := range recovered.Matches {
		found[match.Intended] = roleNamed(mined, match.Mined).Rule.String()
	}
	var right, ruled float64
	for _, role := range intended.Roles {
		if role.Rule == nil || len(role.Users) < 5 {
			continue
		}
		ruled++
		if found[role.Name] == role.Rule.String() {
			right++
		}
	}
	s.precision += weight * recovered.Precision
	s.recall += weight * recovered.Recall
	s.rules += weight * right / ruled
}

// cloudRoles returns real role definitions, which overlap and nest.
func cloudRoles(tb testing.TB) [][]string {
	tb.Helper()
	rows := must(csv.NewReader(dataset.Open(tb, "cloud-roles/role_permissions.csv")).ReadAll())
	var definitions [][]string
	for i, row := range rows[1:] {
		if row[0] != rows[i][0] {
			definitions = append(definitions, nil)
		}
		definitions[len(definitions)-1] = append(definitions[len(definitions)-1], row[1])
	}
	return definitions
}

type firmCase struct {
	name                   string
	isReal, withAttributes bool
	target                 float64 // of precision and of recall
}

var firmCases = []firmCase{
	{"random,attributes", false, true, 0.98},
	{"real,attributes", true, true, 0.95},
	{"random,none", false, false, 0.95},
	{"real,none", true, false, 0.85},
}

const firmSeeds = 5

func (c firmCase) firm(tb testing.TB, seed int) *minertest.Data {
	tb.Helper()
	firm := minertest.Firm{Seed: uint64(1 + seed)}
	if c.isReal {
		firm.Definitions = cloudRoles(tb)
	}
	data := dataset.Generate(tb, firm)
	if !c.withAttributes {
		data.TopDown = nil
	}
	return data
}

func TestFindsTheRolesOfUntidyFirms(t *testing.T) {
	dataset.Slow(t)
	for _, c := range firmCases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var got score
			for seed := range firmSeeds {
				data := c.firm(t, seed)
				got.add(t, mine(t, business.Miner{}, data.UPA, data.TopDown), data.Truth, 1.0/firmSeeds)
			}
			if min(got.precision, got.recall) < c.target || c.withAttributes && got.rules < 0.9 {
				t.Errorf("got %+v, want %v, and 0.9 of the rules", got, c.target)
			}
		})
	}
}

func TestFindsTheRolesOfTheGeneratedCompany(t *testing.T) {
	dataset.Slow(t)
	data := dataset.Generate(t, minertest.Company{Seed: 1, Users: 10_000, Roles: 400, Strays: 0.2, Gaps: 0.05, WithAttributes: true})
	for _, td := range []*miner.TopDown{data.TopDown, nil} {
		var got score
		got.add(t, mine(t, business.Miner{}, data.UPA, td), data.Truth, 1)
		if min(got.precision, got.recall) < 0.98 {
			t.Errorf("with attributes %v: got %+v", td != nil, got)
		}
	}
}

// halves returns the share of the roles with ten members or more in one half of a firm
// whose permissions the other half has too, by a Jaccard similarity of 0.8.
func halves(tb testing.TB, data *minertest.Data) float64 {
	tb.Helper()
	var roles [2][]miner.Role
	var members [2][][]int32
	for half := range roles {
		upa := data.UPA.Filter(func(g matrix.Grant) bool { return int(g.User[len(g.User)-1])%2 == half })
		config := mine(tb, business.Miner{}, upa, data.TopDown)
		g := must(resolve.Config(config))
		members[half] = g.Authorized()
		for _, carried := range g.Carried() { // as a role's "members", for Recovery to match
			role := miner.Role{Name: fmt.Sprint(len(roles[half]))}
			for _, p := range carried {
				role.Users = append(role.Users, g.PermissionNames[p])
			}
			roles[half] = append(roles[half], role)
		}
	}
	var large []miner.Role
	for r, role := range roles[0] {
		if len(members[0][r]) >= 10 {
			large = append(large, role)
		}
	}
	return must(metrics.Recovery(tb.Context(), &miner.Config{Roles: large}, &miner.Config{Roles: roles[1]})).Precision
}

func TestTwoHalvesOfAFirmAgree(t *testing.T) {
	dataset.Slow(t)
	for _, c := range firmCases[:3] {
		if share := halves(t, c.firm(t, 0)); share < 0.9 {
			t.Errorf("%s: %.2f of the roles agree", c.name, share)
		}
	}
}

func TestRandomMatricesHaveNextToNoRoles(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		users, permissions int
		chance             func(user, permission int) float64
	}{
		{1000, 1000, func(int, int) float64 { return 0.003 }},
		{1000, 200, func(int, int) float64 { return 0.05 }},
		{300, 60, func(int, int) float64 { return 0.5 }},
		{12, 60, func(int, int) float64 { return 0.3 }},
		{20, 40, func(int, int) float64 { return 0.3 }},
		{100, 50, func(int, int) float64 { return 0.2 }},
		{1000, 300, func(_, p int) float64 { return 0.7 / float64(1+p) }},
		{1000, 300, func(u, _ int) float64 { return 0.01 + 1/float64(1+u) }},
	} {
		var b matrix.Builder
		td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
		for u := range c.users {
			user := fmt.Sprint("u", u)
			td.UserAttributes[user] = map[string][]string{"a": {fmt.Sprint(rng.IntN(5))}, "b": {fmt.Sprint(rng.IntN(40))}}
			for p := range c.permissions {
				if rng.Float64() < c.chance(u, p) {
					b.Add(user, fmt.Sprint("p", p))
				}
			}
		}
		if roles := mine(t, business.Miner{}, b.Build(), td).Roles; len(roles) > 1 {
			t.Errorf("%d users and %d permissions: %d roles, such as %+v", c.users, c.permissions, len(roles), roles[0])
		}
	}
}

func TestRealSetsGetShallowRolesWithFewGaps(t *testing.T) {
	dataset.Slow(t)
	for _, set := range append(dataset.HP(), "kubernetes-teams") {
		upa := dataset.Grants(t, set)
		config := mine(t, business.Miner{}, upa, nil)
		evidence := must(business.Miner{}.Examine(t.Context(), upa, nil, config))
		depth := slices.Max(must(resolve.Config(config)).Depths())
		if depth > 3 || evidence.GapRate > 0.05 || evidence.StrayRate > 0.55 {
			t.Errorf("%s: depth %d, gaps %.3f, strays %.3f", set, depth, evidence.GapRate, evidence.StrayRate)
		}
	}
}

// Whichever roles are approved first, the others come back. A permission that all the jobs
// of an approved department share may get a role of its own.
func TestApprovingSomeRolesLeavesTheOthers(t *testing.T) {
	for seed := range uint64(6) {
		firm := minertest.Firm{Seed: seed, Users: 600, Departments: 6, Projects: 5}
		if seed%2 == 0 {
			firm.Titles = 2 // so that one job is most of its department
		}
		data := dataset.Generate(t, firm)
		first := mine(t, business.Miner{}, data.UPA, data.TopDown)
		rng := rand.New(rand.NewPCG(seed, 0))
		data.TopDown.Current = &miner.Config{}
		for _, role := range first.Roles {
			if len(role.Inherits) == 0 && rng.IntN(2) == 0 {
				data.TopDown.Current.Roles = append(data.TopDown.Current.Roles, role)
			}
		}
		again := must(metrics.Recovery(t.Context(), mine(t, business.Miner{}, data.UPA, data.TopDown), first))
		if again.Precision < 0.95 || again.Recall < 1 {
			t.Errorf("seed %d: precision %.2f, recall %.2f", seed, again.Precision, again.Recall)
		}
	}
}
