package attribute_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// turnover replaces one user in a hundred by a copy of the next one.
func turnover(d *minertest.Data) *minertest.Data {
	held, attributes := map[string][]string{}, maps.Clone(d.TopDown.UserAttributes)
	for g := range d.UPA.All() {
		held[g.User] = append(held[g.User], g.Permission)
	}
	users := d.UPA.Users()
	for u := 0; u+1 < len(users); u += 100 {
		joiner := fmt.Sprint("joiner", u)
		held[joiner], attributes[joiner] = held[users[u+1]], attributes[users[u+1]]
		delete(held, users[u])
	}
	return &minertest.Data{UPA: matrix.FromMap(held), TopDown: &miner.TopDown{UserAttributes: attributes}}
}

// surviving returns the share of the roles that are still there, with the same
// name, rule and permissions.
func surviving(before, after *miner.Config) float64 {
	n := 0
	for _, was := range before.Roles {
		if slices.ContainsFunc(after.Roles, func(r miner.Role) bool {
			return r.Name == was.Name && r.Rule.String() == was.Rule.String() && slices.Equal(configtest.Carried(after, r.Name), configtest.Carried(before, r.Name))
		}) {
			n++
		}
	}
	return float64(n) / float64(len(before.Roles))
}

func TestRolesSurviveTurnover(t *testing.T) {
	dataset.Slow(t)
	for name, data := range map[string]func(testing.TB) *minertest.Data{
		"kubernetes-teams": kubernetes,
		"company": func(tb testing.TB) *minertest.Data {
			return company(tb, minertest.Company{Users: 1000, Roles: 50, Strays: 0.1})
		},
	} {
		t.Run(name, func(t *testing.T) {
			d, m := data(t), attribute.Miner{Effort: 0.3}
			before := mine(t, m, d)
			share := surviving(before, mine(t, m, from(before, turnover(d))))
			if t.Logf("%.1f%% of %d roles survive", 100*share, len(before.Roles)); share < 0.95 {
				t.Error("want at least 95%")
			}
		})
	}
}

func TestRealTeamsAreSimplified(t *testing.T) {
	dataset.Slow(t)
	data := kubernetes(t)
	previous := 0.0
	for _, price := range []float64{0.1, 0, 2, math.Inf(1)} {
		config := mine(t, attribute.Miner{ChangeCost: price, Effort: 0.3}, from(data.Truth, data))
		wsc, kept := metrics.WSC(config, metrics.Weights{}), surviving(data.Truth, config)
		t.Logf("ChangeCost %v: WSC %v, WSCA %.0f, %.0f%% of the teams stay", price, wsc, wsca(config, data, metrics.Weights{}), 100*kept)
		if price < 1 && wsc >= 3625 || kept < previous || math.IsInf(price, 1) && kept < 0.99 {
			t.Errorf("ChangeCost %v: want a WSC under 3,625 at a low price, and more teams at a higher one", price)
		}
		previous = kept
	}
}

func TestPricesOfChange(t *testing.T) {
	sales := &miner.Rule{All: []miner.Condition{{Attribute: "dept", Value: "sales"}}}
	legal := &miner.Rule{All: []miner.Condition{{Attribute: "dept", Value: "legal"}}}
	current := &miner.Config{Roles: []miner.Role{
		{Name: "Seller", Rule: sales, Permissions: []string{"crm", "leads", "maps", "quotes"}, Users: []string{"leaver", "s0", "s1"}},
		{Name: "Helper", Permissions: []string{"tickets", "wiki"}, Users: []string{"h0", "h1", "h2", "h3"}},
		{Name: "Lawyer", Rule: legal, Permissions: []string{"contracts"}},
	}}
	lines := slices.Concat(alike(3, "s", "dept=sales crm leads maps quotes"), alike(5, "h", "dept=support tickets wiki"))
	gap := append(slices.Clip(lines), "s3 dept=sales crm leads maps")
	for _, c := range []struct {
		lines []string
		miner attribute.Miner
		want  []string
	}{
		{lines, attribute.Miner{ChangeCost: math.Inf(1)}, []string{"Helper () 5", "Lawyer (dept=legal) 0", "Seller (dept=sales) 3"}},
		{lines, attribute.Miner{}, []string{"Helper (dept=support) 5", "Seller (dept=sales) 3"}},
		{lines, attribute.Miner{ChangeCost: metrics.Free}, []string{"Helper (dept=support) 5", "Seller (dept=sales) 3"}},
		{gap, attribute.Miner{ChangeCost: math.Inf(1)}, []string{"Helper () 5", "Lawyer (dept=legal) 0", "Seller () 3"}},
		{gap, attribute.Miner{ChangeCost: math.Inf(1), Tolerance: 0.1}, []string{"Helper () 5", "Lawyer (dept=legal) 0", "Seller (dept=sales) 4"}},
		{gap, attribute.Miner{}, []string{"Helper (dept=support) 5", "Seller (dept=sales) 4"}},
	} {
		var got []string
		for _, role := range mine(t, c.miner, from(current, staff(c.lines...))).Roles {
			got = append(got, fmt.Sprintf("%s (%v) %d", role.Name, role.Rule, len(role.Users)))
		}
		slices.Sort(got)
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%d users, ChangeCost %v, Tolerance %v (-want +got):\n%s", len(c.lines), c.miner.ChangeCost, c.miner.Tolerance, diff)
		}
	}
}

func TestNothingChangesAtAnInfinitePrice(t *testing.T) {
	for seed := range uint64(150) {
		data := untidy(rand.New(rand.NewPCG(seed, 4)), 30)
		m := attribute.Miner{Effort: 0.02, Tolerance: float64(seed%2) / 5, ChangeCost: math.Inf(1)}
		before := mine(t, []miner.Miner{m, m, attribute.Greedy{}}[seed%3], data)
		if m.Tolerance == 0 || seed%3 < 2 {
			if diff := cmp.Diff(before, mine(t, m, from(before, data)), cmpopts.SortSlices(func(a, b miner.Role) bool { return a.Name < b.Name })); diff != "" {
				t.Fatalf("seed %d:\n%s", seed, diff)
			}
		}
	}
}

func TestWideningIsPricedAsANewRole(t *testing.T) {
	users := []string{"u0", "u1", "u2", "u3"}
	current := &miner.Config{Roles: []miner.Role{
		{Name: "docs-readers", Permissions: []string{"docs:read"}, Users: users},
		{Name: "prod-admins", Permissions: []string{"prod:admin"}, Users: users},
	}}
	data := from(current, staff(append(alike(4, "u", "docs:read prod:admin"), "other d=1 x")...))
	for price, want := range map[float64][]string{
		// To merge them saves 6, and takes 7 changes if a name may be widened, but 19 otherwise.
		0:   {"docs-readers: docs:read", "prod-admins: prod:admin"},
		0.1: {"docs and prod: docs:read prod:admin"},
	} {
		config := mine(t, attribute.Miner{ChangeCost: price, Weights: metrics.Weights{Direct: 1.5}}, data)
		if diff := cmp.Diff(want, outline(config)); diff != "" {
			t.Errorf("ChangeCost %v (-want +got):\n%s", price, diff)
		}
	}
}

func TestNamesNeverContradictRules(t *testing.T) {
	data := company(t, minertest.Company{Seed: 1, Users: 600, Roles: 30})
	joined := from(data.Truth, data)
	joined.UPA = data.UPA.WithUsers("joiner")
	joined.TopDown.UserAttributes["joiner"] = data.TopDown.UserAttributes[data.UPA.Users()[0]]
	for _, role := range mine(t, attribute.Miner{Effort: 0.1}, joined).Roles {
		if role.Rule != nil && role.Name != role.Rule.String() && !strings.HasPrefix(role.Name, draft.RuleName(role.Rule)) {
			t.Errorf("role %q has the rule %v", role.Name, role.Rule)
		}
	}

	keep := miner.Limits{Keep: []miner.Role{{Name: "everyone", Permissions: []string{"p", "q"}}}}
	config := mine(t, attribute.Miner{Limits: keep}, staff(append(alike(9, "u", "d=a p q"), "other d=b x")...))
	for _, role := range config.Roles {
		if role.Name == "everyone" && role.Rule != nil {
			t.Errorf("the kept role everyone has the rule %v", role.Rule)
		}
	}
}

func TestMemberWithNoAccessHasNotLeft(t *testing.T) {
	current := &miner.Config{Roles: []miner.Role{
		{Name: "empty", Users: []string{"absent", "ann", "idle", "leaver"}},
		{Name: "full", Permissions: []string{"p"}, Users: []string{"ann", "leaver"}},
	}}
	config := mine(t, attribute.Miner{ChangeCost: math.Inf(1)}, from(current, staff("ann d=1 p", "idle d=1")))
	want := &miner.Config{Roles: []miner.Role{
		{Name: "full", Permissions: []string{"p"}, Users: []string{"ann"}},
		{Name: "empty", Users: []string{"absent", "ann", "idle"}},
	}}
	if diff := cmp.Diff(want, config); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestStaleRolesAreNoReasonToFail(t *testing.T) {
	current := &miner.Config{Roles: []miner.Role{
		{Name: "a", Users: []string{"idle"}},
		{Name: "b", Users: []string{"idle"}},
		{Name: "c", Permissions: []string{"gone"}, Users: []string{"ann"}},
	}}
	m := attribute.Miner{Limits: miner.Limits{MaxRolesPerUser: 1}, ChangeCost: 3}
	config := mine(t, m, from(current, staff("ann d=1 p", "idle d=2")))
	if diff := cmp.Diff([]miner.Exception{{User: "ann", Permission: "p"}}, config.Exceptions); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestNoTimeIsNoWorseThanTheCurrentRoles(t *testing.T) {
	data := company(t, minertest.Company{Users: 200, Roles: 20})
	want := wsca(data.Truth, data, metrics.Weights{})
	for _, m := range []attribute.Miner{
		{}, {ChangeCost: metrics.Free}, {ChangeCost: math.Inf(1)}, {Tolerance: 0.1}, {Weights: metrics.Weights{Direct: math.Inf(1)}},
	} {
		m.TimeLimit = time.Nanosecond
		if got := wsca(mine(t, m, from(data.Truth, data)), data, m.Weights); got > want {
			t.Errorf("%+v: the WSCA is %v, but the current roles have %v", m, got, want)
		}
	}
}

func TestRuleThatSelectsNobodyIsPriced(t *testing.T) {
	legal := &miner.Rule{All: []miner.Condition{{Attribute: "dept", Value: "legal"}}}
	data := from(&miner.Config{Roles: []miner.Role{{Name: "Lawyer", Rule: legal, Permissions: []string{"contracts"}}}}, staff("ann dept=sales crm"))
	for condition, want := range map[float64]*miner.Rule{1: legal, 100: nil} {
		config := mine(t, attribute.Miner{ChangeCost: 3, Weights: metrics.Weights{Condition: condition}}, data)
		if len(config.Roles) != 1 || !cmp.Equal(config.Roles[0].Rule, want) {
			t.Errorf("Condition %v: got %+v, want one role with the rule %v", condition, config.Roles, want)
		}
	}
}

func TestRuleForEveryoneLeavesNoMemberWithoutAccess(t *testing.T) {
	current := &miner.Config{Roles: []miner.Role{
		{Name: "empty", Users: []string{"absent", "ann"}},
		{Name: "everyone", Rule: &miner.Rule{}, Permissions: []string{"p"}, Users: []string{"ann"}},
	}}
	config := mine(t, attribute.Miner{ChangeCost: math.Inf(1)}, from(current, staff("ann d=1 p")))
	want := &miner.Config{Roles: []miner.Role{current.Roles[1], {Name: "empty", Users: []string{"ann"}}}}
	if diff := cmp.Diff(want, config); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
