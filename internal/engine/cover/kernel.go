package cover

import (
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A kernel is what the reduction leaves of a grid: the lines with an open cell.
type kernel struct {
	*grid
	origin []int32 // cell → its number in the whole grid; nil if that is the same
}

// newKernel copies the open lines of g, unless that would save little.
func newKernel(run *search.Run, g *grid) kernel {
	if g.openCells > len(g.open)/4*3 {
		return kernel{grid: g}
	}
	renumbered, columns := make([]int32, len(g.columns)), int32(0)
	for c, open := range g.openInColumn {
		if renumbered[c] = columns; open > 0 {
			columns++
		}
	}
	var (
		rows   [][]int32
		origin []int32
	)
	for r, row := range g.rows {
		if r%rowsPerPoll == 0 && g.openCells > 0 && run.Over() {
			return kernel{grid: g}
		}
		if g.openInRow[r] == 0 {
			continue
		}
		kept := make([]int32, 0, len(row))
		for i, c := range row {
			if g.openInColumn[c] > 0 {
				kept, origin = append(kept, renumbered[c]), append(origin, g.first[r]+int32(i))
			}
		}
		rows = append(rows, kept)
	}
	small := newGrid(run, rows, sets.Invert(rows, int(columns)))
	if small == nil {
		return kernel{grid: g}
	}
	for r, row := range rows {
		for i, c := range row {
			if cell := small.first[r] + int32(i); !g.open[origin[cell]] {
				small.close(cell, int32(r), c)
			}
		}
	}
	return kernel{small, origin}
}

// restore renumbers cells, in place, to those of the whole grid.
func (k kernel) restore(cells []int32) []int32 {
	if k.origin != nil {
		for i, cell := range cells {
			cells[i] = k.origin[cell]
		}
	}
	return cells
}

// An outcome is a cover and a witness, both as open cells of a kernel.
type outcome struct {
	roles   [][]int32
	covered bool // false if there is no cover worth having
	witness []int32
}

// The greedy stage gets a fixed number of steps, and more for each open cell.
// The local searches get steps for each open cell, up to a limit for each core.
const (
	greedySteps        = 1e8
	greedyStepsPerCell = 60

	localSteps             = 1e9
	localStepsPerCell      = 2e5
	leastLocalStepsPerCell = 50  // with fewer they would not get past their set-up
	smallKernel            = 100 // with fewer cells, each gets fewer steps
)

// search covers the open cells. A cover of known roles is at hand already.
func (k kernel) search(run *search.Run, known int, reached goal) outcome {
	if k.openCells == 0 || run.Over() {
		return outcome{covered: k.openCells == 0}
	}
	var o outcome
	cells := float64(k.openCells)
	steps := greedySteps + greedyStepsPerCell*cells*min(1, max(0.25, run.Effort()))
	b := newBlock(k.grid, run.Rand(search.CoverStart))
	b.budget = run.Share(0.5).Budget(steps / 2)
	if o.witness = greedyWitness(b); run.Over() {
		return o
	}
	b.budget = run.Budget(steps)
	if o.roles, o.covered = greedyRoles(b, o.witness, 2*known); o.covered {
		known = min(known, len(o.roles))
	}
	steps = run.Effort() * min(localSteps, localStepsPerCell*cells*min(1, cells/smallKernel))
	if reached(known, len(o.witness)) || steps < leastLocalStepsPerCell*cells || run.Over() {
		return o
	}
	return k.improve(run, o, steps, func(roles, witness int) bool { return reached(min(known, roles), witness) })
}

// improve runs two searches for a cover and one for a witness. They compare
// results only between rounds, so the number of cores makes no difference.
func (k kernel) improve(run *search.Run, o outcome, steps float64, reached goal) outcome {
	const witnessShare = 0.4 // of the second core

	// Where the greedy roles do not beat one role for each line, the matrix has
	// little structure, and either may be the better start.
	other := o.roles
	if !o.covered || len(o.roles) >= k.openLines() {
		other = lineRoles(k.grid)
	}
	if !o.covered {
		o.roles, o.covered = other, true
	}
	first := newCoverSearch(newBlock(k.grid, run.Rand(search.CoverFirstChain)), o.roles)
	second := newCoverSearch(newBlock(k.grid, run.Rand(search.CoverSecondChain)), other)
	witnesses := newWitnessSearch(newBlock(k.grid, run.Rand(search.CoverWitness)), o.witness)
	fewEnough := func(roles int) bool { return reached(roles, len(o.witness)) }
	manyEnough := func(witness int) bool { return reached(len(o.roles), witness) }

	for spent := 0.0; spent < steps && !fewEnough(len(o.roles)) && !run.Over(); {
		run.Report("reducing roles", int(100*spent/steps), 100)
		round := min(max(2e5, leastLocalStepsPerCell*float64(k.openCells), spent/4), steps-spent+1)
		search.Each(2, func(task int) {
			if task == 0 {
				first.improve(run.Budget(round), fewEnough)
				return
			}
			witnesses.improve(run.Budget(round*witnessShare), manyEnough)
			second.improve(run.Budget(round*(1-witnessShare)), fewEnough)
		})
		if o.roles, o.witness = first.best, witnesses.best; len(second.best) < len(first.best) {
			o.roles = second.best
		}
		spent += round
	}
	return o
}
