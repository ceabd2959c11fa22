package attribute

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A rulePool holds the candidate rules that the local search tries again.
type rulePool struct {
	all         []candidate
	byCondition map[int32][]int32 // their first condition, or -1 → places in all
}

// spareRules is how many rules of one length join the pool although they would save
// nothing when they are listed. They may once other roles have gone; each costs a
// move in every round of the search.
const spareRules = 2000

// takeRules lists the rules, the shortest first, and adds those that pay. Each
// length is judged on the grants that the shorter rules leave.
func (s *state) takeRules(run *search.Run) {
	s.pool = rulePool{byCondition: map[int32][]int32{}}
	longest := s.longest(run.Effort())
	for length := 0; length <= longest && !run.Over(); length++ {
		run.Report("finding rules", length, longest+1)
		rules := s.candidates(run, length, s.tolerance, s.merit)
		paying := slices.IndexFunc(rules, func(c candidate) bool { return c.merit < 1 })
		if paying < 0 {
			paying = len(rules)
		}
		s.takeGreedily(rules[:paying])
		for _, c := range rules[:min(len(rules), paying+spareRules)] {
			first := int32(-1)
			if length > 0 {
				first = c.conditions[0]
			}
			s.pool.byCondition[first] = append(s.pool.byCondition[first], int32(len(s.pool.all)))
			s.pool.all = append(s.pool.all, c)
		}
	}
}

// merit is 1 and its saving for a rule that pays now. It is under 1 for a rule
// that would pay if no other role gave its permissions.
func (s *state) merit(conditions int, users, common, novel []int32) float64 {
	if len(users) < s.MinUsersPerRole {
		return 0
	}
	fixedCost := s.fixedCost(conditions)
	if _, saving, _ := s.wanted(users, common); saving > fixedCost {
		return 1 + saving - fixedCost
	}
	if s.limitsRoles() {
		novel = common // one role may have to do the work of several
	}
	potential := float64(len(novel))*(s.prices.Direct*float64(len(users))-s.prices.Permission) - fixedCost
	return min(max(0, potential)/(1+max(0, potential)), 1-rounding)
}

// fixedCost is the price of a rule's role before it carries anything.
func (s *state) fixedCost(conditions int) float64 {
	return s.prices.Role + s.prices.Condition*float64(conditions)
}

// limitsRoles reports whether a role may have to make way for another.
func (p *instance) limitsRoles() bool { return p.limits.MaxRoles > 0 || p.limits.MaxRolesPerUser > 0 }

// takeGreedily keeps adding the rule that saves most. A rule is weighed again
// only when it comes to the top, since other roles can only lower its saving.
func (s *state) takeGreedily(rules []candidate) {
	queue := sets.Greedy{Before: cmp.Less[int32]}
	for i := range rules {
		queue.Offer(int32(i), rules[i].merit-1)
	}
	var users, wanted []int32 // of the rule that was weighed last
	weigh := func(i int32) (saving float64) {
		if !s.budget.Spent() {
			users, wanted, saving = s.weigh(&rules[i])
		}
		return saving
	}
	for i, ok := queue.Best(weigh); ok; i, ok = queue.Best(weigh) {
		if !s.take(&rules[i], users, wanted) {
			queue.Drop()
		}
	}
}

// weigh returns the users of a rule, what they want from it and what it would save.
func (s *state) weigh(c *candidate) (users, wanted []int32, saving float64) {
	users = s.selected(c.conditions)
	wanted, saving, steps := s.wanted(users, c.common)
	s.budget.Spend(steps)
	return users, wanted, saving - s.fixedCost(len(c.conditions))
}

// take tries a role for the rule, and prunes the roles that it overlaps.
func (s *state) take(c *candidate, users, wanted []int32) bool {
	carried := s.extended(nil, wanted)
	return len(carried) > 0 && s.try(func() {
		mark := len(s.overlapped)
		r := s.add(shape{ruled: true, conditions: c.conditions, members: users, carried: carried})
		s.pruneOverlapped(mark)
		s.link(r)
		s.prune(r)
	})
}

// forceRule tries a rule with permissions that other roles give already, in the hope
// of relieving those. Where the limits leave no room, it removes other roles.
func (s *state) forceRule(c *candidate) {
	users, wanted, _ := s.weigh(c)
	if len(users) < max(1, s.MinUsersPerRole) {
		return
	}
	full := s.total.roles >= s.MaxRoles || slices.ContainsFunc(users, s.hasMostRoles)
	further := c.novel
	if full {
		further = c.common
	}
	existing := slices.IndexFunc(s.assigned[users[0]], func(r int32) bool {
		return s.roles[r].ruled && slices.Equal(s.roles[r].conditions, c.conditions)
	})
	r := int32(-1)
	var carried []int32
	if existing >= 0 && !s.roles[s.assigned[users[0]][existing]].fixed() {
		r = s.assigned[users[0]][existing]
		further = c.novel
		carried = s.roles[r].carried
	}
	had := len(carried)
	for _, more := range [][]int32{wanted, further} {
		isCarried := func(permission int32) bool { return sets.Has(carried, permission) }
		carried = s.extended(carried, slices.DeleteFunc(slices.Clone(more), isCarried))
	}
	if len(carried) == had {
		return
	}
	s.try(func() {
		mark := len(s.overlapped)
		if r < 0 {
			r = s.add(shape{ruled: true, conditions: c.conditions, members: users, carried: carried})
		} else {
			s.setCarried(r, carried)
		}
		s.pruneOverlapped(mark)
		if full && s.roles[r].live {
			s.coverUsers(s.makeRoom(r))
		}
		s.link(r)
		s.prune(r)
	})
}

// hasMostRoles reports whether a user has as many roles as the limits allow.
func (s *state) hasMostRoles(user int32) bool { return len(s.assigned[user]) >= s.MaxRolesPerUser }

// makeRoom makes room for r at the expense of the roles that are worth least, and
// returns the users who lost one.
func (s *state) makeRoom(r int32) (affected []int32) {
	least := func(roles []int32, perMember bool) (weakest int32) {
		weakest, lowest := -1, 0.0
		for _, other := range roles {
			role := &s.roles[other]
			if other == r || !role.live || !perMember && role.fixed() {
				continue
			}
			s.budget.Spend(len(role.carried))
			worth := s.worth(other) - s.prices.of(role.tally) +
				s.prices.Permission*float64(len(role.own)*len(role.seniors))
			if perMember && !role.ruled {
				worth /= float64(len(role.members))
			}
			if weakest < 0 || worth < lowest {
				weakest, lowest = other, worth
			}
		}
		return weakest
	}
	for _, u := range s.roles[r].members {
		if len(s.assigned[u]) <= s.MaxRolesPerUser || s.budget.Spent() {
			continue
		}
		weakest := least(s.assigned[u], true)
		role := s.roles[weakest]
		staying := slices.DeleteFunc(slices.Clone(role.members), func(v int32) bool {
			return role.ruled || len(s.assigned[v]) > s.MaxRolesPerUser
		})
		affected = append(affected, sets.Minus(nil, role.members, staying)...)
		s.setMembers(weakest, staying)
		s.dropUnused([]int32{weakest})
	}
	if s.total.roles > s.MaxRoles {
		if weakest := least(s.live(), false); weakest >= 0 {
			affected = append(affected, s.roles[weakest].members...)
			s.drop(weakest)
		}
	}
	return affected
}
