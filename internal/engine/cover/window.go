package cover

import (
	"iter"
	"math/bits"
	"slices"

	"example.com/rolemine/internal/search"
)

// A window is a small dense copy of a part of a grid: the columns of one row,
// and the rows that share some of them. Lines without an open cell are left
// out, since they make no difference to which open cells are compatible.
//
// Its rows are plain words, not bitsets: most have one or two, and there can
// be a million of them.
type window struct {
	g             *grid
	rows, columns []int32 // slot → row, and bit → column
	slot, bit     []int32 // the inverses, or -1
	words         int
	bits          []uint64 // for each slot, the cells and then the open cells
}

// maxWindowWords bounds the memory of a window.
const maxWindowWords = 1 << 23

func newWindow(g *grid) *window {
	return &window{g: g, slot: slices.Repeat([]int32{-1}, len(g.rows)), bit: slices.Repeat([]int32{-1}, len(g.columns))}
}

// show moves the window to the columns of row and to the rows that have one of
// the columns through. It reports false if that is too large.
func (w *window) show(row int32, through []int32, b *search.Budget) bool {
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
			w.bit[c], w.columns = int32(len(w.columns)), append(w.columns, c)
			byColumns += len(g.columns[c])
		}
	}
	for _, c := range through {
		b.Spend(len(g.columns[c]))
		for _, r := range g.columns[c] {
			if w.slot[r] < 0 && g.openInRow[r] > 0 {
				w.slot[r], w.rows = int32(len(w.rows)), append(w.rows, r)
				byRows += len(g.rows[r])
			}
		}
	}
	w.words = (len(w.columns) + 63) / 64
	size := 2 * w.words * len(w.rows)
	if size > maxWindowWords {
		return false
	}
	b.Spend(len(g.rows[row]) + size + min(byRows, byColumns))
	w.bits = zeroed(w.bits, size)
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
	at := 2*w.words*slot + bit>>6
	w.bits[at] |= 1 << (bit & 63)
	if open {
		w.bits[at+w.words] |= 1 << (bit & 63)
	}
}

// line returns the cells of a slot, and the open ones among them.
func (w *window) line(slot int32) (held, open mask) {
	at := 2 * w.words * int(slot)
	return w.bits[at : at+w.words], w.bits[at+w.words : at+2*w.words]
}

// A mask is a set of the columns in a window.
type mask []uint64

func (m mask) has(bit int32) bool { return m[bit>>6]>>(bit&63)&1 != 0 }

func (m mask) within(other mask) bool {
	for i, word := range m {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

// both yields the bits that are in m and in other.
func (m mask) both(other mask) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range m {
			for word &= other[i]; word != 0; word &= word - 1 {
				if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// zeroed returns n zeros, in the memory of s if they fit.
func zeroed[S ~[]E, E any](s S, n int) S {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
