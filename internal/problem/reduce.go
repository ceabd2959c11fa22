// Package problem turns a miner's input into what a search works on. Its
// subpackages each own one part: the reduced matrix, the attributes, the current
// roles, the limits and the prices. This package joins them where one depends on
// another: it decides which users and permissions may be merged.
package problem

import (
	"context"
	"slices"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Reduce merges only the users and permissions that neither the limits, nor the
// roles in force, nor the groupings tell apart. That is what [current.Config.On] and
// limits.On ask of a matrix. The roles and the groupings may be nil.
func Reduce(
	ctx context.Context, upa *matrix.UPA, l miner.Limits, inForce *current.Config, users, permissions reduced.Grouping,
) (*reduced.Matrix, error) {
	ofUsers := refinement{base: users}
	ofPermissions := refinement{base: permissions}
	if inForce != nil || len(l.Exclude)+len(l.Conflicts)+len(l.Keep) > 0 {
		ofPermissions.names = upa.Permissions()
	}
	ofPermissions.separateNames(l.Exclude...)
	for _, name := range slices.Concat(l.Conflicts...) {
		ofPermissions.separateNames(name)
	}
	for _, role := range l.Keep {
		ofPermissions.separateNames(role.Permissions...)
	}
	if inForce != nil {
		ofUsers.names = upa.Users()
		separateByRoles(inForce.Graph, &ofUsers, &ofPermissions)
	}
	m, err := reduced.Grouped(ctx, upa, ofUsers.grouping(), ofPermissions.grouping())
	if err != nil || l.MaxPermissionsPerRole == 0 {
		return m, err
	}
	if pieces := splitColumns(m, l.MaxPermissionsPerRole); pieces != nil {
		return reduced.Grouped(ctx, upa, ofUsers.grouping(), func(p int) int32 { return pieces[p] })
	}
	return m, nil
}

// separateByRoles tells users apart by their roles and direct grants, and
// permissions by the roles and users that have them.
func separateByRoles(g *rolegraph.Graph, users, permissions *refinement) {
	userPlaces := sets.Places(users.names, g.UserNames)
	permissionPlaces := sets.Places(permissions.names, g.PermissionNames)
	for _, role := range g.Roles {
		users.separate(sets.Map(role.Members, userPlaces))
		permissions.separate(sets.Map(role.Own, permissionPlaces))
	}
	granted := make([][]int32, len(g.Users))
	for u := range g.Users {
		granted[u] = g.Users[u].Granted
		permissions.separate(sets.Map(granted[u], permissionPlaces))
	}
	for _, holders := range sets.Invert(granted, len(g.PermissionNames)) {
		users.separate(sets.Map(holders, userPlaces))
	}
}

// splitColumns cuts wide columns into pieces that can be packed into roles of the
// given width. It returns a key for each permission, or nil if none is cut.
func splitColumns(m *reduced.Matrix, width int) []int32 {
	// Packing wastes at most one piece of a role. More pieces would waste less, and
	// make the matrix wider.
	const piecesPerRole = 8
	size := max(1, width/piecesPerRole)
	pieces := make([]int32, len(m.PermissionNames))
	isCut := false
	for _, permissions := range m.Permissions {
		isCut = isCut || len(permissions) > size
		for i, p := range permissions {
			pieces[p] = permissions[i-i%size]
		}
	}
	if !isCut {
		return nil
	}
	return pieces
}

// A refinement splits the groups of a grouping by one set after another.
type refinement struct {
	base  reduced.Grouping
	names []string  // sorted
	in    [][]int32 // name → the sets that have it
	count int32     // of the sets
}

// separate tells the members of a set from all others.
func (r *refinement) separate(set []int32) {
	if len(set) == 0 {
		return
	}
	if r.in == nil {
		r.in = make([][]int32, len(r.names))
	}
	for _, x := range set {
		r.in[x] = append(r.in[x], r.count)
	}
	r.count++
}

func (r *refinement) separateNames(names ...string) {
	set, _ := sets.Number(r.names, names)
	r.separate(set)
}

func (r *refinement) grouping() reduced.Grouping {
	if r.in == nil {
		return r.base
	}
	var (
		keys sets.Index
		key  []int32
	)
	return func(i int) int32 {
		key = append(key[:0], r.in[i]...)
		if r.base != nil {
			key = append(key, r.base(i))
		}
		id, _ := keys.Add(key)
		return id
	}
}
