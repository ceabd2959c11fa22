package flat

import (
	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/engine/flat/internal/dense"
	"example.com/rolemine/internal/engine/flat/internal/tiling"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// minSparseShare is the least share of its effort, and of the time, that the sparse
// search keeps where the dense one follows. It is enough for a good start. The share
// grows with the area of the matrix, as the dense search loses its lead.
const minSparseShare = 0.2

// fewestErrors returns roles within the budget and the limits. Its only error is the context's.
func (g Goal) fewestErrors(run *search.Run, m *reduced.Matrix, exact []draft.Role) ([]draft.Role, error) {
	// With a role for each cell, more could not save an error.
	budget := min(g.MaxRoles, m.Cells())
	p := tiling.Problem{Matrix: m, Roles: budget, Inside: g.NoDeny, Limits: g.Limits, Start: exact}
	area := float64(len(m.Rows)) * float64(len(m.Columns))
	if area > dense.MaxArea || g.Limits != (limits.Flat{}) {
		return tiling.Fit(run, p), nil
	}
	share := max(minSparseShare, area/dense.MaxArea)
	start := tiling.Fit(run.Scaled(share).Share(share), p)
	roles, better := dense.Improve(run, dense.Problem{Matrix: m, Roles: budget, Inside: g.NoDeny, Start: start})
	if !better {
		return start, nil
	}
	return cover.Tidy(run, m, roles)
}
