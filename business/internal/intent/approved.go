package intent

import "slices"

// placeApproved lets the members of the approved roles follow the matrix. The surest
// claims come first, so that someone who changed jobs is in the new role before the old
// one, of which they still hold the common part, is asked whether it needs them.
func (s *state) placeApproved() {
	widestFirst := make([]int32, len(s.Approved))
	for i := range s.Approved {
		widestFirst[i] = int32(i)
		s.approved = append(s.approved, &role{isApproved: true, isPlaced: true})
	}
	slices.SortStableFunc(widestFirst, func(a, b int32) int { return s.Carrying.Size(b) - s.Carrying.Size(a) })

	// What a role carries is written out only while it has members, or may get some. For
	// all the roles of a long chain, that would take quadratic memory.
	each := func(isConcerned func(i int32) bool, admit func(r *role, a Approved)) {
		for _, i := range widestFirst {
			if s.cancel.Stop(0) || !isConcerned(i) {
				continue
			}
			r := s.approved[i]
			if r.permissions == nil {
				r.permissions = s.Carrying.Set(i)
			}
			admit(r, s.Approved[i])
			if len(r.members) == 0 {
				r.permissions = nil
			}
			s.cancel.Stop(s.Carrying.Size(i))
		}
	}
	hasClaims := func(i int32) bool { return len(s.Approved[i].Members)+len(s.Approved[i].Selected) > 0 }
	each(hasClaims, func(r *role, a Approved) {
		s.admit(r, a.Excused, func(standing) bool { return true })
		s.admit(r, a.Members, func(st standing) bool { return st.lacked == 0 })
		s.admit(r, a.Selected, standing.followsRule)
	})
	each(s.mayExplain(), func(r *role, _ Approved) { s.admitOutsiders(r, holdsAll) })
	each(hasClaims, func(r *role, a Approved) {
		s.admit(r, a.Members, func(st standing) bool { return st.followsRule() && st.strays >= st.newGaps })
	})
	// A newcomer with gaps needs better grounds than a member does.
	each(s.mayExplain(), func(r *role, _ Approved) {
		s.admitOutsiders(r, func(st standing) bool {
			return s.lacksLittle(st) && st.strays > 2*st.newGaps && 2*st.strays > st.held
		})
	})
}

// mayExplain returns a test of whether there is time to ask outsiders into an approved
// role, and whether it carries a permission that somebody gets from no role.
func (s *state) mayExplain() func(i int32) bool {
	hasStrays := make([]bool, len(s.Approved))
	left := func(p int32) bool { return s.strays[p] > 0 }
	for _, i := range s.Carrying.Order() {
		parent := s.Carrying.Parent(i)
		hasStrays[i] = parent >= 0 && hasStrays[parent] || slices.ContainsFunc(s.Carrying.Added(i), left)
	}
	return func(i int32) bool { return hasStrays[i] && !s.budget.Spent() }
}
