// Package reduced is the matrix that miners search: equal users are merged
// into one row and equal permissions into one column, with their counts as
// weights.
//
// If ann and bob hold mail, wiki and code, cy holds mail and wiki, and di holds
// nothing, there are two rows, {ann, bob} and {cy}, and two columns, {code} and
// {mail, wiki}. di is idle. A role over these rows and columns stands for one over all
// their users and permissions, so a search pays for each distinct case only once.
package reduced

import (
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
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
	rows := newClasses(len(m.UserNames), users)
	var line []int32
	watch := poll.New(ctx)
	block := make([]int32, 0, min(upa.Len(), blockSize))
	for u := range m.UserNames {
		line = line[:0]
		for p := range upa.Row(u) {
			line = append(line, int32(p))
		}
		if watch.Stop(len(line)) {
			return nil, ctx.Err()
		}
		if len(line) == 0 {
			m.Idle = append(m.Idle, int32(u))
			rows.skip()
			continue
		}
		if len(block)+len(line) > cap(block) {
			block = make([]int32, 0, max(len(line), blockSize))
		}
		// The line goes to the end of the block, and stays there only if it is a new row.
		extended := append(block, line...)
		if rows.add(slices.Clip(extended[len(block):]), users, u) {
			block = extended
		}
	}
	return m.withRows(ctx, rows, len(m.PermissionNames), permissions)
}

// blockSize is the number of cells that are allocated at once for the rows: 1 MB. With
// more, a matrix of few distinct rows would hold on to memory that it does not use.
const blockSize = 1 << 18

// withRows completes m from the classes of its users, by merging equal permissions.
func (m *Matrix) withRows(ctx context.Context, rows *classes, permissions int, grouping Grouping) (*Matrix, error) {
	m.Rows = rows.lines
	m.Users = rows.members()
	m.RowOf = rows.of

	var columns classes
	watch := poll.New(ctx)
	for p, holders := range sets.Invert(m.Rows, permissions) {
		if watch.Stop(len(holders)) {
			return nil, ctx.Err()
		}
		columns.add(holders, grouping, p)
	}
	m.Columns = columns.lines
	m.Permissions = columns.members()
	m.ColumnOf = columns.of
	if len(m.Columns) < permissions {
		m.mergeColumns()
	}
	return m, ctx.Err()
}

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
	var rows []int32
	for _, r := range m.Columns[sets.Rarest(columns, m.Columns)] {
		if sets.Subset(columns, m.Rows[r]) {
			rows = append(rows, r)
		}
	}
	return rows
}
