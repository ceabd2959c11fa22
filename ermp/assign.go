package ermp

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
)

// assignRows returns the best assignments to the columns of the roles, and
// whether they are proven so: ERMP, Edge ERMP or Minnoise ERMP. The roles must
// be exact, and for Errors the more promising ones should come first.
func assignRows(work allowance, m *reduced.Matrix, roles []draft.Role, goal flat.Goal) (solution, bool) {
	var options []option // to take role r is 2r, and to be denied it 2r+1
	none, prices := newVector(len(m.Columns), nil), make([]int, len(roles))
	start := make([][]int32, len(m.Rows))
	for r, role := range roles {
		columns := newVector(len(m.Columns), role.Columns)
		options = append(options, option{int32(r), columns, none}, option{int32(r), none, columns})
		prices[r] = rolePrice(goal.Objective, m.Width(role.Columns))
		for sign, rows := range [][]int32{role.Rows, role.Denied} {
			for _, row := range rows {
				start[row] = append(start[row], int32(2*r+sign))
			}
		}
	}
	s := newStep(goal, m, options, prices)
	s.solve(work, start)
	found, errors := make([]draft.Role, len(roles)), 0
	for row, choice := range s.cheapest {
		for _, o := range choice.options {
			role := &found[o/2]
			if role.Columns = roles[o/2].Columns; o%2 == 0 {
				role.Rows = append(role.Rows, int32(row))
			} else if role.Denied = append(role.Denied, int32(row)); slices.Contains(choice.options, o-1) {
				role.Rows = slices.DeleteFunc(role.Rows, func(member int32) bool { return member == int32(row) })
			}
		}
	}
	if goal.Objective == flat.Errors {
		errors = s.least
	}
	return newSolution(m, inUse(found), errors), !s.cutShort
}

// assignColumns returns the best columns for the members of exact roles, and
// whether they are proven so. For Roles, that is Reverse ERMP.
func assignColumns(work allowance, m *reduced.Matrix, roles []draft.Role, objective flat.Objective) (solution, bool) {
	options, prices := make([]option, len(roles)), make([]int, len(roles))
	start := make([][]int32, len(m.Columns))
	for r, role := range roles {
		options[r] = option{int32(r), newVector(len(m.Rows), role.Rows), newVector(len(m.Rows), role.Denied)}
		prices[r] = rolePrice(objective, m.Height(role.Rows)+m.Height(role.Denied))
		for _, c := range role.Columns {
			start[c] = append(start[c], int32(r))
		}
	}
	s := newStep(flat.Goal{Objective: objective}, m.Transposed(), options, prices)
	s.solve(work, start)
	found := make([]draft.Role, len(roles))
	for c, choice := range s.cheapest {
		for _, r := range choice.options {
			found[r] = draft.Role{Columns: append(found[r].Columns, int32(c)), Rows: roles[r].Rows, Denied: roles[r].Denied}
		}
	}
	return newSolution(m, inUse(found), 0), !s.cutShort
}

// rolePrice returns the cost of a role with so many edges in the fixed factor.
func rolePrice(objective flat.Objective, edges int) int {
	return [...]int{flat.Roles: 1, flat.Edges: edges, flat.Errors: 0}[objective]
}
