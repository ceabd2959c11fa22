package tiling

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A side is the rows or the columns. Either is called a line.
type side struct {
	other   *side
	lines   [][]int32 // line → the lines of the other side with which it has a grant
	weights []int     // line → the users or permissions in it

	members [][]int32 // role → its lines, ascending; replaced but never changed
	sizes   []int     // role → the weight of its lines
	roles   [][]int32 // line → its roles, in any order

	marks   *sets.Marks
	scratch []int   // line → zero between uses
	tallies []tally // likewise
}

func newSide(lines, classes [][]int32, roles int) *side {
	s := &side{
		lines: lines, weights: make([]int, len(lines)),
		members: make([][]int32, roles), sizes: make([]int, roles), roles: make([][]int32, len(lines)),
		marks: sets.NewMarks(len(lines)), scratch: make([]int, len(lines)), tallies: make([]tally, len(lines)),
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
	s.members[role], s.sizes[role] = members, 0
	for _, line := range members {
		s.roles[line] = append(s.roles[line], role)
		s.sizes[role] += s.weights[line]
	}
}

// A board is a set of roles on a matrix, with a journal to take changes back.
type board struct {
	rows, columns *side
	inside        bool
	saved         int // the grants less the exceptions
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

// A layout is a copy of the roles on a board.
type layout struct {
	rows, columns [][]int32
	saved         int
}

func newBoard(p Problem) *board {
	m := p.Matrix
	b := &board{
		rows: newSide(m.Rows, m.Users, p.Roles), columns: newSide(m.Columns, m.Permissions, p.Roles),
		inside: p.Inside, fitter: newFitter(p.Roles),
	}
	b.rows.other, b.columns.other = b.columns, b.rows
	return b
}

// set replaces the lines of a role, and leaves saved to the caller.
func (b *board) set(s *side, role int32, members []int32) {
	b.budget.Spend(4 * (len(members) + len(s.members[role])))
	b.journal = append(b.journal, change{s, role, s.members[role]})
	s.set(role, members)
}

// undo goes back to when the journal was empty and saved was as given.
func (b *board) undo(saved int) {
	for _, c := range slices.Backward(b.journal) {
		c.side.set(c.role, c.members)
	}
	b.journal, b.saved = b.journal[:0], saved
}

func (b *board) layout() layout {
	b.budget.Spend(len(b.rows.members))
	return layout{slices.Clone(b.rows.members), slices.Clone(b.columns.members), b.saved}
}

func (b *board) restore(l layout) {
	for role := range l.rows {
		b.rows.set(int32(role), l.rows[role])
		b.columns.set(int32(role), l.columns[role])
	}
	b.journal, b.saved = b.journal[:0], l.saved
}

// markGranted marks on the other side what a line gets from its roles but one.
func (b *board) markGranted(s *side, line, except int32) {
	s.other.marks.Clear()
	for _, role := range s.roles[line] {
		if role != except {
			s.other.marks.AddAll(s.other.members[role])
			b.budget.Spend(len(s.other.members[role]))
		}
	}
}

// roles returns the roles that grant something.
func (b *board) roles() []draft.Role {
	var roles []draft.Role
	for role, rows := range b.rows.members {
		if columns := b.columns.members[role]; len(rows) > 0 && len(columns) > 0 {
			roles = append(roles, draft.Role{Rows: rows, Columns: columns})
		}
	}
	return roles
}
