// Package reduced is the matrix that miners search: equal users are merged
// into one row and equal permissions into one column, with their counts as
// weights.
package reduced

import (
	"context"

	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// A Matrix has no empty row and no empty column. Its lists ascend, and rows
// and columns are in the order of their first user and permission. It is
// read-only.
type Matrix struct {
	Rows    [][]int32 // row → its columns
	Columns [][]int32 // column → its rows

	Users       [][]int32 // row → the users in it, by index in the UPA
	Permissions [][]int32 // column → the permissions in it, by index in the UPA
	Idle        []int32   // users who hold nothing, and are in no row

	RowOf    []int32 // user → row, or -1
	ColumnOf []int32 // permission → column

	UserNames, PermissionNames []string
}

// A Grouping gives each user, or each permission, a key by its index in the
// UPA. Those with different keys are not merged. Nil merges all that are equal.
type Grouping func(index int) int32

// Apart is the Grouping that merges nothing.
func Apart(index int) int32 { return int32(index) }

// New reduces upa. Its only error is the context's.
func New(ctx context.Context, upa *matrix.UPA) (*Matrix, error) { return Grouped(ctx, upa, nil, nil) }

// Grouped reduces upa, merging only within the given groups.
func Grouped(ctx context.Context, upa *matrix.UPA, users, permissions Grouping) (*Matrix, error) {
	m := &Matrix{UserNames: upa.Users(), PermissionNames: upa.Permissions()}
	var (
		rows classes
		line []int32
	)
	block := make([]int32, 0, min(upa.Len(), blockSize))
	for u := range m.UserNames {
		if u%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		line = line[:0]
		for p := range upa.Row(u) {
			line = append(line, int32(p))
		}
		if len(line) == 0 {
			m.Idle, rows.of = append(m.Idle, int32(u)), append(rows.of, -1)
			continue
		}
		if len(block)+len(line) > cap(block) {
			block = make([]int32, 0, max(len(line), blockSize))
		}
		end := len(block) + len(line)
		if rows.add(append(block, line...)[len(block):end:end], users, u) {
			block = block[:end]
		}
	}
	m.Rows, m.Users, m.RowOf = rows.lines, rows.members(), rows.of

	var columns classes
	for p, holders := range sets.Invert(m.Rows, len(m.PermissionNames)) {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		columns.add(holders, permissions, p)
	}
	m.Columns, m.Permissions, m.ColumnOf = columns.lines, columns.members(), columns.of
	if len(m.Columns) < len(m.PermissionNames) {
		m.mergeColumns()
	}
	return m, ctx.Err()
}

const (
	blockSize  = 1 << 18
	checkEvery = 1024
)

// mergeColumns rewrites the rows from permissions to columns.
func (m *Matrix) mergeColumns() {
	var rewritten []int32
	first := make([]bool, len(m.ColumnOf))
	for _, permissions := range m.Permissions {
		first[permissions[0]] = true
	}
	for r, row := range m.Rows {
		rewritten = rewritten[:0]
		for _, p := range row {
			if first[p] {
				rewritten = append(rewritten, m.ColumnOf[p])
			}
		}
		n := copy(row, rewritten)
		m.Rows[r] = row[:n:n]
	}
}

// RowWeight returns the number of users in a row.
func (m *Matrix) RowWeight(row int32) int { return len(m.Users[row]) }

// ColumnWeight returns the number of permissions in a column.
func (m *Matrix) ColumnWeight(column int32) int { return len(m.Permissions[column]) }

// Width returns the number of permissions in a set of columns.
func (m *Matrix) Width(columns []int32) int { return count(columns, m.Permissions) }

// Height returns the number of users in a set of rows.
func (m *Matrix) Height(rows []int32) int { return count(rows, m.Users) }

func count(set []int32, members [][]int32) int {
	n := 0
	for _, class := range set {
		n += len(members[class])
	}
	return n
}

// Cells returns the number of ones in the reduced matrix.
func (m *Matrix) Cells() int {
	n := 0
	for _, row := range m.Rows {
		n += len(row)
	}
	return n
}

// Transposed returns a view of m with users and permissions swapped.
func (m *Matrix) Transposed() *Matrix {
	return &Matrix{
		Rows: m.Columns, Columns: m.Rows,
		Users: m.Permissions, Permissions: m.Users,
		RowOf: m.ColumnOf, ColumnOf: m.RowOf,
		UserNames: m.PermissionNames, PermissionNames: m.UserNames,
	}
}

// Holders returns the rows that have all of a non-empty set of columns.
func (m *Matrix) Holders(columns []int32) []int32 {
	rarest := columns[0]
	for _, c := range columns {
		if len(m.Columns[c]) < len(m.Columns[rarest]) {
			rarest = c
		}
	}
	var rows []int32
	for _, r := range m.Columns[rarest] {
		if sets.Subset(columns, m.Rows[r]) {
			rows = append(rows, r)
		}
	}
	return rows
}
