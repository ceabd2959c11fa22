package ermp

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/engine/flat"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

const (
	// foldingSteps bounds the first folding to a second or two. Only a large input needs it all.
	foldingSteps = 1e9

	// offerChains run side by side, one for each core of a small machine.
	offerChains = 2

	// Each chain of offers gets these steps for each cell and role, which keeps small
	// inputs quick, up to a limit of some seconds.
	offerStepsPerChoice = 2e4
	offerSteps          = 1e9

	// offerNodes is the branching that each line may do. More would go to proofs, at
	// the expense of offers.
	offerNodes = 20

	// An offer draws on up to one role in so many. A larger one is seldom accepted whole.
	rolesPerOffer = 8

	// One time in so many, a role is combined with a row and not a role, and one of the
	// combinations is left out, so that the same ones do not always compete.
	rowOdds      = 3
	omissionOdds = 3
)

// fewerEdges returns exact roles with no more edges than the given ones.
func fewerEdges(run *search.Run, m *reduced.Matrix, best solution) solution {
	run.Report("trading edges for denials", 0, 0)
	best = foldAll(m, best, run.Budget(float64(run.Steps(foldingSteps))))
	if len(m.Rows)+len(m.Columns) > maxLines || len(best.roles) == 0 || run.Over() {
		return best
	}
	steps := run.Effort() * min(offerSteps, offerStepsPerChoice*float64(m.Cells())*float64(len(best.roles)))
	var found [offerChains]solution
	search.Each(offerChains, func(i int) {
		found[i] = offerRoles(m, best, run.Rand(search.ERMPEdgeChains.Task(i)), run.Budget(steps))
	})
	for _, s := range found {
		best = better(flat.Edges, best, s)
	}
	return best
}

// foldAll folds roles into each other for as long as that saves an edge.
func foldAll(m *reduced.Matrix, s solution, budget *search.Budget) solution {
	for before := -1; s.edges() != before && !budget.Spent(); {
		f := &folder{m: m, roles: slices.Clone(s.roles), budget: budget}
		f.pass()
		before = s.edges()
		s = newSolution(m, inUse(f.roles), 0)
	}
	return s
}

// offerRoles again and again offers the rows a few new roles, keeps those that
// pay, and lets the columns choose their roles again. The first offer is empty.
func offerRoles(m *reduced.Matrix, s solution, random *rand.Rand, budget *search.Budget) solution {
	work := allowance{budget: budget, nodes: offerNodes, drops: dropBest}
	for offered := s.roles; !budget.Spent(); {
		next, _ := assignRows(work, m, offered, flat.Goal{Objective: flat.Edges})
		next, _ = assignColumns(work, m, next.roles, flat.Edges)
		next = foldAll(m, next, budget)
		if next.edges() <= s.edges() {
			s = next
		}
		offered = slices.Clone(s.roles)
		for range 1 + random.IntN(1+len(s.roles)/rolesPerOffer) {
			offered = append(offered, combinations(m, s.roles, random)...)
		}
	}
	return s
}

// combinations returns roles without members: the union of a role and an
// overlapping role or row, or their common part, and their differences.
func combinations(m *reduced.Matrix, roles []draft.Role, random *rand.Rand) []draft.Role {
	a := roles[random.IntN(len(roles))].Columns
	holders := m.Columns[a[random.IntN(len(a))]]
	row := holders[random.IntN(len(holders))]
	b := m.Rows[row]
	if random.IntN(rowOdds) > 0 {
		var taken []int
		for r, role := range roles {
			if sets.Has(role.Rows, row) || sets.Has(role.Denied, row) {
				taken = append(taken, r)
			}
		}
		b = roles[taken[random.IntN(len(taken))]].Columns
	}
	var offers []draft.Role
	for _, columns := range [][]int32{
		sets.Union(nil, a, b), sets.Intersect(nil, a, b), sets.Minus(nil, a, b), sets.Minus(nil, b, a),
	} {
		if len(columns) > 0 && random.IntN(omissionOdds) > 0 && !slices.Equal(columns, a) {
			offers = append(offers, draft.Role{Columns: columns})
		}
	}
	return offers
}
