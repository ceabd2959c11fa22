package matrix

import (
	"fmt"
	"slices"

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
	sortedUsers, row := (&names{list: users}).sorted()
	sortedPermissions, column := (&names{list: permissions}).sorted()
	for _, list := range [][]string{sortedUsers, sortedPermissions} {
		for i := 1; i < len(list); i++ {
			if list[i] == list[i-1] {
				return nil, fmt.Errorf("matrix: the name %q is repeated", list[i])
			}
		}
	}
	sizes := make([]int32, len(permissions))
	for _, block := range grants {
		for _, g := range block {
			if uint(g[0]) >= uint(len(users)) || uint(g[1]) >= uint(len(permissions)) {
				return nil, fmt.Errorf("matrix: grant %v is outside %d users and %d permissions", g, len(users), len(permissions))
			}
			sizes[g[1]]++
		}
	}
	holders := sets.Carve(sizes)
	for _, block := range grants {
		for _, g := range block {
			holders[g[1]] = append(holders[g[1]], row[g[0]])
		}
	}
	columns := make([][]int32, len(permissions))
	for p, place := range column {
		columns[place] = holders[p]
	}
	var held []string
	for p, name := range sortedPermissions {
		if len(columns[p]) > 0 {
			columns[len(held)], held = columns[p], append(held, name)
		}
	}
	// Inverting gives sorted rows without a comparison.
	rows := sets.Invert(columns[:len(held)], len(users))
	for u := range rows {
		rows[u] = slices.Compact(rows[u])
	}
	return newUPA(sortedUsers, held, rows), nil
}
