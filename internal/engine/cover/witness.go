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
	for _, cell := range loneliest(left, b.budget) {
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

// loneliest returns for each column its open cell in the shortest row, those
// first whose two lines span the least area.
func loneliest(g *grid, budget *search.Budget) []int32 {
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
			if cell, area := g.columnCells[c][i], len(rows)*len(g.rows[r]); area < least.area && g.open[cell] {
				least = spanned{cell, area}
			}
		}
		best = append(best, least)
		budget.Spend(len(rows))
	}
	slices.SortFunc(best, func(a, b spanned) int { return cmp.Or(cmp.Compare(a.area, b.area), cmp.Compare(a.cell, b.cell)) })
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
	rivals      []int32 // cell → the cells of the witness that are compatible with it
	chosen      []bool
	free        []int32 // open cells that may have no rival
}

const (
	swapsPerForce = 4 // for each cell of the witness
	draws         = 4 // of free cells, of which the best is put in
)

func newWitnessSearch(b *block, witness []int32) *witnessSearch {
	cells := len(b.g.open)
	return &witnessSearch{block: b, best: witness, waiting: witness, rivals: make([]int32, cells), chosen: make([]bool, cells)}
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
			s.force(int32(s.random.IntN(len(s.rivals))))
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
	s.cells, s.chosen[cell] = append(s.cells, cell), true
	s.around(cell)
	for _, e := range s.entries {
		s.rivals[e.cell]++
	}
}

func (s *witnessSearch) remove(i int) {
	cell, last := s.cells[i], len(s.cells)-1
	s.cells[i], s.chosen[cell] = s.cells[last], false
	s.cells = s.cells[:last]
	s.around(cell)
	for _, e := range s.entries {
		if s.rivals[e.cell]--; s.rivals[e.cell] == 0 && s.g.open[e.cell] {
			s.free = append(s.free, e.cell)
		}
	}
}

// force puts a cell in, if that costs the place of two others at most.
func (s *witnessSearch) force(cell int32) {
	s.budget.Spend(10)
	if !s.g.open[cell] || s.chosen[cell] || s.rivals[cell] > 2 {
		return
	}
	s.around(cell)
	var rivals []int32
	for _, e := range s.entries {
		if s.chosen[e.cell] {
			rivals = append(rivals, e.cell)
		}
	}
	for _, rival := range rivals {
		s.remove(slices.Index(s.cells, rival))
	}
	s.add(cell)
	s.fill(-1)
}

// fill puts in cells that have no rival. It prefers those of short lines, which
// keep few others out, and takes the one that has just left last.
func (s *witnessSearch) fill(left int32) {
	for {
		s.free = slices.DeleteFunc(s.free, func(cell int32) bool { return s.rivals[cell] > 0 })
		s.budget.Spend(len(s.free))
		if len(s.free) == 0 || s.budget.Spent() {
			return
		}
		best, least := left, 0
		for range draws {
			cell := s.free[s.random.IntN(len(s.free))]
			at := s.g.at(cell)
			if size := len(s.g.rows[at.Row]) * len(s.g.columns[at.Column]); cell != left && (best == left || size < least) {
				best, least = cell, size
			}
		}
		s.budget.Spend(20 * draws)
		s.add(best)
	}
}
