package cover

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
)

// A block holds the cells that are compatible with one cell, its anchor: those
// in the rows of the anchor's column and the columns of the anchor's row. It
// narrows them down to a role by keeping one line after another, and dropping
// the lines that cross a kept one outside the matrix.
//
// Its lines are numbered together, the rows first.
type block struct {
	g      *grid
	budget *search.Budget
	random *rand.Rand
	noise  float32 // by which share, at most, chance raises the promise of a line

	entries []entry
	lines   []line
	rows    int32

	rowAt, columnAt []int32 // 1 + the line in the block; zero between uses
	live            []int32 // while narrowing, the lines that have a value, ascending
	valued          []entry // and the entries in which those cross
}

// An entry is a cell of a block.
type entry struct {
	cell, row, column int32
	value             float32 // of having it in the role; not negative
}

// A line is a row or a column of a block.
type line struct {
	value   float32 // of its entries
	crossed float32 // the value of the lines that it crosses in an entry
	count   int32   // the number of those lines
	wanted  bool    // the role is to have it
}

func newBlock(g *grid, random *rand.Rand) *block {
	return &block{g: g, random: random, rowAt: make([]int32, len(g.rows)), columnAt: make([]int32, len(g.columns))}
}

// around fills the block for an anchor, scanning whichever side is shorter.
func (b *block) around(cell int32) {
	g := b.g
	anchor := g.at(cell)
	rows, columns := g.columns[anchor.Column], g.rows[anchor.Row]
	b.rows = int32(len(rows))
	b.entries = b.entries[:0]
	b.lines = slices.Grow(b.lines[:0], len(rows)+len(columns))[:len(rows)+len(columns)]
	byRows, byColumns := 0, 0
	for i, r := range rows {
		b.rowAt[r] = 1 + int32(i)
		byRows += len(g.rows[r])
	}
	for i, c := range columns {
		b.columnAt[c] = 1 + b.rows + int32(i)
		byColumns += len(g.columns[c])
	}
	if byRows < byColumns {
		b.scanRows(rows)
	} else {
		b.scanColumns(columns)
	}
	for _, r := range rows {
		b.rowAt[r] = 0
	}
	for _, c := range columns {
		b.columnAt[c] = 0
	}
	b.budget.Spend(50 + 2*len(b.lines) + min(byRows, byColumns) + 3*len(b.entries))
}

func (b *block) scanRows(rows []int32) {
	entries, columnAt := b.entries, b.columnAt
	for row, r := range rows {
		first := b.g.first[r]
		for i, c := range b.g.rows[r] {
			if at := columnAt[c]; at > 0 {
				entries = append(entries, entry{cell: first + int32(i), row: int32(row), column: at - 1})
			}
		}
	}
	b.entries = entries
}

func (b *block) scanColumns(columns []int32) {
	entries, rowAt := b.entries, b.rowAt
	for column, c := range columns {
		cells := b.g.columnCells[c]
		for i, r := range b.g.columns[c] {
			if at := rowAt[r]; at > 0 {
				entries = append(entries, entry{cell: cells[i], row: at - 1, column: b.rows + int32(column)})
			}
		}
	}
	b.entries = entries
}

// narrow drops entries until those that have a value fit in one role, and the
// others each fit with them. It tries to keep the most value. The anchor stays.
func (b *block) narrow() {
	// A line that was kept can lose its value later, and what it ruled out then
	// comes back, so that another pass is needed.
	b.narrowOnce()
	for countValued(b.entries) > countValued(b.valued) {
		b.narrowOnce()
	}
}

func countValued(entries []entry) int {
	n := 0
	for _, e := range entries {
		if e.value > 0 {
			n++
		}
	}
	return n
}

func (b *block) narrowOnce() {
	b.valued = append(b.valued[:0], b.entries...)
	b.live = b.live[:0]
	for i := range b.lines {
		b.live = append(b.live, int32(i))
	}
	for {
		b.weigh()
		kept := b.mostPromising()
		if kept < 0 {
			break
		}
		b.keep(kept)
	}
	for i := range b.lines {
		b.lines[i].wanted = false
	}
	for _, l := range b.live {
		b.lines[l].wanted = true
	}
	b.keepWanted()
}

// weigh works out the values of the live lines, and forgets those without any.
func (b *block) weigh() {
	lines := b.lines
	b.budget.Spend(3*len(b.valued) + 4*len(b.live))
	for _, l := range b.live {
		lines[l] = line{}
	}
	for _, e := range b.valued {
		lines[e.row].value += e.value
		lines[e.column].value += e.value
	}
	valued := b.valued[:0]
	for _, e := range b.valued {
		if row, column := &lines[e.row], &lines[e.column]; row.value > 0 && column.value > 0 {
			row.crossed += column.value
			row.count++
			column.crossed += row.value
			column.count++
			valued = append(valued, e)
		}
	}
	b.valued = valued
	b.live = slices.DeleteFunc(b.live, func(l int32) bool { return lines[l].value == 0 })
}

// mostPromising returns the live line that brings the most value for what it
// rules out, or -1 if none rules out any. Once the budget is spent it returns
// the one that rules out most, which ends the narrowing quickly.
func (b *block) mostPromising() int32 {
	const rounding = 1e-6 // of a float32 sum, which must not make a divisor zero or negative
	rows, _ := slices.BinarySearch(b.live, b.rows)
	var total float32
	for _, l := range b.live[:rows] {
		total += b.lines[l].value
	}
	hurry := b.budget.Spent()
	best, bestRatio := int32(-1), float32(-1)
	for i, l := range b.live {
		line := &b.lines[l]
		across := rows // the live lines of the other side
		if i < rows {
			across = len(b.live) - rows
		}
		if int(line.count) == across {
			continue
		}
		ratio := line.value / max(total-line.crossed, total*rounding)
		switch {
		case hurry:
			ratio = 1 - float32(line.count)/float32(across)
		case ratio*(1+b.noise) > bestRatio:
			ratio *= 1 + b.noise*b.random.Float32()
		}
		if ratio > bestRatio {
			best, bestRatio = l, ratio
		}
	}
	return best
}

// keep drops the valued entries of the lines that do not cross a line.
func (b *block) keep(kept int32) {
	lines := b.lines
	isRow := kept < b.rows
	for _, e := range b.valued {
		if e.row == kept || e.column == kept {
			crossing := e.row + e.column - kept
			lines[crossing].wanted = true
		}
	}
	valued := b.valued[:0]
	for _, e := range b.valued {
		if isRow && lines[e.column].wanted || !isRow && lines[e.row].wanted {
			valued = append(valued, e)
		}
	}
	b.budget.Spend(2 * len(b.valued))
	b.valued = valued
}

// keepValued is narrow for values that are known to fit in one role.
func (b *block) keepValued() {
	clear(b.lines)
	for _, e := range b.entries {
		if e.value > 0 {
			b.lines[e.row].wanted, b.lines[e.column].wanted = true, true
		}
	}
	b.keepWanted()
}

// keepWanted drops the entries of the lines that do not cross all wanted ones.
func (b *block) keepWanted() {
	lines := b.lines
	var rows, columns int32
	for i := range lines {
		lines[i].count = 0
		switch {
		case !lines[i].wanted:
		case int32(i) < b.rows:
			rows++
		default:
			columns++
		}
	}
	for _, e := range b.entries {
		if lines[e.row].wanted {
			lines[e.column].count++
		}
		if lines[e.column].wanted {
			lines[e.row].count++
		}
	}
	b.budget.Spend(3*len(b.entries) + 2*len(lines))
	entries := b.entries[:0]
	for _, e := range b.entries {
		if lines[e.row].count == columns && lines[e.column].count == rows {
			entries = append(entries, e)
		}
	}
	b.entries = entries
}

// role appends the cells that have a value.
func (b *block) role(cells []int32) []int32 {
	for _, e := range b.entries {
		if e.value > 0 {
			cells = append(cells, e.cell)
		}
	}
	return cells
}
