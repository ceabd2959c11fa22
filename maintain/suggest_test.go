package maintain_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/review"
)

var trials = flag.Int("trials", 200, "the number of random inputs in each property test")

func wsc(c *miner.Config) float64 { return metrics.WSC(c, metrics.Weights{}) }

// applyAll applies suggestions in turn, and holds each to what Suggest promises.
func applyAll(t *testing.T, td *miner.TopDown, suggestions []maintain.Suggestion) *miner.Config {
	t.Helper()
	c := td.Current
	access := must(c.Grants())(t)
	rulesFit := c.VerifyRules(td.UserAttributes) == nil
	for _, s := range suggestions {
		next, err := s.Plan.Apply(c)
		if err == nil {
			err = next.Verify(access)
		}
		if err == nil && rulesFit {
			err = next.VerifyRules(td.UserAttributes)
		}
		if err != nil {
			t.Fatalf("%s\n%v", s.Reason, err)
		}
		if saved := wsc(c) - wsc(next); saved != s.Saving {
			t.Fatalf("%s\nsaves %v, and says %v", s.Reason, saved, s.Saving)
		}
		c = next
	}
	return c
}

// checkAlone checks what a suggestion says of itself against a comparison of before and after.
func checkAlone(t *testing.T, c *miner.Config, s maintain.Suggestion) {
	t.Helper()
	next := must(s.Plan.Apply(c))(t)
	plan := must(review.Compare(c, next))(t)
	byRole := cmpopts.SortSlices(func(a, b review.Widening) bool { return a.Role < b.Role })
	if diff := cmp.Diff(plan.Widened, s.Plan.Widened, byRole); diff != "" {
		t.Fatalf("%s\n%s", s.Reason, diff)
	}
	if strings.HasPrefix(s.Reason, "Widens ") != (len(plan.Widened) > 0) {
		t.Fatalf("%s\nwidens %v", s.Reason, plan.Widened)
	}
	for _, role := range c.Roles {
		if len(configtest.Carried(c, role.Name)) > 0 {
			continue
		}
		if !slices.Equal(configtest.Members(c, role.Name), configtest.Members(next, role.Name)) ||
			slices.ContainsFunc(plan.Unassign, func(a review.Assignment) bool { return a.Role == role.Name }) ||
			slices.ContainsFunc(plan.Removed, func(r miner.Role) bool { return r.Name == role.Name }) {
			t.Fatalf("%s\ntouches the group %s", s.Reason, role.Name)
		}
	}
}

// untidy returns roles over so few people and permissions that ideas abound and collide.
func untidy(random *rand.Rand) *miner.TopDown {
	pick := func(prefix string, n int, share float64) (names []string) {
		for i := range n {
			if random.Float64() < share {
				names = append(names, fmt.Sprint(prefix, i))
			}
		}
		return names
	}
	td := &miner.TopDown{Current: &miner.Config{}, UserAttributes: matrix.Attributes{}, Usage: matrix.Usage{}}
	c := td.Current
	users := 3 + random.IntN(6)
	permissions := 3 + random.IntN(14)
	density := random.Float64()
	for r := range 2 + random.IntN(10) {
		role := miner.Role{
			Name:        fmt.Sprint("r", r),
			Permissions: pick("p", permissions, 0.2),
			Inherits:    pick("r", r, 0.08),
			Users:       pick("u", users, density),
			Denied:      pick("u", users, 0.01),
		}
		if r > 0 {
			switch twin := c.Roles[random.IntN(r)]; random.IntN(6) {
			case 0:
				role.Users = twin.Users
			case 1:
				role.Permissions = twin.Permissions
			case 2:
				role.Permissions = append(role.Permissions, twin.Permissions...)
			}
		}
		c.Roles = append(c.Roles, role)
	}
	direct := random.Float64()
	for _, user := range pick("u", users, 1) {
		for _, p := range pick("p", permissions+2, direct) {
			c.Exceptions = append(c.Exceptions, miner.Exception{User: user, Permission: p, Deny: random.IntN(20) == 0})
		}
		td.Usage[user] = map[string]float64{}
		for p := range permissions {
			td.Usage[user][fmt.Sprint("p", p)] = float64(max(0, random.IntN(8)-p%2*6))
		}
		if users%2 == 0 {
			td.UserAttributes[user] = map[string][]string{"team": pick("t", 3, 0.7)}
		}
	}
	return td
}

func TestAnySubsetAppliesInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range *trials {
		td := untidy(random)
		if i%4 == 0 {
			td = &miner.TopDown{Current: configtest.Random(random, 12, configtest.PlainNames(12))}
		}
		upa := must(td.Current.Grants())(t)
		before := td.Current.Clone()
		suggestions := must(maintain.Suggest(t.Context(), upa, td))(t)
		if diff := cmp.Diff(suggestions, must(maintain.Suggest(t.Context(), upa, td))(t)); diff != "" {
			t.Fatalf("a second run differs:\n%s", diff)
		}
		for j, s := range suggestions {
			checkAlone(t, td.Current, s)
			if j > 0 && s.Saving > suggestions[j-1].Saving {
				t.Fatal("the best is not first")
			}
		}
		for range 3 { // every prefix of an order is a subset
			random.Shuffle(len(suggestions), func(a, b int) { suggestions[a], suggestions[b] = suggestions[b], suggestions[a] })
			applyAll(t, td, suggestions)
		}
		if !cmp.Equal(before, td.Current) {
			t.Fatal("the input changed")
		}
	}
}

func direct(users, permissions string) (exceptions []miner.Exception) {
	for _, user := range list(users) {
		for _, p := range list(permissions) {
			exceptions = append(exceptions, miner.Exception{User: user, Permission: p})
		}
	}
	return exceptions
}

// role reads "name: permissions: users: juniors".
func role(text string) miner.Role {
	parts := strings.Split(text+"::", ":")
	return miner.Role{Name: parts[0], Permissions: list(parts[1]), Users: list(parts[2]), Inherits: list(parts[3])}
}

func TestEachKindOfSuggestion(t *testing.T) {
	day := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)
	old := day.AddDate(-2, 0, 0)
	sales := map[string][]string{"team": {"sales"}}
	const split = "-3 Split wipe from role a into a new role wipe: in use by 1 of its 4 members. " +
		"The old role inherits the new one, and cutting that link takes it from the others."
	for _, c := range []struct {
		roles  string
		direct []miner.Exception
		td     miner.TopDown
		want   string
	}{
		{roles: "a: p q: u v; b: p q: w", want: "3 Merge b into a: they carry the same 2 permissions, and that role gains 1 member."},
		{roles: "a: p q: u v; b: r: u v", want: "3 Widens a, whose next members also gain r. Merge b into a: they have the same 2 members."},
		{roles: "a: p q", want: "3 Remove role a: it has no member, and no role inherits it."},
		{roles: "a: p: u v; b: q: u: a", want: "1 Take u out of role a: they have all that it carries through b."},
		{roles: "a: p: u; b: p q: v: a", want: "1 Drop p from the own permissions of role b, which inherits the same."},
		{roles: "a: p: u v", direct: direct("u", "p"), want: "1 Drop 1 direct grant to u: role a gives the same."},
		{roles: "a: p q r: u; b: p q r s: v", want: "2 Let role b inherit a, in place of repeating 3 permissions of it."},
		{
			roles: "a: p: u v w x; b: q: u v w",
			want:  "2 Widens b, whose next members also gain p. Let role b inherit a: all its 3 members are assigned to both.",
		},
		{
			roles: "a: app/p: u v w x; b: app/q: u v w y; c: app/r: u v w z; d: mail: t",
			want:  "2 Make a role app for the 3 users who are all in the same 3 roles: a, b and c. It inherits them.",
		},
		{
			roles: "d: mail: t", direct: direct("u v w", "app/p app/q app/r"),
			want: "2 Make a role app for the 3 users who all hold the same 3 permissions directly: app/p, app/q and app/r.",
		},
		{roles: "a: p q r: u", direct: direct("v", "p q r"), want: "2 Put v in role a: they hold all its 3 permissions directly."},
		{
			roles: "a: p: u v w", direct: direct("u v w", "q"),
			want: "2 Widens a, whose next members also gain q. Move 1 permission into role a: all its 3 members hold that directly.",
		},
		{
			roles: "a: p: u v w; b: q: x", td: miner.TopDown{UserAttributes: matrix.Attributes{"u": sales, "v": sales, "w": sales}},
			want: "0 Give role a the rule team=sales: it selects all its 3 members, and nobody else. Whoever meets it next is due the role.",
		},
		{
			roles: "a: read wipe: u v w x; b: q: y", want: split,
			td: miner.TopDown{Usage: matrix.Usage{"u": {"read": 9, "wipe": 1}, "v": {"read": 2}, "w": {"read": 5}, "x": {"read": 1}}},
		},
		{
			roles: "a: read wipe: u v w x; b: q: y", want: split,
			td: miner.TopDown{LastUse: matrix.LastUse{
				"u": {"read": day, "wipe": day}, "v": {"read": day, "wipe": old}, "w": {"read": day, "wipe": {}},
			}},
		},
		{roles: "a:: u v w; b:: u v w; c:: u v w; d:; e: p: u v w", want: ""},
	} {
		c.td.Current = &miner.Config{Exceptions: c.direct}
		for _, text := range strings.Split(c.roles, "; ") {
			c.td.Current.Roles = append(c.td.Current.Roles, role(text))
		}
		suggestions := must(maintain.Suggest(t.Context(), must(c.td.Current.Grants())(t), &c.td))(t)
		var got []string
		for _, s := range suggestions {
			got = append(got, fmt.Sprint(s.Saving, " ", s.Reason))
		}
		if strings.Join(got, "\n") != c.want {
			t.Errorf("%s:\n got %q\nwant %q", c.roles, got, c.want)
		}
		applyAll(t, &c.td, suggestions)
	}
}

func TestSuggestRestoresTheRulesOfAFirm(t *testing.T) {
	upa, td := approved(t, minertest.Firm{Seed: 1, Users: 1500})
	truth := td.Current
	if found := must(maintain.Suggest(t.Context(), upa, td))(t); len(found) > len(truth.Roles)/5 {
		t.Errorf("%d suggestions for the true roles, first: %s", len(found), found[0].Reason)
	}
	td.Current = withoutRules(truth)
	rules := map[string]*miner.Rule{}
	for _, s := range must(maintain.Suggest(t.Context(), upa, td))(t) {
		for _, a := range s.Plan.Altered {
			if a.NewRule != nil {
				rules[a.Role] = a.NewRule
			}
		}
	}
	var ruled, restored float64
	for _, role := range truth.Roles {
		got := rules[role.Name]
		switch {
		case role.Rule == nil && got != nil:
			t.Errorf("the project role %s gets the rule %s", role.Name, got)
		case role.Rule != nil && len(role.Users) >= 10:
			ruled++
			if got != nil && !slices.ContainsFunc(upa.Users(), func(user string) bool {
				return got.Selects(td.UserAttributes[user]) != role.Rule.Selects(td.UserAttributes[user])
			}) {
				restored++
			}
		}
	}
	if restored < 0.9*ruled {
		t.Errorf("%v of %v rules are restored", restored, ruled)
	}
}

func kubernetesTeams(tb testing.TB) (*matrix.UPA, *miner.TopDown) {
	tb.Helper()
	teams := must(load.Roles(dataset.Open(tb, "kubernetes-teams/team_members.csv"),
		dataset.Open(tb, "kubernetes-teams/team_permissions.csv"),
		dataset.Open(tb, "kubernetes-teams/team_inherits.csv"), nil))(tb)
	return dataset.Grants(tb, "kubernetes-teams"), &miner.TopDown{Current: teams}
}

func TestFirstSuggestionsForKubernetesTeams(t *testing.T) {
	upa, td := kubernetesTeams(t)
	first := must(maintain.Suggest(t.Context(), upa, td))(t)[:20]
	slices.Reverse(first)
	if saved := wsc(td.Current) - wsc(applyAll(t, td, first)); saved < 700 {
		t.Errorf("the first 20 save %v", saved)
	}
}
