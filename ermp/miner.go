package ermp

import (
	"context"
	"errors"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// Miner finds flat roles with negative assignments that make an Objective
// least. The zero value looks for the fewest roles. Its roles may have Denied
// users and, for FewestErrors, its exceptions may Deny.
//
// The problems are those of Uzun, Atluri, Lu and Vaidya, but the search is not
// theirs. It runs rmp.Miner and, where the input is small enough, [Alternating],
// so it is never worse than either of them at the same Seed and Effort, unless
// the TimeLimit intervenes. Then it changes the roles themselves:
//
//   - FewestRoles drops a role and anneals the permissions of the others until
//     every user can be served again. It works on up to 64 roles at a time.
//   - FewestEdges folds one role into another wherever denying the difference
//     to a few users is cheaper than assigning it to many.
//   - FewestErrors first tries to fit an exact solution into the budget. Then,
//     for a budget of up to 64 roles, it replaces one role after another and lets
//     users and permissions choose again.
//
// Beyond the cost of those two miners, the work is bounded by an amount that
// Effort scales, so a large input gains less from it than a small one.
type Miner struct {
	Objective rmp.Objective

	// MaxRoles is the budget of roles for FewestErrors, which needs one. The
	// other objectives ignore it.
	MaxRoles int

	Seed      uint64        // picks the random sequence
	Effort    float64       // a multiple of the default work; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// Mine implements miner.Miner. It uses td, which may be nil, only to name the roles.
func (m Miner) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	options := search.Options{Seed: m.Seed, Effort: m.Effort, TimeLimit: m.TimeLimit}
	return search.Do(ctx, "ermp.Miner", upa, options, func(run *search.Run) (*miner.Config, error) {
		goal := flat.Goal{Objective: flat.Objective(m.Objective), MaxRoles: m.MaxRoles}
		run, merged, err := flat.Prepare(run.Reserve(draft.GuardTime(td)), upa, goal)
		if err != nil {
			return nil, err
		}
		plain, err := flat.Solve(run.Share(plainShare), merged, goal)
		if err != nil {
			return nil, err
		}
		run = run.Reserve(draft.NamingTime(len(plain.Roles), merged.Cells()))
		best := newSolution(merged, plain.Roles, 0)
		if goal.Objective == flat.Errors {
			best.errors = countErrors(run, merged, plain.Roles)
		}
		if !run.Over() {
			papers, _, err := alternate(run.Share(alternatingShare), merged, goal)
			switch {
			case err == nil:
				best = better(goal.Objective, best, papers)
			case !errors.Is(err, miner.ErrTooLarge):
				return nil, err
			}
		}
		return draft.Config(ctx, merged, td, improve(run, merged, goal, best, plain.Exact).roles)
	})
}

// improve goes on from the best solution so far and from plain, exact roles.
func improve(run *search.Run, m *reduced.Matrix, goal flat.Goal, best solution, exact []draft.Role) solution {
	switch {
	case run.Over():
	case goal.Objective == flat.Roles:
		best = better(flat.Roles, best, shrink(run, m, exact, 0))
	case goal.Objective == flat.Edges:
		best = fewerEdges(run, m, best)
	case best.errors > 0:
		if len(exact) <= maxShrinkage*goal.MaxRoles {
			few := shrink(run.Scaled(exactShare).Share(exactShare), m, exact, goal.MaxRoles)
			if len(few.roles) <= goal.MaxRoles {
				return few
			}
		}
		best = fewerErrors(run, m, best, goal.MaxRoles)
	}
	return best
}

const (
	// The shares of the time that is left. Everything builds on the plain roles, while
	// the paper's heuristic is only a floor.
	plainShare       = 0.5
	alternatingShare = 0.25

	// exactShare is the time and effort for fitting exact roles into a budget, which is
	// lost if they do not fit.
	exactShare = 0.5

	// maxShrinkage is by what factor, at most, denials can be hoped to cut the roles.
	maxShrinkage = 5
)
