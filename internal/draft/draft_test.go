package draft_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// some returns each of 0..n-1 with a chance of one in odds, in any order.
func some(rng *rand.Rand, n, odds int) []int32 {
	var picked []int32
	for _, x := range rng.Perm(n) {
		if rng.IntN(odds) == 0 {
			picked = append(picked, int32(x))
		}
	}
	return picked
}

func TestAnyRolesBecomeExactAndWidenNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pool := configtest.PlainNames(8) // roles and permissions share it, so made-up names meet current ones
	for range 400 {
		current := configtest.Random(rng, 8, pool)
		upa := must(configtest.Random(rng, 8, pool).Grants())
		m := must(reduced.New(t.Context(), upa))
		roles := make([]draft.Role, rng.IntN(7))
		for r := range roles {
			roles[r] = draft.Role{
				Columns: some(rng, len(m.Columns), 4),
				Juniors: some(rng, r, 3),
				Rows:    some(rng, len(m.Rows), 3),
				Denied:  some(rng, len(m.Rows), 12),
			}
			if rng.IntN(2) == 0 {
				roles[r].Name = pool[rng.IntN(len(pool))]
			}
		}
		c, names, err := draft.Named(t.Context(), m, &miner.TopDown{Current: current}, roles)
		if err != nil {
			t.Fatal(err)
		}
		if err := c.Verify(upa); err != nil {
			t.Fatal(err)
		}
		byRoles := must((&miner.Config{Roles: c.Roles}).Grants())
		for _, e := range c.Exceptions {
			if byRoles.Has(e.User, e.Permission) != e.Deny {
				t.Fatalf("%+v is needless", e)
			}
		}
		for r, name := range names {
			if got := len(configtest.Reached(c, name)[0].Permissions); got != m.Width(roles[r].Columns) {
				t.Fatalf("role %d is not the one named %q", r, name)
			}
			if widens(current, c, name, name) {
				t.Fatalf("role %q carries more than it did", name)
			}
			if given := roles[r].Name; given != "" && !slices.Contains(names, given) && !widens(current, c, given, name) {
				t.Fatalf("the name %q was refused for nothing", given)
			}
		}
	}
}

// widens reports whether the role name of c carries more than the current role old, if there is one.
func widens(current, c *miner.Config, old, name string) bool {
	if !slices.ContainsFunc(current.Roles, func(r miner.Role) bool { return r.Name == old }) {
		return false
	}
	had := configtest.Carried(current, old)
	return slices.ContainsFunc(configtest.Carried(c, name), func(p string) bool { return !slices.Contains(had, p) })
}

func TestNamesThatMislead(t *testing.T) {
	m := must(reduced.New(t.Context(), matrix.FromMap(map[string][]string{"ann": {"mail", "wiki"}})))
	clerks := &miner.Rule{All: []miner.Condition{{Attribute: "title", Value: "clerk"}}}
	td := &miner.TopDown{
		UserAttributes: matrix.Attributes{"ann": {"title": {"clerk"}, "site": {"Oslo"}}},
		Current: &miner.Config{Roles: []miner.Role{
			{Name: "mailers", Permissions: []string{"mail"}},
			{Name: "mail and wiki", Permissions: []string{"mail"}},
			{Name: "site=Rome", Permissions: []string{"mail", "wiki"}, Rule: clerks},
		}},
	}
	for _, test := range []struct {
		role draft.Role
		want string
	}{
		{draft.Role{}, "mail and wiki (2)"},
		{draft.Role{Name: "mailers"}, "mail and wiki (2)"},
		{draft.Role{Name: "mailers", Kept: true}, "mailers"},
		{draft.Role{Name: "everyone", Rule: clerks}, "Clerks"},
		{draft.Role{Name: "everyone: mail", Rule: clerks}, "Clerks"},
		{draft.Role{Name: "site=Oslo (2)", Rule: clerks}, "Clerks"},
		{draft.Role{Name: "title=clerk", Rule: &miner.Rule{}}, "Everyone"},
		{draft.Role{Name: "title=clerk (2)", Rule: clerks}, "title=clerk (2)"},
		{draft.Role{Name: "CN=Clerks", Rule: clerks}, "CN=Clerks"},
		{draft.Role{Name: "site=Rome", Rule: clerks}, "site=Rome"},
	} {
		test.role.Columns = []int32{0}
		if got := must(draft.Config(t.Context(), m, td, []draft.Role{test.role})).Roles[0].Name; got != test.want {
			t.Errorf("%+v is named %q, want %q", test.role, got, test.want)
		}
	}
}
