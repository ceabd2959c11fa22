package ermp

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/sets"
)

// A row has two options for each role: to take it, and to be denied it.
func takeOption(role int32) int32 { return 2 * role }
func denyOption(role int32) int32 { return 2*role + 1 }

// assignRows returns the best assignments to the columns of the roles, and
// whether they are proven so: ERMP, Edge ERMP or Minnoise ERMP. The roles must
// be exact, and for Errors the more promising ones should come first.
func assignRows(work allowance, m *reduced.Matrix, roles []draft.Role, goal flat.Goal) (solution, bool) {
	options := make([]option, 2*len(roles))
	prices := make([]int, len(roles))
	start := make([][]int32, len(m.Rows))
	none := sets.NewBits(len(m.Columns), nil)
	for i, role := range roles {
		r := int32(i)
		columns := sets.NewBits(len(m.Columns), role.Columns)
		options[takeOption(r)] = option{role: r, gives: columns, denies: none}
		options[denyOption(r)] = option{role: r, gives: none, denies: columns}
		prices[r] = rolePrice(goal.Objective, m.Width(role.Columns))
		for _, row := range role.Rows {
			start[row] = append(start[row], takeOption(r))
		}
		for _, row := range role.Denied {
			start[row] = append(start[row], denyOption(r))
		}
	}
	s := newStep(goal, m, options, prices)
	s.solve(work, start)
	found := make([]draft.Role, len(roles))
	for row, choice := range s.cheapest {
		for _, o := range choice.options {
			r := options[o].role
			found[r].Columns = roles[r].Columns
			switch {
			case o == denyOption(r):
				found[r].Denied = append(found[r].Denied, int32(row))
			case !slices.Contains(choice.options, denyOption(r)):
				found[r].Rows = append(found[r].Rows, int32(row))
			}
		}
	}
	errors := 0
	if goal.Objective == flat.Errors {
		errors = s.least
	}
	return newSolution(m, inUse(found), errors), !s.cutShort
}

// assignColumns returns the best columns for the members of exact roles, and
// whether they are proven so. For Roles, that is Reverse ERMP.
func assignColumns(work allowance, m *reduced.Matrix, roles []draft.Role, objective flat.Objective) (solution, bool) {
	options := make([]option, len(roles))
	prices := make([]int, len(roles))
	start := make([][]int32, len(m.Columns))
	for r, role := range roles {
		options[r] = option{int32(r), sets.NewBits(len(m.Rows), role.Rows), sets.NewBits(len(m.Rows), role.Denied)}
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
			found[r].Columns = append(found[r].Columns, int32(c))
			found[r].Rows = roles[r].Rows
			found[r].Denied = roles[r].Denied
		}
	}
	return newSolution(m, inUse(found), 0), !s.cutShort
}

// rolePrice returns the cost of a role with so many edges in the fixed factor.
func rolePrice(objective flat.Objective, edges int) int {
	switch objective {
	case flat.Roles:
		return 1
	case flat.Edges:
		return edges
	default:
		return 0
	}
}
