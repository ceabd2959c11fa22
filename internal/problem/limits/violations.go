package limits

import (
	"context"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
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
// only the names, which are exempt from MinUsersPerRole. The only error is the context's.
func Violations(ctx context.Context, g *rolegraph.Graph, l miner.Limits) ([]Violation, error) {
	found, err := tooFewMembers(ctx, g, l)
	if err != nil {
		return nil, err
	}
	carried, err := g.Carrying(ctx)
	if err != nil {
		return nil, err
	}
	atMost := func(v Violation) {
		if v.Bound > 0 && v.Count > v.Bound {
			found = append(found, v)
		}
	}
	for u, user := range g.Users {
		atMost(Violation{Limit: MaxRolesPerUser, User: g.UserNames[u], Count: len(user.Roles), Bound: l.MaxRolesPerUser})
	}
	for r, role := range g.Roles {
		size := carried.Size(int32(r))
		atMost(Violation{Limit: MaxPermissionsPerRole, Role: role.Name, Count: size, Bound: l.MaxPermissionsPerRole})
	}
	atMost(Violation{Limit: MaxRoles, Count: len(g.Roles), Bound: l.MaxRoles})
	for r, depth := range g.Depths() {
		atMost(Violation{Limit: MaxDepth, Role: g.Roles[r].Name, Count: depth, Bound: l.MaxDepth})
	}
	watch := poll.New(ctx)
	found = append(found, wholeConflicts(watch, g, carried, l.Conflicts)...)
	found = append(found, excluded(watch, g, carried, l.Exclude)...)
	return found, ctx.Err()
}

func tooFewMembers(ctx context.Context, g *rolegraph.Graph, l miner.Limits) ([]Violation, error) {
	if l.MinUsersPerRole == 0 {
		return nil, nil
	}
	members, err := g.Membership(ctx)
	if err != nil {
		return nil, err
	}
	kept := make(map[string]bool, len(l.Keep))
	for _, role := range l.Keep {
		kept[role.Name] = true
	}
	var found []Violation
	for r, role := range g.Roles {
		if n := members.Size(int32(r)); n < l.MinUsersPerRole && !kept[role.Name] {
			found = append(found, Violation{Limit: MinUsersPerRole, Role: role.Name, Count: n, Bound: l.MinUsersPerRole})
		}
	}
	return found, nil
}

func wholeConflicts(watch *poll.Poll, g *rolegraph.Graph, carried *rolegraph.Closure, conflicts [][]string) []Violation {
	byRole := make([][]Violation, len(g.Roles))
	for i, conflict := range conflicts {
		set, unknown := sets.Number(g.PermissionNames, conflict)
		if len(unknown) > 0 {
			continue
		}
		rarest := slices.MinFunc(set, func(a, b int32) int { return carried.HolderCount(a) - carried.HolderCount(b) })
		for r := range carried.Holders(rarest) {
			if watch.Stop(len(set)) {
				return nil
			}
			if carried.Common(r, set) == len(set) {
				names := sets.Names(set, g.PermissionNames)
				byRole[r] = append(byRole[r], Violation{Limit: Conflicts, Role: g.Roles[r].Name, Permissions: names, Conflict: i})
			}
		}
	}
	return slices.Concat(byRole...)
}

func excluded(watch *poll.Poll, g *rolegraph.Graph, carried *rolegraph.Closure, exclude []string) []Violation {
	byRole := make([][]string, len(g.Roles))
	set, _ := sets.Number(g.PermissionNames, exclude)
	for _, p := range set {
		if watch.Stop(carried.HolderCount(p)) {
			return nil
		}
		for r := range carried.Holders(p) {
			byRole[r] = append(byRole[r], g.PermissionNames[p])
		}
	}
	var found []Violation
	for r, names := range byRole {
		if len(names) > 0 {
			found = append(found, Violation{Limit: Exclude, Role: g.Roles[r].Name, Permissions: names})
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
