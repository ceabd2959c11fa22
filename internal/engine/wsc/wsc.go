package wsc

import (
	"sync"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/cost"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/miner"
)

// A Problem is what [Minimize] solves. Only Matrix and Prices are required.
type Problem struct {
	Matrix  *reduced.Matrix // from problem.Reduce, if there are Limits or Current
	Prices  cost.Weights    // resolved
	Limits  miner.Limits
	Current *current.Config // roles to start from, whose names survive
	Change  float64         // the price of each element added to or removed from Current

	Given [][]int32 // row → columns that something else grants, which roles may overlap
	Taken []int32   // row → roles that it has elsewhere, which count toward MaxRolesPerUser

	// Starts are known solutions. The result is no worse than any that keeps the
	// limits, if Change is 0.
	Starts [][]draft.Role

	// SlowStart makes one more, or returns nil. It is called at most once, beside other work.
	SlowStart func(*search.Run) []draft.Role
}

// Minimize returns the cheapest roles that it finds, the kept ones first. The
// result is valid however early the time runs out, and costs no more than no roles
// or than Current, if that is exact and within the limits. Where it finds none of
// finite cost, it returns an ErrInfeasible.
func Minimize(run *search.Run, p Problem) ([]draft.Role, error) {
	if err := limits.Check(p.Limits); err != nil {
		return nil, err
	}
	m, err := newModel(run, p)
	if err != nil {
		return nil, err
	}
	if err := p.refuse(m); err != nil {
		return nil, err
	}
	var best *solution
	if p.forbiddenWeight() == "" {
		best = m.minimize(run, p.givenStarts())
	} else {
		best = m.withoutRoles(run)
	}
	if err := run.Err(); err != nil {
		return nil, err
	}
	if m.noDirect && best.directRow != none {
		return nil, p.infeasible(run, best.directRow)
	}
	roles := m.drafts(run, best)
	draft.IdentifyKept(roles, p.Limits.Keep)
	return roles, run.Err()
}

// givenStarts returns the starts of the caller, the slow one first.
func (p *Problem) givenStarts() []start {
	var all []start
	if p.SlowStart != nil {
		var (
			once  sync.Once
			roles []listedRole
		)
		all = append(all, func(run *search.Run) []listedRole {
			once.Do(func() {
				if made := p.SlowStart(run); made != nil {
					roles = listDrafts(made)
				}
			})
			return roles
		})
	}
	for _, roles := range p.Starts {
		all = append(all, startOf(listDrafts(roles)))
	}
	return all
}

// placeCurrent returns Current on the matrix, or nil.
func (p *Problem) placeCurrent(run *search.Run) (*current.Roles, error) {
	if p.Current == nil {
		return nil, nil
	}
	placed, err := p.Current.OnLinear(run.Context(), p.Matrix)
	if err != nil {
		return nil, err
	}
	placed.DropForeign(p.Current, p.Limits)
	return placed, nil
}

// placeKept returns the roles of Limits.Keep on the matrix.
func (p *Problem) placeKept() ([]current.Role, error) {
	graph, err := limits.Kept(p.Limits)
	if err != nil || len(p.Limits.Keep) == 0 {
		return nil, err
	}
	kept := current.Config{Source: p.Limits.Keep, Graph: graph}
	return kept.On(p.Matrix).Roles, nil
}
