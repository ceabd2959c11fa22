package review

import (
	"cmp"
	"maps"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
)

// A Replacement says how the direct members of a removed role keep the access that it
// gave them. A member may be in several of its lists.
type Replacement struct {
	Role    string
	Through []Successor // the one that serves most members first
	Direct  []string    // members who get some of it as direct grants
	Losing  []string    // members who lose some of it; Plan.Access says what
}

// A Successor is a role that gives members of a removed role some of what that gave.
type Successor struct {
	Role    string
	Members []string
}

// The sources of a permission, beside the roles.
const (
	byDirectGrant = -1 - iota
	byNothing
)

// replacements returns one Replacement for each removed role, in order.
func (c *comparison) replacements() []Replacement {
	if !slices.Contains(c.becomes, rolegraph.NoRole) {
		return nil
	}
	served := c.traceMembers()
	var all []Replacement
	for r, bySource := range served {
		if c.becomes[r] != rolegraph.NoRole {
			continue
		}
		replacement := Replacement{Role: c.from[r].Name, Direct: bySource[byDirectGrant], Losing: bySource[byNothing]}
		for _, source := range slices.Sorted(maps.Keys(bySource)) {
			if source >= 0 {
				successor := Successor{Role: c.to[source].Name, Members: bySource[source]}
				replacement.Through = append(replacement.Through, successor)
			}
		}
		slices.SortStableFunc(replacement.Through, func(a, b Successor) int { return len(b.Members) - len(a.Members) })
		all = append(all, replacement)
	}
	return all
}

// traceMembers returns, for each removed role, its members by the source of what it gave.
func (c *comparison) traceMembers() []map[int32][]string {
	served := make([]map[int32][]string, len(c.from))
	isRemoved := func(r int32) bool { return c.becomes[r] == rolegraph.NoRole }
	permissionAfter := sets.Places(c.after.PermissionNames, c.before.PermissionNames)
	now := newSources(c)
	w := c.before.Walker()
	var had []int32
	for u, place := range sets.Places(c.after.UserNames, c.before.UserNames) {
		user := &c.before.Users[u]
		if !slices.ContainsFunc(user.Roles, isRemoved) {
			continue
		}
		had = w.Held(had, int32(u))
		now.trace(place, user.Roles)
		for _, r := range user.Roles {
			if c.watch.Stop(w.Steps() + now.walker.Steps()) {
				return served
			}
			if !isRemoved(r) {
				continue
			}
			var used []int32
			for _, p := range w.Carried(r) {
				if sets.Has(had, p) {
					used = append(used, now.of(permissionAfter[p]))
				}
			}
			if served[r] == nil {
				served[r] = map[int32][]string{}
			}
			for _, source := range sets.Of(used) {
				served[r][source] = append(served[r][source], c.before.UserNames[u])
			}
		}
	}
	return served
}

// sources tells where one user's permissions come from in the second Config.
type sources struct {
	*comparison
	walker *rolegraph.Walker
	held   []int32
	source []int32 // permission that is held → a role of the user, or byDirectGrant
}

func newSources(c *comparison) *sources {
	return &sources{comparison: c, walker: c.after.Walker(), source: make([]int32, len(c.after.PermissionNames))}
}

// trace turns to a user, who may be unknown. Of several roles that give a permission, one
// that the user was not in before is its source, and of those the first.
func (s *sources) trace(user int32, oldRoles []int32) {
	s.held = held(s.walker, s.held, user)
	if user < 0 {
		return
	}
	for _, p := range s.held {
		s.source[p] = byDirectGrant
	}
	age := func(r int32) int {
		if sets.Has(oldRoles, s.was[r]) {
			return 1
		}
		return 0
	}
	roles := slices.Clone(s.after.Users[user].Roles)
	slices.SortStableFunc(roles, func(a, b int32) int { return cmp.Compare(age(a), age(b)) })
	for _, r := range slices.Backward(roles) {
		if s.watch.Stop(s.walker.Steps()) {
			return
		}
		for _, reached := range s.walker.Reach(r) {
			for _, p := range s.after.Roles[reached].Own {
				s.source[p] = r
			}
		}
	}
}

// of returns the source of a permission, which may be unknown.
func (s *sources) of(permission int32) int32 {
	if !sets.Has(s.held, permission) {
		return byNothing
	}
	return s.source[permission]
}
