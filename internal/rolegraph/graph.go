// Package rolegraph turns the names of a role configuration into indices,
// checks that it is well formed, and works out what it means.
//
// If "engineer" inherits "staff", ann is an engineer, and "contractor" denies her, then
// she is authorized for both of the first two, and holds what they carry less what
// "contractor" carries. Her exceptions override that. A [Graph] has only the direct
// edges, so that it is no larger than its source, and a [Walker] follows them on demand.
//
// It lies below package miner, so it has its own plain input types. Other
// packages reach it through package resolve.
package rolegraph

import (
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/sets"
)

// A Source is a role by name.
type Source struct {
	Name                                 string
	Permissions, Inherits, Users, Denied []string
}

// An Exception overrides the roles for one grant.
type Exception struct {
	User, Permission string
	Deny             bool
}

// A Graph is a well-formed configuration by index. Every list in it ascends
// and has no repeats.
type Graph struct {
	UserNames, PermissionNames []string // all that the configuration names, sorted

	Roles []Role // in the configuration's order
	Users []User
	Order []int32 // the roles, every junior before its seniors
}

// A Role holds the direct edges of one role.
type Role struct {
	Name                          string
	Own, Juniors, Members, Denied []int32
}

// A User holds the direct edges of one user.
type User struct {
	Roles, DeniedRoles []int32
	Granted, Withheld  []int32 // permissions, by exception
}

// New resolves the roles and exceptions, or says how they are malformed.
func New(roles []Source, exceptions []Exception) (*Graph, error) {
	numbers := make(map[string]int32, len(roles))
	users := map[string]int32{}
	permissions := map[string]int32{}
	for i, r := range roles {
		if _, repeated := numbers[r.Name]; repeated {
			return nil, fmt.Errorf("role name %q is repeated", r.Name)
		}
		numbers[r.Name] = int32(i)
		note(users, r.Users...)
		note(users, r.Denied...)
		note(permissions, r.Permissions...)
	}
	for _, e := range exceptions {
		note(users, e.User)
		note(permissions, e.Permission)
	}
	g := &Graph{UserNames: number(users), PermissionNames: number(permissions), Roles: make([]Role, len(roles))}
	members := make([][]int32, len(roles))
	denied := make([][]int32, len(roles))
	for i, r := range roles {
		for _, junior := range r.Inherits {
			if _, known := numbers[junior]; !known {
				return nil, fmt.Errorf("role %q inherits from unknown role %q", r.Name, junior)
			}
		}
		members[i] = lookUp(users, r.Users)
		denied[i] = lookUp(users, r.Denied)
		g.Roles[i] = Role{
			Name:    r.Name,
			Own:     lookUp(permissions, r.Permissions),
			Juniors: lookUp(numbers, r.Inherits),
			Members: members[i],
			Denied:  denied[i],
		}
	}
	g.Users = make([]User, len(users))
	for u, assigned := range sets.Invert(members, len(users)) {
		g.Users[u].Roles = assigned
	}
	for r, list := range denied {
		for _, u := range list {
			g.Users[u].DeniedRoles = append(g.Users[u].DeniedRoles, int32(r))
		}
	}
	if err := g.addExceptions(exceptions, users, permissions); err != nil {
		return nil, err
	}
	if err := g.sortRoles(); err != nil {
		return nil, err
	}
	return g, nil
}

func note(numbers map[string]int32, names ...string) {
	for _, name := range names {
		numbers[name] = 0
	}
}

// number gives each key its place in sorted order, and returns that order.
func number(numbers map[string]int32) []string {
	names := make([]string, 0, len(numbers))
	for name := range numbers {
		names = append(names, name)
	}
	slices.Sort(names)
	for i, name := range names {
		numbers[name] = int32(i)
	}
	return names
}

func lookUp(numbers map[string]int32, names []string) []int32 {
	set := make([]int32, len(names))
	for i, name := range names {
		set[i] = numbers[name]
	}
	return sets.Of(set)
}

func (g *Graph) addExceptions(exceptions []Exception, users, permissions map[string]int32) error {
	for _, e := range exceptions {
		if u := &g.Users[users[e.User]]; e.Deny {
			u.Withheld = append(u.Withheld, permissions[e.Permission])
		} else {
			u.Granted = append(u.Granted, permissions[e.Permission])
		}
	}
	for i := range g.Users {
		u := &g.Users[i]
		u.Granted = sets.Of(u.Granted)
		u.Withheld = sets.Of(u.Withheld)
		if both := sets.Intersect(nil, u.Granted, u.Withheld); len(both) > 0 {
			return fmt.Errorf("opposite exceptions both grant and deny %q to user %q",
				g.PermissionNames[both[0]], g.UserNames[i])
		}
	}
	return nil
}

// sortRoles fills in Order, or names a cycle.
func (g *Graph) sortRoles() error {
	waiting := make([]int, len(g.Roles)) // juniors not yet in Order
	juniors := make([][]int32, len(g.Roles))
	for r, role := range g.Roles {
		juniors[r] = role.Juniors
		waiting[r] = len(role.Juniors)
		if waiting[r] == 0 {
			g.Order = append(g.Order, int32(r))
		}
	}
	seniors := sets.Invert(juniors, len(g.Roles))
	for i := 0; i < len(g.Order); i++ {
		for _, s := range seniors[g.Order[i]] {
			waiting[s]--
			if waiting[s] == 0 {
				g.Order = append(g.Order, s)
			}
		}
	}
	if len(g.Order) == len(g.Roles) {
		return nil
	}
	// Every role that still waits has a junior that waits too.
	var path []string
	place := map[int32]int{}
	for r := int32(slices.IndexFunc(waiting, func(n int) bool { return n > 0 })); ; {
		path = append(path, fmt.Sprintf("%q", g.Roles[r].Name))
		if start, seen := place[r]; seen {
			return fmt.Errorf("roles inherit in a cycle: %s", strings.Join(path[start:], " → "))
		}
		place[r] = len(path) - 1
		r = juniors[r][slices.IndexFunc(juniors[r], func(j int32) bool { return waiting[j] > 0 })]
	}
}

// User returns the index of the named user, or -1.
func (g *Graph) User(name string) int32 { return sets.Place(g.UserNames, name) }

// Permission returns the index of the named permission, or -1.
func (g *Graph) Permission(name string) int32 { return sets.Place(g.PermissionNames, name) }

// Of is New for the caller's own types of role and exception.
func Of[R, E any](roles []R, exceptions []E, role func(*R) Source, exception func(E) Exception) (*Graph, error) {
	sources := make([]Source, len(roles))
	overrides := make([]Exception, len(exceptions))
	for i := range roles {
		sources[i] = role(&roles[i])
	}
	for i, e := range exceptions {
		overrides[i] = exception(e)
	}
	return New(sources, overrides)
}
