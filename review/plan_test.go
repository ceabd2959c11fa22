package review

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func viaJSON[T any](value *T) *T {
	var stored T
	if err := json.Unmarshal(must(json.Marshal(value)), &stored); err != nil {
		panic(err)
	}
	return &stored
}

// asMined returns a copy of c with its lists sorted, as a miner's are.
func asMined(c *miner.Config) *miner.Config {
	c = viaJSON(c)
	for _, role := range c.Roles {
		for _, names := range [][]string{role.Permissions, role.Inherits, role.Users, role.Denied} {
			slices.Sort(names)
		}
		if role.Rule != nil {
			slices.Sort(role.Rule.Except)
			slices.Sort(role.Rule.Also)
		}
	}
	slices.SortFunc(c.Exceptions, func(a, b miner.Exception) int {
		return slices.Compare([]string{a.User, a.Permission}, []string{b.User, b.Permission})
	})
	return c
}

func grantsMinus(a, b *miner.Config) []matrix.Grant {
	other := must(b.Grants())
	return slices.Collect(must(a.Grants()).Filter(func(g matrix.Grant) bool { return !other.Has(g.User, g.Permission) }).All())
}

func TestPlanLeadsFromOneToTheOther(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 300 {
		names := configtest.PlainNames(3 + i%10)
		if i%5 == 0 {
			names = configtest.AwkwardNames()
		}
		from, to := configtest.Random(rng, 8, names), configtest.Random(rng, 8, names)
		untouched := viaJSON(from)
		plan := must(Compare(from, to))
		same(t, asMined(to), must(viaJSON(plan).Apply(from)))
		same(t, untouched, from)

		var gains, losses []matrix.Grant
		for _, change := range plan.Access {
			for _, p := range change.Gains {
				gains = append(gains, matrix.Grant{User: change.User, Permission: p})
			}
			for _, p := range change.Loses {
				losses = append(losses, matrix.Grant{User: change.User, Permission: p})
			}
		}
		same(t, grantsMinus(to, from), gains)
		same(t, grantsMinus(from, to), losses)
		same(t, widenedByDefinition(from, to), plan.Widened)
		same(t, plan.Len(), must(Compare(to, from)).Len())
		same(t, &Plan{}, must(Compare(from, asMined(from))))
		if _, err := plan.Apply(to); plan.Len() > 0 && err == nil {
			t.Fatalf("applied twice:\n%s", plan)
		}
	}
}

func widenedByDefinition(from, to *miner.Config) []Widening {
	var widened []Widening
	for _, role := range to.Roles {
		if !slices.ContainsFunc(from.Roles, func(old miner.Role) bool { return old.Name == role.Name }) {
			continue
		}
		had := configtest.Carried(from, role.Name)
		gains := slices.DeleteFunc(configtest.Carried(to, role.Name), func(p string) bool { return slices.Contains(had, p) })
		if len(gains) > 0 {
			widened = append(widened, Widening{Role: role.Name, Gains: gains})
		}
	}
	return widened
}

func TestWideningIsSaidFirstEvenIfNobodyGains(t *testing.T) {
	readers := miner.Role{Name: "docs-readers", Permissions: []string{"docs:read"}, Users: []string{"ann"}}
	admins := miner.Role{Name: "prod-admins", Permissions: []string{"prod:admin"}, Users: []string{"ann"}}
	from := &miner.Config{Roles: []miner.Role{readers, admins}}
	readers.Inherits = []string{admins.Name}
	plan := must(Compare(from, &miner.Config{Roles: []miner.Role{readers, admins}}))
	same(t, []AccessChange(nil), plan.Access)
	first, _, _ := strings.Cut(plan.Summary(), "\n")
	same(t, "Widens 1 role, whose next members gain more than before: docs-readers.", first)
	same(t, "{}", string(must(json.Marshal(must(Compare(from, from))))))
}

func TestOrderAndRepeatsAreNoChange(t *testing.T) {
	x, y := miner.Condition{Attribute: "a", Value: "x"}, miner.Condition{Attribute: "a", Value: "y"}
	direct := miner.Exception{User: "u", Permission: "p"}
	plan := must(Compare(
		&miner.Config{Roles: []miner.Role{{Name: "r", Users: []string{"b", "a", "b"}, Rule: &miner.Rule{All: []miner.Condition{x, y}}}, {Name: "s"}}, Exceptions: []miner.Exception{direct, direct}},
		&miner.Config{Roles: []miner.Role{{Name: "s"}, {Name: "r", Users: []string{"a", "b"}, Rule: &miner.Rule{All: []miner.Condition{y, x}}}}, Exceptions: []miner.Exception{direct}}))
	same(t, "Nothing changes.\n", plan.String())
}

func TestStalePlan(t *testing.T) {
	from := &miner.Config{Roles: []miner.Role{{Name: "old", Permissions: []string{"p"}, Users: []string{"ann"}}, {Name: "kept", Users: []string{"bob"}}}}
	to := &miner.Config{
		Roles:      []miner.Role{{Name: "kept", Permissions: []string{"q"}, Users: []string{"bob"}, Rule: &miner.Rule{}}, {Name: "new"}},
		Exceptions: []miner.Exception{{User: "ann", Permission: "p"}},
	}
	plan := must(Compare(from, to))
	for want, drift := range map[string]func(c *miner.Config){
		"role old does not exist":                func(c *miner.Config) { c.Roles = c.Roles[1:] },
		"role old does not have the member ann":  func(c *miner.Config) { c.Roles[0].Users = nil },
		"is still assigned to cy":                func(c *miner.Config) { c.Roles[0].Denied = []string{"cy"} },
		"is to be removed, but has been altered": func(c *miner.Config) { c.Roles[0].Permissions = nil },
		"role new exists already":                func(c *miner.Config) { c.Roles = append(c.Roles, miner.Role{Name: "new"}) },
		"already has the permission q":           func(c *miner.Config) { c.Roles[1].Permissions = []string{"q"} },
		"has the rule everyone, not none":        func(c *miner.Config) { c.Roles[1].Rule = &miner.Rule{} },
		"ann already has the exception for p":    func(c *miner.Config) { c.Exceptions = to.Exceptions },
		"access of cy would change":              func(c *miner.Config) { c.Roles[1].Users = []string{"bob", "cy"} },
		`unknown role "old"`:                     func(c *miner.Config) { c.Roles[1].Inherits = []string{"old"} },
	} {
		drifted := viaJSON(from)
		drift(drifted)
		_, err := plan.Apply(drifted)
		wantError(t, err, want)
	}

	unrelated := miner.Role{Name: "unrelated", Permissions: []string{"r"}, Users: []string{"dee"}}
	got := must(plan.Apply(&miner.Config{Roles: append(from.Roles, unrelated)}))
	if diff := cmp.Diff(append(to.Roles, unrelated), got.Roles, cmpopts.SortSlices(func(a, b miner.Role) bool { return a.Name < b.Name })); diff != "" {
		t.Errorf("an unrelated change was not kept (-want +got):\n%s", diff)
	}
}

func TestTextNamesEveryoneAndHidesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 50 {
		c := configtest.Random(rng, 8, configtest.AwkwardNames())
		users, permissions := configtest.Names(c)
		text := must(Compare(&miner.Config{}, c)).String() + must(Compare(c, configtest.Random(rng, 8, configtest.AwkwardNames()))).String()
		for _, name := range slices.Concat(users, permissions) {
			if !strings.Contains(text, phrase.Name(name)) {
				t.Fatalf("%q is not in\n%s", name, text)
			}
		}
		text += fmt.Sprint(must(CheckLimits(c, miner.Limits{MinUsersPerRole: 9, MaxRolesPerUser: 1, Exclude: permissions})), must(Summarize(t.Context(), c, c)))
		x := must(NewExplainer(c))
		for i := range min(len(users), len(permissions)) {
			text += x.Explain(users[i], permissions[i]).String()
		}
		if strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) || strings.Contains(text, "a\nb") {
			t.Fatalf("an invisible character of a name is in %q", text)
		}
	}
}

func TestLongListsAreWrapped(t *testing.T) {
	text := must(Compare(&miner.Config{}, &miner.Config{Roles: []miner.Role{{Name: "r", Users: configtest.PlainNames(99)}}})).String()
	for line := range strings.Lines(text) {
		if len(line) > 105 {
			t.Errorf("long line: %s", line)
		}
	}
}
