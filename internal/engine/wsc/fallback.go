package wsc

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// The solutions of this file take no state and no search, and so are there however
// early the time runs out. They also bound the result, which a search that is caught
// in a local optimum would not. They are of no use once the context has ended.

// withoutRoles returns the kept roles, and direct grants or a role for each row.
func (m *model) withoutRoles(run *search.Run) *solution { return m.priced(run, m.besideKept(nil)) }

// asGiven returns a start as a solution, or nil if it has too many roles.
func (m *model) asGiven(run *search.Run, start []listedRole) *solution {
	roles := m.valid(run, start)
	if len(roles) > m.MaxRoles {
		return nil
	}
	return m.priced(run, roles)
}

// valid returns the kept roles and those of a start, less the roles and the members
// that the matrix or the limits rule out. It leaves MaxRoles to its caller.
func (m *model) valid(run *search.Run, start []listedRole) []listedRole {
	roles := m.besideKept(start)
	w := m.newWalker(run, roles)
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
		isAllowed[r] = (m.topLevel == 0 || role.level <= m.topLevel) &&
			!slices.ContainsFunc(role.juniors, func(j int32) bool { return !isAllowed[j] }) && w.mayBeCarried(r)
	}
	w.keepValidMembers(isAllowed)
	return w.inUse(isAllowed)
}

// fitsUnder reports whether a role gains nothing by inheriting a kept one.
func (m *model) fitsUnder(kept, senior listedRole) bool {
	return sets.Subset(kept.set, senior.set) && !m.isClosed(kept.identity) &&
		(m.topLevel == 0 || kept.level < senior.level)
}

// byLevel returns the places of the roles of a start, every junior before its seniors.
// The kept ones come first.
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

// priced returns valid roles as a solution, at the cost that a state would give it.
// Where direct grants are forbidden, it gives a row a role for them if it may.
func (m *model) priced(run *search.Run, roles []listedRole) *solution {
	s := &solution{roles: roles, directRow: none}
	w := m.newWalker(run, roles)
	for r := range roles {
		s.cost += w.costOfRole(int32(r))
	}
	var (
		r       rates
		private sets.Index
	)
	for i, assigned := range m.assignments(roles) {
		row := int32(i)
		m.setRowRates(&r, row)
		for _, place := range assigned {
			s.cost += r.ofPart(entry{isCurrent: m.assignedNow(row, roles[place].origin)})
		}
		uncovered := w.uncovered(m.rows[row], m.givenTo(row), assigned)
		load := m.rebated(&r, uncovered, m.directNow(row))
		switch {
		case len(uncovered) == 0:
		case m.noDirect && m.privateRoles:
			s.cost += r.ofUncovered(load)
			m.addPrivate(s, &private, row, uncovered)
		default:
			s.cost += r.permission * load
			s.directRow = row
		}
	}
	return s
}

// rebated counts the permissions of some columns, less the rebate on those that their
// node holds by itself in the current roles.
func (m *model) rebated(r *rates, columns, own []int32) float64 {
	return float64(m.width(columns)) - r.rebate*float64(m.width(sets.Intersect(nil, columns, own)))
}
