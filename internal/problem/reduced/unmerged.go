package reduced

import (
	"context"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/matrix"
)

// Unmerged returns what [Grouped] does with [Apart] for both users and permissions, in a
// fraction of the time, since it compares nothing. Its only error is the context's.
func Unmerged(ctx context.Context, upa *matrix.UPA) (*Matrix, error) {
	m := &Matrix{UserNames: upa.Users(), PermissionNames: upa.Permissions()}
	rows := classes{of: make([]int32, 0, len(m.UserNames))}
	for u := range m.UserNames {
		if holdsNothing(upa, u) {
			m.Idle = append(m.Idle, int32(u))
			rows.skip()
		} else {
			rows.of = append(rows.of, int32(u-len(m.Idle)))
		}
	}
	m.RowOf = rows.of
	tasks := []func(){
		func() {
			rows.lines = make([][]int32, len(m.UserNames)-len(m.Idle))
			m.Rows = rows.lines
			m.Users = rows.members()
			m.copyRows(poll.New(ctx), upa)
		},
		func() { m.copyColumns(poll.New(ctx), upa) },
	}
	search.Each(len(tasks), func(i int) { tasks[i]() })
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func holdsNothing(upa *matrix.UPA, user int) bool {
	for range upa.Row(user) {
		return false
	}
	return true
}

func (m *Matrix) copyRows(watch *poll.Poll, upa *matrix.UPA) {
	block := make([]int32, 0, upa.Len())
	for row, users := range m.Users {
		from := len(block)
		for p := range upa.Row(int(users[0])) {
			block = append(block, int32(p))
		}
		m.Rows[row] = block[from:len(block):len(block)]
		if watch.Stop(len(m.Rows[row])) {
			return
		}
	}
}

func (m *Matrix) copyColumns(watch *poll.Poll, upa *matrix.UPA) {
	var columns classes
	block := make([]int32, 0, upa.Len())
	for p := range m.PermissionNames {
		from := len(block)
		for u := range upa.Column(p) {
			block = append(block, m.RowOf[u])
		}
		columns.lines = append(columns.lines, block[from:len(block):len(block)])
		columns.of = append(columns.of, int32(p))
		if watch.Stop(len(block) - from) {
			return
		}
	}
	m.Columns = columns.lines
	m.Permissions = columns.members()
	m.ColumnOf = columns.of
}
