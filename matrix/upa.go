package matrix

import (
	"iter"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A UPA is a user-permission assignment: the record of who holds which
// permission.
//
// It is immutable and safe for concurrent use. Users and permissions are
// sorted by name, and that order numbers rows and columns. The zero value is
// an empty matrix.
type UPA struct {
	users, permissions []string
	rows, columns      [][]int32
	grants             int
}

// A Grant says that one user holds one permission.
type Grant struct{ User, Permission string }

func newUPA(users, permissions []string, rows [][]int32) *UPA {
	m := &UPA{users: users, permissions: permissions, rows: rows, columns: sets.Invert(rows, len(permissions))}
	for _, row := range rows {
		m.grants += len(row)
	}
	return m
}

// FromMap returns the matrix in which each user holds the listed permissions.
// A user may hold nothing, and a repeated permission counts once.
func FromMap(permissionsOf map[string][]string) *UPA {
	var b Builder
	for user, permissions := range permissionsOf {
		b.Add(user, permissions...)
	}
	return b.Build()
}

// Users returns a sorted copy of the users' names.
func (m *UPA) Users() []string { return append([]string(nil), m.users...) }

// Permissions returns a sorted copy of the permissions' names.
func (m *UPA) Permissions() []string { return append([]string(nil), m.permissions...) }

// Len returns the number of grants.
func (m *UPA) Len() int { return m.grants }

// Has reports whether user holds permission.
func (m *UPA) Has(user, permission string) bool {
	u := sets.Place(m.users, user)
	return u >= 0 && sets.Has(m.rows[u], sets.Place(m.permissions, permission))
}

// All yields every grant, ordered by user and then by permission.
func (m *UPA) All() iter.Seq[Grant] {
	return func(yield func(Grant) bool) {
		for u, row := range m.rows {
			for _, p := range row {
				if !yield(Grant{m.users[u], m.permissions[p]}) {
					return
				}
			}
		}
	}
}

// Row yields, in ascending order, the indices of the permissions that the user
// with the given index holds. An index out of range yields nothing.
func (m *UPA) Row(user int) iter.Seq[int] { return line(m.rows, user) }

// Column yields, in ascending order, the indices of the users who hold the
// permission with the given index. An index out of range yields nothing.
func (m *UPA) Column(permission int) iter.Seq[int] { return line(m.columns, permission) }

func line(lines [][]int32, i int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if i < 0 || i >= len(lines) {
			return
		}
		for _, x := range lines[i] {
			if !yield(int(x)) {
				return
			}
		}
	}
}

// Equal reports whether both matrices have the same grants. Users who hold
// nothing make no difference, and nil equals only nil.
func (m *UPA) Equal(other *UPA) bool {
	if m == nil || other == nil {
		return m == other
	}
	// Every permission has a holder, so equal grants imply equal columns.
	if m.grants != other.grants || !slices.Equal(m.permissions, other.permissions) {
		return false
	}
	v := 0
	for u, row := range m.rows {
		if len(row) == 0 {
			continue
		}
		for len(other.rows[v]) == 0 {
			v++
		}
		if m.users[u] != other.users[v] || !slices.Equal(row, other.rows[v]) {
			return false
		}
		v++
	}
	return true
}

// Filter returns the grants that keep accepts. It drops the users and
// permissions that are left empty.
func (m *UPA) Filter(keep func(Grant) bool) *UPA {
	var (
		users, permissions []string
		rows               [][]int32
		kept               []int32
	)
	held := make([]bool, len(m.permissions))
	for u, row := range m.rows {
		kept = kept[:0]
		for _, p := range row {
			if keep(Grant{m.users[u], m.permissions[p]}) {
				kept = append(kept, p)
				held[p] = true
			}
		}
		if len(kept) > 0 {
			users = append(users, m.users[u])
			rows = append(rows, slices.Clone(kept))
		}
	}
	column := make([]int32, len(m.permissions))
	for p, name := range m.permissions {
		if held[p] {
			column[p] = int32(len(permissions))
			permissions = append(permissions, name)
		}
	}
	for _, row := range rows {
		for i, p := range row {
			row[i] = column[p]
		}
	}
	return newUPA(users, permissions, rows)
}

// WithUsers returns the matrix with further people who hold nothing, and whom
// no rule may therefore select. A name that is already there keeps its grants.
func (m *UPA) WithUsers(names ...string) *UPA {
	users := slices.Concat(m.users, names)
	slices.Sort(users)
	users = slices.Compact(users)
	rows := make([][]int32, len(users))
	old := 0
	for u, name := range users {
		if old < len(m.users) && m.users[old] == name {
			rows[u] = m.rows[old]
			old++
		}
	}
	return newUPA(users, m.permissions, rows)
}
