package current

import (
	"context"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// ResolveAmong is [Resolve] for roles whose members are mostly among some sorted
// users, such as those of a matrix. Members can be millions, and looking them up in
// that list is quicker than numbering them afresh and can be cancelled. The graph has
// all the users, whether or not c names them.
func ResolveAmong(ctx context.Context, c *miner.Config, users []string) (*Config, error) {
	if c == nil {
		return nil, nil
	}
	insiders, outsiders := numberMembers(ctx, c.Roles, users)
	withOutsiders := slices.Clone(c.Roles)
	for r := range withOutsiders {
		withOutsiders[r].Users = outsiders[r]
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	resolved, err := ResolveContext(ctx, &miner.Config{Roles: withOutsiders, Exceptions: c.Exceptions})
	if err != nil {
		return nil, err
	}
	g := resolved.Graph
	addUsers(g, users)
	userPlaces := sets.Places(g.UserNames, users)
	given := make(map[string]int, len(c.Roles))
	for r, role := range c.Roles {
		given[role.Name] = r
	}
	members := make([][]int32, len(g.Roles))
	for r := range g.Roles {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		role := &g.Roles[r]
		resolved.Source[r] = c.Roles[given[role.Name]]
		role.Members = sets.Union(nil, role.Members, sets.Map(insiders[given[role.Name]], userPlaces))
		members[r] = role.Members
	}
	for u, roles := range sets.Invert(members, len(g.Users)) {
		g.Users[u].Roles = roles
	}
	return resolved, nil
}

// addUsers adds those of the sorted users that g lacks, and renumbers the others.
func addUsers(g *rolegraph.Graph, users []string) {
	names, places := g.Among(users)
	all := make([]rolegraph.User, len(names))
	for u, place := range places {
		all[place] = g.Users[u]
	}
	g.UserNames = names
	g.Users = all
	for r := range g.Roles {
		role := &g.Roles[r]
		role.Members = sets.Map(role.Members, places)
		role.Denied = sets.Map(role.Denied, places)
	}
}
