package attribute

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// The moves of this file change who has an ordinary role.

// marginal returns what the last of n members costs, under a least upper bound
// that selects the given number of users.
func (s *state) marginal(n, bound int) float64 {
	return s.prices.User * math.Sqrt(float64(bound)) * (math.Sqrt(float64(n)) - math.Sqrt(float64(n-1)))
}

// removeMembers removes the members who cost more than their direct grants would.
func (s *state) removeMembers(r int32) {
	role := s.roles[r]
	if len(role.members) == 0 {
		return
	}
	price := s.marginal(len(role.members), role.bound)
	members := slices.DeleteFunc(slices.Clone(role.members), func(u int32) bool {
		return s.prices.Direct*float64(s.covered(u, role.carried, 1)) < price
	})
	if len(members) < len(role.members) {
		s.try(func() { s.setMembers(r, members) })
	}
}

// addMembers adds the holders who need r: first those within the least upper bound
// of its members, since they come cheaper, and then the others.
func (s *state) addMembers(r int32) {
	role := s.roles[r]
	if !role.live || role.ruled || role.closed || len(role.carried) == 0 {
		return
	}
	holders := s.matrix.Holders(role.carried)
	s.budget.Spend(lookupSteps * (len(s.matrix.Columns[role.carried[0]]) + len(holders)*len(role.carried)))
	holders = slices.DeleteFunc(sets.Minus(nil, holders, role.members), func(u int32) bool {
		return s.uncovered[u] == 0 || s.hasMostRoles(u)
	})
	for _, bound := range [][]int32{s.Shared(role.members), nil} {
		members := s.roles[r].members
		if len(holders) == 0 || !s.roles[r].live {
			return
		}
		price := s.marginal(len(members)+len(holders), s.Count(bound))
		joining := slices.DeleteFunc(slices.Clone(holders), func(u int32) bool {
			return !sets.Subset(bound, s.Met[u]) || s.prices.Direct*float64(s.covered(u, role.carried, 0)) <= price
		})
		join := func() {
			mark := len(s.overlapped)
			s.setMembers(r, sets.Union(nil, members, joining))
			s.findRule(r)
			s.pruneOverlapped(mark)
		}
		if len(joining) > 0 && s.try(join) {
			holders = sets.Minus(holders[:0], holders, joining)
		}
		if s.roles[r].ruled || len(bound) == 0 {
			return
		}
	}
}

// findRule gives r a rule if some rule selects all its members, and nobody who may
// not have it. Unlike the listed rules, this one may be of any length.
func (s *state) findRule(r int32) {
	role := s.roles[r]
	if !role.live || role.ruled || len(role.members) == 0 || len(role.carried) == 0 {
		return
	}
	conditions := slices.DeleteFunc(s.Shared(role.members), func(c int32) bool { return !s.usable[c] })
	s.budget.Spend(visitSteps * len(role.members))
	if !s.mayHave(conditions, role.carried) {
		return
	}
	// The conditions that most users meet are the likeliest to be needless.
	commonestFirst := func(a, b int32) int { return len(s.Meeting[b]) - len(s.Meeting[a]) }
	for _, c := range slices.SortedStableFunc(slices.Values(conditions), commonestFirst) {
		if shorter := sets.Minus(nil, conditions, []int32{c}); s.mayHave(shorter, role.carried) {
			conditions = shorter
		}
	}
	if role.kept && !s.nameFits(&role, conditions) {
		return // it cannot take another name
	}
	if users := s.selected(conditions); general(len(conditions), len(users)) {
		s.try(func() {
			mark := len(s.overlapped)
			s.setRule(r, conditions, users)
			s.pruneOverlapped(mark)
		})
	}
}

// mayHave reports whether a rule may carry a set of permissions.
func (s *state) mayHave(conditions, set []int32) bool {
	slack := 0
	if s.tolerance > 0 {
		slack = s.tolerance.slack(s.Count(conditions))
	}
	allowed := true
	lacking := make([]int, len(set))
	s.budget.Spend(s.CountSteps(conditions))
	s.Visit(conditions, func(u int32) bool {
		s.budget.Spend(lookupSteps * len(set))
		for i, permission := range set {
			if !sets.Has(s.held[u], permission) {
				lacking[i]++
				allowed = allowed && lacking[i] <= slack && len(s.held[u]) > 0
			}
		}
		return allowed
	})
	return allowed
}

// splitMembers moves the members of r who meet some condition into a role of their own,
// whose least upper bound is tighter, or which a rule defines. It makes no role
// for a single user.
func (s *state) splitMembers(r int32) bool {
	const attempts = 3 // the most promising parts; each costs several edits
	role := s.roles[r]
	if !role.live || role.ruled || len(role.members) < 3 {
		return false
	}
	type part struct {
		members  []int32
		estimate float64
	}
	var parts []part
	s.budget.Spend(visitSteps * s.splitter.split(role.members, 0))
	shared := s.Shared(role.members)
	each := math.Sqrt(float64(role.bound) / float64(len(role.members)))
	for _, c := range s.splitter.conditions {
		members := s.splitter.meeting[c]
		if len(members) >= max(2, s.MinUsersPerRole) && len(members) < len(role.members) {
			narrower := sets.Union(nil, shared, []int32{c})
			s.budget.Spend(s.CountSteps(narrower))
			n := float64(len(members))
			parts = append(parts, part{members, n*each - math.Sqrt(n*float64(s.Count(narrower)))})
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.estimate, a.estimate) })
	parts = parts[:min(attempts, len(parts))]
	for i := range parts {
		parts[i].members = slices.Clone(parts[i].members)
	}
	return slices.ContainsFunc(parts, func(p part) bool {
		rest := sets.Minus(nil, role.members, p.members)
		return s.try(func() {
			s.setMembers(r, rest)
			added := s.add(shape{members: p.members, carried: role.carried})
			s.link(added)
			s.findRule(added)
			s.extend(added)
			s.findRule(r)
		}) || s.try(func() { // the others may be better off with direct grants
			s.setMembers(r, p.members)
			s.findRule(r)
			s.extend(r)
		})
	})
}
