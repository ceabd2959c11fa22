package limits

import (
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A Limit is the name of a field of miner.Limits.
type Limit string

// The limits, in the order of their fields.
const (
	MinUsersPerRole       Limit = "MinUsersPerRole"
	MaxRolesPerUser       Limit = "MaxRolesPerUser"
	MaxPermissionsPerRole Limit = "MaxPermissionsPerRole"
	MaxRoles              Limit = "MaxRoles"
	MaxDepth              Limit = "MaxDepth"
	Conflicts             Limit = "Conflicts"
	Exclude               Limit = "Exclude"
	Keep                  Limit = "Keep"
)

// A Violation is one place where roles break a limit.
type Violation struct {
	Limit      Limit
	Role, User string // the one at fault; neither for MaxRoles

	Count, Bound int      // of a limit that is a number
	Permissions  []string // that the role may not carry, sorted
	Conflict     int      // its place in Limits.Conflicts
}

// Violations finds where g breaks l, limit by limit. l must be valid. Of Keep it uses
// only the names, which are exempt from MinUsersPerRole.
func Violations(g *rolegraph.Graph, l miner.Limits) []Violation {
	var found []Violation
	atMost := func(v Violation) {
		if v.Bound > 0 && v.Count > v.Bound {
			found = append(found, v)
		}
	}
	found = tooFewMembers(g, l)
	for u, user := range g.Users {
		atMost(Violation{Limit: MaxRolesPerUser, User: g.UserNames[u], Count: len(user.Roles), Bound: l.MaxRolesPerUser})
	}
	carried := g.Carried()
	for r, role := range g.Roles {
		atMost(Violation{
			Limit: MaxPermissionsPerRole, Role: role.Name, Count: len(carried[r]), Bound: l.MaxPermissionsPerRole,
		})
	}
	atMost(Violation{Limit: MaxRoles, Count: len(g.Roles), Bound: l.MaxRoles})
	for r, depth := range g.Depths() {
		atMost(Violation{Limit: MaxDepth, Role: g.Roles[r].Name, Count: depth, Bound: l.MaxDepth})
	}
	conflicts := NewConflictIndex(g.PermissionNames, l.Conflicts)
	for r, role := range g.Roles {
		for _, i := range conflicts.Within(carried[r]) {
			found = append(found, Violation{Limit: Conflicts, Role: role.Name, Permissions: conflicts.Names(i), Conflict: i})
		}
	}
	excluded, _ := sets.Number(g.PermissionNames, l.Exclude)
	for r, role := range g.Roles {
		if both := sets.Intersect(nil, carried[r], excluded); len(both) > 0 {
			found = append(found, Violation{Limit: Exclude, Role: role.Name, Permissions: sets.Names(both, g.PermissionNames)})
		}
	}
	return found
}

func tooFewMembers(g *rolegraph.Graph, l miner.Limits) []Violation {
	if l.MinUsersPerRole == 0 {
		return nil
	}
	kept := make(map[string]bool, len(l.Keep))
	for _, role := range l.Keep {
		kept[role.Name] = true
	}
	var found []Violation
	for r, users := range g.Authorized() {
		if name := g.Roles[r].Name; len(users) < l.MinUsersPerRole && !kept[name] {
			found = append(found, Violation{Limit: MinUsersPerRole, Role: name, Count: len(users), Bound: l.MinUsersPerRole})
		}
	}
	return found
}

// A ConflictIndex finds the conflicts that lie within a set of permissions. It serves
// one goroutine.
type ConflictIndex struct {
	names     []string
	conflicts *sets.Subsets
	scratch   *sets.Marks
}

// NewConflictIndex indexes conflicts over a sorted list of permissions. One that names
// any other permission is never found.
func NewConflictIndex(permissions []string, conflicts [][]string) *ConflictIndex {
	family := make([][]int32, len(conflicts))
	for i, conflict := range conflicts {
		if set, unknown := sets.Number(permissions, conflict); len(unknown) == 0 {
			family[i] = set
		}
	}
	return &ConflictIndex{
		names:     permissions,
		conflicts: sets.NewSubsets(family, sets.Invert(family, len(permissions))),
		scratch:   sets.NewMarks(len(permissions)),
	}
}

// Within returns the places of the conflicts that lie within a set, in order.
func (x *ConflictIndex) Within(permissions []int32) []int {
	var places []int
	for _, i := range x.conflicts.Within(nil, permissions, x.scratch) {
		places = append(places, int(i))
	}
	slices.Sort(places)
	return places
}

// Names returns the permissions of a conflict that Within found, sorted.
func (x *ConflictIndex) Names(conflict int) []string {
	return sets.Names(x.conflicts.Sets[conflict], x.names)
}
