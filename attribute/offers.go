package attribute

import (
	"container/heap"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// offers are the rules that the search keeps coming back to.
type offers struct {
	all     []candidate
	byTrait map[int32][]int32 // their first condition, or -1 → places in all
}

// idleOffers is how many rules of one length stay on offer although they would
// save nothing at the moment when they are listed.
const idleOffers = 2000

// takeRules lists the rules, the shortest first, and adds those that pay. Each
// length is judged on the grants that the shorter rules leave.
func (s *state) takeRules(run *search.Run) {
	s.offers = offers{byTrait: map[int32][]int32{}}
	longest := s.longest(run.Effort())
	for length := 0; length <= longest && !run.Over(); length++ {
		run.Report("finding rules", length, longest+1)
		rules := s.candidates(run, length, s.tolerance, s.merit)
		paying := slices.IndexFunc(rules, func(c candidate) bool { return c.merit < 1 })
		if paying < 0 {
			paying = len(rules)
		}
		s.takeGreedily(rules[:paying])
		for _, c := range rules[:min(len(rules), paying+idleOffers)] {
			first := int32(-1)
			if length > 0 {
				first = c.conditions[0]
			}
			s.offers.byTrait[first] = append(s.offers.byTrait[first], int32(len(s.offers.all)))
			s.offers.all = append(s.offers.all, c)
		}
	}
}

// merit is 1 and its saving for a rule that pays now. It is under 1 for a rule
// that would pay if no other role gave its permissions.
func (s *state) merit(conditions int, users, common, novel []int32) float64 {
	if len(users) < s.minMembers {
		return 0
	}
	opening := s.opening(conditions)
	if _, saving, _ := s.wanted(users, common); saving > opening {
		return 1 + saving - opening
	}
	if s.rationed() {
		novel = common // one role may have to do the work of several
	}
	potential := float64(len(novel))*(s.prices.Direct*float64(len(users))-s.prices.Permission) - opening
	return min(max(0, potential)/(1+max(0, potential)), 1-rounding)
}

// opening is the price of a rule's role before it carries anything.
func (s *state) opening(conditions int) float64 {
	return s.prices.Role + s.prices.Condition*float64(conditions)
}

// rationed reports whether a role may have to make way for another.
func (p *problem) rationed() bool { return p.limits.MaxRoles > 0 || p.limits.MaxRolesPerUser > 0 }

// takeGreedily keeps adding the rule that saves most. A rule is weighed again
// only when it comes to the top, since other roles can only lower its saving.
func (s *state) takeGreedily(rules []candidate) {
	q := make(queue, len(rules))
	for i := range rules {
		q[i] = &choice{rule: &rules[i], score: rules[i].merit - 1, order: i}
	}
	heap.Init(&q)
	for len(q) > 0 && !s.budget.Spent() {
		top := q[0]
		users, wanted, saving := s.weigh(top.rule)
		if top.score = saving; saving <= 0 {
			heap.Pop(&q)
		} else if heap.Fix(&q, 0); q[0] == top && !s.take(top.rule, users, wanted) {
			heap.Pop(&q)
		}
	}
}

// weigh returns the users of a rule, what they want from it and what it would save.
func (s *state) weigh(c *candidate) (users, wanted []int32, saving float64) {
	users = s.selected(c.conditions)
	wanted, saving, steps := s.wanted(users, c.common)
	s.budget.Spend(steps)
	return users, wanted, saving - s.opening(len(c.conditions))
}

// take tries a role for the rule, and prunes the roles that it overlaps.
func (s *state) take(c *candidate, users, wanted []int32) bool {
	carried := s.widened(nil, wanted)
	return len(carried) > 0 && s.try(func() {
		mark := len(s.weakened)
		r := s.add(shape{ruled: true, conditions: c.conditions, members: users, carried: carried})
		s.pruneWeakened(mark)
		s.link(r)
		s.prune(r)
	})
}

// press tries a rule with permissions that other roles give already, in the hope
// of relieving those. Where the limits leave no room, it evicts roles.
func (s *state) press(c *candidate) {
	users, wanted, _ := s.weigh(c)
	if len(users) < max(1, s.minMembers) {
		return
	}
	full := s.total.roles >= s.maxRoles || slices.ContainsFunc(users, func(u int32) bool { return len(s.assigned[u]) >= s.maxAssigned })
	further := c.novel
	if full {
		further = c.common
	}
	twin := slices.IndexFunc(s.assigned[users[0]], func(r int32) bool {
		return s.roles[r].ruled && slices.Equal(s.roles[r].conditions, c.conditions)
	})
	r, carried := int32(-1), []int32(nil)
	if twin >= 0 && !s.roles[s.assigned[users[0]][twin]].fixed() {
		r, further = s.assigned[users[0]][twin], c.novel
		carried = s.roles[r].carried
	}
	had := len(carried)
	for _, more := range [][]int32{wanted, further} {
		carried = s.widened(carried, slices.DeleteFunc(slices.Clone(more), func(p int32) bool { return sets.Has(carried, p) }))
	}
	if len(carried) == had {
		return
	}
	s.try(func() {
		mark := len(s.weakened)
		if r < 0 {
			r = s.add(shape{ruled: true, conditions: c.conditions, members: users, carried: carried})
		} else {
			s.setCarried(r, carried)
		}
		s.pruneWeakened(mark)
		if full && s.roles[r].live {
			s.mend(s.evict(r))
		}
		s.link(r)
		s.prune(r)
	})
}

// evict makes room for r at the expense of the roles that are worth least, and
// returns the users who lost one.
func (s *state) evict(r int32) (bereft []int32) {
	least := func(roles []int32, perMember bool) (victim int32) {
		victim, lowest := -1, 0.0
		for _, other := range roles {
			role := &s.roles[other]
			if other == r || !role.live || !perMember && role.fixed() {
				continue
			}
			s.budget.Spend(len(role.carried))
			worth := s.worth(other) - s.prices.of(role.tally) + s.prices.Permission*float64(len(role.own)*len(role.seniors))
			if perMember && !role.ruled {
				worth /= float64(len(role.members))
			}
			if victim < 0 || worth < lowest {
				victim, lowest = other, worth
			}
		}
		return victim
	}
	for _, u := range s.roles[r].members {
		if len(s.assigned[u]) <= s.maxAssigned || s.budget.Spent() {
			continue
		}
		victim := least(s.assigned[u], true)
		role := s.roles[victim]
		staying := slices.DeleteFunc(slices.Clone(role.members), func(v int32) bool { return role.ruled || len(s.assigned[v]) > s.maxAssigned })
		bereft = append(bereft, sets.Minus(nil, role.members, staying)...)
		s.setMembers(victim, staying)
		s.dropUnused([]int32{victim})
	}
	if s.total.roles > s.maxRoles {
		if victim := least(s.live(), false); victim >= 0 {
			bereft = append(bereft, s.roles[victim].members...)
			s.drop(victim)
		}
	}
	return bereft
}
