package limited

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
)

// A model is a problem over single permissions, since a limit on their number can
// part equal ones. They are numbered by column, the commonest first. It is read-only.
type model struct {
	matrix   *reduced.Matrix
	maxRoles int // of a row
	maxSize  int // of a role

	permissions []int32 // number → index in the UPA
	first       []int32 // column → the number of its first permission
	rows        []set
	sizes       []int // of the rows
}

// newModel returns the model of p. Its only error is the context's.
func newModel(ctx context.Context, p Problem) (*model, error) {
	columns := p.Matrix.Columns
	all := len(p.Matrix.ColumnOf)
	m := &model{
		matrix:   p.Matrix,
		maxRoles: min(p.Limits.RolesPerUser(), all),
		maxSize:  min(p.Limits.PermissionsPerRole(), all),
		first:    make([]int32, len(columns)),
	}
	order := make([]int32, len(columns))
	for c := range order {
		order[c] = int32(c)
	}
	search.Sort(ctx, order, func(a, b int32) int {
		if n := len(columns[b]) - len(columns[a]); n != 0 {
			return n
		}
		return cmp.Or(slices.Compare(columns[a], columns[b]), cmp.Compare(a, b))
	})
	for _, c := range order {
		m.first[c] = int32(len(m.permissions))
		m.permissions = append(m.permissions, p.Matrix.Permissions[c]...)
	}
	watch := poll.New(ctx)
	for _, row := range p.Matrix.Rows {
		s := m.setOf(row)
		size := s.count()
		m.rows = append(m.rows, s)
		m.sizes = append(m.sizes, size)
		if watch.Stop(size) {
			break
		}
	}
	return m, ctx.Err()
}

// setOf returns the permissions in some columns.
func (m *model) setOf(columns []int32) set {
	numbers := make([]int32, 0, m.matrix.Width(columns))
	for _, c := range columns {
		for i := range int32(m.matrix.ColumnWeight(c)) {
			numbers = append(numbers, m.first[c]+i)
		}
	}
	slices.Sort(numbers)
	return setOf(numbers)
}

// rolesFor returns the fewest roles that hold so many permissions.
func (m *model) rolesFor(permissions int) int { return (permissions + m.maxSize - 1) / m.maxSize }
