package cover

import (
	"slices"

	"example.com/rolemine/internal/engine/concepts"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// The limits of the exact search, at an effort of 1.
const (
	exactSteps = 5e8 // about a second

	// With more maximal roles, the steps would not finish the bound at the root.
	maxExactRoles = 50_000

	// A kernel of more open cells is taken to have too many maximal roles, untried.
	maxExactCells = 20_000

	stepsPerListedCell = 25 // far more than it takes, so that the steps bound the memory too
)

// prove solves the set cover of the open cells by all maximal roles, as far as its
// budget goes. It returns a lower bound, and the cover of o or a smaller one.
func (k kernel) prove(run *search.Run, o outcome) (bound int, roles [][]int32) {
	if !o.covered || len(o.roles) == len(o.witness) || k.openCells > maxExactCells {
		return len(o.witness), o.roles
	}
	run.Report("proving the fewest roles", 0, 0)
	budget := run.Budget(run.Effort() * exactSteps)
	maximal, ok := k.maximalRoles(run, budget)
	if !ok {
		return len(o.witness), o.roles
	}
	solver := newSetCover(len(k.open), budget)
	for _, part := range k.components(maximal, o) {
		least := part.witness
		for least < len(part.cover) {
			cover, verdict := solver.within(part.cells, part.maximal, least)
			if verdict == undecided {
				break
			}
			if verdict == possible {
				part.cover = cover
			} else {
				least++
			}
		}
		bound += least
		roles = append(roles, part.cover...)
	}
	return bound, roles
}

// maximalRoles returns the sets of open cells that fit in one role and lie in no other
// such set. It reports false if they are too many to list.
func (k kernel) maximalRoles(run *search.Run, budget *search.Budget) ([][]int32, bool) {
	limit := int(min(1, run.Effort()) * maxExactRoles)
	all, complete := concepts.All(run, &reduced.Matrix{Rows: k.rows, Columns: k.columns}, limit)
	if !complete {
		return nil, false
	}
	var index sets.Index
	var cells []int32
	inRole := sets.NewMarks(len(k.columns))
	for _, c := range all {
		inRole.Clear()
		inRole.AddAll(c.Columns)
		cells = cells[:0]
		for _, row := range c.Rows {
			budget.Spend(len(k.rows[row]))
			for i, column := range k.rows[row] {
				if cell := k.first[row] + int32(i); k.open[cell] && inRole.Has(column) {
					cells = append(cells, cell)
				}
			}
		}
		budget.Spend(stepsPerListedCell * len(cells))
		if budget.Spent() {
			return nil, false
		}
		if len(cells) > 0 {
			index.Add(cells)
		}
	}
	return withoutSubsets(index.Sets, len(k.open), budget), true
}

// withoutSubsets drops those of some distinct sets over 0..n-1 that lie inside another.
// It uses at most half of the budget, and keeps the sets that it does not get to.
func withoutSubsets(family [][]int32, n int, budget *search.Budget) [][]int32 {
	slices.SortStableFunc(family, func(a, b []int32) int { return len(b) - len(a) })
	reserve := budget.Left() / 2
	holders := make([][]int32, n) // element → the kept sets that have it
	var kept [][]int32
	for _, s := range family {
		if budget.Left() > reserve && !budget.Spent() {
			larger := holders[sets.Rarest(s, holders)]
			budget.Spend(len(s) * (1 + len(larger)/2))
			if slices.ContainsFunc(larger, func(i int32) bool { return sets.Subset(s, kept[i]) }) {
				continue
			}
			for _, x := range s {
				holders[x] = append(holders[x], int32(len(kept)))
			}
		}
		kept = append(kept, s)
	}
	return kept
}

// A component is a set of open cells that are compatible with no other open cell, so
// that it can be solved by itself.
type component struct {
	cells   []int32
	maximal [][]int32 // the maximal roles in it
	cover   [][]int32 // the roles of the best cover in it
	witness int       // how many cells of the witness are in it
}

// components divides the open cells and an outcome. The smallest come first.
func (k kernel) components(maximal [][]int32, o outcome) []*component {
	rolesOf := sets.Invert(maximal, len(k.open))
	of := make([]*component, len(k.open))
	visited := make([]bool, len(maximal))
	var all []*component
	for first, open := range k.open {
		if !open || of[first] != nil {
			continue
		}
		c := &component{cells: []int32{int32(first)}}
		of[first] = c
		for next := 0; next < len(c.cells); next++ {
			for _, r := range rolesOf[c.cells[next]] {
				if !visited[r] {
					visited[r] = true
					c.join(maximal[r], of)
				}
			}
		}
		all = append(all, c)
	}
	for _, cell := range o.witness {
		of[cell].witness++
	}
	for _, role := range o.roles {
		c := of[role[0]]
		c.cover = append(c.cover, role)
	}
	slices.SortStableFunc(all, func(a, b *component) int { return len(a.maximal) - len(b.maximal) })
	return all
}

// join adds a maximal role to c, and those of its cells that have no component yet.
func (c *component) join(role []int32, of []*component) {
	c.maximal = append(c.maximal, role)
	for _, cell := range role {
		if of[cell] == nil {
			of[cell] = c
			c.cells = append(c.cells, cell)
		}
	}
}
