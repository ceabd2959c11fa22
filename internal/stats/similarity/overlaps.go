package similarity

import (
	"context"
	"maps"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
)

// similarity returns the mean Jaccard coefficient over the pairs of users in a
// part that has at least two.
func (m *Meter) similarity(part Part) float64 {
	matrix := m.Reduced(part)
	if matrix == nil {
		return 0
	}
	sum := pairs(len(part) - len(matrix.RowOf)) // those who hold nothing are alike
	for _, users := range matrix.Users {
		sum += pairs(len(users))
	}
	o := newOverlaps(m.ctx, weigh(matrix))
	if m.ctx.Err() != nil {
		return 0
	}
	return (sum + o.sum(m.ctx)) / pairs(len(part))
}

// overlaps sums the Jaccard coefficients between the users of different rows without
// visiting each pair. The coefficient depends only on two sizes and an overlap, so it walks
// down the rows with a histogram of the later users by their size and their overlap.
//
// The histogram counts the overlap in the columns that several rows in turn have. The rows
// are sorted, so those seldom change, and a permission that all hold costs nothing. For the
// other columns of a row, it visits their holders and corrects the sum.
type overlaps struct {
	weighted
	size     []int32 // row → permissions held
	sizes    []int32 // the distinct ones, ascending
	firstBin []int32 // row → the bin of its size for no overlap, which those for 1..size follow
	bins     int32

	// margin is the number of bins before the first. There are as many after the last. Within
	// a step a row may stray that far from its own bins, between a root and the differences.
	margin int32

	sums   []weightedSum   // by column
	ofRoot [][]weightedRow // root → its rows
}

// A weightedSum is a [columnSum] with the weight of each row at hand.
type weightedSum struct {
	roots          []int32
	extra, lacking []weightedRow
}

type weightedRow struct{ row, users int32 }

func newOverlaps(ctx context.Context, w weighted) *overlaps {
	bundles := newBundles(ctx, w)
	order := bundles.order(ctx, w)
	bundles.renumber(ctx, order)
	o := &overlaps{
		weighted: w.pick(ctx, order),
		size:     make([]int32, len(w.rows)),
		firstBin: make([]int32, len(w.rows)),
	}
	first := map[int32]int32{} // size → its first bin
	watch := poll.New(ctx)
	for r, row := range o.rows {
		if watch.Stop(len(row)) {
			break
		}
		for _, c := range row {
			o.size[r] += int32(w.columnWeight[c])
		}
		first[o.size[r]] = 0
	}
	o.sizes = slices.Sorted(maps.Keys(first))
	o.margin = 2 * mostRoots * slices.Max(append(o.sizes, 0))
	o.bins = o.margin
	for _, size := range o.sizes {
		first[size] = o.bins
		o.bins += size + 1
	}
	for r, size := range o.size {
		o.firstBin[r] = first[size]
	}
	o.weighSums(watch, bundles.sums)
	return o
}

// weighSums fills in o.sums and o.ofRoot.
func (o *overlaps) weighSums(watch *poll.Poll, sums []columnSum) {
	weighed := func(rows []int32) []weightedRow {
		if watch.Stop(len(rows)) {
			return nil
		}
		list := make([]weightedRow, len(rows))
		for i, r := range rows {
			list[i] = weightedRow{r, int32(o.rowWeight[r])}
		}
		return list
	}
	o.sums = make([]weightedSum, len(sums))
	o.ofRoot = make([][]weightedRow, len(sums))
	for c, sum := range sums {
		o.sums[c] = weightedSum{sum.roots, weighed(sum.extra), weighed(sum.lacking)}
		for _, root := range sum.roots {
			if o.ofRoot[root] == nil {
				o.ofRoot[root] = weighed(o.columns[root])
			}
		}
	}
}

func (o *overlaps) sum(ctx context.Context) float64 {
	if o.bins+o.margin <= math.MaxUint16 {
		return sumInSpans[uint16](ctx, o)
	}
	return sumInSpans[uint32](ctx, o)
}

func sumInSpans[B binNumber](ctx context.Context, o *overlaps) float64 {
	const (
		minSpan  = 256 // rows; each span fills a histogram anew, which shorter ones would not repay
		maxSpans = 128 // enough to keep many cores busy, though the first spans take longest
	)
	span := max(minSpan, len(o.rows)/maxSpans)
	sums := make([]float64, len(o.rows)/span+1)
	search.Spans(len(o.rows), span, func() func(from, to int) {
		h := newHistogram[B](ctx, o)
		return func(from, to int) {
			if ctx.Err() == nil {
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
