// Package flat solves the three role mining problems with plain, flat roles.
// Package rmp returns its result, and package ermp starts from it.
//
// Each objective begins with an exact cover from package cover, in which every
// row is then given few roles and every role is trimmed. That is the answer for
// Roles. For Edges it is the start of the annealer of package wsc. For Errors it
// is the answer if it is within the budget, and otherwise a start for package
// tiling, whose result package dense improves where the matrix is small enough. So
// a result is valid however early the time runs out.
//
// A cover that breaks a limit first goes through package limited, and the searches
// that follow keep the limits.
package flat

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/cover"
	"example.com/rolemine/internal/problem/limits"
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
	Limits    limits.Flat
	Prove     bool // for Roles: work for a better LowerBound than the witness gives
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
	return g.Limits.Validate()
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
	// Matrix has the columns of the roles. It is the one that was given, unless a
	// limit made the roles part equal permissions. The rows are the same.
	Matrix *reduced.Matrix
	Roles  []draft.Role
	Exact  []draft.Role // few roles that leave no exception

	Witness    []cover.Cell // of the matrix that was given
	LowerBound int          // on the number of exact roles within the limits
}

// Solve returns the best roles that it finds for a valid goal. Without limits its
// only error is the context's. With them it can be an ErrInfeasible, but not for Errors.
func Solve(run *search.Run, m *reduced.Matrix, g Goal) (Result, error) {
	infeasible := g.Limits.Feasible(m)
	if infeasible != nil && g.Objective != Errors {
		return Result{}, infeasible
	}
	start := g
	if infeasible != nil {
		start.Limits.MaxRolesPerUser = 0
	}
	result, err := start.exact(run, m)
	if err != nil {
		return Result{}, err
	}
	result.Roles = result.Exact
	switch {
	case g.Objective == Edges:
		result.Roles, err = fewestEdges(run, result.Matrix, g.Limits, result.Exact)
	case g.Objective == Errors && (len(result.Exact) > g.MaxRoles || infeasible != nil):
		result.Roles, err = g.fewestErrors(run, result.Matrix, result.Exact)
	}
	return result, cmp.Or(err, run.Err())
}

// exact returns a result with all but its Roles.
func (g Goal) exact(run *search.Run, m *reduced.Matrix) (Result, error) {
	if g.Objective != Roles {
		run = run.Share(startShare)
	}
	found := g.plainCover(run, m)
	roles, err := cover.Assign(run, m, found.Roles)
	if err != nil {
		return Result{}, err
	}
	roles = cover.Used(roles)
	if err := cover.Trim(run, m, roles); err != nil {
		return Result{}, err
	}
	result := Result{Matrix: m, Exact: roles, Witness: found.Witness, LowerBound: found.Bound}
	if g.Limits == (limits.Flat{}) {
		return result, nil
	}
	return g.withinLimits(run, result)
}

// Where the exact cover is only a start, the search that follows gains more from the time.
const (
	startShare  = 0.25 // of a time limit
	startEffort = 0.05 // for Edges, which a few more roles hardly affect
)

// plainShare is the share of a time limit for a cover that may yet break a limit.
const plainShare = 0.3

// plainCover searches for few roles, whatever the limits, as hard as the objective needs.
func (g Goal) plainCover(run *search.Run, m *reduced.Matrix) cover.Result {
	if g.Limits != (limits.Flat{}) {
		run = run.Share(plainShare)
	}
	switch {
	case g.Objective == Edges:
		return cover.Fewest(run.Scaled(startEffort), m)
	case g.Objective == Errors:
		return cover.Within(run, m, g.MaxRoles)
	case g.Prove:
		return cover.Prove(run, m)
	default:
		return cover.Fewest(run, m)
	}
}
