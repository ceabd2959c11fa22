package tiling

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A side is the rows or the columns. Either is called a line.
type side struct {
	other   *side
	lines   [][]int32 // line → the lines of the other side with which it has a grant
	weights []int     // line → the users or permissions in it

	maxRoles int // of a line
	maxSize  int // of a role, by the weight of its lines

	members [][]int32 // role → its lines, ascending; replaced but never changed
	sizes   []int     // role → the weight of its lines
	roles   [][]int32 // line → its roles, in any order

	marks   *sets.Marks
	scratch []int   // line → zero between uses
	tallies []tally // likewise
}

func newSide(lines, classes [][]int32, roles int) *side {
	s := &side{
		lines:    lines,
		maxRoles: limits.None,
		maxSize:  limits.None,
		weights:  make([]int, len(lines)),
		members:  make([][]int32, roles),
		sizes:    make([]int, roles),
		roles:    make([][]int32, len(lines)),
		marks:    sets.NewMarks(len(lines)),
		scratch:  make([]int, len(lines)),
		tallies:  make([]tally, len(lines)),
	}
	for line, class := range classes {
		s.weights[line] = len(class)
	}
	return s
}

// set replaces the lines of a role.
func (s *side) set(role int32, members []int32) {
	for _, line := range s.members[role] {
		roles := s.roles[line]
		last := len(roles) - 1
		roles[slices.Index(roles, role)] = roles[last]
		s.roles[line] = roles[:last]
	}
	s.members[role] = members
	s.sizes[role] = 0
	for _, line := range members {
		s.roles[line] = append(s.roles[line], role)
		s.sizes[role] += s.weights[line]
	}
}

// A state is a set of roles on a matrix, with a journal to take changes back.
type state struct {
	rows, columns *side
	inside        bool
	limited       bool // a side has a limit
	saved         int  // the grants less the exceptions
	journal       []change
	budget        *search.Budget
	fitter
}

// A change remembers the former lines of a role.
type change struct {
	side    *side
	role    int32
	members []int32
}

// A snapshot is a copy of the roles of a state.
type snapshot struct {
	rows, columns [][]int32
	saved         int
}

func newState(p Problem) *state {
	m := p.Matrix
	st := &state{
		rows: newSide(m.Rows, m.Users, p.Roles), columns: newSide(m.Columns, m.Permissions, p.Roles),
		inside: p.Inside, fitter: newFitter(p.Roles),
	}
	st.rows.other, st.columns.other = st.columns, st.rows
	st.limited = p.Limits != limits.Flat{}
	st.rows.maxRoles = p.Limits.RolesPerUser()
	st.columns.maxSize = p.Limits.PermissionsPerRole()
	return st
}

// set replaces the lines of a role, and leaves saved to the caller.
func (st *state) set(s *side, role int32, members []int32) {
	st.budget.Spend(4 * (len(members) + len(s.members[role])))
	st.journal = append(st.journal, change{s, role, s.members[role]})
	s.set(role, members)
}

// undo goes back to when the journal was empty and saved was as given.
func (st *state) undo(saved int) {
	for _, c := range slices.Backward(st.journal) {
		c.side.set(c.role, c.members)
	}
	st.journal = st.journal[:0]
	st.saved = saved
}

func (st *state) snapshot() snapshot {
	st.budget.Spend(len(st.rows.members))
	return snapshot{slices.Clone(st.rows.members), slices.Clone(st.columns.members), st.saved}
}

func (st *state) restore(l snapshot) {
	for role := range l.rows {
		st.rows.set(int32(role), l.rows[role])
		st.columns.set(int32(role), l.columns[role])
	}
	st.journal = st.journal[:0]
	st.saved = l.saved
}

// markGranted marks on the other side what a line gets from its roles but one.
func (st *state) markGranted(s *side, line, except int32) {
	s.other.marks.Clear()
	for _, role := range s.roles[line] {
		if role != except {
			s.other.marks.AddAll(s.other.members[role])
			st.budget.Spend(len(s.other.members[role]))
		}
	}
}

// roles returns the roles that grant something.
func (st *state) roles() []draft.Role {
	var roles []draft.Role
	for role, rows := range st.rows.members {
		if columns := st.columns.members[role]; len(rows) > 0 && len(columns) > 0 {
			roles = append(roles, draft.Role{Rows: rows, Columns: columns})
		}
	}
	return roles
}
