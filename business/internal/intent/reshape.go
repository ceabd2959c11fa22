package intent

import (
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// nestedPrice is the price of a role that is described as a part of another, with the
// given number of its members left out.
func (s *state) nestedPrice(members, leftOut int) float64 {
	return rolePrice + math.Log(float64(1+len(s.roles))) + s.subset(members, leftOut)
}

// splitAll parts each role of which the same few members lack the same permissions. It
// is two roles, one nearly as wide as the other.
func (s *state) splitAll() {
	for _, r := range s.mined() {
		if !r.isPlaced || s.budget.Spent() {
			continue
		}
		part, lackers := s.bestSplit(r)
		if part == nil {
			continue
		}
		s.setPermissions(r, sets.Minus(nil, r.permissions, part))
		narrower := &role{members: sets.Minus(nil, r.members, lackers)}
		if s.fitWithRule(narrower) > 0 {
			s.add(narrower)
		}
		s.refit(r)
	}
}

// bestSplit returns some permissions of r and the members who lack most of them, if
// that is cheaper to say than their gaps.
func (s *state) bestSplit(r *role) (part, lackers []int32) {
	const tried = 4 // of the members who lack most; the first is nearly always the best
	var (
		members []int32
		lacks   = map[int32][]int32{}
	)
	s.budget.Spend(len(r.members))
	for _, u := range r.members {
		if len(s.gaps[u]) >= 2 {
			if lacked := s.lacking(nil, u, r.permissions); len(lacked) >= 2 {
				members = append(members, u)
				lacks[u] = lacked
			}
		}
	}
	worst := slices.SortedStableFunc(slices.Values(members), func(a, b int32) int { return len(lacks[b]) - len(lacks[a]) })
	most := 0.0
	for _, u := range worst[:min(len(worst), tried)] {
		var group []int32
		gaps := 0
		for _, v := range members {
			if n := sets.Common(lacks[u], lacks[v]); 2*n > len(lacks[u]) {
				group = append(group, v)
				gaps += n
			}
		}
		held := len(group)*len(lacks[u]) - gaps // these become strays
		saving := float64(gaps)*s.gap - float64(held)*math.Log(float64(s.users)) -
			s.nestedPrice(len(r.members), len(group)) - s.choice(len(r.permissions), len(lacks[u]))
		if len(group) >= 2 && saving > most {
			part, lackers, most = lacks[u], group, saving
		}
	}
	return part, lackers
}

// overlaps lists, for each of the roles, the others that have about half its members or more.
func (s *state) overlaps(roles []*role) [][]*role {
	const sampled = 128 // the callers want 70% or more, which is then never taken for under half
	members := make([][]int32, len(roles))
	for i, r := range roles {
		members[i] = r.members
	}
	rolesOf := sets.Invert(members, s.users)
	shared := newCounter(len(roles))
	around := make([][]*role, len(roles))
	for i, r := range roles {
		shared.clear()
		sample := evenSample(r.members, sampled)
		for _, u := range sample {
			s.budget.Spend(len(rolesOf[u]))
			if s.cancel.Stop(len(rolesOf[u])) {
				return around
			}
			for _, other := range rolesOf[u] {
				shared.add(other)
			}
		}
		var found []int32
		for _, other := range shared.touched {
			if int(other) != i && 2*int(shared.of[other]) >= len(sample) {
				found = append(found, other)
			}
		}
		for _, other := range sets.Of(found) {
			around[i] = append(around[i], roles[other])
		}
	}
	return around
}

// mergeAll lets a wider role take over a narrower one that its members hold too, but for gaps.
func (s *state) mergeAll() {
	if s.budget.Spent() {
		return
	}
	roles := s.mined()
	for i, around := range s.overlaps(roles) {
		for _, wider := range around {
			r := roles[i]
			if r.isPlaced && wider.isPlaced && r != s.birthright && !s.budget.Spent() && s.shouldMerge(r, wider) {
				s.drop(r)
				s.setPermissions(wider, sets.Union(nil, wider.permissions, r.permissions))
				s.refit(wider)
			}
		}
	}
}

// shouldMerge is true of two roles with one rule, since nobody could tell which to give.
func (s *state) shouldMerge(r, wider *role) bool {
	if wider == s.birthright || !s.mayCarry(sets.Union(nil, r.permissions, wider.permissions)) {
		return false
	}
	if r.rule != nil && wider.rule != nil && slices.Equal(r.rule.conditions, wider.rule.conditions) {
		return len(r.permissions) <= len(wider.permissions)
	}
	if len(wider.members) < len(r.members) {
		return false
	}
	outside := sets.Minus(nil, r.members, wider.members)
	leftOut := len(wider.members) - len(r.members) + len(outside)
	apart := s.structure * (s.nestedPrice(len(wider.members), leftOut) + s.subset(s.users, len(outside)))
	gaps := s.newGaps(outside, wider.permissions)
	for _, u := range wider.members {
		if float64(gaps)*s.gap >= apart {
			break
		}
		if !sets.Has(r.members, u) {
			gaps += s.standingOf(u, r.permissions, nil).newGaps
		}
	}
	return float64(gaps)*s.gap < apart
}
