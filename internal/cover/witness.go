package cover

import (
	"example.com/rolemine/internal/intset"
	"example.com/rolemine/internal/search"
)

// greedyWitness returns open cells that are incompatible in pairs. It closes
// cells of g as it goes.
func greedyWitness(g *grid, b *search.Budget) []Cell {
	var witness []Cell
	inRow := intset.NewMarks(len(g.columns))
	for _, row := range g.openRows() {
		if g.openInRow[row] == 0 {
			continue
		}
		if b.Spent() {
			break
		}
		column := g.rarestOpen(row)
		witness = append(witness, Cell{row, column})
		inRow.Clear()
		inRow.AddAll(g.rows[row])
		for _, other := range g.columns[column] {
			if g.openInRow[other] == 0 {
				continue
			}
			b.Spend(len(g.rows[other]))
			for i, c := range g.rows[other] {
				if cell := g.first[other] + int32(i); inRow.Has(c) && g.open[cell] {
					g.close(cell, other, c)
				}
			}
		}
	}
	return witness
}
