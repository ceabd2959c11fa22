package wsc

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// The solutions of this file take no state and no search, and so are there however
// early the time runs out. They also bound the result, which a search that is caught
// in a local optimum would not.

// withoutRoles returns the kept roles, and direct grants or a role for each row.
func (m *model) withoutRoles() *solution { return m.priced(m.admit(nil, nil)) }

// unchanged returns the current roles, less the roles and the members that the matrix
// or the limits rule out. It returns nil if they are too many.
func (m *model) unchanged() *solution {
	roles := m.besideKept(m.listCurrent())
	isAllowed := make([]bool, len(roles))
	for _, r := range byLevel(roles) {
		role := &roles[r]
		if role.kept != none {
			isAllowed[r] = true
			continue
		}
		role.juniors = slices.DeleteFunc(role.juniors, func(j int32) bool {
			// A kept role need not be what the current one of its name was.
			return roles[j].kept != none && !m.fitsUnder(roles[j], *role)
		})
		isAllowed[r] = m.mayCarry(role.set) && (m.topLevel == 0 || role.level <= m.topLevel) &&
			!slices.ContainsFunc(role.juniors, func(j int32) bool { return !isAllowed[j] })
	}
	m.keepValidMembers(roles, isAllowed)
	m.requireMembers(roles, isAllowed)
	roles = only(roles, isAllowed)
	if len(roles) > m.MaxRoles {
		return nil
	}
	return m.priced(roles)
}

// fitsUnder reports whether a role gains nothing by inheriting a kept one.
func (m *model) fitsUnder(kept, senior listedRole) bool {
	return sets.Subset(kept.set, senior.set) && !m.isClosed(kept.identity) &&
		(m.topLevel == 0 || kept.level < senior.level)
}

// byLevel returns the places of the roles, every junior before its seniors. The kept
// ones come first.
func byLevel(roles []listedRole) []int32 {
	order := make([]int32, len(roles))
	for i := range order {
		order[i] = int32(i)
	}
	rank := func(r int32) int32 {
		if roles[r].kept != none {
			return 0
		}
		return roles[r].level
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(rank(a), rank(b)) })
	return order
}

// keepValidMembers leaves in each allowed role the rows that hold all of it, while
// they may have more roles.
func (m *model) keepValidMembers(roles []listedRole, isAllowed []bool) {
	held := sets.NewMarks(len(m.extra))
	var r rates
	for row, assigned := range m.takeMembers(roles) {
		held.Clear()
		held.AddAll(m.rows[row])
		m.setRowRates(&r, int32(row))
		room := r.maxParts
		for _, place := range assigned {
			role := &roles[place]
			if room > 0 && isAllowed[place] && !m.isClosed(role.identity) && held.HasAll(role.set) {
				role.rows = append(role.rows, int32(row))
				room--
			}
		}
	}
}

// takeMembers empties the roles, and returns those that each row had.
func (m *model) takeMembers(roles []listedRole) [][]int32 {
	assigned := m.assignments(roles)
	for i := range roles {
		roles[i].rows = nil
	}
	return assigned
}

// assignments returns the roles that each row has.
func (m *model) assignments(roles []listedRole) [][]int32 {
	members := make([][]int32, len(roles))
	for i := range roles {
		members[i] = roles[i].rows
	}
	return sets.Invert(members, len(m.rows))
}

// requireMembers disallows the roles that have neither enough members nor a senior.
func (m *model) requireMembers(roles []listedRole, isAllowed []bool) {
	hasSenior := make([]bool, len(roles))
	for _, r := range slices.Backward(byLevel(roles)) {
		members := 0
		for _, row := range roles[r].rows {
			members += int(m.weights[row])
		}
		if members < m.MinUsersPerRole && !hasSenior[r] && roles[r].kept == none {
			isAllowed[r] = false
		}
		for _, junior := range roles[r].juniors {
			hasSenior[junior] = hasSenior[junior] || isAllowed[r]
		}
	}
}

// only returns the chosen roles, which inherit only from each other.
func only(roles []listedRole, isChosen []bool) []listedRole {
	var chosen []listedRole
	places := make([]int32, len(roles))
	for r, role := range roles {
		if isChosen[r] {
			places[r] = int32(len(chosen))
			chosen = append(chosen, role)
		}
	}
	for i := range chosen {
		chosen[i].juniors = sets.Map(chosen[i].juniors, places)
	}
	return chosen
}

// priced returns valid roles as a solution, at the cost that a state would give it.
// Where direct grants are forbidden, it gives a row a role for them if it may.
func (m *model) priced(roles []listedRole) *solution {
	s := &solution{roles: roles, directRow: none}
	var (
		r         rates
		uncovered []int32
		private   sets.Index
	)
	covered := sets.NewMarks(len(m.extra))
	for _, role := range roles {
		if role.kept != none {
			continue
		}
		m.setRoleRates(&r, role.origin)
		s.cost += r.base
		for _, junior := range role.juniors {
			s.cost += r.ofPart(entry{isCurrent: m.inheritsNow(role.origin, roles[junior].origin)})
		}
		uncovered = notCovered(uncovered[:0], role.set, nil, roles, role.juniors, covered)
		s.cost += r.permission * m.rebated(&r, uncovered, m.ownNow(role.origin))
	}
	for row, assigned := range m.assignments(roles) {
		m.setRowRates(&r, int32(row))
		for _, place := range assigned {
			s.cost += r.ofPart(entry{isCurrent: m.assignedNow(int32(row), roles[place].origin)})
		}
		uncovered = notCovered(uncovered[:0], m.rows[row], m.givenTo(int32(row)), roles, assigned, covered)
		load := m.rebated(&r, uncovered, m.directNow(int32(row)))
		switch {
		case len(uncovered) == 0:
		case m.noDirect && m.privateRoles:
			s.cost += r.ofUncovered(load)
			m.addPrivate(s, &private, int32(row), uncovered)
		default:
			s.cost += r.permission * load
			s.directRow = int32(row)
		}
	}
	return s
}

// notCovered appends to dst the columns of set that are neither given nor in a part.
func notCovered(dst, set, given []int32, roles []listedRole, parts []int32, covered *sets.Marks) []int32 {
	covered.Clear()
	covered.AddAll(given)
	for _, part := range parts {
		covered.AddAll(roles[part].set)
	}
	for _, c := range set {
		if !covered.Has(c) {
			dst = append(dst, c)
		}
	}
	return dst
}

// rebated counts the permissions of some columns, less the rebate on those that their
// node holds by itself in the current roles.
func (m *model) rebated(r *rates, columns, own []int32) float64 {
	return float64(m.width(columns)) - r.rebate*float64(m.width(sets.Intersect(nil, columns, own)))
}
