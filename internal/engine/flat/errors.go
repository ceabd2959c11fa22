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

// Where the dense search follows, the sparse one keeps a share of its effort. That grows
// as the dense search loses its lead: with the area of the matrix, and with fewer roles.
const (
	minSparseShare = 0.2 // enough for a good start
	fewRoles       = 12  // up to so many, the sparse search often does better, and keeps all

	// The shares of both add up to this at most, which keeps them within about five seconds.
	bothShares = 1.3
)

// fewestErrors returns roles within the budget and the limits. Its only error is the context's.
func (g Goal) fewestErrors(run *search.Run, m *reduced.Matrix, exact []draft.Role) ([]draft.Role, error) {
	// With a role for each cell, more could not save an error.
	budget := min(g.MaxRoles, m.Cells())
	p := tiling.Problem{Matrix: m, Roles: budget, Inside: g.NoDeny, Limits: g.Limits, Start: exact}
	area := float64(len(m.Rows)) * float64(len(m.Columns))
	if area > dense.MaxArea || g.Limits != (limits.Flat{}) {
		return tiling.Fit(run, p), nil
	}
	share := min(1, max(minSparseShare, area/dense.MaxArea, fewRoles/float64(budget)))
	start := tiling.Fit(run.Scaled(share).Share(share/bothShares), p)
	roles, better := dense.Improve(run, dense.Problem{
		Matrix: m, Roles: budget, Inside: g.NoDeny, Start: start, Share: min(1, bothShares-share),
	})
	if !better {
		return start, nil
	}
	return cover.Tidy(run, m, roles)
}
