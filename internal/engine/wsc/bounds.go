package wsc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// bounds are the limits over the columns of a matrix.
type bounds struct {
	minMembers   int  // at least 1
	needsMembers bool // even a role that the price of change would save
	maxParts     int  // of a row
	maxWidth     int
	maxRoles     int
	maxDepth     int // 0 for no limit

	barred    map[int32]bool      // columns that no role carries
	conflicts map[int32][][]int32 // column → the conflicts that it is in
	keep      []namedRole
}

func newBounds(m *reduced.Matrix, l miner.Limits, kept *rolegraph.Graph) *bounds {
	b := &bounds{
		minMembers: max(1, l.MinUsersPerRole), needsMembers: l.MinUsersPerRole > 0,
		maxParts: cmp.Or(l.MaxRolesPerUser, math.MaxInt), maxWidth: cmp.Or(l.MaxPermissionsPerRole, math.MaxInt),
		maxRoles: cmp.Or(l.MaxRoles, math.MaxInt), maxDepth: min(l.MaxDepth, math.MaxInt32),
		barred: map[int32]bool{}, conflicts: map[int32][][]int32{}, keep: namedRoles(m, kept),
	}
	excluded, _ := columnsOf(m, l.Exclude)
	for _, c := range excluded {
		b.barred[c] = true
	}
	for _, conflict := range l.Conflicts {
		switch set, foreign := columnsOf(m, conflict); {
		case len(foreign) > 0:
		case len(set) == 1:
			b.barred[set[0]] = true
		default:
			for _, c := range set {
				b.conflicts[c] = append(b.conflicts[c], set)
			}
		}
	}
	return b
}

// allowsAnyRole reports whether a row can always have one more role, of any of
// its columns.
func (b *bounds) allowsAnyRole() bool {
	return b.minMembers == 1 && min(b.maxParts, b.maxWidth, b.maxRoles) == math.MaxInt && len(b.conflicts) == 0
}

// permitted returns the columns of set that are not barred, which may be set itself.
func (b *bounds) permitted(set []int32) []int32 {
	isBarred := func(c int32) bool { return b.barred[c] }
	if len(b.barred) == 0 || !slices.ContainsFunc(set, isBarred) {
		return set
	}
	return slices.DeleteFunc(slices.Clone(set), isBarred)
}

// trim removes random columns from set, in place, until a role may carry it.
func (m *model) trim(set []int32, rng *rand.Rand) []int32 {
	if m.maxWidth < math.MaxInt && m.width(set) > m.maxWidth {
		rng.Shuffle(len(set), func(i, j int) { set[i], set[j] = set[j], set[i] })
		room := m.maxWidth
		set = sets.Of(slices.DeleteFunc(set, func(c int32) bool {
			if int(m.extra[c]) >= room {
				return true
			}
			room -= 1 + int(m.extra[c])
			return false
		}))
	}
	for i := 0; i < len(set) && len(m.conflicts) > 0; i++ {
		for _, conflict := range m.conflicts[set[i]] {
			if conflict[0] == set[i] && sets.Subset(conflict, set[i:]) {
				at, _ := slices.BinarySearch(set, conflict[rng.IntN(len(conflict))])
				set, i = slices.Delete(set, at, at+1), i-1
				break
			}
		}
	}
	return set
}

// A namedRole is a kept or a current role over the columns of a matrix.
type namedRole struct {
	name     string
	set, own []int32
	juniors  []int32
	depth    int32

	foreign      []string // its own permissions that nobody holds
	unassignable bool     // it carries such a permission
}

func namedRoles(m *reduced.Matrix, g *rolegraph.Graph) []namedRole {
	roles, depths := make([]namedRole, len(g.Roles)), g.Depths()
	for i, carried := range g.Carried() {
		r := &roles[i]
		r.name, r.juniors, r.depth = g.Roles[i].Name, g.Roles[i].Juniors, int32(depths[i])
		r.own, r.foreign = columnsOf(m, sets.Names(g.Roles[i].Own, g.PermissionNames))
		set, foreign := columnsOf(m, sets.Names(carried, g.PermissionNames))
		r.set, r.unassignable = set, len(foreign) > 0
	}
	return roles
}

// columnsOf returns the columns of the permissions, and those that have none.
func columnsOf(m *reduced.Matrix, permissions []string) (set []int32, foreign []string) {
	for _, name := range permissions {
		if p, found := slices.BinarySearch(m.PermissionNames, name); found {
			set = append(set, m.ColumnOf[p])
		} else {
			foreign = append(foreign, name)
		}
	}
	return sets.Of(set), foreign
}
