package flat

import (
	"errors"
	"math"
	"slices"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/wsc"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

const (
	// bothWaysUpTo is the most cells for which the transposed matrix is searched too.
	// A larger matrix has not reached a local optimum when its budget ends.
	bothWaysUpTo = 50_000

	// Without direct grants and inheritance the annealer converges more slowly than its budget
	// assumes, so a single search gets this multiple of it. Twice as much saves under 1% of the edges.
	oneWayEffort = 1.2

	// The search needs this long to have any roles, and cannot be cut short before.
	loadingPerCell = 250 * time.Nanosecond
)

// The searches that take turns on a matrix and its transpose. Each starts from better
// roles than the one before, and so gets less.
var turns = [...]struct {
	effort, timeShare float64 // the share is of the time that is left
	transposed        bool
}{
	{effort: 1, timeShare: 0.55},
	{effort: 0.5, timeShare: 0.65, transposed: true},
	{effort: 0.25, timeShare: 1},
}

// fewestEdges improves exact roles. The problem is the same for the transposed
// matrix, but the moves of the search are not, so each way round gets past
// local optima of the other. Limits hold only one way round.
func fewestEdges(run *search.Run, m *reduced.Matrix, l limits.Flat, roles []draft.Role) ([]draft.Role, error) {
	permissions := 0
	for _, r := range roles {
		permissions += m.Width(r.Columns)
	}
	run = run.Reserve(draft.NamingTime(len(roles), permissions))
	if m.Cells() > bothWaysUpTo || l != (limits.Flat{}) {
		return annealEdges(run.Scaled(oneWayEffort), m, l, roles)
	}
	for _, turn := range turns {
		part := run.Scaled(turn.effort).Share(turn.timeShare)
		var err error
		if turn.transposed {
			roles, err = annealEdges(part, m.Transposed(), l, transposed(roles))
			roles = transposed(roles)
		} else {
			roles, err = annealEdges(part, m, l, roles)
		}
		if err != nil {
			return nil, err
		}
	}
	return roles, nil
}

// annealEdges is the search for least complexity, with roles free of charge and
// neither inheritance nor direct grants. It returns the start unless it beats it.
func annealEdges(run *search.Run, m *reduced.Matrix, l limits.Flat, start []draft.Role) ([]draft.Role, error) {
	if !run.Affords(time.Duration(m.Cells()) * loadingPerCell) {
		return start, nil
	}
	never := math.Inf(1)
	p := wsc.Problem{Matrix: m, Prices: cost.Weights{User: 1, Permission: 1, Hierarchy: never, Direct: never}}
	p.Limits = l.Limits()
	// A start with nearly an edge for each grant pays only after a long search.
	const searchPerEdge = 2 * time.Microsecond
	before := edges(m, start)
	left := run.Options().TimeLimit
	if left == 0 || l != (limits.Flat{}) || before < m.Cells()/2 || left > time.Duration(before)*searchPerEdge {
		p.Starts = [][]draft.Role{start}
	}
	roles, err := wsc.Minimize(run, p)
	if errors.Is(err, miner.ErrInfeasible) {
		return start, nil // the time ran out before the search had roles within the limits
	}
	if err != nil || before <= edges(m, roles) {
		return start, err
	}
	for i, r := range roles {
		roles[i] = draft.Role{Columns: sets.Of(slices.Clone(r.Columns)), Rows: sets.Of(slices.Clone(r.Rows))}
	}
	return roles, nil
}

func edges(m *reduced.Matrix, roles []draft.Role) int {
	n := 0
	for _, r := range roles {
		n += m.Height(r.Rows) + m.Width(r.Columns)
	}
	return n
}

func transposed(roles []draft.Role) []draft.Role {
	turned := make([]draft.Role, len(roles))
	for i, r := range roles {
		turned[i] = draft.Role{Rows: r.Columns, Columns: r.Rows}
	}
	return turned
}
