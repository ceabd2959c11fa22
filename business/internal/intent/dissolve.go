package intent

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// Two unrelated roles can share permissions, as a viewer and an editor of one service
// do. The search then first finds the shared part as a role of its own, with the members
// of both. Such a role means nothing, and the moves here give its permissions back.

// partShare of a role's members must be in another for it to be a part of that one.
// The rest are movers, who kept a job's role and lost its department's.
const partShare = 0.7

// dissolveAll lets the parts of each role take its permissions over, where that is shorter.
func (s *state) dissolveAll() {
	roles := s.mined()
	wholes := map[*role][]*role{}
	parts := map[*role][]*role{}
	for i, around := range s.overlaps(roles) {
		r := roles[i]
		for _, whole := range around {
			if len(whole.members) > len(r.members) && float64(sets.Common(r.members, whole.members)) >= partShare*float64(len(r.members)) {
				parts[whole] = append(parts[whole], r)
				if 2*len(whole.members) <= s.users { // most roles lie within a majority by chance
					wholes[r] = append(wholes[r], whole)
				}
			}
		}
	}
	for _, r := range roles {
		if !r.isPlaced || r == s.birthright || s.budget.Spent() {
			continue
		}
		before := s.changes
		if !s.isCategory(r, parts[r], wholes) {
			s.handOver(r, parts[r])
			s.carveRules(r)
		}
		if s.changes > before {
			s.refit(r)
		}
	}
}

// isCategory reports whether an ordinary role is to its parts what a department is to its
// jobs: several of them lie in no other role, and hardly anyone is in two.
func (s *state) isCategory(r *role, parts []*role, wholes map[*role][]*role) bool {
	// Movers are in two jobs of one department now and then.
	const mostOverlap = 1.25
	if r.rule != nil {
		return false
	}
	var union []int32
	count, sum := 0, 0
	for _, part := range parts {
		isElsewhere := slices.ContainsFunc(wholes[part], func(whole *role) bool {
			return whole != r && whole.isPlaced && !slices.Contains(parts, whole) && !slices.Contains(wholes[r], whole) &&
				len(whole.permissions) >= 2*len(r.permissions)
		})
		if part.isPlaced && part.rule == nil && !isElsewhere {
			count++
			sum += len(part.members)
			union = append(union, part.members...)
		}
	}
	return count >= 3 && float64(sum) <= mostOverlap*float64(len(sets.Of(union)))
}

// handOver moves the members of each part out of r, and gives the part what they need
// of r's permissions.
func (s *state) handOver(r *role, parts []*role) {
	for _, part := range parts {
		if !part.isPlaced || part == s.birthright {
			continue
		}
		leavers := sets.Minus(nil, sets.Intersect(nil, r.members, part.members), r.selected())
		if 2*len(leavers) < len(part.members) {
			continue
		}
		permissions := sets.Union(nil, part.permissions, r.permissions)
		gaps := 0
		for _, u := range sets.Minus(nil, part.members, r.members) {
			gaps += s.standingOf(u, r.permissions, nil).newGaps
		}
		stayers := sets.Minus(nil, r.members, leavers)
		saving := s.membersPrice(r.members, r.rule) - s.membersPrice(stayers, r.rule) - float64(gaps)*s.gap -
			copyDiscount*(s.definition(len(permissions))-s.definition(len(part.permissions)))
		if saving > 0 && s.mayCarry(permissions) {
			s.changes++
			s.setPermissions(part, permissions)
			s.setMembers(r, stayers)
		}
	}
}

// copyDiscount is the share of their price that permissions cost when they are copied
// from another role, which names them at once.
var copyDiscount = 0.3

// carveRules gives a role of their own to the members of r whom a rule describes.
func (s *state) carveRules(r *role) {
	for !s.budget.Spent() {
		by := s.rules.within(sets.Minus(nil, r.members, r.selected()))
		if by == nil {
			return
		}
		leavers := sets.Minus(nil, sets.Intersect(nil, r.members, by.selected), r.selected())
		stayers := sets.Minus(nil, r.members, leavers)
		saving := s.membersPrice(r.members, r.rule) - s.membersPrice(stayers, r.rule) -
			s.membersPrice(leavers, by) - copyDiscount*s.definition(len(r.permissions))
		if saving <= 0 || len(stayers) == 0 {
			return
		}
		s.add(&role{permissions: r.permissions, members: leavers, rule: by})
		s.setMembers(r, stayers)
	}
}
