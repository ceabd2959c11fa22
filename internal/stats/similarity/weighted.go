package similarity

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A weighted matrix stands for one in which each row and each column occurs as
// often as its weight says.
type weighted struct {
	rows, columns           [][]int32
	rowWeight, columnWeight []uint64
}

func weigh(m *reduced.Matrix) weighted {
	count := func(classes [][]int32) []uint64 {
		weights := make([]uint64, len(classes))
		for i, class := range classes {
			weights[i] = uint64(len(class))
		}
		return weights
	}
	return weighted{m.Rows, m.Columns, count(m.Users), count(m.Permissions)}
}

func (w weighted) transposed() weighted {
	return weighted{w.columns, w.rows, w.columnWeight, w.rowWeight}
}

// pick returns the matrix of the given rows, in that order.
func (w weighted) pick(ctx context.Context, rows []int32) weighted {
	picked := weighted{
		rows:         make([][]int32, len(rows)),
		rowWeight:    make([]uint64, len(rows)),
		columnWeight: w.columnWeight,
	}
	for i, r := range rows {
		picked.rows[i] = w.rows[r]
		picked.rowWeight[i] = w.rowWeight[r]
	}
	picked.columns = sets.InvertUntil(poll.New(ctx), picked.rows, len(w.columns))
	return picked
}

// Reduced returns a part with its equal users and equal permissions merged, or nil if
// the context ends.
func (m *Meter) Reduced(part Part) *reduced.Matrix {
	matrix, _ := m.reduce(part)
	return matrix
}

// reduce merges the equal users and the equal permissions of a part, leaving
// out those who hold nothing. It numbers the permissions anew, the most widely
// held first, and returns their old numbers. The matrix is nil if the context ends.
func (m *Meter) reduce(part Part) (matrix *reduced.Matrix, permissions []int32) {
	permissions = m.countHolders(part)
	defer m.forget(permissions)
	slices.SortFunc(permissions, func(p, q int32) int {
		return cmp.Or(cmp.Compare(m.byPermission[q], m.byPermission[p]), cmp.Compare(p, q))
	})
	for i, p := range permissions {
		m.byPermission[p] = int32(i)
	}
	rows := make([][]int32, 0, len(part))
	block := make([]int32, 0, part.Grants())
	for _, row := range part {
		if m.watch.Stop(len(row)) {
			return nil, permissions
		}
		from := len(block)
		for _, p := range row {
			block = append(block, m.byPermission[p])
		}
		if len(row) > 0 {
			rows = append(rows, block[from:len(block):len(block)])
		}
	}
	const span = 1 << 12 // rows: a small part is sorted without a goroutine
	search.Spans(len(rows), span, func() func(from, to int) {
		watch := poll.New(m.ctx)
		return func(from, to int) {
			for r := from; r < to && !watch.Stop(len(rows[r])); r++ {
				rows[r] = sets.Of(rows[r])
			}
		}
	})
	if m.ctx.Err() != nil {
		return nil, permissions
	}
	matrix, err := reduced.OfRows(m.ctx, rows, len(permissions))
	if err != nil {
		return nil, permissions
	}
	return matrix, permissions
}

// series returns 0..n-1.
func series(n int) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}
