package attribute

import (
	"slices"

	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// An instance is what stays fixed during one call of Miner.
type instance struct {
	*company
	*limits.Bounds
	upa       *matrix.UPA
	weights   cost.Weights // resolved
	change    float64      // likewise, and 0 with no current roles
	limits    miner.Limits
	tolerance tolerance
	current   *current.Config                          // nil with no current roles
	baseline  *baseline                                // likewise
	checkRule func(name string, rule *miner.Rule) bool // whether a name may go with a rule
	firstCell []int                                    // user → the place of their first grant among all grants

	isTooDeep bool // the current roles are, and nothing is indexed
}

func (p *instance) index() {
	p.Bounds = limits.On(p.matrix, p.limits)
	p.firstCell = make([]int, len(p.held)+1)
	for u, held := range p.held {
		p.firstCell[u+1] = p.firstCell[u] + len(held)
	}
}

// cell returns the place of a grant, or -1 if the user lacks the permission.
func (p *instance) cell(user, permission int32) int {
	if i, holds := slices.BinarySearch(p.held[user], permission); holds {
		return p.firstCell[user] + i
	}
	return -1
}

// extended returns a new set: the given one, with as many of the further
// permissions as a role may carry, in their order.
func (p *instance) extended(set, further []int32) []int32 {
	if len(p.Conflicts)+len(p.Barred) == 0 {
		return sets.Of(slices.Concat(set, further[:max(0, min(len(further), p.MaxPermissionsPerRole-len(set)))]))
	}
	set = slices.Clone(set)
	for _, permission := range further {
		if len(set) < p.MaxPermissionsPerRole && !p.Forbids(set, permission) {
			at, _ := slices.BinarySearch(set, permission)
			set = slices.Insert(set, at, permission)
		}
	}
	return set
}
