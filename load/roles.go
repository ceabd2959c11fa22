package load

import (
	"io"
	"slices"
	"strings"

	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// Roles reads the roles in force from three tables: members links users to
// roles, permissions links roles to permissions, and inherits links roles to the
// junior roles whose permissions they carry too. inherits and o may be nil. The
// same options hold for all three.
//
// A role exists if any table names it. Repeated rows count once, and a row whose
// validity dates exclude [Options.Day] is skipped. Roles and their lists come
// sorted by name.
//
// Systems disagree on whether a parent role inherits from its child or the child
// from its parent, so such headers take [Options.RoleColumn] and
// [Options.JuniorColumn]. In inherits, the role is the other column if only
// JuniorColumn is set and there are two.
//
// The error is an [*Error], whose Table says which input is at fault.
func Roles(members, permissions, inherits io.Reader, o *Options) (*miner.Config, error) {
	users, rights, roles := newRegister("user"), newRegister("permission"), newRegister("role")
	membership := &relation{table: "members", subject: userPurpose, object: rolePurpose}
	membership.subjects, membership.objects = users, roles
	carrying := &relation{table: "permissions", subject: rolePurpose, object: permissionPurpose}
	carrying.subjects, carrying.objects = roles, rights
	hierarchy := &relation{table: "inherits", subject: rolePurpose, object: juniorPurpose}
	hierarchy.subjects, hierarchy.objects = roles, roles
	if err := membership.readState(members, o); err != nil {
		return nil, err
	}
	if err := carrying.readState(permissions, o); err != nil {
		return nil, err
	}
	if inherits != nil {
		if err := hierarchy.readState(inherits, o); err != nil {
			return nil, err
		}
	}
	var all []miner.Role
	for _, name := range roles.names {
		all = append(all, miner.Role{Name: name})
	}
	for user, r := range membership.held.all() {
		all[r].Users = append(all[r].Users, users.names[user])
	}
	for r, right := range carrying.held.all() {
		all[r].Permissions = append(all[r].Permissions, rights.names[right])
	}
	for r, junior := range hierarchy.held.all() {
		all[r].Inherits = append(all[r].Inherits, roles.names[junior])
	}
	for i := range all {
		r := &all[i]
		r.Users = sortedSet(r.Users)
		r.Permissions = sortedSet(r.Permissions)
		r.Inherits = sortedSet(r.Inherits)
	}
	slices.SortFunc(all, func(a, b miner.Role) int { return strings.Compare(a.Name, b.Name) })
	c := &miner.Config{Roles: all}
	if _, err := resolve.Config(c); err != nil {
		return nil, &Error{Table: "inherits", Cause: err.Error()}
	}
	return c, nil
}

func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Clip(slices.Compact(names))
}
