package attribute

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A problem is what stays fixed during one call of Miner.
type problem struct {
	*company
	bounds
	upa       *matrix.UPA
	weights   cost.Weights // resolved
	change    float64      // likewise, and 0 with no current roles
	limits    miner.Limits
	tolerance tolerance
	today     *today // nil with no current roles
	firstCell []int  // user → the place of their first grant among all grants
}

func (p *problem) index() {
	p.bounds = newBounds(p.company, p.limits)
	p.firstCell = make([]int, len(p.held)+1)
	for u, held := range p.held {
		p.firstCell[u+1] = p.firstCell[u] + len(held)
	}
}

// cell returns the place of a grant, or -1 if the user lacks the permission.
func (p *problem) cell(user, permission int32) int {
	if i, holds := slices.BinarySearch(p.held[user], permission); holds {
		return p.firstCell[user] + i
	}
	return -1
}

// bounds are the limits by index. A limit that is not set is out of reach.
type bounds struct {
	minMembers, maxAssigned, maxWidth, maxRoles, maxDepth int

	// conflicts lists the sets that no role may carry under each of their
	// permissions. An excluded permission is a conflict by itself.
	conflicts map[int32][][]int32
}

func newBounds(c *company, l miner.Limits) bounds {
	b := bounds{
		minMembers: l.MinUsersPerRole, maxAssigned: cmp.Or(l.MaxRolesPerUser, math.MaxInt),
		maxWidth: cmp.Or(l.MaxPermissionsPerRole, math.MaxInt), maxRoles: cmp.Or(l.MaxRoles, math.MaxInt),
		maxDepth: cmp.Or(l.MaxDepth, math.MaxInt), conflicts: map[int32][][]int32{},
	}
	for _, names := range slices.AppendSeq(slices.Clone(l.Conflicts), slices.Chunk(l.Exclude, 1)) {
		if set, foreign := c.numberPermissions(names); len(foreign) == 0 {
			for _, permission := range set {
				b.conflicts[permission] = append(b.conflicts[permission], set)
			}
		}
	}
	return b
}

// completes reports whether the set and the permission hold a whole conflict of
// that permission.
func (b *bounds) completes(set []int32, permission int32) bool {
	return slices.ContainsFunc(b.conflicts[permission], func(conflict []int32) bool {
		return !slices.ContainsFunc(conflict, func(p int32) bool { return p != permission && !sets.Has(set, p) })
	})
}

// widened returns a new set: the given one, with as many of the further
// permissions as a role may carry, in their order.
func (b *bounds) widened(set, further []int32) []int32 {
	if len(b.conflicts) == 0 {
		return sets.Of(slices.Concat(set, further[:max(0, min(len(further), b.maxWidth-len(set)))]))
	}
	set = slices.Clone(set)
	for _, permission := range further {
		if len(set) < b.maxWidth && !b.completes(set, permission) {
			at, _ := slices.BinarySearch(set, permission)
			set = slices.Insert(set, at, permission)
		}
	}
	return set
}
