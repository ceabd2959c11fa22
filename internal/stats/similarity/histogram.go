package similarity

import (
	"context"
	"sort"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// shortestRun is the number of rows in turn that must have a column for the histogram to
// count it. Moving its holders in and out again costs about as much as so many corrections.
const shortestRun = 3

// A binNumber is the narrowest type that numbers all bins. The walk waits mostly for the
// bins of scattered rows, so it gains much if more of them stay in the processor's cache.
type binNumber interface{ uint16 | uint32 }

// A move changes the overlap of some rows.
type move struct {
	rows      []weightedRow
	by        int32
	mayRepeat bool // a row may be listed twice
}

// A histogram is one goroutine's state in the walk.
type histogram[B binNumber] struct {
	*overlaps
	watch *poll.Poll

	users       []int32   // bin → the later users in it
	coefficient []float64 // bin → that of its users with a user of the present size
	binOf       []B       // row → where its users are counted

	pending []int32 // root → the change that its rows are due; zero between calls
	due     []int32 // roots
	moves   []move
}

func newHistogram[B binNumber](ctx context.Context, o *overlaps) *histogram[B] {
	return &histogram[B]{
		overlaps:    o,
		watch:       poll.New(ctx),
		users:       make([]int32, o.bins+o.margin),
		coefficient: make([]float64, o.bins+o.margin),
		binOf:       make([]B, len(o.rows)),
		pending:     make([]int32, len(o.columns)),
	}
}

// walk sums the coefficients of the rows from..to-1 with all later rows.
func (h *histogram[B]) walk(from, to int32) (sum float64) {
	clear(h.users)
	clear(h.coefficient)
	for r := int(from); r < len(h.rows); r++ {
		h.binOf[r] = B(h.firstBin[r])
		h.users[h.binOf[r]] += int32(h.rowWeight[r])
	}
	var counted, lasting, entering, leaving, others []int32 // columns
	for r := from; r < to; r++ {
		h.users[h.binOf[r]] -= int32(h.rowWeight[r])
		row := h.rows[r]
		lasting = append(lasting[:0], row...)
		for _, next := range h.rows[r+1 : min(int(r)+shortestRun, len(h.rows))] {
			lasting = sets.Intersect(lasting[:0], lasting, next)
		}
		entering = sets.Minus(entering[:0], lasting, counted)
		leaving = sets.Minus(leaving[:0], counted, row)
		for _, m := range h.plan(r, entering, leaving) {
			h.shift(m)
		}
		others = sets.Minus(others[:0], row, counted)
		others = sets.Minus(others[:0], others, entering)
		counted = sets.Minus(counted[:0], row, others)

		coefficients := h.total(h.size[r]) + h.correction(h.plan(r, others, nil))
		sum += float64(h.rowWeight[r]) * coefficients
		if h.watch.Stop(len(row)) {
			return 0
		}
	}
	return sum
}

// plan returns the moves of the rows after the present one that add and remove some columns.
// The result lasts until the next call.
func (h *histogram[B]) plan(present int32, added, removed []int32) []move {
	h.moves = h.moves[:0]
	h.due = h.due[:0]
	add := func(rows []weightedRow, by int32, mayRepeat bool) {
		later := sort.Search(len(rows), func(i int) bool { return rows[i].row > present })
		if later < len(rows) && by != 0 {
			h.moves = append(h.moves, move{rows[later:], by, mayRepeat})
		}
	}
	change := func(c, by int32) {
		add(h.sums[c].extra, by, false)
		add(h.sums[c].lacking, -by, true)
		for _, root := range h.sums[c].roots {
			h.pending[root] += by
			h.due = append(h.due, root)
		}
	}
	for _, c := range added {
		change(c, int32(h.columnWeight[c]))
	}
	for _, c := range removed {
		change(c, -int32(h.columnWeight[c]))
	}
	for _, root := range h.due {
		if h.pending[root] != 0 {
			add(h.ofRoot[root], h.pending[root], false)
			h.pending[root] = 0
		}
	}
	return h.moves
}

// shift makes a move in the histogram.
func (h *histogram[B]) shift(m move) {
	if h.watch.Stop(len(m.rows)) {
		return
	}
	users, binOf := h.users, h.binOf
	for _, r := range m.rows {
		bin := binOf[r.row]
		users[bin] -= r.users
		bin += B(m.by)
		users[bin] += r.users
		binOf[r.row] = bin
	}
}

// total fills in the coefficients for a user of the given size, and sums them over the histogram.
func (h *histogram[B]) total(own int32) (sum float64) {
	first := h.margin
	for _, size := range h.sizes {
		if h.watch.Stop(int(min(size, own))) {
			break
		}
		for common := int32(1); common <= min(size, own); common++ {
			h.coefficient[first+common] = float64(common) / float64(own+size-common)
			sum += float64(h.users[first+common]) * h.coefficient[first+common]
		}
		first += size + 1
	}
	return sum
}

// correction returns by how much the moves would change the total, and leaves all as it was.
// A row may pass through bins whose coefficients mean nothing, but those cancel out.
func (h *histogram[B]) correction(moves []move) (sum float64) {
	if len(moves) == 0 {
		return 0
	}
	// The last move need not be made and taken back, so the longest goes last.
	last := len(moves) - 1
	for i := range moves {
		if len(moves[i].rows) > len(moves[last].rows) {
			moves[i], moves[last] = moves[last], moves[i]
		}
	}
	for i, m := range moves {
		if h.watch.Stop(len(m.rows)) {
			return 0
		}
		if i < last || m.mayRepeat {
			sum += gainAndMove(h.binOf, h.coefficient, m)
		} else {
			sum += gain(h.binOf, h.coefficient, m)
		}
	}
	if !moves[last].mayRepeat {
		moves = moves[:last]
	}
	for _, m := range moves {
		takeBack(h.binOf, m)
	}
	return sum
}

func gain[B binNumber](binOf []B, coefficient []float64, m move) (sum float64) {
	for _, r := range m.rows {
		bin := binOf[r.row]
		sum += float64(r.users) * (coefficient[bin+B(m.by)] - coefficient[bin])
	}
	return sum
}

func gainAndMove[B binNumber](binOf []B, coefficient []float64, m move) (sum float64) {
	for _, r := range m.rows {
		bin := binOf[r.row]
		sum += float64(r.users) * (coefficient[bin+B(m.by)] - coefficient[bin])
		binOf[r.row] = bin + B(m.by)
	}
	return sum
}

func takeBack[B binNumber](binOf []B, m move) {
	for _, r := range m.rows {
		binOf[r.row] -= B(m.by)
	}
}
