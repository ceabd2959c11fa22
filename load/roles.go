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
	var all []miner.Role
	role := func(id int32) *miner.Role {
		for len(all) < len(roles.names) {
			all = append(all, miner.Role{Name: roles.names[len(all)]})
		}
		return &all[id]
	}
	relations := []relation{
		{table: "members", subject: userPurpose, object: rolePurpose, subjects: users, objects: roles,
			link: func(user, r int32, _ float64) {
				if r >= 0 {
					role(r).Users = append(role(r).Users, users.names[user])
				}
			}},
		{table: "permissions", subject: rolePurpose, object: permissionPurpose, subjects: roles, objects: rights,
			link: func(r, right int32, _ float64) {
				if right >= 0 {
					role(r).Permissions = append(role(r).Permissions, rights.names[right])
				}
			}},
		{table: "inherits", subject: rolePurpose, object: juniorPurpose, subjects: roles, objects: roles,
			link: func(r, junior int32, _ float64) {
				if junior >= 0 {
					role(r).Inherits = append(role(r).Inherits, roles.names[junior])
				}
			}},
	}
	if inherits == nil {
		relations = relations[:2]
	}
	for i, rel := range relations {
		if err := rel.read([]io.Reader{members, permissions, inherits}[i], o); err != nil {
			return nil, err
		}
	}
	for id := range roles.names {
		r := role(int32(id))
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
