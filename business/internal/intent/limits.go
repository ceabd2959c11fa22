package intent

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/sets"
)

// Rejected is a set of permissions that no new role is, or nearly is.
type Rejected struct {
	Permissions []int32
	Size        int // with those that nobody holds
}

// isRejected reports whether the permissions and a rejected set share two thirds of
// their union. So a role of three does not return with one permission less.
func (s *state) isRejected(permissions []int32) bool {
	return slices.ContainsFunc(s.Rejected, func(r Rejected) bool {
		both := sets.Common(permissions, r.Permissions)
		return both > 0 && 3*both >= 2*(len(permissions)+r.Size-both)
	})
}

// dropRejected comes after the search, so that a rejected role does not return in pieces.
func (s *state) dropRejected() {
	for _, r := range s.mined() {
		if s.isRejected(r.permissions) {
			s.drop(r)
		}
	}
}

// keepLimits enforces the limits on numbers of roles and members. Those on permissions
// hold throughout.
func (s *state) keepLimits() {
	s.dropSmallRoles()
	s.limitRoles()
	if s.limitRolesPerUser() {
		s.dropSmallRoles()
	}
}

func (s *state) dropSmallRoles() {
	for _, r := range s.mined() {
		if !s.hasEnoughMembers(r.members, r.permissions) {
			s.drop(r)
		}
	}
}

func (s *state) hasEnoughMembers(members, carried []int32) bool {
	if s.NoDeny && s.Bounds.MinUsersPerRole > 0 {
		members = s.gapFree(members, carried)
	}
	return len(members) >= max(1, s.Bounds.MinUsersPerRole)
}

// limitRoles keeps the roles that explain the most grants.
func (s *state) limitRoles() {
	roles := s.mined()
	room := s.Bounds.MaxRoles - len(s.approved)
	if len(roles) <= room {
		return
	}
	slices.SortStableFunc(roles, func(a, b *role) int {
		return cmp.Compare(len(b.members)*len(b.permissions), len(a.members)*len(a.permissions))
	})
	for _, r := range roles[room:] {
		s.drop(r)
	}
}

// limitRolesPerUser takes users out of their least useful roles, and lets the roles that
// they keep carry what was lost: a job takes over from its department. It reports
// whether it changed anything.
func (s *state) limitRolesPerUser() bool {
	if s.Bounds.MaxRolesPerUser == limits.None {
		return false
	}
	roles := slices.Concat(s.approved, s.mined())
	members := make([][]int32, len(roles))
	for i, r := range roles {
		members[i] = r.members
	}
	rolesOf := sets.Invert(members, s.users)
	if !slices.ContainsFunc(rolesOf, func(has []int32) bool { return len(has) > s.Bounds.MaxRolesPerUser }) {
		return false
	}
	reach := make([][]int32, len(roles))
	for i, r := range roles {
		reach[i] = r.permissions
		if !r.isApproved && !s.run.Over() {
			reach[i] = s.commonPermissions(r, false)
		}
	}
	given := sets.NewMarks(len(s.columns))
	for u, has := range rolesOf {
		if len(has) > s.Bounds.MaxRolesPerUser && !s.cancel.Stop(len(has)*len(s.rows[u])) {
			rolesOf[u] = s.mostUseful(int32(u), has, reach, given)
		}
	}
	for i, stayers := range sets.Invert(rolesOf, len(roles)) {
		s.setMembers(roles[i], stayers)
	}
	for _, r := range s.mined() {
		if len(r.members) > 0 && !s.run.Over() {
			if wider := s.commonPermissions(r, true); !s.isRejected(wider) {
				s.setPermissions(r, wider)
			}
		}
	}
	return true
}

// mostUseful picks as many of a user's roles as the limit allows: those that they are in
// today, then other approved ones, and then those that can give the most.
func (s *state) mostUseful(user int32, roles []int32, reach [][]int32, given *sets.Marks) []int32 {
	given.Clear()
	rank := float64(len(s.columns) + 1) // outweighs all that a role can give
	gain := func(r int32) float64 {
		n := 0.5 // so that a role which adds nothing is still kept, if there is room
		if int(r) < len(s.approved) {
			n += rank
			if sets.Has(s.Approved[r].Members, user) {
				n += rank
			}
		}
		for _, p := range reach[r] {
			if !given.Has(p) {
				n++
			}
		}
		return n
	}
	queue := sets.Greedy{Before: func(a, b int32) bool { return a < b }}
	for _, r := range roles {
		queue.Offer(r, gain(r))
	}
	var kept []int32
	for len(kept) < s.Bounds.MaxRolesPerUser {
		r, _ := queue.Best(gain)
		queue.Drop()
		given.AddAll(reach[r])
		kept = append(kept, r)
	}
	return kept
}

// commonPermissions returns a role's permissions, with as many others as the limits
// allow that nearly all its members hold, or only such as most get from no role.
func (s *state) commonPermissions(r *role, onlyStrays bool) []int32 {
	s.count(r.members)
	var offers []offer
	for _, p := range r.permissions {
		offers = append(offers, offer{p, float64(len(r.members) + 1)})
	}
	for _, p := range s.tally.touched {
		c := s.tally.of[p]
		isCommon := float64(c.held) >= nearlyEveryone*float64(len(r.members)) && len(r.members) > 1
		if isCommon && !sets.Has(r.permissions, p) && (!onlyStrays || 2*c.strays >= c.held) {
			offers = append(offers, offer{p, float64(c.held)})
		}
	}
	return permissionsOf(s.allowed(offers))
}
