// Package tiling places a limited number of roles on a matrix so that they get
// as few of its cells wrong as possible.
//
// A role is a rectangle of rows and columns, and its gain is the exceptions that
// it saves, given the others. With the columns of all roles fixed, each row can
// choose its roles independently, and the same holds for the columns, so both
// sides share one implementation and take turns. An annealed search around that
// descent replaces one role at a time. It starts from greedy roles, from the largest
// of an exact cover, or from a role for each of the heaviest rows or columns.
//
// # An example
//
//	     a  b  c  d
//	ann  x  x  x  .
//	bob  x  x  x  .
//	cleo x  x  .  x
//
// With one role to place, take the seed {a}. The rows respond: all three gain
// from it. The columns respond to those rows: a and b gain 3 each, c gains 2 - 1,
// and d would lose 1. The rows do not change again, so the role is everyone with
// {a, b, c}. It saves 7 of the 9 exceptions, and leaves cleo's c and d.
//
// # Invariants
//
//   - The lines of each role and the roles of each line say the same.
//   - Between moves, saved is the grants less the exceptions, counted in users
//     and permissions, and undo restores it together with the roles.
//   - Under Inside, no role has a cell outside the matrix between moves.
//   - Every role and every line is within the limits, at all times.
//   - Lists of members are replaced and never changed, so snapshots share them.
package tiling

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A Problem asks for the roles that leave the fewest exceptions.
type Problem struct {
	Matrix *reduced.Matrix
	Roles  int          // the most that may be used
	Inside bool         // no role may grant what a member does not hold
	Limits limits.Flat  // no column may be wider than a role
	Start  []draft.Role // an exact cover, which may break the budget and the limits
}

const (
	chains = 2 // fixed, so that the result does not depend on the number of cores
	rounds = 4 // each cools from its own temperature; more would each be too short

	stepsPerChain  = 7e8  // two or three seconds
	stepsPerChoice = 5000 // for each cell and role, which keeps small inputs quick
	stepsPerCell   = 200  // which lets large inputs place all their roles

	// With fewer steps than this for each cell, there would be too few moves if
	// all roles adapted to each.
	thoroughStepsPerCell = 2000
)

// Fit returns flat roles with their members. Every role and every assignment
// of a user saves an exception, unless the run is over.
func Fit(run *search.Run, p Problem) []draft.Role {
	cells := float64(p.Matrix.Cells())
	placing := stepsPerCell*cells + stepsPerChain/10
	improving := run.Effort() * min(stepsPerChain, stepsPerChoice*cells*float64(p.Roles))
	improving = max(improving, run.Effort()*2*stepsPerCell*cells)
	thorough := stepsPerChain > thoroughStepsPerCell*cells

	all := startChains(run, p, placing)
	best := func() snapshot { return slices.MinFunc(all, mostSavedFirst).best }
	for round := 0; round < rounds && !run.Over(); round++ {
		run.Report("reducing errors", round, rounds)
		leader := best()
		search.Each(chains, func(i int) {
			c := all[i]
			if round == rounds-1 || !thorough && round > 0 {
				c.restore(leader)
			}
			c.budget = run.Budget(placing / 2)
			c.polish()
			c.remember()
			c.budget = run.Budget(improving / rounds)
			heat := 1 - float64(round)/(rounds-1)/2 // from 1 down to a half
			c.anneal(heat, thorough)
		})
	}
	c := all[0]
	c.budget = run.Budget(placing)
	c.restore(best())
	c.polish()
	return c.roles()
}

func mostSavedFirst(a, b *chain) int { return cmp.Compare(b.best.saved, a.best.saved) }
