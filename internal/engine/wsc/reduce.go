package wsc

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Reduce merges only the users and permissions that neither the limits, nor the
// current roles, nor the groupings tell apart. current and the groupings may be nil.
func Reduce(ctx context.Context, upa *matrix.UPA, l miner.Limits, current *miner.Config, users, permissions reduced.Grouping) (*reduced.Matrix, error) {
	ofUsers, ofPermissions := marking{base: users}, marking{base: permissions}
	if current != nil || len(l.Exclude)+len(l.Conflicts)+len(l.Keep) > 0 {
		ofPermissions.names = upa.Permissions()
	}
	ofPermissions.mark(l.Exclude...)
	for _, name := range slices.Concat(l.Conflicts...) {
		ofPermissions.mark(name)
	}
	for _, role := range l.Keep {
		ofPermissions.mark(role.Permissions...)
	}
	if current != nil {
		g, err := resolveCurrent(current)
		if err != nil {
			return nil, err
		}
		ofUsers.names = upa.Users()
		markCurrent(g, &ofUsers, &ofPermissions)
	}
	m, err := reduced.Grouped(ctx, upa, ofUsers.grouping(), ofPermissions.grouping())
	if err != nil || l.MaxPermissionsPerRole == 0 {
		return m, err
	}
	if pieces := split(m, l.MaxPermissionsPerRole); pieces != nil {
		return reduced.Grouped(ctx, upa, ofUsers.grouping(), func(p int) int32 { return pieces[p] })
	}
	return m, nil
}

// resolveCurrent numbers the roles by name, so that their order decides nothing.
func resolveCurrent(current *miner.Config) (*rolegraph.Graph, error) {
	byName := func(a, b miner.Role) int { return cmp.Compare(a.Name, b.Name) }
	g, err := resolve.Config(&miner.Config{Roles: slices.SortedFunc(slices.Values(current.Roles), byName), Exceptions: current.Exceptions})
	if err != nil {
		return nil, fmt.Errorf("TopDown.Current is malformed: %w", err)
	}
	return g, nil
}

func markCurrent(g *rolegraph.Graph, users, permissions *marking) {
	for _, role := range g.Roles {
		users.mark(sets.Names(role.Members, g.UserNames)...)
		permissions.mark(sets.Names(role.Own, g.PermissionNames)...)
	}
	granted := make([][]int32, len(g.Users))
	for u := range g.Users {
		granted[u] = g.Users[u].Granted
		permissions.mark(sets.Names(granted[u], g.PermissionNames)...)
	}
	for _, holders := range sets.Invert(granted, len(g.PermissionNames)) {
		users.mark(sets.Names(holders, g.UserNames)...)
	}
}

// split cuts wide columns into pieces that can be packed into roles of the
// given width. It returns a key for each permission, or nil if none is cut.
func split(m *reduced.Matrix, width int) []int32 {
	size := max(1, width/8)
	pieces, cut := make([]int32, len(m.PermissionNames)), false
	for _, permissions := range m.Permissions {
		cut = cut || len(permissions) > size
		for i, p := range permissions {
			pieces[p] = permissions[i-i%size]
		}
	}
	if !cut {
		return nil
	}
	return pieces
}

// A marking refines a grouping by one set of names after another.
type marking struct {
	base  reduced.Grouping
	names []string  // sorted
	marks [][]int32 // name → the sets that have it
	sets  int32
}

func (k *marking) mark(names ...string) {
	for _, name := range names {
		if i, found := slices.BinarySearch(k.names, name); found {
			if k.marks == nil {
				k.marks = make([][]int32, len(k.names))
			}
			if !slices.Contains(k.marks[i][max(0, len(k.marks[i])-1):], k.sets) {
				k.marks[i] = append(k.marks[i], k.sets)
			}
		}
	}
	k.sets++
}

func (k *marking) grouping() reduced.Grouping {
	if k.marks == nil {
		return k.base
	}
	var (
		keys sets.Index
		key  []int32
	)
	return func(i int) int32 {
		if key = append(key[:0], k.marks[i]...); k.base != nil {
			key = append(key, k.base(i))
		}
		id, _ := keys.Add(key)
		return id
	}
}
