package rolegraph_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/miner"
)

func random(t *testing.T, rng *rand.Rand) (*miner.Config, *rolegraph.Graph) {
	t.Helper()
	c := configtest.Random(rng, 12, configtest.PlainNames(14))
	g, err := resolve.Config(c)
	if err != nil {
		t.Fatal(err)
	}
	return c, g
}

func same(t *testing.T, what string, got []int32, names, want []string) {
	t.Helper()
	if !slices.Equal(sets.Names(got, names), want) {
		t.Fatalf("%s: got %q, want %q", what, sets.Names(got, names), want)
	}
}

func TestRolesFollowTheDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		c, g := random(t, rng)
		carried := g.Carried()
		authorized := g.Authorized()
		depths := g.Depths()
		for r, role := range c.Roles {
			same(t, "carried", carried[r], g.PermissionNames, configtest.Carried(c, role.Name))
			same(t, "authorized", authorized[r], g.UserNames, configtest.Members(c, role.Name))
			deepest := 0
			var needed []int32
			for _, j := range g.Roles[r].Juniors {
				deepest = max(deepest, depths[j])
				if slices.Index(g.Order, j) > slices.Index(g.Order, int32(r)) {
					t.Fatalf("role %q is ordered before a junior", role.Name)
				}
				if !isImplied(c, role, c.Roles[j].Name) {
					needed = append(needed, j)
				}
			}
			if got := g.Walker().NeededJuniors(int32(r)); depths[r] != deepest+1 || !slices.Equal(got, needed) {
				t.Fatalf("depth %d and needed juniors %v, want %d and %v", depths[r], got, deepest+1, needed)
			}
		}
	}
}

// isImplied reports whether the role inherits a junior through another one too.
func isImplied(c *miner.Config, role miner.Role, junior string) bool {
	return slices.ContainsFunc(role.Inherits, func(other string) bool {
		return slices.ContainsFunc(configtest.Reached(c, other)[1:], func(r miner.Role) bool { return r.Name == junior })
	})
}

func holds(c *miner.Config, user, permission string) bool {
	for _, e := range c.Exceptions {
		if e.User == user && e.Permission == permission {
			return !e.Deny
		}
	}
	given := false
	for _, role := range c.Roles {
		isMember := slices.Contains(role.Users, user)
		isDenied := slices.Contains(role.Denied, user)
		if (isMember || isDenied) && slices.Contains(configtest.Carried(c, role.Name), permission) {
			if isDenied {
				return false
			}
			given = true
		}
	}
	return given
}

func TestUsersFollowTheDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		c, g := random(t, rng)
		w := g.Walker()
		for u, user := range g.UserNames {
			want := slices.DeleteFunc(slices.Clone(g.PermissionNames), func(p string) bool { return !holds(c, user, p) })
			same(t, "held", w.Held(nil, int32(u)), g.PermissionNames, want)
		}
	}
}

func TestWidenedFindsEachSmallEdit(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		from, before := random(t, rng)
		to := &miner.Config{Roles: slices.Clone(from.Roles)}
		for r := range to.Roles {
			if rng.IntN(5) == 0 {
				to.Roles[r].Permissions = []string{configtest.PlainNames(16)[rng.IntN(16)]}
			}
		}
		after, err := resolve.Definitions(to.Roles)
		if err != nil {
			t.Fatal(err)
		}
		for r, gained := range rolegraph.Widened(before, after) {
			had := configtest.Carried(from, to.Roles[r].Name)
			isOld := func(p string) bool { return slices.Contains(had, p) }
			same(t, "gained", gained, after.PermissionNames, slices.DeleteFunc(configtest.Carried(to, to.Roles[r].Name), isOld))
		}
	}
}
