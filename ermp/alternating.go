package ermp

import (
	"context"
	"math"
	"time"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/rmp"
)

// Alternating is the heuristic of Uzun, Atluri, Lu and Vaidya (Algorithm 1). It
// is here for comparison: [Miner] is never worse, and usually far better.
//
// It starts from a greedy cover by the candidates of FastMiner, and drops as
// many of those roles as their members allow. Then it solves two programs in
// turn: the best assignments of users for the present roles, by the Objective,
// and the fewest roles for the present assignments. It stops when it meets its
// best figures again, after three steps in a row that lower neither the roles
// nor the edges, or when a step leaves an error. The result is the best of all
// steps, without its needless assignments. It may have Denied users and, for
// FewestErrors, exceptions that Deny.
//
// The paper gives each program to CPLEX. Here it is solved by branch and bound,
// which can take exponential time and so has a budget that Effort scales.
// [Alternating.Solve] tells which steps were proven optimal, and [Program]
// writes any of them for an outside solver. More than 16,000 distinct users and
// permissions together, or 100,000 candidates, give miner.ErrTooLarge.
type Alternating struct {
	Objective rmp.Objective

	// MaxRoles is the budget of roles for FewestErrors, which needs one. The
	// other objectives ignore it.
	MaxRoles int

	Seed      uint64        // has no effect, since nothing is left to chance
	Effort    float64       // a multiple of the default budget of each step; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// A Trace is the result of Alternating with the steps that led to it.
type Trace struct {
	Config *miner.Config

	// Steps begins with the preprocessing, which is Reverse ERMP without any
	// negative assignment. It is empty if the time ran out before that.
	Steps []Step
}

// A Step is one solved program, and the size of its solution.
type Step struct {
	Program Program
	Roles   int
	Edges   int  // assignments of users, of either sign, and of permissions
	Errors  int  // exceptions
	Optimal bool // false if the budget or the time ran out before the proof
}

// Mine implements miner.Miner. It uses td, which may be nil, only to name the roles.
func (a Alternating) Mine(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*miner.Config, error) {
	trace, err := a.solve(ctx, upa, td)
	if err != nil {
		return nil, err
	}
	return trace.Config, nil
}

// Solve returns the Config that Mine gives without top-down information, and
// the steps that led to it.
func (a Alternating) Solve(ctx context.Context, upa *matrix.UPA) (*Trace, error) {
	return a.solve(ctx, upa, nil)
}

func (a Alternating) solve(ctx context.Context, upa *matrix.UPA, td *miner.TopDown) (*Trace, error) {
	options := search.Options{Seed: a.Seed, Effort: a.Effort, TimeLimit: a.TimeLimit}
	return search.Do(ctx, "ermp.Alternating", upa, options, func(run *search.Run) (*Trace, error) {
		goal := flat.Goal{Objective: flat.Objective(a.Objective), MaxRoles: a.MaxRoles}
		run, merged, err := flat.Prepare(run, upa, goal)
		if err != nil {
			return nil, err
		}
		best, steps, err := alternate(run, merged, goal)
		if err != nil {
			return nil, err
		}
		config, err := draft.Config(ctx, merged, td, best.roles)
		return &Trace{Config: config, Steps: steps}, err
	})
}

// patience is the paper's N_I: the steps in a row that may bring no improvement.
const patience = 3

// alternate is Algorithm 1.
func alternate(run *search.Run, m *reduced.Matrix, goal flat.Goal) (best solution, steps []Step, err error) {
	run.Report("choosing the first roles", 0, 0)
	start, err := greedyTiles(run, m)
	if err != nil {
		return solution{}, nil, err
	}
	current := newSolution(m, start, 0)
	best = withinBudget(run, m, goal, current)
	least := figures{math.MaxInt / 2, math.MaxInt / 2, math.MaxInt}
	for idle := 0; idle < patience && current.errors == 0 && !run.Over(); {
		run.Report("alternating", len(steps), 0)
		step := Step{Program: Program{Reverse: true}}
		work := thorough(run)
		work.mostAssignments = goal.Objective != flat.Edges
		if len(steps)%2 == 0 {
			current, step.Optimal = assignColumns(work, m, current.roles, flat.Roles)
		} else {
			step.Program = Program{Objective: rmp.Objective(goal.Objective), MaxRoles: goal.MaxRoles}
			current, step.Optimal = assignRows(work, m, current.roles, goal)
		}
		step.Roles = len(current.roles)
		step.Edges = current.edges()
		step.Errors = current.errors
		steps = append(steps, step)
		best = better(goal.Objective, best, withinBudget(run, m, goal, current))

		now := figures{current.memberships, current.carried, len(current.roles)}
		switch {
		case len(steps) == 1: // the preprocessing is no iteration
		case now == least:
			idle = patience
		case current.edges() < least.memberships+least.carried || now.roles < least.roles:
			least = now
			idle = 0
		default:
			idle++
		}
	}
	if best.errors == 0 && !run.Over() {
		best = withoutNeedless(run, m, best)
	}
	return best, steps, nil
}

// withoutNeedless drops the assignments that exact roles can do without.
func withoutNeedless(run *search.Run, m *reduced.Matrix, s solution) solution {
	work := allowance{budget: run.Budget(stepsPerStep), drops: dropNone}
	s, _ = assignRows(work, m, s.roles, flat.Goal{Objective: flat.Roles})
	s, _ = assignColumns(work, m, s.roles, flat.Roles)
	return s
}

// figures are what the stopping rule looks at: |UA|, |PA| and k.
type figures struct{ memberships, carried, roles int }

// withinBudget cuts a solution of the preprocessing down to the roles allowed.
func withinBudget(run *search.Run, m *reduced.Matrix, goal flat.Goal, s solution) solution {
	if goal.Objective != flat.Errors || len(s.roles) <= goal.MaxRoles {
		return s
	}
	roles := s.roles[:goal.MaxRoles]
	return newSolution(m, roles, countErrors(run, m, roles))
}
