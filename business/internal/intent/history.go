package intent

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A Batch is permissions that several people each gained, or lost, on one day and with
// nothing else. That is how a role is given and taken.
type Batch struct {
	Permissions []int32
	Users       []int32 // those among them who are in the matrix
	Days        int     // on how many different ones it happened
}

// useHistory takes the batches, which come the commonest first, as evidence that the
// matrix cannot give: of a role with few members left, and of two that have the same.
func (s *state) useHistory() {
	if len(s.Batches) == 0 {
		return
	}
	carriers := make([][]*role, len(s.columns))
	for _, r := range s.mined() {
		for _, p := range r.permissions {
			carriers[p] = append(carriers[p], r)
		}
	}
	for _, b := range s.Batches {
		if s.budget.Spent() {
			return
		}
		around := carriers[b.Permissions[0]]
		if i := slices.IndexFunc(around, b.splits); i >= 0 {
			r := around[i]
			s.setPermissions(r, sets.Minus(nil, r.permissions, b.Permissions))
			s.add(&role{permissions: b.Permissions, members: r.members})
			continue
		}
		if !s.mayCarry(b.Permissions) {
			continue
		}
		r := &role{permissions: b.Permissions}
		s.add(r)
		s.admitOutsiders(r, func(st standing) bool { return st.lacked == 0 && st.strays == st.held })
		if len(r.members) < 2 {
			s.drop(r)
		}
	}
}

// splits reports whether most members of an ordinary role got the batch apart from the
// rest of it. On one or two days, it would only be an addition to the role.
func (b Batch) splits(r *role) bool {
	return r.rule == nil && b.Days >= 3 && len(r.permissions)-len(b.Permissions) >= 2 &&
		sets.Subset(b.Permissions, r.permissions) && 2*sets.Common(b.Users, r.members) > len(r.members)
}
