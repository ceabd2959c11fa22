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

// newKernel copies the open lines of g, unless over three quarters of its cells are open.
func newKernel(run *search.Run, g *grid) kernel {
	if g.openCells > len(g.open)/4*3 {
		return kernel{grid: g}
	}
	renumbered := make([]int32, len(g.columns))
	var columns int32
	for c, open := range g.openInColumn {
		renumbered[c] = columns
		if open > 0 {
			columns++
		}
	}
	var (
		rows   [][]int32
		origin []int32
	)
	poll := run.Poll()
	for r, row := range g.rows {
		if g.openCells > 0 && poll.Stop(len(row)) {
			return kernel{grid: g}
		}
		if g.openInRow[r] == 0 {
			continue
		}
		kept := make([]int32, 0, len(row))
		for i, c := range row {
			if g.openInColumn[c] > 0 {
				kept = append(kept, renumbered[c])
				origin = append(origin, g.first[r]+int32(i))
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

// The budgets of the searches on a kernel, in steps at an effort of 1.
const (
	greedySteps        = 1e8  // finishes the greedy stage on all but the largest kernels
	greedyStepsPerCell = 60   // and this keeps its time in proportion on those
	minGreedyEffort    = 0.25 // with less, most cells would be left to one role for each line

	localSteps           = 1e9 // on each core: a few seconds, after which gains are rare
	localStepsPerCell    = 2e5 // keeps small kernels quick
	minLocalStepsPerCell = 50  // with fewer, a search would not get past its set-up
	smallKernel          = 100 // with fewer cells, each gets fewer steps, so that toy inputs take no time

	minRoundSteps = 2e5  // shorter rounds would cost more to start than to run
	roundGrowth   = 0.25 // of the steps so far: at most this share is spent after the sizes have met
	witnessShare  = 0.4  // of the second core; the rest goes to a second cover
)

// search covers the open cells. A cover of known roles is at hand already.
func (k kernel) search(run *search.Run, known int, reached goal) outcome {
	if k.openCells == 0 || run.Over() {
		return outcome{covered: k.openCells == 0}
	}
	o := k.greedy(run, known)
	if o.covered {
		known = min(known, len(o.roles))
	}
	cells := float64(k.openCells)
	bySize := localStepsPerCell * cells * min(1, cells/smallKernel)
	steps := run.Effort() * min(localSteps, bySize)
	if reached(known, len(o.witness)) || steps < minLocalStepsPerCell*cells || run.Over() {
		return o
	}
	return k.improve(run, o, steps, func(roles, witness int) bool { return reached(min(known, roles), witness) })
}

// greedy returns a first witness, and a first cover unless that has over twice the known roles.
func (k kernel) greedy(run *search.Run, known int) outcome {
	effort := min(1, max(minGreedyEffort, run.Effort()))
	steps := greedySteps + greedyStepsPerCell*float64(k.openCells)*effort
	b := newBlock(k.grid, run.Rand(search.CoverStart))
	b.budget = run.Share(0.5).Budget(steps / 2)
	o := outcome{witness: greedyWitness(b)}
	if run.Over() {
		return o
	}
	b.budget = run.Budget(steps)
	o.roles, o.covered = greedyRoles(b, o.witness, 2*known)
	return o
}

// improve runs two searches for a cover and one for a witness. They compare
// results only between rounds, so the number of cores makes no difference.
func (k kernel) improve(run *search.Run, o outcome, steps float64, reached goal) outcome {
	// Where the greedy roles do not beat one role for each line, the matrix has
	// little structure, and either may be the better start.
	other := o.roles
	if !o.covered || len(o.roles) >= k.openLines() {
		other = lineRoles(k.grid)
	}
	if !o.covered {
		o.roles = other
		o.covered = true
	}
	first := newCoverSearch(newBlock(k.grid, run.Rand(search.CoverFirstChain)), o.roles)
	second := newCoverSearch(newBlock(k.grid, run.Rand(search.CoverSecondChain)), other)
	witnesses := newWitnessSearch(newBlock(k.grid, run.Rand(search.CoverWitness)), o.witness)
	fewEnough := func(roles int) bool { return reached(roles, len(o.witness)) }
	manyEnough := func(witness int) bool { return reached(len(o.roles), witness) }

	shortest := max(minRoundSteps, minLocalStepsPerCell*float64(k.openCells))
	for spent := 0.0; spent < steps && !fewEnough(len(o.roles)) && !run.Over(); {
		run.Report("reducing roles", int(100*spent/steps), 100)
		round := min(max(shortest, roundGrowth*spent), steps-spent+1)
		search.Each(2, func(task int) {
			if task == 0 {
				first.improve(run.Budget(round), fewEnough)
				return
			}
			witnesses.improve(run.Budget(round*witnessShare), manyEnough)
			second.improve(run.Budget(round*(1-witnessShare)), fewEnough)
		})
		o.witness = witnesses.best
		o.roles = first.best
		if len(second.best) < len(first.best) {
			o.roles = second.best
		}
		spent += round
	}
	return o
}
