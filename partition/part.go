package partition

import (
	"context"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A part is a scope that is mined alone.
type part struct {
	scope
	grants     int
	bystanders []int32 // users who hold nothing in it, and whom no rule may select

	config *miner.Config // nil if it was not mined
	graph  *rolegraph.Graph
}

func (p *part) group() Group { return p.path[0] }

func (j *job) parts(ctx context.Context, d division) []*part {
	var parts []*part
	for _, s := range j.all.narrow(ctx, d) {
		parts = append(parts, &part{scope: s, grants: s.rows.Grants()})
	}
	if ctx.Err() != nil || j.Inner == nil || len(j.td.UserAttributes) == 0 {
		return parts
	}
	everyone := make([]int32, len(j.users))
	for u := range everyone {
		everyone[u] = int32(u)
	}
	if !d.ofPermissions() {
		for _, u := range sets.Minus(nil, everyone, j.all.users) {
			if i, found := slices.BinarySearch(d.present, d.groupOf[u]); found {
				parts[i].bystanders = append(parts[i].bystanders, u)
			}
		}
	} else if len(parts)*len(everyone) <= 16*j.upa.Len() { // or memory would not grow with the grants
		for _, p := range parts {
			p.bystanders = sets.Minus(nil, everyone, p.users)
		}
	}
	return parts
}

// matrixOf returns the grants of a part, or none if the context ends.
func (j *job) matrixOf(ctx context.Context, p *part) *matrix.UPA {
	var b matrix.Builder
	for r, row := range p.rows {
		if r%256 == 0 && ctx.Err() != nil {
			return matrix.FromMap(nil)
		}
		b.Add(j.users[p.users[r]], sets.Names(row, j.permissions)...)
	}
	for _, u := range p.bystanders {
		b.Add(j.users[u])
	}
	return b.Build()
}

// topDownOf returns the TopDown of the whole, with the current roles cut down to
// those that a user of the part has, and to its users and permissions.
func (j *job) topDownOf(p *part) *miner.TopDown {
	if j.current == nil {
		return j.td
	}
	g, td := j.current, *j.td
	td.Current = new(miner.Config)
	inPart := func(set []int32) []string { return sets.Names(set, g.PermissionNames) }
	if p.group().OfPermissions {
		held := sets.Of(slices.Concat(p.rows...))
		inPart = func(set []int32) []string {
			return slices.DeleteFunc(sets.Names(set, g.PermissionNames), func(name string) bool {
				permission, found := slices.BinarySearch(j.permissions, name)
				return !found || !sets.Has(held, int32(permission))
			})
		}
	}
	var used []int32
	members, denied := map[int32][]string{}, map[int32][]string{}
	for _, user := range sets.Names(p.users, j.users) {
		u := g.User(user)
		if u < 0 {
			continue
		}
		for _, r := range g.Users[u].Roles {
			used, members[r] = append(used, r), append(members[r], user)
		}
		for _, r := range g.Users[u].DeniedRoles {
			used, denied[r] = append(used, r), append(denied[r], user)
		}
		for i, set := range [][]int32{g.Users[u].Granted, g.Users[u].Withheld} {
			for _, permission := range inPart(set) {
				td.Current.Exceptions = append(td.Current.Exceptions, miner.Exception{User: user, Permission: permission, Deny: i == 1})
			}
		}
	}
	reached, stays := sets.Of(slices.Clone(g.Walker().Reach(sets.Of(used)...))), map[int32]bool{}
	for _, r := range g.Order {
		if !sets.Has(reached, r) {
			continue
		}
		role := miner.Role{Name: g.Roles[r].Name, Rule: j.td.Current.Roles[r].Rule, Permissions: inPart(g.Roles[r].Own), Users: members[r], Denied: denied[r]}
		for _, junior := range g.Roles[r].Juniors {
			if stays[junior] {
				role.Inherits = append(role.Inherits, g.Roles[junior].Name)
			}
		}
		if stays[r] = !p.group().OfPermissions || len(role.Permissions)+len(role.Inherits) > 0; stays[r] {
			td.Current.Roles = append(td.Current.Roles, role)
		}
	}
	return &td
}
