package limited

import (
	"context"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A result collects distinct roles over single permissions.
type result struct {
	permissions sets.Index
	rows        [][]int32 // role → its members, in any order and perhaps repeated
}

// add gives some ascending permissions to some rows.
func (r *result) add(permissions []int32, rows ...int32) {
	role, isNew := r.permissions.Adopt(permissions)
	if isNew {
		r.rows = append(r.rows, nil)
	}
	r.rows[role] = append(r.rows[role], rows...)
}

// over returns the roles, over a form of m whose columns they do not part.
func (r *result) over(ctx context.Context, m *reduced.Matrix) (*reduced.Matrix, []draft.Role, error) {
	split, err := m.Split(ctx, r.permissions.Sets)
	if err != nil {
		return nil, nil, err
	}
	roles := make([]draft.Role, len(r.rows))
	watch := poll.New(ctx)
	for i, permissions := range r.permissions.Sets {
		roles[i] = draft.Role{Rows: sets.Of(r.rows[i]), Columns: sets.Map(permissions, split.ColumnOf)}
		if watch.Stop(len(permissions) + len(r.rows[i])) {
			return nil, nil, ctx.Err()
		}
	}
	return split, roles, nil
}

// result returns the roles that have members.
func (s *state) result(ctx context.Context) (*reduced.Matrix, []draft.Role, error) {
	var found result
	var rows []int32
	watch := poll.New(ctx)
	for _, r := range s.roles {
		if watch.Stop(1 + r.size + len(r.members)) {
			return nil, nil, ctx.Err()
		}
		rows = rows[:0]
		for _, a := range r.members {
			rows = append(rows, a.row)
		}
		if len(rows) > 0 {
			found.add(sets.Map(r.needed.members(nil), s.permissions), rows...)
		}
	}
	return found.over(ctx, s.matrix)
}

// withoutSearch cuts the roles of the start to size. A row that then has too many gets
// roles of its own.
func withoutSearch(ctx context.Context, p Problem) (*reduced.Matrix, []draft.Role, error) {
	var found result
	watch := poll.New(ctx)
	give := func(columns []int32, rows ...int32) (stopped bool) {
		permissions := make([]int32, 0, p.Matrix.Width(columns))
		for _, c := range columns {
			permissions = append(permissions, p.Matrix.Permissions[c]...)
		}
		for part := range slices.Chunk(sets.Of(permissions), p.Limits.PermissionsPerRole()) {
			found.add(part, rows...)
			if watch.Stop(stepsPerLink*len(part) + len(rows)) {
				return true
			}
		}
		return false
	}
	overfull := p.overfullRows()
	for _, r := range p.Start {
		rows := slices.DeleteFunc(slices.Clone(r.Rows), func(row int32) bool { return overfull[row] })
		if len(rows) > 0 && give(r.Columns, rows...) {
			return nil, nil, ctx.Err()
		}
	}
	for row, columns := range p.Matrix.Rows {
		if overfull[row] && give(columns, int32(row)) {
			return nil, nil, ctx.Err()
		}
	}
	return found.over(ctx, p.Matrix)
}

// overfullRows tells for each row whether it has too many roles once those of the start
// are cut to size.
func (p Problem) overfullRows() []bool {
	counts := make([]int, len(p.Matrix.Rows))
	overfull := make([]bool, len(counts))
	for _, r := range p.Start {
		parts := p.Limits.RolesFor(p.Matrix.Width(r.Columns))
		for _, row := range r.Rows {
			counts[row] += parts
			overfull[row] = counts[row] > p.Limits.RolesPerUser()
		}
	}
	return overfull
}
