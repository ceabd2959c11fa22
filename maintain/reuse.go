package maintain

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
)

// This file has the ideas that let an existing role do more of the work.

// deepestCompared is the longest chain below a role whose permissions are compared with
// those of others. The sets of a longer one would take quadratic memory.
const deepestCompared = 16

// A role tries its largest possible juniors: this many, or one for each of its permissions.
const leastJuniorsTried = 4

func (s *suggester) offerInheritances() {
	s.offerEach(s.inheritByMembers)

	carried := make([][]int32, len(s.Roles))
	for r, depth := range s.Depths() {
		// A role of one permission saves nothing as a junior.
		if role := int32(r); depth <= deepestCompared && s.isOpen(role) && s.carrying.Size(role) > 1 {
			carried[r] = s.carrying.Set(role)
		}
		if s.stop.Stop(1 + len(carried[r])) {
			return
		}
	}
	carriers := sets.Invert(carried, len(s.PermissionNames))
	// Of roles that carry the same, one is enough as a junior: the one that a merge would keep.
	juniors := make([][]int32, len(carried))
	var distinct sets.Index
	var largest []int32
	for r, set := range carried {
		id, isNew := distinct.Adopt(set)
		if isNew {
			largest = append(largest, int32(r))
		} else if len(s.Roles[r].Members) > len(s.Roles[largest[id]].Members) {
			largest[id] = int32(r)
		}
	}
	for _, r := range largest {
		juniors[r] = carried[r]
	}
	family := sets.NewSubsets(juniors, carriers)
	scratch := sets.NewMarks(len(s.PermissionNames))
	for r, set := range carried {
		if len(s.Roles[r].Own) < 2 {
			continue
		}
		within := family.Within(nil, set, scratch)
		if s.stop.Stop(len(set) * (1 + len(within))) {
			return
		}
		within = slices.DeleteFunc(within, func(j int32) bool { return len(carried[j]) == len(set) })
		slices.SortStableFunc(within, func(a, b int32) int { return len(carried[b]) - len(carried[a]) })
		for _, j := range within[:min(len(within), max(leastJuniorsTried, len(set)))] {
			s.finders = append(s.finders, func() *idea { return s.inheritByPermissions(int32(r), j, carried[j]) })
		}
	}
}

// inheritByPermissions lets a role inherit one whose permissions it repeats.
func (s *suggester) inheritByPermissions(r, junior int32, carried []int32) *idea {
	if !s.isOpen(r) || !s.isOpen(junior) || !s.mayMove(junior) {
		return nil
	}
	s.stop.Stop(lookUpSteps * len(carried))
	repeated := slices.DeleteFunc(slices.Clone(carried), func(p int32) bool {
		return !sets.Has(s.Roles[r].Own, p) || s.disowned[pair{r, p}]
	})
	if len(repeated) < 2 || !s.mayLink(r, junior) {
		return nil
	}
	// Sales may happen to carry all that Lisbon does, but its members are not therefore in Lisbon.
	hasRule := s.rules[junior] != nil || s.describable[junior]
	if hasRule && !hasAll(s.Roles[junior].Members, s.Roles[r].Members) {
		return nil
	}
	i := &idea{worth: float64(len(repeated) - 1), role: r, disown: repeated, inherit: []int32{junior}}
	i.moves = i.inherit
	i.reason = func() string {
		return fmt.Sprintf("Let role %s inherit %s, in place of repeating %s of it.",
			s.roleText(r), s.roleText(junior), phrase.Count(len(repeated), "permission"))
	}
	return i
}

// inheritByMembers lets a role inherit one that all its members are assigned to as well.
func (s *suggester) inheritByMembers(r int32) *idea {
	members := s.membersToWiden(r)
	if len(members) < 2 {
		return nil
	}
	shared, steps := s.assignments.shared(members)
	s.stop.Stop(steps)
	// The junior with the fewest members is the nearest in meaning.
	slices.SortStableFunc(shared, func(a, b int32) int { return len(s.Roles[a].Members) - len(s.Roles[b].Members) })
	for _, junior := range shared {
		// Of two with the same members, neither is the senior: they are twins.
		if len(s.Roles[junior].Members) == len(members) || !s.mayReassign(junior) || s.describable[junior] ||
			s.stop.Stop(mostRelatives) || !s.mayLink(r, junior) {
			continue
		}
		gains := s.notCarried(r, s.carrying.Set(junior))
		if !s.allHold(members, gains) {
			continue
		}
		i := &idea{worth: float64(len(members) - 1), role: r, users: members, inherit: []int32{junior}}
		i.unassign = i.inherit
		s.widen(i, gains)
		i.reason = func() string {
			return fmt.Sprintf("Let role %s inherit %s: all its %s are assigned to both.",
				s.roleText(r), s.roleText(junior), phrase.Count(len(members), "member"))
		}
		return i
	}
	return nil
}

// membersToWiden returns the members of a role, direct or not, or nil if it may not be widened.
func (s *suggester) membersToWiden(r int32) []int32 {
	if s.moved[r] || s.widened[r] || len(s.Roles[r].Members) == 0 {
		return nil
	}
	above, _ := relatives(s.seniors, r)
	var members []int32
	for _, senior := range s.existing(above) {
		members = append(members, s.Roles[senior].Members...)
	}
	s.stop.Stop(len(members))
	return sets.Of(members)
}

// existing returns the roles that no idea creates.
func (s *suggester) existing(roles []int32) []int32 {
	return slices.DeleteFunc(roles, func(r int32) bool { return int(r) >= len(s.Roles) })
}

// widen records that the role of an idea, and so its seniors, come to carry more.
func (s *suggester) widen(i *idea, gains []int32) {
	above, _ := relatives(s.seniors, i.role)
	i.widens = s.existing(above)
	i.gains = gains
}

// allHold reports whether the matrix gives all the permissions to all the users.
func (s *suggester) allHold(users, permissions []int32) bool {
	s.stop.Stop(len(users) * len(permissions))
	return !slices.ContainsFunc(users, func(u int32) bool { return !hasAll(s.held[u], permissions) })
}

func (s *suggester) offerExistingRoles() {
	s.offerEach(s.absorbGrants)
	s.offerEach(s.admitHolders)
}

// absorbGrants moves into a role what all its members hold directly.
func (s *suggester) absorbGrants(r int32) *idea {
	members := s.membersToWiden(r)
	shared, steps := s.grants.shared(members)
	s.stop.Stop(steps)
	own := s.notCarried(r, shared)
	i := &idea{worth: float64((len(members) - 1) * len(own)), role: r, users: members, ungrant: own, own: own}
	if i.worth <= 0 {
		return nil
	}
	s.widen(i, own)
	i.reason = func() string {
		return fmt.Sprintf("Move %s into role %s: all its %s hold that directly.",
			phrase.Count(len(own), "permission"), s.roleText(r), phrase.Count(len(members), "member"))
	}
	return i
}

// admitHolders puts in a role those who hold all its permissions directly.
func (s *suggester) admitHolders(r int32) *idea {
	lacksHolder := func(p int32) bool { return len(s.grants.columns[p]) == 0 }
	if !s.mayReassign(r) || !s.mayMove(r) || s.carrying.Size(r) > s.mostGrants ||
		slices.ContainsFunc(s.Roles[r].Own, lacksHolder) {
		return nil
	}
	carried := s.carrying.Set(r)
	users, steps := s.grants.holders(carried)
	s.stop.Stop(steps)
	users = slices.DeleteFunc(users, func(u int32) bool {
		return sets.Has(s.Users[u].Roles, r) || s.assigned[pair{u, r}]
	})
	i := &idea{worth: float64(len(users) * (len(carried) - 1)), role: r, users: users, ungrant: carried, assign: users}
	i.moves = []int32{r}
	i.reason = func() string {
		return fmt.Sprintf("Put %s in role %s: they hold all its %s directly.",
			s.usersText(users), s.roleText(r), phrase.Count(len(carried), "permission"))
	}
	return i
}
