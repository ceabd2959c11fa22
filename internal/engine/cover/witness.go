package cover

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
)

// greedyWitness returns open cells that are incompatible in pairs, trying first
// those that keep few others out.
func greedyWitness(b *block) []int32 {
	var witness []int32
	left := b.g.clone()
	take := func(cell int32) {
		witness = append(witness, cell)
		at := left.at(cell)
		b.around(cell)
		for _, e := range b.entries {
			if left.open[e.cell] {
				left.close(e.cell, left.columns[at.Column][e.row], left.rows[at.Row][e.column-b.rows])
			}
		}
	}
	for _, cell := range leastCompatible(left, b.budget) {
		if left.open[cell] && !b.budget.Spent() {
			take(cell)
		}
	}
	for _, row := range left.openRows() {
		if left.openInRow[row] > 0 && !b.budget.Spent() {
			take(left.rarestOpen(row))
		}
	}
	return witness
}

// leastCompatible returns for each column its open cell in the shortest row, those
// first whose two lines span the least area. That area bounds the compatible cells.
func leastCompatible(g *grid, budget *search.Budget) []int32 {
	type spanned struct {
		cell int32
		area int
	}
	var best []spanned
	for c, rows := range g.columns {
		if g.openInColumn[c] == 0 || budget.Spent() {
			continue
		}
		least := spanned{area: math.MaxInt}
		for i, r := range rows {
			cell := g.columnCells[c][i]
			if area := len(rows) * len(g.rows[r]); area < least.area && g.open[cell] {
				least = spanned{cell, area}
			}
		}
		best = append(best, least)
		budget.Spend(len(rows))
	}
	slices.SortFunc(best, func(a, b spanned) int {
		return cmp.Or(cmp.Compare(a.area, b.area), cmp.Compare(a.cell, b.cell))
	})
	cells := make([]int32, len(best))
	for i, s := range best {
		cells[i] = s.cell
	}
	return cells
}

// A witnessSearch enlarges a witness. It keeps taking one cell out and putting
// in others that only this one kept out, and now and then forces a cell in.
type witnessSearch struct {
	*block
	best, cells []int32
	waiting     []int32 // cells of the first witness that are not counted yet
	conflicts   []int32 // cell → how many cells of the witness are compatible with it
	chosen      []bool
	free        []int32 // open cells that may have no conflict
}

const (
	swapsPerForce = 4 // for each cell of the witness; with fewer, it shrinks faster than swaps repair it
	maxEvicted    = 2 // by a forced cell; a larger loss is seldom regained
	draws         = 4 // of free cells, of which the best is put in; more would always pick the same
)

func newWitnessSearch(b *block, witness []int32) *witnessSearch {
	cells := len(b.g.open)
	return &witnessSearch{
		block: b, best: witness, waiting: witness,
		conflicts: make([]int32, cells), chosen: make([]bool, cells),
	}
}

// improve searches until the budget is spent or a size is enough.
func (s *witnessSearch) improve(budget *search.Budget, enough func(size int) bool) {
	s.budget = budget
	for !budget.Spent() && !enough(len(s.best)) {
		switch {
		case len(s.waiting) > 0:
			s.add(s.waiting[0])
			s.waiting = s.waiting[1:]
		case len(s.cells) == 0 || s.random.IntN(swapsPerForce*len(s.cells)) == 0:
			s.force(int32(s.random.IntN(len(s.conflicts))))
		default:
			i := s.random.IntN(len(s.cells))
			cell := s.cells[i]
			s.remove(i)
			s.fill(cell)
		}
		if len(s.cells) > len(s.best) {
			s.best = slices.Clone(s.cells)
			budget.Spend(len(s.cells) / 4)
		}
	}
}

func (s *witnessSearch) add(cell int32) {
	s.cells = append(s.cells, cell)
	s.chosen[cell] = true
	s.around(cell)
	for _, e := range s.entries {
		s.conflicts[e.cell]++
	}
}

func (s *witnessSearch) remove(i int) {
	cell := s.cells[i]
	s.chosen[cell] = false
	last := len(s.cells) - 1
	s.cells[i] = s.cells[last]
	s.cells = s.cells[:last]
	s.around(cell)
	for _, e := range s.entries {
		s.conflicts[e.cell]--
		if s.conflicts[e.cell] == 0 && s.g.open[e.cell] {
			s.free = append(s.free, e.cell)
		}
	}
}

// force puts a cell in, unless that evicts too many others.
func (s *witnessSearch) force(cell int32) {
	s.budget.Spend(10)
	if !s.g.open[cell] || s.chosen[cell] || s.conflicts[cell] > maxEvicted {
		return
	}
	s.around(cell)
	var evicted []int32
	for _, e := range s.entries {
		if s.chosen[e.cell] {
			evicted = append(evicted, e.cell)
		}
	}
	for _, other := range evicted {
		s.remove(slices.Index(s.cells, other))
	}
	s.add(cell)
	s.fill(-1)
}

// fill puts in cells that have no conflict. It prefers those of short lines, which
// keep few others out, and takes the one that was just removed last.
func (s *witnessSearch) fill(removed int32) {
	for {
		s.free = slices.DeleteFunc(s.free, func(cell int32) bool { return s.conflicts[cell] > 0 })
		s.budget.Spend(len(s.free))
		if len(s.free) == 0 || s.budget.Spent() {
			return
		}
		best, least := removed, 0
		for range draws {
			cell := s.free[s.random.IntN(len(s.free))]
			at := s.g.at(cell)
			area := len(s.g.rows[at.Row]) * len(s.g.columns[at.Column])
			if cell != removed && (best == removed || area < least) {
				best, least = cell, area
			}
		}
		s.budget.Spend(20 * draws)
		s.add(best)
	}
}
