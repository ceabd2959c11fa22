package cover

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// The lines in one parallel task: enough to repay handing it out, and few enough
// to share out long lines evenly. Columns tend to be the longer.
const (
	rowsPerTask    = 64
	columnsPerTask = 16
)

// Assign gives each row few of the roles that lie inside it, and none that it
// can do without, so that it gets every column that those roles can give. The
// roles are ascending sets of columns, and need not cover m. The result has
// them in their order, sharing their memory, and Rows is empty for a role that
// nobody needs.
//
// Assign ignores the time limit. Its only error is the context's.
func Assign(run *search.Run, m *reduced.Matrix, roles [][]int32) ([]draft.Role, error) {
	if assigned := assignSingles(m, roles); assigned != nil {
		return assigned, run.Err()
	}
	index := sets.NewSubsets(roles, m.Columns)
	rolesOf := make([][]int32, len(m.Rows))
	search.Spans(len(m.Rows), rowsPerTask, func() func(from, to int) {
		var inside []int32
		scratch := sets.NewMarks(len(m.Columns))
		picker := sets.NewPicker(len(m.Columns))
		return func(from, to int) {
			for row := from; row < to && run.Err() == nil; row++ {
				inside = index.Within(inside[:0], m.Rows[row], scratch)
				rolesOf[row] = slices.Clone(picker.Pick(roles, inside))
			}
		}
	})
	if err := run.Err(); err != nil {
		return nil, err
	}
	assigned := make([]draft.Role, len(roles))
	for role, rows := range sets.Invert(rolesOf, len(roles)) {
		assigned[role] = draft.Role{Columns: roles[role], Rows: rows}
	}
	return assigned, nil
}

// assignSingles is Assign for one role for each column, where nobody has a
// choice. For other roles it returns nil.
func assignSingles(m *reduced.Matrix, roles [][]int32) []draft.Role {
	for c, columns := range roles {
		if len(columns) != 1 || int(columns[0]) != c {
			return nil
		}
	}
	assigned := make([]draft.Role, len(roles))
	for c, columns := range roles {
		assigned[c] = draft.Role{Columns: columns, Rows: slices.Clone(m.Columns[c])}
	}
	return assigned
}

// Trim takes from flat roles, in place, each column that all their members get
// from another role too. If no member was needless before, none is afterwards.
// Its only error is the context's.
func Trim(run *search.Run, m *reduced.Matrix, roles []draft.Role) error {
	members, columns := sides(roles)
	for i, kept := range prune(run, columns, len(m.Columns), members, len(m.Rows)) {
		roles[i].Columns = kept
	}
	return run.Err()
}

// Tidy takes from flat roles, in place, the members and then the columns that other
// roles make needless, and the roles that are left empty. They grant what they did.
// Its only error is the context's.
func Tidy(run *search.Run, m *reduced.Matrix, roles []draft.Role) ([]draft.Role, error) {
	members, columns := sides(roles)
	for i, kept := range prune(run, members, len(m.Rows), columns, len(m.Columns)) {
		roles[i].Rows = kept
	}
	roles = Used(roles)
	return roles, Trim(run, m, roles)
}

func sides(roles []draft.Role) (rows, columns [][]int32) {
	for _, r := range roles {
		rows = append(rows, r.Rows)
		columns = append(columns, r.Columns)
	}
	return rows, columns
}

// prune returns the lines of each role on one side, over 0..n-1, without those that
// other roles serve as well. The roles' lines on the other side are over 0..nAcross-1.
func prune(run *search.Run, lines [][]int32, n int, across [][]int32, nAcross int) [][]int32 {
	rolesOf := sets.Invert(lines, n)
	search.Spans(n, columnsPerTask, func() func(from, to int) {
		picker := sets.NewPicker(nAcross)
		return func(from, to int) {
			for line := from; line < to && run.Err() == nil; line++ {
				if len(rolesOf[line]) > 1 {
					rolesOf[line] = append(rolesOf[line][:0], picker.Pick(across, rolesOf[line])...)
				}
			}
		}
	})
	return sets.Invert(rolesOf, len(lines))
}

// Used drops, in place, the roles that have no member.
func Used(roles []draft.Role) []draft.Role {
	return slices.DeleteFunc(roles, func(r draft.Role) bool { return len(r.Rows) == 0 })
}
