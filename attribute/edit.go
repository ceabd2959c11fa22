package attribute

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// add makes a flat role of the rule, members and carried permissions of a shape.
func (s *state) add(sh shape) int32 {
	r := int32(len(s.roles))
	s.roles = append(s.roles, role{origin: -1})
	sh.live = true
	sh.own = sh.carried
	s.reshape(r, sh)
	return r
}

// setMembers makes r an ordinary role of the given members.
func (s *state) setMembers(r int32, members []int32) {
	next := s.roles[r].shape
	next.ruled, next.conditions = false, nil
	next.members = members
	s.reshape(r, next)
}

// setRule gives r a rule, and the users whom it selects.
func (s *state) setRule(r int32, conditions, users []int32) {
	next := s.roles[r].shape
	next.ruled, next.conditions = true, conditions
	next.members = users
	s.reshape(r, next)
}

// setCarried changes what r carries. Inheritances that no longer fit are undone.
func (s *state) setCarried(r int32, carried []int32) {
	s.setJuniors(r, carried, slices.DeleteFunc(slices.Clone(s.roles[r].juniors), func(j int32) bool {
		return !sets.Subset(s.roles[j].carried, carried)
	}))
	for _, senior := range slices.Clone(s.roles[r].seniors) {
		s.updateSenior(senior, r)
	}
}

// updateSenior restores what a senior carries after its junior has changed.
func (s *state) updateSenior(senior, junior int32) {
	role := &s.roles[senior]
	juniors := role.juniors
	if !sets.Subset(s.roles[junior].carried, role.carried) {
		juniors = sets.Minus(nil, juniors, []int32{junior})
	}
	s.setJuniors(senior, role.carried, juniors)
}

// setJuniors makes r inherit the juniors and hold the rest of carried by itself.
func (s *state) setJuniors(r int32, carried, juniors []int32) {
	next := s.roles[r].shape
	next.carried = carried
	next.juniors = juniors
	next.own = s.notInherited(carried, juniors, -1)
	s.reshape(r, next)
}

// notInherited returns the part of a set that no junior carries, but for one.
func (s *state) notInherited(set, juniors []int32, except int32) []int32 {
	rest := slices.Clone(set)
	if steps, isQuicker := s.stepsByCarriers(set, len(juniors)); isQuicker {
		s.budget.Spend(steps)
		isJunior := func(r int32) bool { return r != except && sets.Has(juniors, r) }
		return slices.DeleteFunc(rest, func(p int32) bool { return slices.ContainsFunc(s.carriers[p], isJunior) })
	}
	s.budget.Spend(2 * len(set) * len(juniors))
	for _, j := range juniors {
		if j != except {
			rest = sets.Minus(rest[:0], rest, s.roles[j].carried)
		}
	}
	return rest
}

// stepsByCarriers returns the work of looking up each carrier of a set among so many
// juniors, and whether that is quicker than to pass over the set for each of them.
func (s *state) stepsByCarriers(set []int32, juniors int) (steps int, isQuicker bool) {
	if juniors <= lookupSteps {
		return 0, false
	}
	for _, permission := range set {
		steps += lookupSteps * len(s.carriers[permission])
	}
	return steps, steps < len(set)*juniors
}

// drop removes r. Its seniors take over its juniors, and juniors that are of no
// use without it go too.
func (s *state) drop(r int32) {
	juniors := s.roles[r].juniors
	for _, senior := range slices.Clone(s.roles[r].seniors) {
		others := sets.Minus(nil, s.roles[senior].juniors, []int32{r})
		s.setJuniors(senior, s.roles[senior].carried, sets.Union(nil, others, juniors))
		s.unlink(senior)
	}
	s.reshape(r, shape{})
	s.dropUnused(juniors)
}

func (s *state) dropUnused(roles []int32) {
	for _, r := range roles {
		role := &s.roles[r]
		if role.live && !role.fixed() && len(role.seniors) == 0 && role.size() < max(1, s.MinUsersPerRole) {
			s.drop(r)
		}
	}
}

// selected is Select, and counts its steps.
func (s *state) selected(conditions []int32) []int32 {
	users := s.Select(conditions)
	s.budget.Spend(s.CountSteps(conditions) + visitSteps*len(users))
	return users
}

// carriable returns what a rule that selects the users may carry.
func (s *state) carriable(users []int32) []int32 {
	return s.sharedWithin(users, s.tolerance.slack(len(users)))
}

func (s *state) sharedWithin(users []int32, slack int) []int32 {
	common := s.common(users, nil, slack)
	s.budget.Spend(lookupSteps * len(users) * (1 + len(common)))
	return common
}

// wanted returns the permissions of a set that are worth giving to the users,
// the most wanted first, and what it would save to give them. It changes nothing,
// so it may run on several goroutines.
func (s *state) wanted(users, set []int32) (permissions []int32, saving float64, steps int) {
	needs := make([]int32, len(set))
	for _, u := range users {
		if s.uncovered[u] == 0 {
			continue
		}
		steps += lookupSteps * len(set)
		for i, permission := range set {
			if at := s.cell(u, permission); at >= 0 && s.cells[at].count == 0 {
				needs[i]++
			}
		}
	}
	net := func(i int32) float64 { return s.prices.Direct*float64(needs[i]) - s.prices.Permission }
	for i := range int32(len(set)) {
		if net(i) > 0 && s.tolerance > 0 {
			steps += lookupSteps * len(users)
			for _, u := range users {
				if !sets.Has(s.held[u], set[i]) && s.denied[[2]int32{u, set[i]}] == 0 {
					needs[i]--
				}
			}
		}
		if net(i) > 0 {
			permissions = append(permissions, i)
		}
	}
	slices.SortStableFunc(permissions, func(a, b int32) int { return cmp.Compare(needs[b], needs[a]) })
	for place, i := range permissions {
		permissions[place] = set[i]
		if place < s.MaxPermissionsPerRole {
			saving += net(i)
		}
	}
	return permissions, saving, steps + 2*len(users) + len(set)
}

// covered counts the permissions of a set that exactly the given number of
// roles give to the user.
func (s *state) covered(user int32, set []int32, times int32) int {
	n := 0
	for _, permission := range set {
		if at := s.cell(user, permission); at >= 0 && s.cells[at].count == times {
			n++
		}
	}
	s.budget.Spend(lookupSteps * len(set))
	return n
}

// worth returns what the grants that only r gives would cost as direct ones.
func (s *state) worth(r int32) float64 {
	grants := 0
	for _, n := range s.roles[r].sole {
		grants += int(n)
	}
	return s.prices.Direct * float64(grants)
}

// prune takes from r what costs more than it saves, which may be all of it.
func (s *state) prune(r int32) {
	if !s.roles[r].live {
		return
	}
	if s.roles[r].vacant != nil {
		s.try(func() { s.setVacant(r, nil) })
	}
	if !s.roles[r].ruled {
		s.removeMembers(r)
	}
	if !s.roles[r].fixed() {
		s.removePermissions(r)
	}
	role := s.roles[r]
	leastWorth := s.worth(r) * (1 - s.prices.Change/s.prices.Direct) // if its grants were all direct before
	if leastWorth > s.prices.of(role.tally)+s.prices.Hierarchy*float64(len(role.seniors)) {
		return
	}
	if len(role.members) > 0 && (role.kept || len(role.seniors) > 0) {
		s.try(func() { s.setMembers(r, nil) })
	}
	if !role.kept && (!role.closed || len(role.seniors) == 0) {
		s.try(func() { s.drop(r) })
	}
}

// removePermissions takes the permissions and juniors from r that too few members need.
func (s *state) removePermissions(r int32) {
	worth := func(set []int32) float64 {
		grants := 0
		for _, permission := range set {
			grants += int(*s.roles[r].soleOf(permission))
		}
		return s.prices.Direct*float64(grants) + s.prices.Permission*float64(len(set)*len(s.roles[r].seniors))
	}
	remove := func(set []int32) {
		if carried := sets.Minus(nil, s.roles[r].carried, set); len(set) > 0 && len(carried) > 0 {
			juniors := s.roles[r].juniors
			s.try(func() {
				s.setCarried(r, carried)
				s.dropUnused(juniors)
			})
		}
	}
	role := s.roles[r]
	remove(slices.DeleteFunc(s.notInherited(role.own, role.juniors, -1), func(permission int32) bool {
		return worth([]int32{permission}) > s.prices.Permission
	}))
	for _, j := range role.juniors {
		if now := &s.roles[r]; sets.Has(now.juniors, j) && !s.budget.Over() {
			if only := s.notInherited(s.roles[j].carried, now.juniors, j); worth(only) < s.prices.Hierarchy {
				remove(only)
			}
		}
	}
}

// pruneOverlapped prunes the roles that edits have overlapped since the mark.
func (s *state) pruneOverlapped(mark int) {
	roles := sets.Of(slices.Clone(s.overlapped[mark:]))
	for _, r := range roles {
		if int(r) < len(s.roles) && !s.budget.Spent() {
			s.prune(r)
		}
	}
	s.overlapped = s.overlapped[:mark]
}

// extend adds to r the permissions that its members need, and may all have.
func (s *state) extend(r int32) {
	role := s.roles[r]
	if !role.live || role.fixed() || len(role.carried) >= s.MaxPermissionsPerRole ||
		!slices.ContainsFunc(role.members, func(u int32) bool { return s.uncovered[u] > 0 }) {
		return
	}
	slack := 0
	if role.ruled {
		slack = s.tolerance.slack(len(role.members))
	}
	further := s.common(role.members, role.carried, slack)
	s.budget.Spend(lookupSteps * len(role.members) * (1 + len(further)))
	further, _, steps := s.wanted(role.members, further)
	s.budget.Spend(steps)
	carried := s.extended(role.carried, further)
	if len(carried) == len(role.carried) {
		return
	}
	s.try(func() {
		mark := len(s.overlapped)
		s.setCarried(r, carried)
		s.link(r)
		s.pruneOverlapped(mark)
	})
}
