package maintain_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
)

// must returns a function that ends the test on an error, and otherwise gives the result.
func must[T any](result T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return result
	}
}

// approved returns a firm whose true roles are its current ones.
func approved(tb testing.TB, g dataset.Generator) (*matrix.UPA, *miner.TopDown) {
	tb.Helper()
	data := dataset.Generate(tb, g)
	data.TopDown.Current = data.Truth
	return data.UPA, data.TopDown
}

func permissionsOf(upa *matrix.UPA) map[string][]string {
	held := map[string][]string{}
	for g := range upa.All() {
		held[g.User] = append(held[g.User], g.Permission)
	}
	return held
}

func corrected(upa *matrix.UPA, corrections []maintain.Correction) *matrix.UPA {
	held := permissionsOf(upa)
	for _, c := range corrections {
		if c.Revoke {
			held[c.User] = slices.DeleteFunc(held[c.User], func(p string) bool { return p == c.Permission })
		} else {
			held[c.User] = append(held[c.User], c.Permission)
		}
	}
	return matrix.FromMap(held)
}

func teamRule(value string) *miner.Rule {
	return &miner.Rule{All: []miner.Condition{{Attribute: "team", Value: value}}}
}

func list(names string) []string { return strings.Fields(names) }

// byRules returns what the rules give someone, by the definition.
func byRules(c *miner.Config, attributes map[string][]string) []string {
	var given []string
	for _, role := range c.Roles {
		if role.Rule.Selects(attributes) {
			given = append(given, configtest.Carried(c, role.Name)...)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(given)))
}

func TestDriftFindsEveryJoinerMoverAndLeaverAndNothingElse(t *testing.T) {
	upa, td := approved(t, minertest.Firm{Seed: 1, Users: 600, Tidy: true})
	if found := must(maintain.Drift(t.Context(), upa, td))(t); found != nil {
		t.Fatalf("drift before anything happened: %v", found[0])
	}
	want := permissionsOf(upa)
	users := upa.Users()
	for i := range 20 {
		model := td.UserAttributes[users[500+i]]
		joiner := fmt.Sprint("joiner", i)
		td.UserAttributes[joiner] = model
		want[joiner] = byRules(td.Current, model)

		mover := users[i]
		td.UserAttributes[mover] = model
		want[mover] = byRules(td.Current, model)
		for _, role := range td.Current.Roles {
			if role.Rule == nil && slices.Contains(role.Users, mover) {
				want[mover] = append(want[mover], role.Permissions...)
			}
		}

		delete(td.UserAttributes, users[100+i])
		delete(want, users[100+i])
	}
	before := td.Current.Clone()
	found := must(maintain.Drift(t.Context(), upa, td))(t)
	for _, c := range found {
		if c.Known || c.Revoke != upa.Has(c.User, c.Permission) || !strings.Contains(c.Reason, c.User) ||
			!slices.Contains(configtest.Carried(td.Current, c.Role), c.Permission) {
			t.Errorf("wrong correction: %+v", c)
		}
	}
	after := corrected(upa, found)
	if !after.Equal(matrix.FromMap(want)) {
		t.Error("the corrections do not lead to what the roles call for")
	}
	if again := must(maintain.Drift(t.Context(), after, td))(t); again != nil {
		t.Errorf("drift after all was corrected: %v", again[0])
	}
	if diff := cmp.Diff(before, td.Current); diff != "" {
		t.Errorf("the roles changed:\n%s", diff)
	}
}

func TestDriftKnowsWhatTheRolesRecord(t *testing.T) {
	upa, td := approved(t, minertest.Firm{Seed: 2, Users: 600})
	found := must(maintain.Drift(t.Context(), upa, td))(t)
	revokes := map[bool]int{}
	for _, c := range found {
		revokes[c.Revoke]++
		if !c.Known {
			t.Errorf("not known: %+v", c)
		}
	}
	if revokes[true] == 0 || revokes[false] == 0 {
		t.Errorf("want both leftovers and gaps, got %v", revokes)
	}
}

func TestOneJoinerWhoIsOnlyInTheDirectory(t *testing.T) {
	upa, td := approved(t, minertest.Company{Seed: 1, Users: 600, Roles: 30, WithAttributes: true})
	td.UserAttributes["new"] = td.UserAttributes[upa.Users()[0]]
	want := byRules(td.Current, td.UserAttributes["new"])
	var got []string
	for _, c := range must(maintain.Drift(t.Context(), upa, td))(t) {
		if c.User != "new" || c.Revoke {
			t.Errorf("not a grant to the joiner: %+v", c)
		}
		got = append(got, c.Permission)
	}
	if !slices.Equal(got, want) {
		t.Errorf("grants %v, want %v", got, want)
	}
	for _, s := range must(maintain.Suggest(t.Context(), upa, td))(t) {
		t.Errorf("a joiner is no reason to change a role: %s", s.Reason)
	}
	ledger := must(maintain.NewLedger(t.Context(), td.Current))(t)
	plan := ledger.Record(maintain.Request{User: "new", Permissions: got, Attributes: td.UserAttributes["new"]})
	if plan.Len() != len(plan.Assign) {
		t.Errorf("want only assignments:\n%s", plan)
	}
	if err := ledger.Config().VerifyRules(td.UserAttributes); err != nil {
		t.Error(err)
	}
}

func TestDriftReasons(t *testing.T) {
	sales := teamRule("sales")
	sales.Except = list("ex")
	sales.Also = list("al")
	td := &miner.TopDown{
		Current: &miner.Config{
			Roles: []miner.Role{
				{Name: "Sales", Permissions: list("crm"), Users: list("al gap mover ok"), Rule: sales},
				{Name: "Pilot", Permissions: list("beta"), Users: list("ok robot"), Denied: list("ex")},
			},
			Exceptions: []miner.Exception{
				{User: "gap", Permission: "crm", Deny: true}, {User: "gap", Permission: "vpn"},
			},
		},
		UserAttributes: matrix.Attributes{
			"al": nil, "mover": {"team": {"ops"}}, "robot": nil,
			"ex": {"team": {"sales"}}, "gap": {"team": {"sales"}}, "ok": {"team": {"sales"}}, "new": {"team": {"sales"}},
		},
	}
	upa := matrix.FromMap(map[string][]string{
		"al": list("crm"), "ex": list("beta"), "mover": list("crm"), "ok": list("crm root"), "robot": list("beta"),
		"orphan": list("vpn"),
	})
	var got []string
	for _, c := range must(maintain.Drift(t.Context(), upa, td))(t) {
		got = append(got, fmt.Sprintf("%s %q revoke=%t known=%t: %s", c.Permission, c.Role, c.Revoke, c.Known, c.Reason))
	}
	want := []string{
		`crm "Sales" revoke=true known=true: al does not meet the rule of role Sales (team=sales), but is recorded as an extra member`,
		`beta "Pilot" revoke=true known=false: role Pilot denies it to ex`,
		`crm "Sales" revoke=false known=true: ex meets the rule of role Sales (team=sales), but is recorded as left out of it`,
		`crm "Sales" revoke=false known=true: role Sales gives it, but it is recorded as withheld from gap`,
		`vpn "" revoke=false known=false: gap lacks this approved direct grant`,
		`crm "Sales" revoke=true known=false: mover no longer meets the rule of role Sales (team=sales)`,
		`crm "Sales" revoke=false known=false: new holds nothing yet, and meets the rule of role Sales (team=sales)`,
		`beta "Pilot" revoke=false known=false: ok is in role Pilot, which gives it`,
		`root "" revoke=true known=false: no approved role or direct grant gives it to ok`,
		`vpn "" revoke=true known=false: orphan is not in the directory: a leaver, or an account without an owner`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestServiceAccountIsNoLeaver(t *testing.T) {
	td := &miner.TopDown{
		Current: &miner.Config{Roles: []miner.Role{
			{Name: "All", Permissions: list("mail"), Users: list("ann bob robot"), Rule: &miner.Rule{}},
			{Name: "Sales", Permissions: list("crm"), Users: list("ann bob"), Rule: teamRule("sales")},
			{Name: "Backup", Permissions: list("tape"), Users: list("bob robot")},
		}},
		UserAttributes: matrix.Attributes{"ann": {"team": {"sales"}}},
	}
	upa := must(td.Current.Grants())(t)
	held := permissionsOf(corrected(upa, must(maintain.Drift(t.Context(), upa, td))(t)))
	if diff := cmp.Diff(map[string][]string{"ann": list("crm mail"), "robot": list("mail tape")}, held); diff != "" {
		t.Error(diff)
	}
}

// Without a directory, the corrections lead to the Config itself, with its gaps closed.
func TestDriftLeadsToRandomConfigs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		c := configtest.Random(random, 8, configtest.PlainNames(8))
		upa := must(configtest.Random(random, 8, configtest.PlainNames(10)).Grants())(t)
		found := must(maintain.Drift(t.Context(), upa, &miner.TopDown{Current: c}))(t)
		closed := c.Clone()
		closed.Exceptions = slices.DeleteFunc(closed.Exceptions, func(e miner.Exception) bool { return e.Deny })
		for i := range closed.Roles {
			if role := &closed.Roles[i]; role.Rule != nil {
				role.Users = slices.DeleteFunc(append(role.Users, role.Rule.Except...), func(user string) bool {
					return slices.Contains(role.Rule.Also, user)
				})
			}
		}
		if err := closed.Verify(corrected(upa, found)); err != nil {
			t.Fatal(err)
		}
	}
}

// calls has every function that takes a context.
var calls = map[string]func(context.Context, *matrix.UPA, *miner.TopDown) error{
	"Drift": func(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) error {
		_, err := maintain.Drift(ctx, upa, td)
		return err
	},
	"Suggest": func(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) error {
		_, err := maintain.Suggest(ctx, upa, td)
		return err
	},
	"NewAdviser": func(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) error {
		_, err := maintain.NewAdviser(ctx, upa, td)
		return err
	},
	"NewLedger": func(ctx context.Context, _ *matrix.UPA, td *miner.TopDown) error {
		_, err := maintain.NewLedger(ctx, td.Current)
		return err
	},
}

func TestBadInput(t *testing.T) {
	good := &miner.Config{Roles: []miner.Role{
		{Name: "Sales", Permissions: list("crm"), Users: list("ann bob"), Rule: teamRule("sales")},
	}}
	upa := must(good.Grants())(t)
	cyclic := &miner.Config{Roles: []miner.Role{{Name: "a", Inherits: list("a")}}}
	renamed := matrix.Attributes{"ann": {"Team": {"sales"}}, "bob": {"Team": {"sales"}}}
	for _, c := range []struct {
		calls string
		upa   *matrix.UPA
		td    *miner.TopDown
		needs bool
		says  string
	}{
		{"Drift Suggest", upa, nil, true, "TopDown.Current is nil"},
		{"Drift Suggest NewLedger", upa, &miner.TopDown{}, true, "is nil"},
		{"Drift Suggest NewAdviser", nil, &miner.TopDown{Current: good}, false, "the UPA is nil"},
		{"Drift Suggest NewAdviser NewLedger", upa, &miner.TopDown{Current: cyclic}, false, "cycle"},
		{"Drift Suggest NewAdviser", upa, &miner.TopDown{Current: good, UserAttributes: matrix.Attributes{"ANN": nil}}, true, `"ANN"`},
		{"Drift", upa, &miner.TopDown{Current: good, UserAttributes: renamed}, true, `tests "team"`},
		{"Suggest", upa, &miner.TopDown{Current: good, Usage: matrix.Usage{"ann": {"crm": -1}}}, false, "crm"},
		{"NewAdviser", upa, &miner.TopDown{History: matrix.History{{User: "ann", Permission: "crm"}}}, false, "ann"},
		{"NewAdviser", upa, &miner.TopDown{Implies: matrix.Implications{"crm": {"crm"}}}, false, "crm"},
	} {
		for _, name := range list(c.calls) {
			err := calls[name](t.Context(), c.upa, c.td)
			if text := fmt.Sprint(err); errors.Is(err, miner.ErrNeedsTopDown) != c.needs ||
				!strings.Contains(text, c.says) || !strings.HasPrefix(text, "maintain."+name+": ") {
				t.Errorf("%s: got %v, want %q", name, err, c.says)
			}
		}
	}
}

func TestEmptyInput(t *testing.T) {
	for name, call := range calls {
		if err := call(t.Context(), &matrix.UPA{}, &miner.TopDown{Current: &miner.Config{}}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	upa, td := approved(t, minertest.Firm{Seed: 1, Users: 40, Departments: 3, Projects: 3, WithHistory: true})
	td.Current = withoutRules(td.Current)
	for _, name := range slices.Sorted(maps.Keys(calls)) {
		t.Run(name, func(t *testing.T) {
			stoptest.Everywhere(t, func(ctx context.Context) error { return calls[name](ctx, upa, td) })
		})
	}
}

func TestHardShapes(t *testing.T) {
	for _, shape := range shapes.All(200) {
		t.Run(shape.Name, func(t *testing.T) {
			td := shape.TopDown
			for _, user := range shape.UPA.Users() {
				if td.UserAttributes[user] == nil {
					t.Fatalf("%s is not in the directory", user)
				}
			}
			if found := must(maintain.Drift(t.Context(), shape.UPA, td))(t); found != nil {
				t.Errorf("drift from exact roles: %v", found[0])
			}
			suggestions := must(maintain.Suggest(t.Context(), shape.UPA, td))(t)
			applyAll(t, td, suggestions[:min(len(suggestions), 10)])
		})
	}
}

func withoutRules(c *miner.Config) *miner.Config {
	c = c.Clone()
	for i := range c.Roles {
		c.Roles[i].Rule = nil
	}
	return c
}
