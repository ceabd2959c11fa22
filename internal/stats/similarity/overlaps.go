package similarity

import (
	"context"
	"maps"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// similarity returns the mean Jaccard coefficient over the pairs of users in a
// part that has at least two.
func (m *Meter) similarity(part Part) float64 {
	matrix, _ := m.reduce(part)
	if matrix == nil {
		return 0
	}
	sum := pairs(len(part) - len(matrix.RowOf)) // those who hold nothing are alike
	for _, users := range matrix.Users {
		sum += pairs(len(users))
	}
	order := series(len(matrix.Rows))
	search.Sort(m.ctx, order, func(a, b int32) int { return slices.Compare(matrix.Rows[a], matrix.Rows[b]) })
	if m.ctx.Err() != nil {
		return 0
	}
	return (sum + newOverlaps(weigh(matrix).pick(order)).sum(m.ctx)) / pairs(len(part))
}

// overlaps sums the Jaccard coefficients between the users of different rows
// without visiting each pair. The coefficient depends only on two sizes and an
// overlap, so it walks down the rows with a histogram of the later users by
// their size and their overlap with the present row. A step to the next row
// touches only the holders of the columns in which the two differ. The rows
// are sorted, so those are few, and a permission that all hold costs nothing.
type overlaps struct {
	weighted
	size  []int32         // row → permissions held
	sizes []int32         // the distinct ones, ascending
	first map[int32]int32 // size → its bin for no overlap, which those for 1..size follow
	bins  int32
}

func newOverlaps(w weighted) *overlaps {
	o := &overlaps{weighted: w, size: make([]int32, len(w.rows)), first: map[int32]int32{}}
	for r, row := range w.rows {
		for _, c := range row {
			o.size[r] += int32(w.columnWeight[c])
		}
		o.first[o.size[r]] = 0
	}
	o.sizes = slices.Sorted(maps.Keys(o.first))
	for _, size := range o.sizes {
		o.first[size] = o.bins
		o.bins += size + 1
	}
	return o
}

func (o *overlaps) sum(ctx context.Context) float64 {
	const (
		minSpan  = 256 // rows; each span fills a histogram anew, which shorter ones would not repay
		maxSpans = 128 // enough to keep many cores busy, though the first spans take longest
	)
	span := max(minSpan, len(o.rows)/maxSpans)
	start := make([]binned, len(o.rows))
	for r := range start {
		start[r] = binned{o.first[o.size[r]], int32(o.rowWeight[r])}
	}
	sums := make([]float64, len(o.rows)/span+1)
	search.Spans(len(o.rows), span, func() func(from, to int) {
		h := histogram{
			overlaps: o,
			watch:    poll.New(ctx),
			users:    make([]int32, o.bins),
			places:   make([]binned, len(o.rows)),
		}
		return func(from, to int) {
			if ctx.Err() == nil {
				copy(h.places[from:], start[from:])
				sums[from/span] = h.walk(int32(from), int32(to))
			}
		}
	})
	var total float64
	for _, sum := range sums {
		total += sum
	}
	return total
}

// binned tells in which bin the users of a row are counted.
type binned struct{ bin, users int32 }

// A histogram is one goroutine's state in the walk.
type histogram struct {
	*overlaps
	watch  *poll.Poll
	users  []int32  // bin → the later users in it
	places []binned // by row
}

// walk sums the coefficients of the rows from..to-1 with all later rows.
func (h *histogram) walk(from, to int32) (sum float64) {
	clear(h.users)
	for _, place := range h.places[from:] {
		h.users[place.bin] += place.users
	}
	var previous, changed []int32
	for r := from; r < to; r++ {
		h.users[h.places[r].bin] -= h.places[r].users
		changed = sets.Minus(changed[:0], previous, h.rows[r])
		dropped := len(changed)
		changed = sets.Minus(changed, h.rows[r], previous)
		for i, c := range changed {
			if h.watch.Stop(len(h.columns[c])) {
				return 0
			}
			by := int32(h.columnWeight[c])
			if i < dropped {
				by = -by
			}
			later, _ := slices.BinarySearch(h.columns[c], r+1)
			h.shift(h.columns[c][later:], by)
		}
		if h.watch.Stop(len(h.users)) {
			return 0
		}
		sum += float64(h.rowWeight[r]) * h.coefficients(h.size[r])
		previous = h.rows[r]
	}
	return sum
}

// shift changes the overlap of the given rows.
func (h *histogram) shift(rows []int32, by int32) {
	users, places := h.users, h.places
	for _, r := range rows {
		place := &places[r]
		users[place.bin] -= place.users
		place.bin += by
		users[place.bin] += place.users
	}
}

// coefficients sums over the histogram for a user of the given size.
func (h *histogram) coefficients(own int32) (sum float64) {
	bins := h.users
	for _, size := range h.sizes {
		for common := int32(1); common <= min(size, own); common++ {
			if users := bins[common]; users != 0 {
				sum += float64(users) * float64(common) / float64(own+size-common)
			}
		}
		bins = bins[size+1:]
	}
	return sum
}
