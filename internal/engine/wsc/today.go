package wsc

import (
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// today is the current roles over the rows and columns of a matrix. Its methods
// accept a nil receiver, which has no roles.
type today struct {
	roles    []namedRole
	members  [][]int32  // role → the rows that have it directly
	idle     [][]string // role → its direct members who hold nothing
	assigned [][]int32  // row → its roles
	direct   [][]int32  // row → its direct grants
}

func newToday(m *reduced.Matrix, g *rolegraph.Graph, l miner.Limits) *today {
	t := &today{
		roles: namedRoles(m, g), idle: make([][]string, len(g.Roles)),
		assigned: make([][]int32, len(m.Rows)), direct: make([][]int32, len(m.Rows)),
	}
	walker := g.Walker()
	for u, name := range g.UserNames {
		// Someone who had no access is missing from an export without having left.
		row := int32(none)
		if user, found := slices.BinarySearch(m.UserNames, name); found {
			if row = m.RowOf[user]; row >= 0 && m.Users[row][0] != int32(user) {
				continue
			}
		} else if len(walker.Held(nil, int32(u))) > 0 {
			continue
		}
		if row < 0 {
			for _, r := range g.Users[u].Roles {
				t.idle[r] = append(t.idle[r], name)
			}
		} else {
			t.assigned[row] = g.Users[u].Roles
			t.direct[row], _ = columnsOf(m, sets.Names(g.Users[u].Granted, g.PermissionNames))
		}
	}
	t.members = sets.Invert(t.assigned, len(t.roles))

	// A permission that nobody holds any more leaves the roles that are still in
	// use. It leaves the others too if limits apply, which know only columns.
	inUse := make([]bool, len(t.roles))
	limited := l.MaxPermissionsPerRole > 0 || len(l.Conflicts) > 0 || len(l.Exclude) > 0
	for _, r := range slices.Backward(g.Order) {
		if inUse[r] = inUse[r] || len(t.members[r]) > 0; inUse[r] || limited {
			t.roles[r].foreign, t.roles[r].unassignable = nil, false
		}
		for _, junior := range t.roles[r].juniors {
			inUse[junior] = inUse[junior] || inUse[r]
		}
	}
	return t
}

func (t *today) inherits(senior, junior int32) bool {
	return senior != none && junior != none && sets.Has(t.roles[senior].juniors, junior)
}

// own returns the own columns of a current role.
func (t *today) own(origin int32) []int32 {
	if origin == none {
		return nil
	}
	return t.roles[origin].own
}

func (t *today) granted(row int32) []int32 {
	if t == nil {
		return nil
	}
	return t.direct[row]
}

// sketches returns the current roles as a start.
func (t *today) sketches() []sketch {
	all := make([]sketch, len(t.roles))
	for r, role := range t.roles {
		all[r] = sketch{identity{role.depth, int32(r), none}, role.set, role.juniors, t.members[r]}
	}
	return all
}
