package cover

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A grid numbers the cells of a matrix row by row, and knows which of them are
// open, that is, still in need of a role.
type grid struct {
	rows, columns [][]int32
	first         []int32   // row → its first cell; one more at the end
	columnCells   [][]int32 // column → its cells

	open                    []bool
	openInRow, openInColumn []int32
	openCells               int
}

// newGrid returns a grid whose cells are all open, or nil if the run is over.
func newGrid(run *search.Run, rows, columns [][]int32) *grid {
	g := &grid{
		rows: rows, columns: columns, first: make([]int32, len(rows)+1),
		openInRow: lengths(rows), openInColumn: lengths(columns),
	}
	g.columnCells = sets.Carve(g.openInColumn)
	poll := run.Poll()
	for r, row := range rows {
		if poll.Stop(len(row)) {
			return nil
		}
		for i, c := range row {
			g.columnCells[c] = append(g.columnCells[c], g.first[r]+int32(i))
		}
		g.first[r+1] = g.first[r] + int32(len(row))
	}
	g.openCells = int(g.first[len(rows)])
	g.open = slices.Repeat([]bool{true}, g.openCells)
	return g
}

// clone returns a grid whose cells close independently.
func (g *grid) clone() *grid {
	c := *g
	c.open = slices.Clone(g.open)
	c.openInRow = slices.Clone(g.openInRow)
	c.openInColumn = slices.Clone(g.openInColumn)
	return &c
}

// cell returns the number of a cell.
func (g *grid) cell(row, column int32) int32 {
	i, _ := slices.BinarySearch(g.rows[row], column)
	return g.first[row] + int32(i)
}

// at returns the place of a cell.
func (g *grid) at(cell int32) Cell {
	row, _ := slices.BinarySearch(g.first, cell+1)
	row--
	return Cell{int32(row), g.rows[row][cell-g.first[row]]}
}

// closeCell closes an open cell whose place is not at hand.
func (g *grid) closeCell(cell int32) {
	at := g.at(cell)
	g.close(cell, at.Row, at.Column)
}

// close closes an open cell.
func (g *grid) close(cell, row, column int32) {
	g.open[cell] = false
	g.openInRow[row]--
	g.openInColumn[column]--
	g.openCells--
}

// openRows returns the rows that have an open cell, the shortest first.
func (g *grid) openRows() []int32 {
	byLength := make([][]int32, len(g.columns)+1)
	for r, n := range g.openInRow {
		if length := len(g.rows[r]); n > 0 {
			byLength[length] = append(byLength[length], int32(r))
		}
	}
	return slices.Concat(byLength...)
}

// rarestOpen returns the open cell of a row whose column is shortest.
func (g *grid) rarestOpen(row int32) int32 {
	rarest, least := int32(-1), len(g.rows)+1
	for i, c := range g.rows[row] {
		if cell := g.first[row] + int32(i); g.open[cell] && len(g.columns[c]) < least {
			rarest, least = cell, len(g.columns[c])
		}
	}
	return rarest
}

func lengths(family [][]int32) []int32 {
	n := make([]int32, len(family))
	for i, s := range family {
		n[i] = int32(len(s))
	}
	return n
}

// distinct drops empty and repeated sets.
func distinct(family [][]int32) [][]int32 {
	var index sets.Index
	for _, s := range family {
		if len(s) > 0 {
			index.Adopt(s)
		}
	}
	return index.Sets
}
