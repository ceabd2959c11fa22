package review

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
	"example.com/rolemine/miner"
)

// heads checks that each path leads to the permission, and returns its first roles.
func heads(t *testing.T, c *miner.Config, paths []Path, permission string) []string {
	t.Helper()
	var first []string
	for _, path := range paths {
		for i, name := range path.Roles {
			role := configtest.Reached(c, name)[0]
			last := i == len(path.Roles)-1
			if slices.Contains(role.Permissions, permission) != last || !last && !slices.Contains(role.Inherits, path.Roles[i+1]) {
				t.Fatalf("%v is no shortest path to %s", path, permission)
			}
		}
		same(t, configtest.Reached(c, path.Roles[0])[0].Rule, path.Rule)
		first = append(first, path.Roles[0])
	}
	return sorted(first)
}

func TestExplanationsAreTrueAndComplete(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(7, 8)), configtest.PlainNames(9)
	for range 60 {
		c := configtest.Random(rng, 8, names)
		x, upa := must(NewExplainer(c)), must(c.Grants())
		for _, permission := range append(names, "unknown") {
			for _, user := range append(names, "stranger") {
				var carriers, granting, denying []string
				for _, role := range c.Roles {
					if !slices.Contains(configtest.Carried(c, role.Name), permission) {
						continue
					}
					if carriers = append(carriers, role.Name); slices.Contains(role.Users, user) {
						granting = append(granting, role.Name)
					}
					if slices.Contains(role.Denied, user) {
						denying = append(denying, role.Name)
					}
				}
				e := x.Explain(user, permission)
				excepted := slices.Contains(c.Exceptions, miner.Exception{User: user, Permission: permission, Deny: !e.Holds})
				if excepted || granting != nil || denying != nil {
					carriers = nil
				}
				if e.Holds != upa.Has(user, permission) || excepted != (e.Exception != nil) ||
					!slices.Equal(sorted(granting), heads(t, c, e.Grants, permission)) ||
					!slices.Equal(sorted(denying), heads(t, c, e.Denials, permission)) ||
					!slices.Equal(sorted(carriers), heads(t, c, e.Others, permission)) {
					t.Fatalf("%#v in %+v", e, c)
				}
			}
		}
	}
}

func TestWording(t *testing.T) {
	p := []string{"p"}
	x := must(NewExplainer(&miner.Config{
		Roles: []miner.Role{
			{Name: "a", Permissions: p, Users: []string{"ann", "bob", "cy"}}, {Name: "b", Permissions: p, Denied: []string{"ann", "bob"}},
			{Name: "c", Permissions: p}, {Name: "d", Permissions: p}, {Name: "e", Permissions: p},
		},
		Exceptions: []miner.Exception{{User: "bob", Permission: "p"}, {User: "cy", Permission: "p", Deny: true}},
	}))
	for user, want := range map[string]string{
		"ann": "ann lacks p through the denial of b, despite membership of a.",
		"bob": "bob holds p as a direct grant, despite the denial of b, and is also a member of a.",
		"cy":  "cy lacks p: an exception withholds it, despite membership of a.",
		"%d":  `"%d" lacks p, being in no role that carries it: a, b, c and 2 other roles.`,
	} {
		same(t, want, x.Explain(user, "p").String())
	}
	same(t, "ann lacks q: no role carries it, and there is no direct grant.", x.Explain("ann", "q").String())
}

func jaccard(a, b []string) float64 {
	either := len(sorted(slices.Concat(a, b)))
	return float64(len(a)+len(b)-either) / float64(max(either, 1))
}

func TestSummariesFollowTheDefinitions(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(9, 10)), configtest.PlainNames(12)
	for range 100 {
		c, current := configtest.Random(rng, 8, names), configtest.Random(rng, 8, names)
		upa, summaries := must(c.Grants()), must(Summarize(t.Context(), c, current))
		for r, role := range c.Roles {
			want := RoleSummary{Name: role.Name, Members: configtest.Members(c, role.Name), Permissions: configtest.Carried(c, role.Name)}
			for g := range upa.All() {
				if slices.Contains(want.Members, g.User) && slices.Contains(want.Permissions, g.Permission) {
					want.Explained++
				}
			}
			for _, other := range current.Roles {
				similarity := jaccard(want.Permissions, configtest.Carried(current, other.Name))
				if similarity > want.Similarity || similarity == want.Similarity && similarity > 0 && other.Name == summaries[r].Nearest {
					want.Nearest, want.Similarity = other.Name, similarity
				}
			}
			same(t, want, summaries[r])
		}
	}
}

func TestNearestOfEquals(t *testing.T) {
	role := func(name string, users ...string) miner.Role {
		return miner.Role{Name: name, Permissions: []string{"p"}, Users: users}
	}
	var nearest []string
	for _, s := range must(Summarize(t.Context(),
		&miner.Config{Roles: []miner.Role{role("c", "ann"), role("x", "ann"), role("y", "cy")}},
		&miner.Config{Roles: []miner.Role{role("a", "bob"), role("b", "ann"), role("c")}})) {
		nearest = append(nearest, s.Nearest)
	}
	same(t, []string{"c", "b", "a"}, nearest)
}

func TestSummarizeStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got, err := Summarize(ctx, &miner.Config{Roles: []miner.Role{{Name: "a"}}}, nil); got != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", got, err)
	}
}
