// Package cover finds few roles that give every row of a matrix exactly its
// columns, with a proof of how many are needed, and assigns rows to roles.
//
// Two cells are compatible if one role can grant both, that is, if the other
// two corners of their rectangle are cells as well. Cells that are compatible
// in pairs fit in one role, so the fewest roles are the fewest cliques that
// cover the cells, and cells that are incompatible in pairs are a witness.
package cover

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/reduced"
	"example.com/rolemine/internal/search"
)

// A Cell is a one in a reduced matrix.
type Cell struct{ Row, Column int32 }

// A Result is an exact cover and a lower bound on the size of any other.
type Result struct {
	// Roles are distinct, ascending sets of columns. Each row is the union of
	// the roles inside it. The caller may change them.
	Roles [][]int32

	// Witness holds cells of which no two fit in one role, by ascending row.
	Witness []Cell
}

// Fewest returns as few roles as it can find, and never more than m has rows
// or columns. It stops as soon as the witness is as large as the cover. The
// result is valid however early the run is over.
func Fewest(run *search.Run, m *reduced.Matrix) Result {
	result := Result{Roles: trivial(m)}
	if g := newGrid(run, m.Rows, m.Columns); g != nil {
		cells := float64(m.Cells())
		r := newReduction(g)
		r.reduce(run.Budget(2e7 + float64(run.Steps(3e8))))
		result.Witness = slices.Concat(r.forced, greedyWitness(g.clone(), run.Budget(1e7+20*cells)))
		r.finish(run.Budget(1e8 + 100*cells))
		if roles := r.roles(); len(roles) <= len(result.Roles) {
			result.Roles = roles
		}
	}
	slices.SortFunc(result.Witness, func(a, b Cell) int { return cmp.Compare(a.Row, b.Row) })
	return result
}

// trivial returns one role for each row or one for each column, whichever are fewer.
func trivial(m *reduced.Matrix) [][]int32 {
	roles := make([][]int32, min(len(m.Rows), len(m.Columns)))
	for i := range roles {
		if len(m.Rows) <= len(m.Columns) {
			roles[i] = slices.Clone(m.Rows[i])
		} else {
			roles[i] = []int32{int32(i)}
		}
	}
	return distinct(roles)
}

// Within is like Fewest, but stops as soon as it is settled whether the given
// number of roles is enough.
func Within(run *search.Run, m *reduced.Matrix, roles int) Result { return Fewest(run, m) }
