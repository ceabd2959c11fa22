package reduced

import (
	"context"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// Split returns a matrix with the rows of m, in which each of the given sets of
// permissions is a set of whole columns. Its only error is the context's.
func (m *Matrix) Split(ctx context.Context, family [][]int32) (*Matrix, error) {
	split := *m
	split.Columns = nil
	split.Permissions = nil
	split.ColumnOf = make([]int32, len(m.ColumnOf))
	var keys sets.Index // of the columns: the sets that have it, and last the former column
	var key []int32
	watch := poll.New(ctx)
	for p, owners := range sets.Invert(family, len(m.ColumnOf)) {
		if watch.Stop(len(owners)) {
			return nil, ctx.Err()
		}
		former := m.ColumnOf[p]
		key = append(append(key[:0], owners...), int32(len(family))+former)
		column, isNew := keys.Add(key)
		if isNew {
			split.Columns = append(split.Columns, m.Columns[former])
			split.Permissions = append(split.Permissions, nil)
		}
		split.ColumnOf[p] = column
		split.Permissions[column] = append(split.Permissions[column], int32(p))
	}
	if len(split.Columns) > len(m.Columns) {
		split.Rows = sets.Invert(split.Columns, len(m.Rows))
	}
	return &split, ctx.Err()
}
