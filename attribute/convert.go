package attribute

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// load adds roles over any reduction of the matrix, or of a part of it.
func (s *state) load(run *search.Run, m *reduced.Matrix, roles []draft.Role) {
	first := int32(len(s.roles))
	for _, given := range roles {
		kept := slices.ContainsFunc(s.limits.Keep, func(k miner.Role) bool { return k.Name == given.Name })
		s.roles = append(s.roles, role{
			name:    given.Name,
			origin:  s.baseline.origin(given.Name),
			foreign: given.Foreign,
			kept:    kept && given.Name != "",
		})
	}
	users := make([]int32, len(m.UserNames))
	stop := poll.New(run.Context())
	for u, name := range m.UserNames {
		if stop.Stop(lookupSteps) {
			return
		}
		users[u] = s.user(name)
	}
	var visit func(i int32) // adds a role after its juniors
	visit = func(i int32) {
		given, r := &roles[i], first+i
		if s.roles[r].live || run.Err() != nil {
			return
		}
		sh := shape{live: true}
		sh.own, _ = s.matrix.ColumnsOf(sets.Names(unmerged(given.Columns, m.Permissions), m.PermissionNames))
		sh.carried = slices.Clone(sh.own)
		s.roles[r].closed = len(given.Foreign) > 0
		for _, j := range given.Juniors {
			visit(j)
			sh.juniors = append(sh.juniors, first+j)
			sh.carried = append(sh.carried, s.roles[first+j].carried...)
			s.roles[r].closed = s.roles[r].closed || s.roles[first+j].closed
		}
		sh.juniors = sets.Of(sh.juniors)
		sh.carried = sets.Of(sh.carried)
		idle, absent := s.numberUsers(given.Idle)
		sh.absent = absent
		sh.members = sets.Union(nil, sets.Map(unmerged(given.Rows, m.Users), users), idle)
		if given.Rule != nil {
			sh.conditions, sh.ruled = s.Number(given.Rule)
		}
		s.reshape(r, sh)
	}
	for i := range roles {
		visit(int32(i))
	}
	s.overlapped = s.overlapped[:0]
}

// loadKept adds the kept roles, with the members who need them.
func (s *state) loadKept(run *search.Run) {
	roles := make([]draft.Role, len(s.limits.Keep))
	place := map[string]int32{}
	for i, kept := range s.limits.Keep {
		place[kept.Name] = int32(i)
	}
	for i, kept := range s.limits.Keep {
		roles[i].Name = kept.Name
		permissions := slices.Compact(slices.Sorted(slices.Values(kept.Permissions)))
		roles[i].Columns, roles[i].Foreign = s.matrix.ColumnsOf(permissions)
		for _, junior := range kept.Inherits {
			roles[i].Juniors = append(roles[i].Juniors, place[junior])
		}
	}
	if len(roles) > 0 {
		s.load(run, s.matrix, roles)
	}
	for r := 0; r < len(roles) && !run.Over(); r++ {
		s.addMembers(int32(r))
	}
}

// drafts returns the roles over the company's matrix.
func (s *state) drafts() []draft.Role {
	live := s.live()
	roles := make([]draft.Role, len(live))
	carried := make([][]int32, len(live))
	for i, r := range live {
		role := &s.roles[r]
		idle, _ := slices.BinarySearch(role.members, int32(len(s.matrix.Rows)))
		carried[i] = role.carried
		roles[i] = draft.Role{
			Kept: role.kept, Rule: role.vacant, Columns: role.own, Foreign: role.foreign,
			Rows: role.members[:idle], Idle: append(sets.Names(role.members[idle:], s.names), role.absent...),
		}
		if role.keepsName {
			roles[i].Name = role.name
		}
		for _, j := range role.juniors {
			at, _ := slices.BinarySearch(live, j)
			roles[i].Juniors = append(roles[i].Juniors, int32(at))
		}
		if role.ruled {
			roles[i].Rule = s.Rule(role.conditions)
		}
	}
	s.baseline.passOnNames(roles, carried)
	draft.IdentifyKept(roles, s.limits.Keep)
	return roles
}
