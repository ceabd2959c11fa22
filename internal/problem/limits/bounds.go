package limits

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// None is the bound of a limit that is not set. It is out of reach.
const None = math.MaxInt

// Bounds are the limits over the columns of a matrix, for a search to test its
// moves against. They are read-only.
type Bounds struct {
	MinUsersPerRole       int
	MaxRolesPerUser       int
	MaxPermissionsPerRole int
	MaxRoles              int
	MaxDepth              int

	Barred    map[int32]bool      // columns that no role carries: excluded, or a conflict by themselves
	Conflicts map[int32][][]int32 // column → the conflicts of several columns that it is in
}

// On returns l over the columns of m, in which no column may mix permissions that
// l tells apart. A conflict with a permission that nobody holds cannot arise, and
// is left out.
func On(m *reduced.Matrix, l miner.Limits) *Bounds {
	b := &Bounds{
		MinUsersPerRole:       l.MinUsersPerRole,
		MaxRolesPerUser:       cmp.Or(l.MaxRolesPerUser, None),
		MaxPermissionsPerRole: cmp.Or(l.MaxPermissionsPerRole, None),
		MaxRoles:              cmp.Or(l.MaxRoles, None),
		MaxDepth:              cmp.Or(l.MaxDepth, None),
		Barred:                map[int32]bool{},
		Conflicts:             map[int32][][]int32{},
	}
	excluded, _ := m.ColumnsOf(l.Exclude)
	for _, c := range excluded {
		b.Barred[c] = true
	}
	for _, conflict := range l.Conflicts {
		set, foreign := m.ColumnsOf(conflict)
		switch {
		case len(foreign) > 0:
		case len(set) == 1:
			b.Barred[set[0]] = true
		default:
			for _, c := range set {
				b.Conflicts[c] = append(b.Conflicts[c], set)
			}
		}
	}
	return b
}

// Permitted returns the columns of set that are not barred, which may be set itself.
func (b *Bounds) Permitted(set []int32) []int32 {
	isBarred := func(c int32) bool { return b.Barred[c] }
	if len(b.Barred) == 0 || !slices.ContainsFunc(set, isBarred) {
		return set
	}
	return slices.DeleteFunc(slices.Clone(set), isBarred)
}

// Forbids reports whether a role that carries set may not also carry the column,
// because that is barred or would complete a conflict.
func (b *Bounds) Forbids(set []int32, column int32) bool {
	lacks := func(c int32) bool { return c != column && !sets.Has(set, c) }
	isComplete := func(conflict []int32) bool { return !slices.ContainsFunc(conflict, lacks) }
	return b.Barred[column] || slices.ContainsFunc(b.Conflicts[column], isComplete)
}
