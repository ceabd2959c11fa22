package rolegraph

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A Growth tells what the roles of one Graph carry beyond those of an earlier one.
// It serves one goroutine.
type Growth struct {
	before, after *Walker
	place         []int32 // permission of after → that of before, or -1
	within        []int32 // role of after → a role of before that carries all that it does, or -1
}

// NewGrowth compares the roles of after with those of before.
func NewGrowth(before, after *Graph) *Growth {
	return &Growth{
		before: before.Walker(),
		after:  after.Walker(),
		place:  sets.Places(before.PermissionNames, after.PermissionNames),
		within: slices.Repeat([]int32{-1}, len(after.Roles)),
	}
}

// Gained returns the permissions that a role of after carries, and the role was of
// before does not. If juniors are asked about before their seniors, a role that has
// not changed costs only its own edges.
func (g *Growth) Gained(role, was int32) []int32 {
	var gained []int32
	if !g.plainlyWithin(role, was) {
		g.before.Carried(was)
		gained = slices.DeleteFunc(g.after.Carried(role), func(p int32) bool {
			return g.place[p] >= 0 && g.before.seen.Has(g.place[p])
		})
	}
	if len(gained) > 0 {
		return gained
	}
	g.within[role] = was
	return nil
}

// plainlyWithin reports whether each edge of the role is matched by one of was.
func (g *Growth) plainlyWithin(role, was int32) bool {
	now := &g.after.g.Roles[role]
	old := &g.before.g.Roles[was]
	isNewPermission := func(p int32) bool { return !sets.Has(old.Own, g.place[p]) }
	isNewJunior := func(j int32) bool { return !sets.Has(old.Juniors, g.within[j]) }
	return !slices.ContainsFunc(now.Own, isNewPermission) && !slices.ContainsFunc(now.Juniors, isNewJunior)
}

// Widened returns, for each role of after, the permissions that it carries and the
// role of the same name in before does not. A role under a new name has none.
func Widened(before, after *Graph) [][]int32 {
	growth := NewGrowth(before, after)
	places := before.RolePlaces()
	gained := make([][]int32, len(after.Roles))
	for _, r := range after.Order {
		if was, stays := places[after.Roles[r].Name]; stays {
			gained[r] = growth.Gained(r, was)
		}
	}
	return gained
}

// RolePlaces maps the name of each role to its index.
func (g *Graph) RolePlaces() map[string]int32 {
	places := make(map[string]int32, len(g.Roles))
	for r, role := range g.Roles {
		places[role.Name] = int32(r)
	}
	return places
}
