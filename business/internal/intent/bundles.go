package intent

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// unbundleAll drops each ordinary role whose members could get all of it from other
// roles. Such a role only bundles those, or is a piece of one.
func (s *state) unbundleAll() {
	roles := s.mined()
	permissions := make([][]int32, len(roles))
	for i, r := range roles {
		permissions[i] = r.permissions
	}
	carriers := sets.Invert(permissions, len(s.columns))
	for _, r := range slices.Backward(roles) {
		if r.rule != nil || s.budget.Spent() {
			continue
		}
		others := s.substitutes(r, roles, carriers)
		if others == nil {
			continue
		}
		s.drop(r)
		for _, other := range others {
			s.admit(other, r.members, func(st standing) bool { return st.followsRule() && st.strays >= st.newGaps })
		}
	}
}

// substitutes returns other roles that give r's members all of r, or nil.
func (s *state) substitutes(r *role, roles []*role, carriers [][]int32) []*role {
	var chosen []*role
	wanted := r.permissions
	for len(wanted) > 0 {
		var best *role
		most := 0
		for _, i := range carriers[sets.Rarest(wanted, carriers)] {
			other := roles[i]
			s.budget.Spend(len(wanted) + len(other.permissions))
			if n := sets.Common(wanted, other.permissions); n > most && s.couldJoin(r, other) {
				best = other
				most = n
			}
		}
		if best == nil {
			return nil
		}
		chosen = append(chosen, best)
		wanted = sets.Minus(nil, wanted, best.permissions)
	}
	return chosen
}

// couldJoin reports whether the members of r hold another role, but for the usual gaps.
// They may not swamp a rule.
func (s *state) couldJoin(r, other *role) bool {
	if other == r || !other.isPlaced || other.rule != nil && 2*len(r.members) > len(other.members) {
		return false
	}
	// Among thousands of members, a few have many gaps, and some of those the same ones.
	const few = 0.01
	if float64(len(r.members)) <= few*float64(len(other.members)) {
		lacksMuch := func(u int32) bool { return !s.standingOf(u, other.permissions, nil).followsRule() }
		return !slices.ContainsFunc(r.members, lacksMuch)
	}
	allowed := mostByChance(s.gapRate * float64(len(r.members)*len(other.permissions)))
	for _, u := range r.members {
		allowed -= float64(s.standingOf(u, other.permissions, nil).lacked)
		if allowed < 0 {
			return false
		}
	}
	return true
}
