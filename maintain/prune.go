package maintain

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/sets"
)

// This file has the ideas that remove roles, and elements that give nothing.

func (s *suggester) offerRemovals() {
	awaited := make([]bool, len(s.Roles))
	for _, roles := range s.selecting {
		for _, r := range roles {
			awaited[r] = true
		}
	}
	s.offerEach(func(r int32) *idea {
		if awaited[r] || len(s.Roles[r].Members) > 0 || !s.mayRemove(r) {
			return nil
		}
		return &idea{worth: float64(s.sizeOf(r)), role: noRole, remove: []int32{r}, reason: func() string {
			return fmt.Sprintf("Remove role %s: it has no member, and no role inherits it.", s.roleText(r))
		}}
	})

	carried := rolegraph.Sums(s.carrying, func(p int32) uint64 { return sets.Mix(uint64(p) + 1) })
	for _, twins := range s.groups(func(r int32) uint64 { return carried[r] }) {
		s.finders = append(s.finders, func() *idea { return s.mergeByPermissions(twins) })
	}
	for _, twins := range s.groups(func(r int32) uint64 { return sets.Hash(s.Roles[r].Members) }) {
		// Each role is paired with its neighbour by name, which is the likeliest to be about the same thing.
		slices.SortFunc(twins, func(a, b int32) int { return cmp.Compare(s.Roles[a].Name, s.Roles[b].Name) })
		for i, b := range twins[1:] {
			a := twins[i]
			if s.isStronger(b, a) {
				a, b = b, a
			}
			s.finders = append(s.finders,
				func() *idea { return s.mergeByMembers(a, b) },
				func() *idea { return s.mergeByMembers(b, a) })
		}
	}
}

// isStronger reports whether one role looks more privileged than another, since it has a
// permission that fewer people hold, or else carries more. Widening it is the lesser risk.
func (s *suggester) isStronger(a, b int32) bool {
	rarest := func(r int32) int {
		fewest := len(s.Users)
		for _, p := range s.Roles[r].Own {
			fewest = min(fewest, s.holderCounts[p])
		}
		return fewest
	}
	return cmp.Or(rarest(b)-rarest(a), s.carrying.Size(a)-s.carrying.Size(b)) > 0
}

// groups returns the sets of two or more roles with members that share a key.
func (s *suggester) groups(key func(r int32) uint64) [][]int32 {
	var groups [][]int32
	place := map[uint64]int{}
	for r := range int32(len(s.Roles)) {
		if !s.isOpen(r) || len(s.Roles[r].Members) == 0 {
			continue
		}
		k := key(r)
		if _, known := place[k]; !known {
			place[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[place[k]] = append(groups[place[k]], r)
	}
	return slices.DeleteFunc(groups, func(roles []int32) bool { return len(roles) < 2 })
}

// mayRemove reports whether nothing but its members depends on a role.
func (s *suggester) mayRemove(r int32) bool {
	return s.isOpen(r) && !s.named[r] && len(s.seniors[r]) == 0
}

// mergeByPermissions moves the members of roles that carry the same into the largest of them.
func (s *suggester) mergeByPermissions(twins []int32) *idea {
	s.stop.Stop(len(twins))
	twins = slices.DeleteFunc(slices.Clone(twins), func(r int32) bool { return !s.mayReassign(r) || !s.mayMove(r) })
	if len(twins) < 2 {
		return nil
	}
	stays := func(r int32) int {
		if s.mayRemove(r) {
			return len(s.Roles[r].Members)
		}
		return len(s.Roles[r].Members) + len(s.Users)
	}
	kept := slices.MaxFunc(twins, func(a, b int32) int { return cmp.Compare(stays(a), stays(b)) })
	carried := s.carrying.Set(kept)
	i := &idea{role: kept}
	for _, r := range twins {
		s.stop.Stop(len(carried) + len(s.Roles[r].Members))
		isTwin := s.carrying.Size(r) == len(carried) && s.carrying.Common(r, carried) == len(carried)
		if r != kept && s.mayRemove(r) && isTwin {
			i.remove = append(i.remove, r)
			i.users = append(i.users, s.Roles[r].Members...)
			i.worth += float64(s.sizeOf(r) + len(s.Roles[r].Members))
		}
	}
	i.users = sets.Of(i.users)
	i.assign = sets.Minus(nil, i.users, s.Roles[kept].Members)
	if len(i.remove) == 0 || slices.ContainsFunc(i.assign, func(u int32) bool { return s.assigned[pair{u, kept}] }) {
		return nil
	}
	// Another idea may take someone out of the kept role, because they are in a twin.
	if !sets.Subset(sets.Minus(nil, i.users, i.assign), s.assignments.columns[kept]) {
		return nil
	}
	i.worth -= float64(len(i.assign))
	i.unassign = i.remove
	i.moves = append(slices.Clone(i.remove), kept)
	i.reason = func() string {
		outcome := "gains " + phrase.Count(len(i.assign), "member")
		if len(i.assign) == 0 {
			outcome = "has all the members already"
		}
		return fmt.Sprintf("Merge %s into %s: they carry the same %s, and that role %s.",
			some(s.roleNames(i.remove)), s.roleText(kept), phrase.Count(len(carried), "permission"), outcome)
	}
	return i
}

// mergeByMembers moves the permissions of a role into one that has the same members.
func (s *suggester) mergeByMembers(kept, twin int32) *idea {
	members := s.Roles[twin].Members
	if !s.isOpen(kept) || !s.mayRemove(twin) || !s.mayReassign(twin) || !s.mayMove(twin) ||
		len(members) < 2 || len(s.Roles[twin].Juniors) > 0 || !slices.Equal(members, s.assignments.columns[kept]) {
		return nil
	}
	i := &idea{role: kept, users: members, unassign: []int32{twin}, remove: []int32{twin}}
	i.own = s.notCarried(kept, s.Roles[twin].Own)
	if len(i.own) > 0 {
		if !slices.Equal(members, s.membersToWiden(kept)) || !s.allHold(members, i.own) {
			return nil
		}
		s.widen(i, i.own)
	}
	i.worth = float64(len(members) + s.sizeOf(twin) - len(i.own))
	i.reason = func() string {
		return fmt.Sprintf("Merge %s into %s: they have the same %s.",
			s.roleText(twin), s.roleText(kept), phrase.Count(len(members), "member"))
	}
	return i
}

func (s *suggester) offerRedundancies() {
	s.offerEach(s.redundantAssignments)
	s.offerEach(s.redundantPermissions)
	// Whatever else is accepted, a user's roles together never come to carry less.
	redundant := make([][]pair, len(s.Roles))
	for u, granted := range s.grants.rows {
		roles := s.Users[u].Roles
		for _, p := range granted {
			if s.stop.Stop(min(len(roles), s.carrying.HolderCount(p)) + 1) {
				return
			}
			if r := s.giver(roles, p); r != noRole {
				redundant[r] = append(redundant[r], pair{int32(u), p})
			}
		}
	}
	s.offerEach(func(r int32) *idea { return s.redundantGrants(r, redundant[r]) })
}

// redundantAssignments takes out of a role the members whose other roles carry all of it.
func (s *suggester) redundantAssignments(r int32) *idea {
	if !s.mayReassign(r) || s.widened[r] || len(s.assignments.columns[r]) == 0 {
		return nil
	}
	above, _ := relatives(s.directSeniors, r)
	above = sets.Minus(nil, above, []int32{r})
	carried := s.carrying.Set(r)
	i := &idea{role: noRole, unassign: []int32{r}}
	var givers []int32
	for _, u := range s.assignments.columns[r] {
		roles := s.assignments.rows[u]
		if s.stop.Stop(1 + len(above)) {
			return nil
		}
		if senior := slices.IndexFunc(above, func(r int32) bool { return sets.Has(roles, r) }); senior >= 0 {
			i.users = append(i.users, u)
			givers = append(givers, above[senior])
		} else if others := s.otherGivers(roles, r, carried); others != nil && s.mayMove(r) {
			i.users = append(i.users, u)
			givers = append(givers, others...)
			i.moves = i.unassign
		}
	}
	i.worth = float64(len(i.users))
	i.reason = func() string {
		return fmt.Sprintf("Take %s out of role %s: they have all that it carries through %s.",
			s.usersText(i.users), s.roleText(r), some(s.roleNames(sets.Of(givers))))
	}
	return i
}

// otherGivers returns roles other than r that give all the permissions, or nil.
func (s *suggester) otherGivers(roles []int32, r int32, permissions []int32) []int32 {
	var givers []int32
	for _, p := range permissions {
		if len(givers) > 0 && s.carrying.Has(givers[len(givers)-1], p) {
			continue
		}
		s.stop.Stop(min(len(roles), s.carrying.HolderCount(p)))
		giver := s.giverBut(r, roles, p)
		if giver == noRole {
			return nil
		}
		givers = append(givers, giver)
	}
	s.stop.Stop(len(permissions))
	return givers
}

// redundantPermissions takes from a role the own permissions that it also inherits.
func (s *suggester) redundantPermissions(r int32) *idea {
	i := &idea{role: r}
	juniors := s.Roles[r].Juniors
	for _, p := range s.Roles[r].Own {
		s.stop.Stop(min(len(juniors), s.carrying.HolderCount(p)))
		if s.giver(juniors, p) != noRole && !s.disowned[pair{r, p}] {
			i.disown = append(i.disown, p)
		}
	}
	i.worth = float64(len(i.disown))
	i.reason = func() string {
		return fmt.Sprintf("Drop %s from the own permissions of role %s, which inherits the same.",
			s.permissionsText(i.disown), s.roleText(r))
	}
	return i
}

// redundantGrants drops the direct grants that a role gives to the same users.
func (s *suggester) redundantGrants(r int32, grants []pair) *idea {
	i := &idea{role: noRole}
	s.stop.Stop(len(grants))
	for _, g := range grants {
		if sets.Has(s.grants.rows[g.owner], g.item) {
			i.users = append(i.users, g.owner)
			i.ungrant = append(i.ungrant, g.item)
			i.worth++
		}
	}
	i.users = sets.Of(i.users)
	i.ungrant = sets.Of(i.ungrant)
	i.reason = func() string {
		return fmt.Sprintf("Drop %s to %s: role %s gives the same.",
			phrase.Count(len(i.ungranted), "direct grant"), s.usersText(i.users), s.roleText(r))
	}
	return i
}
