package intent

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// Two unrelated roles can share permissions, as a viewer and an editor of one service
// do. The search then first finds the shared permissions as a role of their own, with
// the members of both. Such a role means nothing, and the moves here give its
// permissions back to its parts.

const (
	// partShare of a role's members must be in another for it to be a part of that one.
	// The rest are movers, who kept a job's role and lost its department's.
	partShare = 0.7

	// copyShare is the share of their price that permissions cost when they are copied
	// from another role, which names them all at once. At 1, small jobs go on sharing a
	// role that nobody meant.
	copyShare = 0.3
)

// dissolveAll lets the parts of each role take its permissions over, where that is shorter.
func (s *state) dissolveAll() {
	if s.budget.Spent() {
		return
	}
	roles := s.mined()
	parts := map[*role][]*role{}
	wholes := map[*role][]*role{}
	for i, around := range s.overlaps(roles) {
		r := roles[i]
		for _, whole := range around {
			inside := sets.Common(r.members, whole.members)
			if len(whole.members) > len(r.members) && float64(inside) >= partShare*float64(len(r.members)) {
				parts[whole] = append(parts[whole], r)
				wholes[r] = append(wholes[r], whole)
			}
		}
	}
	for _, r := range roles {
		if !r.isPlaced || r == s.birthright || s.budget.Spent() || s.isCategory(r, parts[r], wholes) {
			continue
		}
		before := s.changes
		for _, part := range parts[r] {
			s.handOver(r, part)
		}
		s.carveRules(r)
		if s.changes > before {
			s.refit(r)
		}
	}
}

// isCategory reports whether an ordinary role is to its parts what a department is to its
// jobs. It is if most of its members are in no part and no rule says otherwise. It is if
// it has many parts, or several and members of its own besides. It is also if several
// parts have no other such place, and hardly anyone is in two of them.
func (s *state) isCategory(r *role, parts []*role, wholes map[*role][]*role) bool {
	const (
		fewestParts = 3    // two unrelated roles share permissions too often
		mostOverlap = 1.25 // movers are in two jobs of one department now and then
		manyParts   = 8    // so many share no permissions by chance, but for those that most roles have
		nearlyAll   = 0.85 // of its members are in its parts, if it is only what they share
	)
	if r.rule != nil {
		return false
	}
	inParts := sets.Common(r.members, sets.Of(membersOf(parts)))
	if 2*inParts <= len(r.members) && !slices.ContainsFunc(parts, func(part *role) bool { return part.rule != nil }) {
		return true
	}
	if 2*len(r.members) <= s.users && len(parts) >= fewestParts {
		if len(parts) >= manyParts || float64(inParts) < nearlyAll*float64(len(r.members)) {
			return true
		}
	}
	// A rival is another role around a part, which crosses r. Most roles lie within a
	// majority by chance, and one that is much slighter than r is the one to dissolve.
	isRival := func(whole *role) bool {
		return whole != r && whole.isPlaced && 2*len(whole.members) <= s.users &&
			2*len(whole.permissions) > len(r.permissions) &&
			!slices.Contains(parts, whole) && !slices.Contains(wholes[r], whole)
	}
	var own []*role
	for _, part := range parts {
		hasNoOther := part.rule == nil && !slices.ContainsFunc(wholes[part], isRival)
		if part.isPlaced && (hasNoOther || s.standsAlone(part, r)) {
			own = append(own, part)
		}
	}
	members := membersOf(own)
	memberships := len(members)
	return len(own) >= fewestParts && float64(memberships) <= mostOverlap*float64(len(sets.Of(members)))
}

// membersOf lists each user once for each of the roles that they are in.
func membersOf(roles []*role) []int32 {
	var members []int32
	for _, r := range roles {
		members = append(members, r.members...)
	}
	return members
}

// standsAlone reports whether someone has a part without most of the whole. The whole's
// permissions do not come with the part, then.
func (s *state) standsAlone(part, whole *role) bool {
	return slices.ContainsFunc(sets.Minus(nil, part.members, whole.members), func(u int32) bool {
		st := s.standingOf(u, whole.permissions, nil)
		return st.lacked >= max(2, st.held) && s.standingOf(u, part.permissions, nil).lacked == 0
	})
}

// handOver moves the members of a part out of r, and gives the part r's permissions.
func (s *state) handOver(r, part *role) {
	if !part.isPlaced || part == s.birthright || s.budget.Spent() {
		return
	}
	leavers := sets.Minus(nil, sets.Intersect(nil, r.members, part.members), r.selected())
	permissions := sets.Union(nil, part.permissions, r.permissions)
	if 2*len(leavers) < len(part.members) || s.standsAlone(part, r) || !s.mayCarry(permissions) {
		return
	}
	stayers := sets.Minus(nil, r.members, leavers)
	price := s.gap*float64(s.newGaps(sets.Minus(nil, part.members, r.members), r.permissions)) +
		copyShare*(s.definition(len(permissions))-s.definition(len(part.permissions)))
	if s.membersPrice(r.members, r.rule)-s.membersPrice(stayers, r.rule) > price {
		s.setPermissions(part, permissions)
		s.setMembers(r, stayers)
	}
}

// newGaps counts the gaps that it would make to give the permissions to the users.
func (s *state) newGaps(users, permissions []int32) int {
	gaps := 0
	for _, u := range users {
		gaps += s.standingOf(u, permissions, nil).newGaps
	}
	return gaps
}

// carveRules gives a role of their own to the members of r whom a rule describes.
func (s *state) carveRules(r *role) {
	for !s.budget.Spent() {
		byHand := sets.Minus(nil, r.members, r.selected())
		by := s.rules.within(byHand)
		if by == nil {
			return
		}
		leavers := sets.Intersect(nil, byHand, by.selected)
		stayers := sets.Minus(nil, r.members, leavers)
		price := s.membersPrice(leavers, by) + copyShare*s.definition(len(r.permissions))
		if len(stayers) == 0 || s.membersPrice(r.members, r.rule)-s.membersPrice(stayers, r.rule) <= price {
			return
		}
		s.add(&role{permissions: r.permissions, members: leavers, rule: by})
		s.setMembers(r, stayers)
	}
}
