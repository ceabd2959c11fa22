package parametric_test

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/business"
	"example.com/rolemine/internal/testkit/policies"
	"example.com/rolemine/internal/testkit/stoptest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/complete"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/parametric"
	"example.com/rolemine/rmp"
)

// fit returns a Model that is exact, and whose rules select their members.
func fit(tb testing.TB, m parametric.Miner, upa *matrix.UPA, td *miner.TopDown) *parametric.Model {
	tb.Helper()
	model, err := m.Fit(tb.Context(), upa, td)
	if err != nil {
		tb.Fatal(err)
	}
	if err := model.Config.Verify(upa); err != nil {
		tb.Fatal(err)
	}
	if td != nil {
		if err := model.Config.VerifyRules(td.UserAttributes); err != nil {
			tb.Fatal(err)
		}
	}
	return model
}

// explained returns the share of the grants that the best so many templates and other
// roles give, taken greedily.
func explained(model *parametric.Model, upa *matrix.UPA, most int) (share float64, used int) {
	groupOf := map[string]string{}
	for _, t := range model.Templates {
		for _, role := range t.Roles {
			groupOf[role] = "template " + t.Name
		}
	}
	groups := map[string]map[matrix.Grant]bool{}
	roles := map[string]miner.Role{}
	for _, role := range model.Config.Roles {
		roles[role.Name] = role
	}
	var carried func(name string) []string
	carried = func(name string) []string {
		all := slices.Clone(roles[name].Permissions)
		for _, junior := range roles[name].Inherits {
			all = append(all, carried(junior)...)
		}
		return all
	}
	for _, role := range model.Config.Roles {
		group := groupOf[role.Name]
		if group == "" {
			group = role.Name
		}
		if groups[group] == nil {
			groups[group] = map[matrix.Grant]bool{}
		}
		for _, p := range carried(role.Name) {
			for _, user := range role.Users {
				if upa.Has(user, p) {
					groups[group][matrix.Grant{User: user, Permission: p}] = true
				}
			}
		}
	}
	used = len(groups)
	given := 0
	for range min(most, len(groups)) {
		best := slices.MaxFunc(slices.Sorted(maps.Keys(groups)), func(a, b string) int { return len(groups[a]) - len(groups[b]) })
		taken := groups[best]
		delete(groups, best)
		given += len(taken)
		for _, grants := range groups {
			maps.DeleteFunc(grants, func(g matrix.Grant, _ bool) bool { return taken[g] })
		}
	}
	return float64(given) / float64(upa.Len()), used
}

func TestGeneratedPolicies(t *testing.T) {
	for _, kind := range policies.Kinds() {
		for _, c := range []struct {
			units, crowd int
			form         policies.Form
			noise        float64
		}{
			{3, 1, policies.Described, 0}, {10, 1, policies.Opaque, 0.02}, {3, 3, policies.Described, 0.02},
			{10, 1, policies.Named, 0.02},
		} {
			if c.form == policies.Named && !kind.ShowsInNames {
				continue
			}
			t.Run(fmt.Sprint(kind.Name, c), func(t *testing.T) {
				policy := kind.Generate(7, c.units, c.crowd)
				upa, td := policy.Data(c.form, c.noise)
				model := fit(t, parametric.Miner{Effort: 0.3}, upa, td)
				if share, used := explained(model, upa, 2*policy.Rules()); share < 0.95 || used > 2*policy.Rules() {
					t.Errorf("%d templates and roles for %d rules explain %.3f:\n%s",
						used, policy.Rules(), share, strings.Join(describeAll(model.Templates), "\n"))
				}
			})
		}
	}
}

func TestTemplatesAreTheRules(t *testing.T) {
	upa, td := policies.ProjectFirm(1, 6, 2).Data(policies.Opaque, 0)
	got := map[string]string{}
	for _, template := range fit(t, parametric.Miner{}, upa, td).Templates {
		got[template.Members()] = template.Name
	}
	want := map[string]string{
		"assigned={task}":                     "Assigned {task}: update",
		"leads={project}":                     "Leads {project}: read/write budget",
		"works_on={project}":                  "Works on {project}: read plan",
		"title=manager & division={division}": "Managers, division {division}: approve/read budget",

		"works_on={project} & skill has all of {needs}": "Works on {project}, skill {needs}: claim/read open task",
		"employee=yes & works_on={project} & skill has all of {needs}": "Employees, works on {project}, " +
			"skill {needs}: claim/read secret task",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// Instantiate reads the patterns, and shares no code with the search that wrote them.
func TestTemplatesGiveTheirInstances(t *testing.T) {
	for _, kind := range policies.Kinds() {
		for _, form := range []policies.Form{policies.Described, policies.Named} {
			if form == policies.Named && !kind.ShowsInNames {
				continue
			}
			upa, td := kind.Generate(2, 3, 1).Data(form, 0)
			model := fit(t, parametric.Miner{Effort: 0.3}, upa, td)
			var templates []parametric.Template
			stored, err := json.Marshal(model.Templates)
			if err := errors.Join(err, json.Unmarshal(stored, &templates)); err != nil {
				t.Fatal(err)
			}
			for _, template := range templates {
				for i, name := range template.Roles {
					got, err := template.Instantiate(t.Context(), upa, td, template.Values[i]...)
					want := roleNamed(model.Config, name)
					if diff := cmp.Diff(want, got); err != nil || diff != "" {
						t.Fatalf("%s, %v: %s: %v %s", kind.Name, form, describe(template), err, diff)
					}
				}
			}
		}
	}
}

func TestNamesOfEveryStyle(t *testing.T) {
	for format, want := range map[string]string{
		"ward/%s/record/%d:write": "ward/{ward}/record/{*}:write",
		"rec-%s-%d-write":         "rec-{ward}-{?}-write",
		"ehr.%s.%d.write":         "ehr.{ward}.{?}.write",
		`WARDS\%s_RW\%d`:          `WARDS\{ward}_RW\{*}`,
		"WARD_%s_%d":              "WARD_{ward:upper}_{?}",
		"{%s}:*:\xff%d":           "{{{ward}}:*:{*}",
	} {
		grants, td := map[string][]string{}, &miner.TopDown{UserAttributes: matrix.Attributes{}}
		for i := range 16 {
			nurse, ward := fmt.Sprint("nurse", i), fmt.Sprint("w", i/2)
			td.UserAttributes[nurse] = map[string][]string{"ward": {ward}}
			for record := range 3 {
				name := fmt.Sprintf(format, ward, 100+i/2*3+record)
				if strings.Contains(want, ":upper") {
					name = strings.ToUpper(name)
				}
				grants[nurse] = append(grants[nurse], name)
			}
		}
		upa := matrix.FromMap(grants)
		templates := fit(t, parametric.Miner{}, upa, td).Templates
		if len(templates) != 1 {
			t.Fatalf("%q: %q", format, describeAll(templates))
		}
		got := fmt.Sprint(templates[0].Permissions)
		role, err := templates[0].Instantiate(t.Context(), upa, td, "w1")
		if got != "["+want+"]" || err != nil || !slices.Equal(role.Permissions, grants["nurse2"]) {
			t.Errorf("%q: the pattern is %s, and gives %q, %v", format, got, role.Permissions, err)
		}
	}
}

func TestNoTemplateRestsOnChance(t *testing.T) {
	for seed := range uint64(*randomMatrices) {
		upa, td := randomAccess(seed)
		if found := describeAll(fit(t, parametric.Miner{Inner: noRoles{}}, upa, td).Templates); found != nil {
			t.Errorf("seed %d: %q", seed, found)
		}
	}
}

var randomMatrices = flag.Int("matrices", 60, "the number of random matrices in which no template may be found")

// randomAccess has attributes on both sides with the same values, and grants that ignore
// those of the permissions: uniform, with a heavy tail, or by roles that follow the users'.
func randomAccess(seed uint64) (*matrix.UPA, *miner.TopDown) {
	rng := rand.New(rand.NewPCG(seed, 2))
	users, permissions := 10+rng.IntN(200), 10+rng.IntN(150)
	departments, sites := 2+rng.IntN(12), 2+rng.IntN(5)
	draw := func(prefix string, n int) []string { return []string{fmt.Sprint(prefix, rng.IntN(n))} }
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}, PermissionAttributes: matrix.Attributes{}}
	names := make([]string, permissions)
	for p := range names {
		names[p] = fmt.Sprintf("%s/file%d:%s", draw("d", departments)[0], p, draw("act", 3)[0])
		td.PermissionAttributes[names[p]] = map[string][]string{
			"department": draw("d", departments), "site": draw("s", sites), "owner": draw("u", users), "type": draw("t", 4),
		}
	}
	roles := map[string][]string{}
	var b matrix.Builder
	for u := range users {
		user := fmt.Sprint("u", u)
		td.UserAttributes[user] = map[string][]string{
			"department": draw("d", departments), "site": append(draw("s", sites), draw("s", sites)...), "title": draw("j", 5),
		}
		for range 1 + rng.IntN(8) {
			b.Add(user, names[[]int{rng.IntN(permissions), rng.IntN(1 + rng.IntN(permissions))}[seed%2]])
		}
		for _, role := range []string{td.UserAttributes[user]["department"][0], draw("project", 8)[0]}[:seed%3] {
			for len(roles[role]) < 6 {
				roles[role] = append(roles[role], names[rng.IntN(permissions)])
			}
			b.Add(user, roles[role]...)
		}
	}
	return b.Build(), td
}

// noRoles leaves every grant direct.
type noRoles struct{}

func (noRoles) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	return complete.Config(ctx, upa, td, nil)
}

func TestPromises(t *testing.T) {
	upa, td := policies.Hospital(1, 2, 1).Data(policies.Described, 0.02)
	minertest.Run(t, parametric.Miner{}, minertest.NoWidening(), minertest.WithInput(upa, td))
}

func TestFitStopsAtAnyPoint(t *testing.T) {
	upa, td := policies.University(1, 6, 2).Data(policies.Named, 0.02)
	td.Current = fit(t, parametric.Miner{Inner: noRoles{}}, upa, td).Config
	td.Current.Roles = td.Current.Roles[:20]
	stoptest.Everywhere(t, func(ctx context.Context) error {
		_, err := parametric.Miner{Inner: noRoles{}}.Fit(ctx, upa, td)
		return err
	})
}

func TestSomethingToBindIsNeeded(t *testing.T) {
	shared, homes := map[string][]string{}, map[string][]string{}
	for _, user := range []string{"ann", "bob", "cy", "di", "ed", "flo"} {
		shared[user] = []string{"mail", "wiki"}
		homes[user] = []string{"mail", "/home/" + user}
	}
	strangers := &miner.TopDown{UserAttributes: matrix.Attributes{"zed": {"ward": {"w1"}}}}
	for _, td := range []*miner.TopDown{nil, {}, strangers} {
		if _, err := (parametric.Miner{}).Fit(t.Context(), matrix.FromMap(shared), td); !errors.Is(err, miner.ErrNeedsTopDown) {
			t.Errorf("the error is %v", err)
		}
	}
	got := describeAll(fit(t, parametric.Miner{}, matrix.FromMap(homes), nil).Templates)
	if want := []string{"User {user}: home [6] the user {user} -> [/home/{user}]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestApprovedRolesStayAndNewValuesGetInstances(t *testing.T) {
	upa, td := policies.Hospital(1, 6, 2).Data(policies.Described, 0)
	first := fit(t, parametric.Miner{}, upa, td)
	td.Current = first.Config
	if diff := cmp.Diff(first, fit(t, parametric.Miner{}, upa, td)); diff != "" {
		t.Errorf("with everything approved: %s", diff)
	}
	td.Current = first.Config.Clone()
	td.Current.Roles = slices.DeleteFunc(td.Current.Roles, func(r miner.Role) bool { return strings.Contains(r.Name, "w6") })
	for r := range td.Current.Roles {
		td.Current.Roles[r].Name += " (approved)"
		td.Current.Roles[r].ID = fmt.Sprint(r)
	}
	second := fit(t, parametric.Miner{}, upa, td)
	for _, approved := range td.Current.Roles {
		if diff := cmp.Diff(approved, roleNamed(second.Config, approved.Name)); diff != "" {
			t.Fatal(diff)
		}
	}
	if diff := cmp.Diff(describeAll(first.Templates), describeAll(second.Templates)); diff != "" ||
		len(second.Config.Roles) != len(first.Config.Roles) {
		t.Errorf("%d roles became %d: %s", len(first.Config.Roles), len(second.Config.Roles), diff)
	}
}

func TestInnerDecidesWhetherToDeny(t *testing.T) {
	upa, td := policies.Hospital(1, 4, 2).Data(policies.Described, 0.03)
	for _, c := range []struct {
		inner  miner.Miner
		denies bool
	}{{nil, true}, {&business.Miner{}, true}, {business.Miner{NoDeny: true}, false}, {rmp.Miner{Effort: 0.01}, false}} {
		model := fit(t, parametric.Miner{Inner: c.inner}, upa, td)
		denies := slices.ContainsFunc(model.Config.Exceptions, func(e miner.Exception) bool { return e.Deny })
		if denies != c.denies || len(model.Templates) != 6 {
			t.Errorf("%#v: denies is %v, with %d templates", c.inner, denies, len(model.Templates))
		}
	}
}

func TestIgnoreAndRejectHoldForTemplates(t *testing.T) {
	upa, td := policies.Hospital(1, 4, 1).Data(policies.Described, 0)
	rejected := []string{"record/w1/w1team1/w1team1pat1:prescribe", "record/w1/w1team1/w1team1pat1:read",
		"record/w1/w1team1/w1team1pat2:prescribe", "record/w1/w1team1/w1team1pat2:read"}
	isRejected := func(r miner.Role) bool { return slices.Equal(r.Permissions, rejected) }
	if !slices.ContainsFunc(fit(t, parametric.Miner{}, upa, td).Config.Roles, isRejected) {
		t.Fatal("the role to reject is not there to begin with")
	}
	inner := business.Miner{Ignore: []string{"ward", "position"}, Reject: [][]string{rejected}}
	for _, role := range fit(t, parametric.Miner{Inner: inner}, upa, td).Config.Roles {
		if rule := role.Rule.String(); isRejected(role) || strings.Contains(rule, "ward=") || strings.Contains(rule, "position=") {
			t.Errorf("role %q has the rule %q, and carries %q", role.Name, rule, role.Permissions)
		}
	}
}

// innerFunc is a miner that does what it is told.
type innerFunc func(context.Context) (*miner.Config, error)

func (f innerFunc) Mine(ctx context.Context, _ *matrix.UPA, _ *miner.TopDown) (*miner.Config, error) {
	return f(ctx)
}

func TestAFaultyOrSlowInner(t *testing.T) {
	upa, td := policies.Hospital(1, 2, 1).Data(policies.Described, 0)
	for want, inner := range map[string]innerFunc{
		"no luck": func(context.Context) (*miner.Config, error) { return nil, errors.New("no luck") },
		"neither": func(context.Context) (c *miner.Config, err error) { return c, err },
		"malformed": func(context.Context) (*miner.Config, error) {
			return &miner.Config{Roles: []miner.Role{{Name: "a"}, {Name: "a"}}}, nil
		},
	} {
		if _, err := (parametric.Miner{Inner: inner}).Fit(t.Context(), upa, td); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one that says %q", err, want)
		}
	}
	endless := innerFunc(func(ctx context.Context) (*miner.Config, error) {
		<-ctx.Done()
		return nil, ctx.Err()
	})
	fit(t, parametric.Miner{Inner: endless, TimeLimit: 50 * time.Millisecond}, upa, td)
}

func TestInstantiateRefusesBadInput(t *testing.T) {
	good := parametric.Template{
		Name: "{ward} nurses", Parameters: []parametric.Parameter{{Name: "ward"}},
		Permissions: []parametric.Pattern{{Name: "{ward}/{*}:read"}},
	}
	stray, set := good, good
	stray.Permissions = []parametric.Pattern{{Name: "{floor}:read"}}
	set.Parameters = []parametric.Parameter{{Name: "skills", Set: true}, {Name: "ward"}}
	for _, c := range []struct {
		template parametric.Template
		values   []string
		want     string
	}{
		{parametric.Template{}, nil, "no parameter"},
		{good, nil, "needs a value"},
		{good, []string{"w1", "w2"}, "needs a value"},
		{good, []string{""}, "empty"},
		{good, []string{"w9"}, "no known permission"},
		{good, []string{"{*}"}, "no known permission"},
		{stray, []string{"w1"}, "lacks"},
		{set, []string{"a", "w1"}, "must be the last"},
	} {
		upa := matrix.FromMap(map[string][]string{"ann": {"w1/chart:read"}})
		if _, err := c.template.Instantiate(t.Context(), upa, nil, c.values...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: the error is %v, want one that says %q", c.values, err, c.want)
		}
	}
}
