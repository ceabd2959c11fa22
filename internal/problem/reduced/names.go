package reduced

import "example.com/rolemine/internal/sets"

// ColumnsOf returns the columns of the named permissions, and the names that
// nobody holds.
func (m *Matrix) ColumnsOf(permissions []string) (columns []int32, foreign []string) {
	known, foreign := sets.Number(m.PermissionNames, permissions)
	return sets.Map(known, m.ColumnOf), foreign
}
