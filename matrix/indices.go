package matrix

import (
	"fmt"
	"slices"
	"strings"

	"example.com/rolemine/internal/sets"
)

// FromIndices returns the matrix of grants that are numbered already: each is a
// place in users and a place in permissions. It is several times as fast as a
// [Builder], since it looks up no name.
//
// The lists may be in any order, and the grants may come in any number of
// slices. As with a Builder, a repeated grant counts once, a user may hold
// nothing, and a permission that nobody holds is left out. A repeated name or a
// place outside its list is an error. The result shares no slice with the input.
func FromIndices(users, permissions []string, grants ...[][2]int32) (*UPA, error) {
	rows := inOrder(users)
	columns := inOrder(permissions)
	for _, list := range [][]string{rows.names, columns.names} {
		for i := 1; i < len(list); i++ {
			if list[i] == list[i-1] {
				return nil, fmt.Errorf("matrix: the name %q is repeated", list[i])
			}
		}
	}
	for _, block := range grants {
		for _, g := range block {
			if uint(g[0]) >= uint(len(users)) || uint(g[1]) >= uint(len(permissions)) {
				return nil, fmt.Errorf("matrix: grant %v is outside %d users and %d permissions",
					g, len(users), len(permissions))
			}
		}
	}
	return assemble(rows, columns, grants), nil
}

// An ordering is a list of names in sorted order.
type ordering struct {
	names []string
	place []int32 // place in the original list → place in names
}

func inOrder(list []string) ordering {
	order := make([]int32, len(list))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return strings.Compare(list[a], list[b]) })
	place := make([]int32, len(order))
	for i, original := range order {
		place[original] = int32(i)
	}
	return ordering{names: sets.Names(order, list), place: place}
}

// assemble returns the matrix of the grants. It files them by permission and inverts
// that, which sorts each row without a comparison.
func assemble(users, permissions ordering, grants [][][2]int32) *UPA {
	sizes := make([]int32, len(permissions.names))
	for _, block := range grants {
		for _, g := range block {
			sizes[g[1]]++
		}
	}
	filed := sets.Carve(sizes) // by place in the original list
	for _, block := range grants {
		for _, g := range block {
			filed[g[1]] = append(filed[g[1]], users.place[g[0]])
		}
	}
	holders := make([][]int32, len(filed))
	for original, p := range permissions.place {
		holders[p] = filed[original]
	}
	m := &UPA{users: users.names}
	for p, name := range permissions.names {
		if len(holders[p]) > 0 {
			m.permissions = append(m.permissions, name)
			m.columns = append(m.columns, holders[p])
		}
	}
	m.rows = sets.Invert(m.columns, len(m.users))

	// The columns are written again, in order and without repeats, into their own memory.
	for p := range m.columns {
		m.columns[p] = m.columns[p][:0]
	}
	for u := range m.rows {
		m.rows[u] = slices.Compact(m.rows[u])
		m.grants += len(m.rows[u])
		for _, p := range m.rows[u] {
			m.columns[p] = append(m.columns[p], int32(u))
		}
	}
	return m
}
