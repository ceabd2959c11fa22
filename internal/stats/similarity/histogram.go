package similarity

import (
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// shortestRun is the number of rows in turn that must have a column for the histogram to
// count it. Moving its holders in and out again costs about as much as so many corrections.
const shortestRun = 4

const (
	// The later rows are visited in blocks that stay in a core's cache, at 8 bytes each, while
	// a batch of steps works on them. Without that, nearly every visit misses the cache.
	rowsPerBlock  = 1 << 14
	stepsPerBatch = 48

	// binsPerBatch makes a batch shorter where there are many bins, since each of its steps
	// but the first reads them all.
	binsPerBatch = 1 << 17
)

// binned tells in which bin the users of a row are counted.
type binned struct{ bin, users int32 }

// A move changes the overlap of some rows.
type move struct {
	rows      []int32 // ascending
	by        int32
	mayRepeat bool // a row may be listed twice
}

// A step is the work for one row of the walk.
type step struct {
	shifts      []move    // bring the histogram to the row's counted columns
	corrections []move    // add its other columns
	coefficient []float64 // bin → that of its users with a user of this row
	change      []int32   // bin → the users that the shifts bring; in a batch's first step, the histogram itself
	corrected   float64   // what the corrections add to the total
}

// A histogram is one goroutine's state in the walk.
type histogram struct {
	*overlaps
	watch *poll.Poll

	users  []int32  // bin → the later users in it
	places []binned // by row
	steps  []step

	counted, lasting, entering, leaving, others []int32 // columns

	pending []int32 // root → the change that its rows are due; zero between calls
	due     []int32 // roots
	made    []move  // to be taken back
}

func (o *overlaps) newHistogram(ctx context.Context) *histogram {
	bins := int(o.bins + o.margin)
	steps := make([]step, 1)
	if len(o.rows) > int(o.block) {
		steps = make([]step, max(1, min(stepsPerBatch, binsPerBatch/bins)))
	}
	for i := range steps {
		steps[i] = step{coefficient: make([]float64, bins), change: make([]int32, bins)}
	}
	return &histogram{
		overlaps: o,
		watch:    poll.New(ctx),
		users:    steps[0].change,
		places:   make([]binned, len(o.rows)),
		steps:    steps,
		pending:  make([]int32, len(o.columns)),
	}
}

// walk sums the coefficients of the rows from..to-1 with all later rows.
func (h *histogram) walk(from, to int32) (sum float64) {
	h.counted = h.counted[:0]
	clear(h.users)
	for _, s := range h.steps {
		clear(s.coefficient)
	}
	for _, place := range h.places[from:] {
		h.users[place.bin] += place.users
	}
	for from < to && !h.watch.Stop(0) {
		steps := h.steps[:min(len(h.steps), int(to-from))]
		sum += h.batch(from, steps)
		from += int32(len(steps))
	}
	return sum
}

// batch does the same for one row a step.
func (h *histogram) batch(from int32, steps []step) (sum float64) {
	for i := range steps {
		h.prepare(&steps[i], from+int32(i))
	}
	for start := from; int(start) < len(h.rows); start += h.block {
		for i := range steps {
			h.shift(&steps[i], start+h.block)
			h.correct(&steps[i], start+h.block)
		}
	}
	for i, s := range steps {
		if i > 0 && len(s.shifts) > 0 {
			for bin, users := range s.change {
				h.users[bin] += users
			}
			clear(s.change)
		}
		r := from + int32(i)
		h.users[h.places[r].bin] -= h.places[r].users
		sum += float64(h.rowWeight[r]) * (h.total(h.size[r], s.coefficient) + s.corrected)
	}
	return sum
}

// prepare makes s the step of the next row, r.
func (h *histogram) prepare(s *step, r int32) {
	row := h.rows[r]
	h.watch.Stop(len(row))
	h.lasting = append(h.lasting[:0], row...)
	for _, next := range h.rows[r+1 : min(int(r)+shortestRun, len(h.rows))] {
		h.lasting = sets.Intersect(h.lasting[:0], h.lasting, next)
	}
	h.entering = sets.Minus(h.entering[:0], h.lasting, h.counted)
	h.leaving = sets.Minus(h.leaving[:0], h.counted, row)
	h.others = sets.Minus(h.others[:0], row, h.counted)
	h.others = sets.Minus(h.others[:0], h.others, h.entering)
	h.counted = sets.Minus(h.counted[:0], row, h.others)
	s.shifts = h.plan(s.shifts[:0], r, h.entering, h.leaving)
	s.corrections = h.plan(s.corrections[:0], r, h.others, nil)
	s.corrected = 0

	// The last correction need not be made and taken back, so the longest goes last.
	moves, last := s.corrections, len(s.corrections)-1
	for i := range moves {
		if len(moves[i].rows) > len(moves[last].rows) {
			moves[i], moves[last] = moves[last], moves[i]
		}
	}

	own, first := h.size[r], h.margin
	for _, size := range h.sizes {
		if h.watch.Stop(int(min(size, own))) {
			break
		}
		for common := int32(1); common <= min(size, own); common++ {
			s.coefficient[first+common] = float64(common) / float64(own+size-common)
		}
		first += size + 1
	}
}

// plan appends the moves of the rows after the present one that add and remove some columns.
func (h *histogram) plan(moves []move, present int32, added, removed []int32) []move {
	h.due = h.due[:0]
	add := func(rows []int32, by int32, mayRepeat bool) {
		later, _ := slices.BinarySearch(rows, present+1)
		if later < len(rows) && by != 0 {
			moves = append(moves, move{rows[later:], by, mayRepeat})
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
			add(h.columns[root], h.pending[root], false)
			h.pending[root] = 0
		}
	}
	return moves
}

// shift makes the step's shifts in the rows before end, and drops those rows from them.
func (h *histogram) shift(s *step, end int32) {
	users, places := s.change, h.places
	for i, m := range s.shifts {
		n := 0
		for ; n < len(m.rows) && m.rows[n] < end; n++ {
			place := &places[m.rows[n]]
			users[place.bin] -= place.users
			place.bin += m.by
			users[place.bin] += place.users
		}
		s.shifts[i].rows = m.rows[n:]
		if h.watch.Stop(n) {
			return
		}
	}
}

// total sums the coefficients for a user of the given size over the histogram.
func (h *histogram) total(own int32, coefficient []float64) (sum float64) {
	first := h.margin
	for _, size := range h.sizes {
		for bin := first + 1; bin <= first+min(size, own); bin++ {
			sum += float64(h.users[bin]) * coefficient[bin]
		}
		first += size + 1
	}
	return sum
}

// correct notes by how much the step's corrections of the rows before end would change the
// total, drops those rows from them, and leaves the histogram as it was. A row may pass through
// bins whose coefficients mean nothing, but those cancel out.
func (h *histogram) correct(s *step, end int32) {
	places := h.places
	h.made = h.made[:0]
	for i, m := range s.corrections {
		var (
			sum float64
			n   int
		)
		if i < len(s.corrections)-1 || m.mayRepeat {
			sum, n = gainAndMove(places, s.coefficient, m.rows, m.by, end)
			h.made = append(h.made, move{rows: m.rows[:n], by: m.by})
		} else {
			sum, n = gain(places, s.coefficient, m.rows, m.by, end)
		}
		s.corrected += sum
		s.corrections[i].rows = m.rows[n:]
		if h.watch.Stop(n) {
			break
		}
	}
	for _, m := range h.made {
		for _, r := range m.rows {
			places[r].bin -= m.by
		}
	}
}

// gain returns what moving the rows before end would add to the total, and their number.
func gain(places []binned, coefficient []float64, rows []int32, by, end int32) (sum float64, n int) {
	for i, r := range rows {
		if r >= end {
			return sum, i
		}
		place := places[r]
		sum += float64(place.users) * (coefficient[place.bin+by] - coefficient[place.bin])
	}
	return sum, len(rows)
}

// gainAndMove also moves them.
func gainAndMove(places []binned, coefficient []float64, rows []int32, by, end int32) (sum float64, n int) {
	for i, r := range rows {
		if r >= end {
			return sum, i
		}
		place := places[r]
		sum += float64(place.users) * (coefficient[place.bin+by] - coefficient[place.bin])
		places[r].bin = place.bin + by
	}
	return sum, len(rows)
}
