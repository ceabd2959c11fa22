package cover

import (
	"cmp"
	"slices"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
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

	// Bound is the fewest roles that any cover can have, as far as that is proved. It is
	// at least the size of the witness.
	Bound int
}

// Fewest returns as few roles as it can find, and never more than m has rows
// or columns. It stops as soon as the witness is as large as the cover. The
// result is valid however early the run is over.
//
// Its work is a fixed amount that the effort scales, and a multiple of the
// cells. Its memory grows with the cells.
func Fewest(run *search.Run, m *reduced.Matrix) Result {
	return solve(run, m, sizesMeet, false)
}

// Prove is like Fewest, but where the witness stays smaller than the cover it goes on
// with an exact search, which may raise the bound or find fewer roles.
func Prove(run *search.Run, m *reduced.Matrix) Result { return solve(run, m, sizesMeet, true) }

func sizesMeet(roles, witness int) bool { return roles <= witness }

// Within is like Fewest, but stops as soon as it is settled whether the given
// number of roles is enough.
func Within(run *search.Run, m *reduced.Matrix, limit int) Result {
	return solve(run, m, func(roles, witness int) bool { return roles <= limit || witness > limit }, false)
}

// A goal tells from the sizes of a cover and a witness whether to stop.
type goal func(roles, witness int) bool

// The budget of the reduction is minReducingSteps + effort × reducingSteps.
const (
	minReducingSteps = 2e7 // some tens of milliseconds, which finish most real matrices
	reducingSteps    = 3e8 // about a second; more would go to dense matrices on which the rule closes nothing
)

// The time for each cell that a search takes to set up, and to turn into assigned roles
// once it has ended. Neither can be cut short, and the trivial roles need neither.
const (
	setUpPerCell     = 50 * time.Nanosecond
	finishingPerCell = 100 * time.Nanosecond
)

func solve(run *search.Run, m *reduced.Matrix, reached goal, exact bool) Result {
	result := Result{Roles: trivial(m)}
	cells := time.Duration(m.Cells())
	if !run.Affords(cells * (setUpPerCell + finishingPerCell)) {
		return result
	}
	run = run.Reserve(cells*finishingPerCell + draft.NamingTime(len(result.Roles), m.Cells()))
	g := newGrid(run, m.Rows, m.Columns)
	if g == nil {
		return result
	}
	run.Report("finding forced roles", 0, 0)
	r := newReduction(g)
	r.reduce(run.Share(0.5).Budget(minReducingSteps + run.Effort()*reducingSteps))
	forced := len(r.forced)
	k := newKernel(run, g)
	found := k.search(run, len(result.Roles)-forced, func(roles, witness int) bool {
		return reached(forced+roles, forced+witness)
	})
	result.Bound = forced + len(found.witness)
	if exact && result.Bound < len(result.Roles) {
		var bound int
		bound, found.roles = k.prove(run, found)
		result.Bound = forced + bound
	}

	result.Witness = r.forced
	for _, cell := range k.restore(found.witness) {
		result.Witness = append(result.Witness, g.at(cell))
	}
	slices.SortFunc(result.Witness, func(a, b Cell) int { return cmp.Compare(a.Row, b.Row) })
	if found.covered && forced+len(found.roles) <= len(result.Roles) && run.Err() == nil {
		for _, role := range found.roles {
			r.share(k.restore(role))
		}
		if roles := r.roles(poll.New(run.Context())); run.Err() == nil {
			result.Roles = roles
		}
	}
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
