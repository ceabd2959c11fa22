// Package flat solves the three role mining problems with plain, flat roles.
// Package rmp returns its result, and package ermp starts from it.
//
// Each objective begins with an exact cover from package cover, in which every
// row is then given few roles and every role is trimmed. That is the answer for
// Roles. For Edges it is the start of the annealer of package wsc. For Errors it
// is the answer if it is within the budget, and otherwise a start for package
// tiling. So a result is valid however early the time runs out.
package flat

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/engine/flat/internal/tiling"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
)

// An Objective is what to make least. Its values are those of rmp.Objective.
type Objective int

// The objectives.
const (
	Roles Objective = iota
	Edges
	Errors
)

// A Goal is the problem that a miner's fields ask for.
type Goal struct {
	Objective Objective
	MaxRoles  int  // the budget, for Errors
	NoDeny    bool // no role may grant what a member does not hold
}

// Check says what is wrong with g, in the words of the miners' fields.
func (g Goal) Check() error {
	switch {
	case g.Objective < Roles || g.Objective > Errors:
		return fmt.Errorf("unknown Objective %d: use FewestRoles, FewestEdges or FewestErrors", int(g.Objective))
	case g.MaxRoles < 0:
		return fmt.Errorf("MaxRoles is %d: it must not be negative", g.MaxRoles)
	case g.Objective == Errors && g.MaxRoles == 0:
		return errors.New("FewestErrors needs a budget of roles: set MaxRoles")
	}
	return nil
}

// Prepare checks g and reduces upa. The run that it returns ends in time for the
// roles to be assigned and named, which takes a few times as long as reducing.
func Prepare(run *search.Run, upa *matrix.UPA, g Goal) (*search.Run, *reduced.Matrix, error) {
	const finishing = 4 // times as long; less would overrun the time limit on large inputs
	if err := g.Check(); err != nil {
		return nil, nil, err
	}
	start := time.Now()
	m, err := reduced.New(run.Context(), upa)
	return run.Reserve(finishing * time.Since(start)), m, err
}

// A Result is a solution, and what was found on the way to it. The lists of its
// roles ascend, and are read-only.
type Result struct {
	Roles   []draft.Role
	Exact   []draft.Role // few roles that leave no exception
	Witness []cover.Cell
}

// Solve returns the best roles that it finds for a valid goal. Its only error
// is the context's.
func Solve(run *search.Run, m *reduced.Matrix, g Goal) (Result, error) {
	found := g.exactCover(run, m)
	exact, err := cover.Assign(run, m, found.Roles)
	if err != nil {
		return Result{}, err
	}
	exact = cover.Used(exact)
	if err := cover.Trim(run, m, exact); err != nil {
		return Result{}, err
	}
	result := Result{Roles: exact, Exact: exact, Witness: found.Witness}
	switch {
	case g.Objective == Edges:
		result.Roles, err = fewestEdges(run, m, exact)
	case g.Objective == Errors && len(exact) > g.MaxRoles:
		p := tiling.Problem{Matrix: m, Roles: g.MaxRoles, Inside: g.NoDeny, Start: exact}
		result.Roles = tiling.Fit(run, p)
	}
	return result, cmp.Or(err, run.Err())
}

// Where the exact cover is only a start, the search that follows gains more from the time.
const (
	startShare  = 0.25 // of a time limit
	startEffort = 0.05 // for Edges, which a few more roles hardly affect
)

// exactCover searches for few roles as hard as the objective needs.
func (g Goal) exactCover(run *search.Run, m *reduced.Matrix) cover.Result {
	switch g.Objective {
	case Edges:
		return cover.Fewest(run.Scaled(startEffort).Share(startShare), m)
	case Errors:
		return cover.Within(run.Share(startShare), m, g.MaxRoles)
	default:
		return cover.Fewest(run, m)
	}
}
