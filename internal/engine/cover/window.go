package cover

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A window is a small dense copy of a part of a grid: the columns of one row,
// and the rows that share some of them. Lines without an open cell are left
// out, since they make no difference to which open cells are compatible.
//
// Its rows share one allocation: most have a word or two, and there can be a
// million of them.
type window struct {
	g             *grid
	rows, columns []int32 // slot → row, and bit → column
	slot, bit     []int32 // the inverses, or -1
	words         int
	bits          sets.Bits // for each slot, the cells and then the open cells
}

// maxWindowWords bounds a window to 64 MB. The reduction skips a row that needs more.
const maxWindowWords = 1 << 23

func newWindow(g *grid) *window {
	none := []int32{-1}
	return &window{g: g, slot: slices.Repeat(none, len(g.rows)), bit: slices.Repeat(none, len(g.columns))}
}

// moveTo moves the window to the columns of row and to the rows that have one of
// the columns through. It reports false if that is too large.
func (w *window) moveTo(row int32, through []int32, b *search.Budget) bool {
	g := w.g
	for _, r := range w.rows {
		w.slot[r] = -1
	}
	for _, c := range w.columns {
		w.bit[c] = -1
	}
	w.rows, w.columns = w.rows[:0], w.columns[:0]
	byRows, byColumns := 0, 0
	for _, c := range g.rows[row] {
		if g.openInColumn[c] > 0 {
			w.bit[c] = int32(len(w.columns))
			w.columns = append(w.columns, c)
			byColumns += len(g.columns[c])
		}
	}
	for _, c := range through {
		b.Spend(len(g.columns[c]))
		for _, r := range g.columns[c] {
			if w.slot[r] < 0 && g.openInRow[r] > 0 {
				w.slot[r] = int32(len(w.rows))
				w.rows = append(w.rows, r)
				byRows += len(g.rows[r])
			}
		}
	}
	w.words = sets.Words(len(w.columns))
	size := 2 * w.words * len(w.rows)
	if size > maxWindowWords {
		return false
	}
	b.Spend(len(g.rows[row]) + size + min(byRows, byColumns))
	w.bits = w.bits.Blank(size)
	if byRows < byColumns {
		w.fillByRows()
	} else {
		w.fillByColumns()
	}
	return true
}

func (w *window) fillByRows() {
	for slot, r := range w.rows {
		open := w.g.open[w.g.first[r]:]
		for i, c := range w.g.rows[r] {
			if bit := w.bit[c]; bit >= 0 {
				w.set(slot, int(bit), open[i])
			}
		}
	}
}

func (w *window) fillByColumns() {
	for bit, c := range w.columns {
		cells := w.g.columnCells[c]
		for i, r := range w.g.columns[c] {
			if slot := w.slot[r]; slot >= 0 {
				w.set(int(slot), bit, w.g.open[cells[i]])
			}
		}
	}
}

func (w *window) set(slot, bit int, open bool) {
	at := 2*64*w.words*slot + bit
	w.bits.Add(at)
	if open {
		w.bits.Add(at + 64*w.words)
	}
}

// line returns the cells of a slot, and the open ones among them.
func (w *window) line(slot int32) (held, open sets.Bits) {
	at := 2 * w.words * int(slot)
	return w.bits[at : at+w.words], w.bits[at+w.words : at+2*w.words]
}
