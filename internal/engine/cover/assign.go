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
	members := make([][]int32, len(roles))
	columns := make([][]int32, len(roles))
	for i, r := range roles {
		members[i], columns[i] = r.Rows, r.Columns
	}
	rolesOf := sets.Invert(columns, len(m.Columns))
	search.Spans(len(rolesOf), columnsPerTask, func() func(from, to int) {
		picker := sets.NewPicker(len(m.Rows))
		return func(from, to int) {
			for c := from; c < to && run.Err() == nil; c++ {
				if len(rolesOf[c]) > 1 {
					rolesOf[c] = append(rolesOf[c][:0], picker.Pick(members, rolesOf[c])...)
				}
			}
		}
	})
	for i, kept := range sets.Invert(rolesOf, len(roles)) {
		roles[i].Columns = kept
	}
	return run.Err()
}

// Used drops, in place, the roles that have no member.
func Used(roles []draft.Role) []draft.Role {
	return slices.DeleteFunc(roles, func(r draft.Role) bool { return len(r.Rows) == 0 })
}
