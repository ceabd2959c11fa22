package attribute

import (
	"math"
	"slices"
)

// This file keeps the counts of a state up to date as its roles change.

// The budget counts steps of about one memory access.
const (
	visitSteps  = 4   // to handle one member of a list
	lookupSteps = 12  // to find one grant by binary search
	editSteps   = 100 // for an edit of a role, however small
)

// cover makes role r give the permissions to the users (sign +1), or cease to (-1).
func (s *state) cover(r int32, users, permissions []int32, sign int32) {
	s.budget.Spend(lookupSteps * len(users) * len(permissions))
	if len(users) == 0 || len(permissions) == 0 {
		return
	}
	alone := make([]int32, len(permissions))
	for _, u := range users {
		for i, permission := range permissions {
			at := s.cell(u, permission)
			if at < 0 {
				s.deny(u, permission, int(sign))
				alone[i] -= sign
				continue
			}
			c := &s.cells[at]
			others := *c
			c.count += sign
			c.roles ^= r
			if sign < 0 {
				others = *c
			}
			switch others.count {
			case 0:
				alone[i] += sign
				s.uncovered[u] -= sign
				s.total.exceptions -= int(sign)
				s.total.changes -= int(sign) * s.baseline.directChange(at)
			case 1:
				*s.roles[others.roles].soleOf(permission) -= sign
				if n := len(s.overlapped); sign > 0 && (n == 0 || s.overlapped[n-1] != others.roles) {
					s.overlapped = append(s.overlapped, others.roles)
				}
			}
		}
	}
	for i, permission := range permissions {
		*s.roles[r].soleOf(permission) += alone[i]
	}
}

func (r *role) soleOf(permission int32) *int32 {
	at, _ := slices.BinarySearch(r.carried, permission)
	return &r.sole[at]
}

func (s *state) deny(user, permission int32, sign int) {
	key := [2]int32{user, permission}
	s.total.exceptions -= len(s.denied)
	s.denied[key] += sign
	if s.denied[key] == 0 {
		delete(s.denied, key)
	}
	s.total.exceptions += len(s.denied)
}

// retally brings the total up to date with one role.
func (s *state) retally(r int32) {
	role := &s.roles[r]
	var t tally
	if role.live {
		t = tally{
			roles:        1,
			permissions:  len(role.own) + len(role.foreign),
			inheritances: len(role.juniors),
			conditions:   role.ruleLength(),
			membership:   math.Sqrt(float64(role.size()) * float64(role.bound)),
			changes:      s.changes(role),
			absent:       len(role.absent),
		}
		if role.ruled && len(role.conditions) == 0 {
			t.emptyRules = 1
		}
		// A senior's members count as its junior's, and it has enough of them.
		if !role.kept && role.size() < s.MinUsersPerRole && len(role.seniors) == 0 {
			t.violations = 1
		}
	}
	before := s.jointViolations()
	s.total = s.total.plus(-1, role.tally).plus(+1, t)
	s.total.violations += s.jointViolations() - before
	role.tally = t
}

// jointViolations counts the breaches that are no single role's.
func (s *state) jointViolations() int {
	n := max(0, s.total.roles-s.MaxRoles)
	if s.total.absent > 0 && s.total.emptyRules > 0 {
		n++ // the rule would select someone who holds nothing
	}
	return n
}
