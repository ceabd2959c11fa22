package rolegraph_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/internal/testkit/shapes"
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

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestClosureAgreesWithAWalk(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 300 {
		c, g := random(t, rng)
		closure := must(g.Carrying(t.Context()))
		w := g.Walker()
		holders := make([][]int32, len(g.PermissionNames))
		inheritances := 0
		for r := range int32(len(g.Roles)) {
			want := w.Carried(r)
			other := w.Carried(rng.Int32N(r + 1))
			if !slices.Equal(closure.Set(r), want) || closure.Size(r) != len(want) ||
				closure.Common(r, other) != sets.Common(want, other) {
				t.Fatalf("role %d has %v, want %v", r, closure.Set(r), want)
			}
			for _, p := range want {
				holders[p] = append(holders[p], r)
			}
			for _, junior := range c.Roles[r].Inherits {
				if !isImplied(c, c.Roles[r], junior) {
					inheritances++
				}
			}
		}
		for p, want := range holders {
			if got := slices.Sorted(closure.Holders(int32(p))); !slices.Equal(got, want) {
				t.Fatalf("permission %d is carried by %v, want %v", p, got, want)
			}
		}
		if got := must(g.Inheritances(t.Context())); got != inheritances {
			t.Fatalf("%d inheritances, want %d", got, inheritances)
		}
	}
}

func TestFinderAgreesWithAFullScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	graphs := []*rolegraph.Graph{must(resolve.Config(shapes.HeavyTailed(700).TopDown.Current))}
	for range 20 {
		graphs = append(graphs, must(resolve.Config(configtest.Random(rng, 90, configtest.PlainNames(90)))))
	}
	for _, g := range graphs {
		carried := g.Carried()
		finder := must(g.Carrying(t.Context())).Finder(poll.New(t.Context()))
		for _, set := range carried {
			set = slices.DeleteFunc(slices.Clone(set), func(int32) bool { return rng.IntN(4) == 0 })
			size := len(set) + rng.IntN(2)
			jaccard := func(r int32, shared int) float64 { return float64(shared) / float64(size+len(carried[r])-shared) }
			var want []int32
			best := 0.0
			for r, other := range carried {
				likeness := jaccard(int32(r), sets.Common(set, other))
				if likeness > best {
					best = likeness
					want = nil
				}
				if likeness == best && best > 0 {
					want = append(want, int32(r))
				}
			}
			got, likeness := finder.Nearest(rolegraph.Query{Set: set, Size: size, Bound: jaccard, Exact: jaccard})
			if !slices.Equal(got, want) || likeness != best {
				t.Fatalf("nearest to %v: %v at %v, want %v at %v", set, got, likeness, want, best)
			}
		}
	}
}
