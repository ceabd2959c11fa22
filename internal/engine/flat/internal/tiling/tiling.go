// Package tiling places a limited number of roles on a matrix so that they get
// as few of its cells wrong as possible.
//
// A role is a rectangle of rows and columns. With the columns of all roles
// fixed, each row can choose its roles independently, and the same holds for
// the columns, so both sides share one implementation and take turns. An
// annealed search around that descent replaces one role at a time.
package tiling

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
)

// A Problem asks for the roles that leave the fewest exceptions.
type Problem struct {
	Matrix *reduced.Matrix
	Roles  int          // the most that may be used
	Inside bool         // no role may grant what a member does not hold
	Start  []draft.Role // an exact cover with more roles than that
}

const (
	chains = 2
	rounds = 4

	stepsPerChain  = 7e8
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

	var all [chains]*chain
	search.Each(chains, func(i int) {
		c := newChain(p, run.Rand(search.TilingChains.Task(i)))
		c.budget = run.Budget(placing)
		if i == 0 {
			c.build()
		} else {
			c.adopt(largest(p))
		}
		all[i] = c
	})
	best := func() layout {
		return slices.MinFunc(all[:], func(a, b *chain) int { return cmp.Compare(b.best.saved, a.best.saved) }).best
	}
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
			c.anneal(1-float64(round)/(rounds-1)/2, thorough)
		})
	}
	c := all[0]
	c.budget = run.Budget(placing)
	c.restore(best())
	c.polish()
	return c.roles()
}

// largest returns those roles of the start that grant the most, as many as fit.
func largest(p Problem) []draft.Role {
	order, areas := make([]int, len(p.Start)), make([]int, len(p.Start))
	for i, r := range p.Start {
		order[i], areas[i] = i, p.Matrix.Height(r.Rows)*p.Matrix.Width(r.Columns)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(areas[b], areas[a]) })
	roles := make([]draft.Role, min(p.Roles, len(order)))
	for i := range roles {
		roles[i] = p.Start[order[i]]
	}
	return roles
}
