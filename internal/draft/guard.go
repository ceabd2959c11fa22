package draft

import (
	"context"
	"strconv"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A guard refuses the names that would mislead: that of a current role which carried less
// or was for far fewer people, and one that spells another rule than the role's. A search
// that prices changes keeps to the first rule by itself, through package current. The
// guard holds it for every miner, and for the names that are made up.
type guard struct {
	roles    []Role
	fitsRule func(name string, rule *miner.Rule) bool

	*facts
	had map[string]int // name → the members of a current role that has some, and no senior

	current map[string]int32 // name → its place in td.Current.Roles
	before  []miner.Role
	growth  *rolegraph.Growth // nil if the current roles are malformed, so that all their names are refused
	order   []int32           // the roles; where there is a growth, juniors first
}

func newGuard(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role, f *facts) *guard {
	g := &guard{
		roles: roles, fitsRule: RuleCheck(td), facts: f, had: map[string]int{},
		current: map[string]int32{}, order: places(len(roles)),
	}
	if td.Current == nil {
		return g
	}
	for r, role := range td.Current.Roles {
		g.current[role.Name] = int32(r)
		if len(role.Users) > 0 {
			g.had[role.Name] = len(role.Users)
		}
	}
	for _, role := range td.Current.Roles {
		for _, junior := range role.Inherits {
			delete(g.had, junior)
		}
	}
	before, err := resolve.DefinitionsContext(ctx, td.Current.Roles)
	if err != nil {
		return g // a miner that has no other use for the current roles still succeeds
	}
	g.before = td.Current.Roles
	after, err := definitions(ctx, m, roles)
	if err == nil {
		g.growth, err = rolegraph.NewGrowth(ctx, before, after)
	}
	if err == nil { // or else the context has ended
		g.order = after.Order
	}
	return g
}

// definitions returns the graph of the roles over permissions, since a column may mix
// some that the current roles tell apart.
func definitions(ctx context.Context, m *reduced.Matrix, roles []Role) (*rolegraph.Graph, error) {
	numbers := make([]string, len(roles))
	for r := range numbers {
		numbers[r] = strconv.Itoa(r)
	}
	sources := make([]rolegraph.Source, len(roles))
	for r, role := range roles {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sources[r] = rolegraph.Source{
			Name:        numbers[r],
			Permissions: role.permissions(m),
			Inherits:    sets.Names(role.Juniors, numbers),
		}
	}
	return rolegraph.New(ctx, sources, nil)
}

// widens reports whether a role carries more than the current role of the given name.
func (g *guard) widens(r int32, name string) bool {
	was, isCurrent := g.current[name]
	return isCurrent && (g.growth == nil || len(g.growth.Gained(r, was)) > 0)
}

// outgrows reports whether a role has given up some of the current role of the given name,
// and so become one for far more people: "Finance managers" cut down to mail, for everyone.
func (g *guard) outgrows(r int32, name string) bool {
	// With fewer times the members, or fewer more, it may be the same role after a busy year.
	const times, more = 5, 20
	were, isKnown := g.had[name]
	return isKnown && g.before != nil && g.members[r] >= times*were+more &&
		g.width[r] < len(g.before[g.current[name]].Permissions)
}

// allows reports whether a role may bear the name that it was given.
func (g *guard) allows(r int32, name string) bool {
	return !g.widens(r, name) && !g.outgrows(r, name) && g.fitsRule(name, g.roles[r].Rule)
}
