package flat

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/engine/flat/internal/limited"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// withinLimits turns a result without limits into one that keeps them.
func (g Goal) withinLimits(run *search.Run, r Result) (Result, error) {
	r.LowerBound = max(r.LowerBound, limitedBound(r.Matrix, g.Limits, r.Witness))
	if keeps(r.Matrix, g.Limits, r.Exact) {
		return r, nil
	}
	p := limited.Problem{Matrix: r.Matrix, Limits: g.Limits, Start: r.Exact, Enough: r.LowerBound}
	if g.Objective == Errors {
		p.Enough = max(p.Enough, g.MaxRoles)
	}
	split, roles, err := limited.Fewest(run, p)
	if err != nil {
		return Result{}, err
	}
	r.Matrix = split
	r.Exact, err = cover.Tidy(run, split, roles)
	return r, err
}

// limitedBound returns a number of roles that the limits call for.
func limitedBound(m *reduced.Matrix, l limits.Flat, witness []cover.Cell) int {
	if len(m.Rows) == 0 {
		return 0
	}
	if l.MaxRolesPerUser == 1 {
		return len(m.Rows)
	}
	// No role serves two cells of the witness, and a cell may be too wide for one.
	byWitness := 0
	for _, cell := range witness {
		byWitness += l.RolesFor(m.ColumnWeight(cell.Column))
	}
	return max(byWitness, l.RolesFor(len(m.ColumnOf)))
}

// keeps reports whether flat roles keep the limits.
func keeps(m *reduced.Matrix, l limits.Flat, roles []draft.Role) bool {
	counts := make([]int, len(m.Rows))
	for _, r := range roles {
		if m.Width(r.Columns) > l.PermissionsPerRole() {
			return false
		}
		for _, row := range r.Rows {
			counts[row]++
		}
	}
	return !slices.ContainsFunc(counts, func(n int) bool { return n > l.RolesPerUser() })
}
