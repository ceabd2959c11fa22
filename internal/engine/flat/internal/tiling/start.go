package tiling

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// startChains returns chains whose roles are placed, each within the given steps.
func startChains(run *search.Run, p Problem, steps float64) []*chain {
	empty := func(task int) *chain {
		c := newChain(p, run.Rand(search.TilingChains.Task(task)))
		c.budget = run.Budget(steps)
		return c
	}
	all := make([]*chain, chains)
	search.Each(chains, func(i int) {
		all[i] = empty(i)
		if i == 0 {
			all[i].build()
		} else {
			all[i].adopt(largest(p.Matrix, p.Start, p.Roles))
		}
	})
	// Where users have little in common, single lines save more than any roles that the
	// moves could reach from large rectangles.
	for _, lines := range [...]func(*reduced.Matrix) []draft.Role{singleColumns, singleRows} {
		if run.Over() {
			break
		}
		roles := largest(p.Matrix, lines(p.Matrix), p.Roles)
		saved := 0 // unless a limit cuts them down
		for _, r := range roles {
			saved += area(p.Matrix, r)
		}
		most := slices.MinFunc(all, mostSavedFirst).best.saved
		if saved <= most {
			continue
		}
		c := empty(chains)
		c.adopt(roles)
		if c.best.saved > most {
			all[slices.Index(all, slices.MaxFunc(all, mostSavedFirst))] = c
		}
	}
	return all
}

// singleColumns returns a role for each column, with all its rows.
func singleColumns(m *reduced.Matrix) []draft.Role {
	roles := make([]draft.Role, len(m.Columns))
	for column, rows := range m.Columns {
		roles[column] = draft.Role{Rows: rows, Columns: []int32{int32(column)}}
	}
	return roles
}

// singleRows returns a role for each row, with all its columns.
func singleRows(m *reduced.Matrix) []draft.Role {
	roles := make([]draft.Role, len(m.Rows))
	for row, columns := range m.Rows {
		roles[row] = draft.Role{Rows: []int32{int32(row)}, Columns: columns}
	}
	return roles
}

// largest returns the n roles that grant the most, or all if they are fewer.
func largest(m *reduced.Matrix, roles []draft.Role, n int) []draft.Role {
	order := make([]int, len(roles))
	areas := make([]int, len(roles))
	for i, r := range roles {
		order[i] = i
		areas[i] = area(m, r)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(areas[b], areas[a]), a-b) })
	chosen := make([]draft.Role, min(n, len(order)))
	for i := range chosen {
		chosen[i] = roles[order[i]]
	}
	return chosen
}

// area returns the grants that a role gives.
func area(m *reduced.Matrix, r draft.Role) int { return m.Height(r.Rows) * m.Width(r.Columns) }
