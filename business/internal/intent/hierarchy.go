package intent

import (
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// deepest is the longest chain that people still follow.
const deepest = 3

// inherit lets a role inherit the narrowest ordinary role that has all its members, if
// they are a kind of that role's and not there by chance. A rule role has no senior: its
// rule gives it to the senior's members anyway.
func (s *state) inherit() {
	most := min(deepest, s.Bounds.MaxDepth)
	if most == 1 || s.run.Over() {
		return
	}
	roles := s.mined()
	overlaps := s.overlaps(roles)
	for i := range overlaps {
		overlaps[i] = slices.DeleteFunc(overlaps[i], func(wider *role) bool { return !s.liesMostlyWithin(roles[i], wider) })
	}
	fewest := fewestToNest(roles, overlaps)
	for i, r := range roles { // juniors come first
		for _, junior := range slices.Backward(overlaps[i]) {
			if len(r.members) < fewest || junior.depth() >= most || !sets.Subset(r.members, junior.members) {
				continue
			}
			carried := sets.Union(nil, r.permissions, junior.carried())
			own := sets.Minus(nil, r.permissions, junior.carried())
			if len(own) > 0 && s.mayCarry(carried) && !s.isRejected(carried) && !s.isRejected(own) &&
				s.hasEnoughMembers(r.members, carried) {
				r.junior = junior
				break
			}
		}
	}
}

// liesMostlyWithin reports whether more of r is in a wider, ordinary role than chance
// would put in any.
func (s *state) liesMostlyWithin(r, wider *role) bool {
	if wider.rule != nil || len(wider.members) <= len(r.members) {
		return false
	}
	inside := float64(sets.Common(r.members, wider.members))
	evidence := inside * math.Log(float64(s.users)/float64(len(wider.members)))
	return inside >= partShare*float64(len(r.members)) &&
		evidence >= s.structure*(rolePrice+2*math.Log(float64(len(s.roles))))
}

// fewestToNest returns how many members a role needs for it to mean something that none
// is outside a wider role. Where most roles that lie mostly within another have a few
// outside, as movers cause, a small role without any is only lucky. Its inheritance would
// come and go from one month to the next.
func fewestToNest(roles []*role, within [][]*role) int {
	const chance = 0.01 // that luck passes for nesting
	var pairs, leaky, members, outside int
	for i, r := range roles {
		if len(within[i]) > 0 {
			n := len(r.members) - sets.Common(r.members, within[i][len(within[i])-1].members)
			pairs++
			leaky += min(n, 1)
			members += len(r.members)
			outside += n
		}
	}
	if 3*leaky <= pairs {
		return 0
	}
	return int(math.Log(chance) / math.Log1p(-float64(outside)/float64(members)))
}

func (r *role) depth() int {
	if r == nil {
		return 0
	}
	return 1 + r.junior.depth()
}

func (r *role) carried() []int32 {
	if r.junior == nil {
		return r.permissions
	}
	return sets.Union(nil, r.permissions, r.junior.carried())
}

// own returns the permissions that the role does not inherit.
func (r *role) own() []int32 {
	if r.junior == nil {
		return r.permissions
	}
	return sets.Minus(nil, r.permissions, r.junior.carried())
}

// directMembers returns the members of each role who are in none of its seniors.
func directMembers(roles []*role, membersIn func(*role) []int32) map[*role][]int32 {
	direct := map[*role][]int32{}
	inSeniors := map[*role][]int32{}
	for _, r := range roles {
		direct[r] = membersIn(r)
		if r.junior != nil {
			inSeniors[r.junior] = append(inSeniors[r.junior], direct[r]...)
		}
	}
	for junior, members := range inSeniors {
		direct[junior] = sets.Minus(nil, direct[junior], sets.Of(members))
	}
	return direct
}
