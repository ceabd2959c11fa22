package miner

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// WithoutDenials returns a Config that gives the same access with no Denied
// and no Deny, for systems that cannot deny. c is left as it is.
//
// A user leaves each role that carries something they do not hold. They join
// those of its juniors that fit and have no Rule, and the rest becomes direct
// grants. A role that loses a member loses its Rule, and the result may break
// Limits.
func (c *Config) WithoutDenials() (*Config, error) {
	g, err := c.graph()
	if err != nil {
		return nil, err
	}
	var (
		out  Config
		held []int32
	)
	w := g.Walker()
	carried := g.Carried()
	members := make([][]int32, len(c.Roles))
	lostMember := make([]bool, len(c.Roles))
	for u, user := range g.Users {
		roles := user.Roles
		direct := user.Granted
		if len(user.DeniedRoles)+len(user.Withheld) > 0 {
			held = w.Held(held, int32(u))
			roles = nil
			var left []int32
			for _, r := range user.Roles {
				if sets.Subset(carried[r], held) {
					roles = append(roles, r)
				} else {
					left = append(left, r)
					lostMember[r] = true
				}
			}
			uncovered := sets.Minus(nil, held, w.Carried(roles...))
			for _, r := range w.Reach(left...) {
				if c.Roles[r].Rule == nil && sets.Common(carried[r], uncovered) > 0 && sets.Subset(carried[r], held) {
					roles = append(roles, r)
					uncovered = sets.Minus(uncovered[:0], uncovered, carried[r])
				}
			}
			direct = sets.Union(nil, direct, uncovered)
		}
		for _, r := range roles {
			members[r] = append(members[r], int32(u))
		}
		for _, p := range direct {
			out.Exceptions = append(out.Exceptions, Exception{User: g.UserNames[u], Permission: g.PermissionNames[p]})
		}
	}
	for r, role := range c.Roles {
		plain := Role{
			Name:        role.Name,
			Permissions: sets.Names(g.Roles[r].Own, g.PermissionNames),
			Inherits:    slices.Compact(slices.Sorted(slices.Values(role.Inherits))),
			Users:       sets.Names(members[r], g.UserNames),
		}
		if role.Rule != nil && !lostMember[r] {
			plain.Rule = &Rule{All: slices.Clone(role.Rule.All)}
		}
		out.Roles = append(out.Roles, plain)
	}
	return &out, nil
}
