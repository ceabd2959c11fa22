// Package rolegraph turns the names of a role configuration into indices,
// checks that it is well formed, and works out what it means.
//
// If "engineer" inherits "staff", ann is an engineer, and "contractor" denies her, then
// she is authorized for both of the first two, and holds what they carry less what
// "contractor" carries. Her exceptions override that. A [Graph] has only the direct
// edges, so that it is no larger than its source, and a [Walker] follows them on demand.
// A [Closure] answers for all roles at once, in memory that a deep chain does not square.
//
// It lies below package miner, so it has its own plain input types. Other
// packages reach it through package resolve.
package rolegraph

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A Source is a role by name.
type Source struct {
	Name, ID                             string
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

// New resolves the roles and exceptions, or says how they are malformed. If ctx ends,
// the error is the context's.
func New(ctx context.Context, roles []Source, exceptions []Exception) (*Graph, error) {
	g := &Graph{Roles: make([]Role, len(roles))}
	watch := poll.New(ctx)
	if err := cmp.Or(g.linkRoles(watch, roles), ctx.Err()); err != nil {
		return nil, err
	}
	users := newNumbering(watch, len(roles))
	permissions := newNumbering(watch, len(roles))
	for r, source := range roles {
		g.Roles[r].Own = permissions.all(source.Permissions)
		g.Roles[r].Members = users.all(source.Users)
		g.Roles[r].Denied = users.all(source.Denied)
	}
	cells := make([][2]int32, len(exceptions))
	for i, e := range exceptions {
		cells[i] = [2]int32{users.one(e.User), permissions.one(e.Permission)}
	}
	g.UserNames = users.sort()
	g.PermissionNames = permissions.sort()
	for r := range g.Roles {
		role := &g.Roles[r]
		role.Own = permissions.renumber(role.Own)
		role.Members = users.renumber(role.Members)
		role.Denied = users.renumber(role.Denied)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g.addUsers()
	for i, cell := range cells {
		user := &g.Users[users.place[cell[0]]]
		if exceptions[i].Deny {
			user.Withheld = append(user.Withheld, permissions.place[cell[1]])
		} else {
			user.Granted = append(user.Granted, permissions.place[cell[1]])
		}
		if watch.Stop(lookUpSteps) {
			return nil, ctx.Err()
		}
	}
	if err := cmp.Or(g.sortExceptions(), g.sortRoles()); err != nil {
		return nil, err
	}
	return g, nil
}

// linkRoles fills in the names and juniors of the roles, unless watch stops.
func (g *Graph) linkRoles(watch *poll.Poll, roles []Source) error {
	numbers := make(map[string]int32, len(roles))
	owners := map[string]string{} // ID → the role that has it
	for r, source := range roles {
		if watch.Stop(lookUpSteps) {
			return nil
		}
		if _, repeated := numbers[source.Name]; repeated {
			return fmt.Errorf("role name %q is repeated", source.Name)
		}
		numbers[source.Name] = int32(r)
		if owner, repeated := owners[source.ID]; repeated {
			return fmt.Errorf("roles %q and %q have the same ID %q", owner, source.Name, source.ID)
		}
		if source.ID != "" {
			owners[source.ID] = source.Name
		}
	}
	for r, source := range roles {
		juniors := make([]int32, len(source.Inherits))
		for i, name := range source.Inherits {
			junior, known := numbers[name]
			if !known {
				return fmt.Errorf("role %q inherits from unknown role %q", source.Name, name)
			}
			juniors[i] = junior
		}
		g.Roles[r] = Role{Name: source.Name, Juniors: sets.Of(juniors)}
	}
	return nil
}

// addUsers fills in Users from the roles.
func (g *Graph) addUsers() {
	g.Users = make([]User, len(g.UserNames))
	for u, assigned := range sets.Invert(g.lists(membersOf), len(g.Users)) {
		g.Users[u].Roles = assigned
	}
	for r, role := range g.Roles {
		for _, u := range role.Denied {
			g.Users[u].DeniedRoles = append(g.Users[u].DeniedRoles, int32(r))
		}
	}
}

// sortExceptions makes sets of each user's exceptions, or names two opposite ones.
func (g *Graph) sortExceptions() error {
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
	juniors := g.lists(juniorsOf)
	order, waiting := linkedFirst(juniors)
	g.Order = order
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
func Of[R, E any](
	ctx context.Context, roles []R, exceptions []E, role func(*R) Source, exception func(E) Exception,
) (*Graph, error) {
	sources := make([]Source, len(roles))
	overrides := make([]Exception, len(exceptions))
	for i := range roles {
		sources[i] = role(&roles[i])
	}
	for i, e := range exceptions {
		overrides[i] = exception(e)
	}
	return New(ctx, sources, overrides)
}
