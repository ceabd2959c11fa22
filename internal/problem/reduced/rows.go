package reduced

import (
	"context"

	"example.com/rolemine/internal/sets"
)

// OfRows reduces a matrix without names, given as one non-empty set for each
// user over the permissions 0..permissions-1, each of which has a holder. It
// takes over the memory of the sets. Its only error is the context's.
func OfRows(ctx context.Context, held [][]int32, permissions int) (*Matrix, error) {
	var rows, columns classes
	for u, line := range held {
		if u%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		rows.add(line, nil, u)
	}
	for p, holders := range sets.Invert(rows.lines, permissions) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		columns.add(holders, nil, p)
	}
	m := &Matrix{
		Rows: rows.lines, Users: rows.members(), RowOf: rows.of,
		Columns: columns.lines, Permissions: columns.members(), ColumnOf: columns.of,
	}
	if len(m.Columns) < permissions {
		m.mergeColumns()
	}
	return m, ctx.Err()
}
