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
// Each program has many best solutions, and which one a step takes decides what
// the next can drop. A step takes the one with the most assignments, except under
// FewestEdges. Where the paper would stop, FewestRoles goes on and breaks the ties
// at random, until up to 200 steps in a row free no role or its budget is spent.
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

	Seed      uint64        // breaks the ties of FewestRoles
	Effort    float64       // a multiple of the default budget of each step; 0 means 1
	TimeLimit time.Duration // after which the best result so far is returned; 0 means none
}

// A Trace is the result of Alternating with the steps that led to it.
type Trace struct {
	Config *miner.Config

	// Steps begins with the preprocessing, which is Reverse ERMP without any
	// negative assignment. It is empty if the time ran out before that. Of the
	// steps with random ties, it ends with the last that freed a role.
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
		run, merged, err := flat.Prepare(run.Reserve(draft.GuardTime(td)), upa, goal)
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

const (
	// patience is the paper's N_I: the steps in a row that may bring no improvement.
	patience = 3

	// randomPatience takes its place once ties are broken at random. Most such steps only
	// change which of many equal solutions is at hand, and one in dozens frees a role.
	// Few roles have few such solutions, and get less.
	randomPatience  = 200
	patiencePerRole = 10

	// stepsForRandomTies is the work for all those steps together, at an effort of 1: about
	// a second. On a large matrix it ends them long before the patience does.
	stepsForRandomTies = 3e8
)

// An alternation is Algorithm 1 under way.
type alternation struct {
	run           *search.Run
	m             *reduced.Matrix
	goal          flat.Goal
	current, best solution
	steps         []Step
}

// alternate runs Algorithm 1, and for the fewest roles goes on with random ties.
func alternate(run *search.Run, m *reduced.Matrix, goal flat.Goal) (solution, []Step, error) {
	run.Report("choosing the first roles", 0, 0)
	start, err := greedyTiles(run, m)
	if err != nil {
		return solution{}, nil, err
	}
	a := alternation{run: run, m: m, goal: goal, current: newSolution(m, start, 0)}
	a.best = withinBudget(run, m, goal, a.current)
	a.untilStalled()
	if goal.Objective == flat.Roles {
		a.withRandomTies()
	}
	if a.best.errors == 0 && !run.Over() {
		a.best = withoutNeedless(run, m, a.best)
	}
	return a.best, a.steps, nil
}

// advance solves the next program.
func (a *alternation) advance(work allowance) {
	a.run.Report("alternating", len(a.steps), 0)
	step := Step{Program: Program{Reverse: true}}
	work.mostAssignments = a.goal.Objective != flat.Edges
	if len(a.steps)%2 == 0 {
		a.current, step.Optimal = assignColumns(work, a.m, a.current.roles, flat.Roles)
	} else {
		step.Program = Program{Objective: rmp.Objective(a.goal.Objective), MaxRoles: a.goal.MaxRoles}
		a.current, step.Optimal = assignRows(work, a.m, a.current.roles, a.goal)
	}
	step.Roles = len(a.current.roles)
	step.Edges = a.current.edges()
	step.Errors = a.current.errors
	a.steps = append(a.steps, step)
	a.best = better(a.goal.Objective, a.best, withinBudget(a.run, a.m, a.goal, a.current))
}

// untilStalled advances until the paper's stopping rule holds.
func (a *alternation) untilStalled() {
	least := figures{math.MaxInt / 2, math.MaxInt / 2, math.MaxInt}
	for idle := 0; idle < patience && a.current.errors == 0 && !a.run.Over(); {
		a.advance(thorough(a.run))
		now := figures{a.current.memberships, a.current.carried, len(a.current.roles)}
		switch {
		case len(a.steps) == 1: // the preprocessing is no iteration
		case now == least:
			idle = patience
		case a.current.edges() < least.memberships+least.carried || now.roles < least.roles:
			least = now
			idle = 0
		default:
			idle++
		}
	}
}

// withRandomTies advances while that still frees roles, and forgets the steps after the
// last that did. A step begins only if the work that is left would have sufficed for the one before.
func (a *alternation) withRandomTies() {
	work := thorough(a.run)
	work.budget = a.run.Budget(float64(a.run.Steps(stepsForRandomTies)))
	work.random = a.run.Rand(search.Named("ermp ties"))
	trial := *a
	for lastCost := 0.0; work.budget.Left() > lastCost && !a.run.Over(); {
		if len(trial.steps)-len(a.steps) >= min(patiencePerRole*len(a.best.roles), randomPatience) {
			return
		}
		left := work.budget.Left()
		trial.advance(work)
		lastCost = left - work.budget.Left()
		if len(trial.best.roles) < len(a.best.roles) {
			*a = trial
		}
	}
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
