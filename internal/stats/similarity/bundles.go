package similarity

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A bundle is the columns that have nearly the same rows as one of them, its root. The
// permissions of a role form one even where strays and gaps keep them from merging. Work on
// the root's rows then serves the whole bundle, and each column adds only its differences.
type bundles struct {
	rootOf []int32 // column → its root, which may be itself
	size   []int32 // root → the columns in its bundle
	sums   []columnSum
}

// A columnSum writes a column exactly: a row is in it as often as in the roots and extra,
// less how often it is in lacking. A permission that several roles share has a root for each.
type columnSum struct {
	roots          []int32
	extra, lacking []int32 // rows, ascending
}

const (
	// shortestBundled is the number of rows under which a column costs less than the search
	// for its root.
	shortestBundled = 64

	// probes is the number of a column's rows in which roots are looked for.
	probes = 16

	// mostRoots bounds the search for one column. A permission of more roles keeps the
	// smaller ones as extra rows.
	mostRoots = 3
)

// newBundles goes from the shortest column to the longest, so that a root is the purest of
// its bundle. If ctx ends, the rest stay alone.
func newBundles(ctx context.Context, w weighted) *bundles {
	n := len(w.columns)
	b := &bundles{rootOf: series(n), size: slices.Repeat([]int32{1}, n), sums: make([]columnSum, n)}
	for c := range b.sums {
		b.sums[c].roots = b.rootOf[c : c+1 : c+1]
	}
	order := slices.DeleteFunc(series(n), func(c int32) bool { return len(w.columns[c]) < shortestBundled })
	slices.SortStableFunc(order, func(c, d int32) int { return cmp.Compare(len(w.columns[c]), len(w.columns[d])) })
	finder := rootFinder{weighted: w, watch: poll.New(ctx), isRoot: make([]bool, n)}
	for _, c := range order {
		rows := w.columns[c]
		root := finder.find(rows, rows, 3*len(rows)/4)
		if root < 0 {
			finder.isRoot[c] = true
			continue
		}
		b.rootOf[c] = root
		b.size[root]++
		b.sums[c] = columnSum{extra: rows}.plus(root, w.columns[root])
	}
	for _, c := range order {
		finder.isRoot[c] = b.size[c] > 1
	}
	for _, c := range order {
		if b.rootOf[c] == c && b.size[c] == 1 {
			b.sums[c] = finder.split(c)
		}
	}
	return b
}

// plus returns the same column with one more root.
func (s columnSum) plus(root int32, rows []int32) columnSum {
	lacking := sets.Minus(slices.Clone(s.lacking), rows, s.extra)
	slices.Sort(lacking)
	return columnSum{roots: append(s.roots, root), extra: sets.Minus(nil, s.extra, rows), lacking: lacking}
}

// A rootFinder finds the roots that lie in a column.
type rootFinder struct {
	weighted
	watch  *poll.Poll
	isRoot []bool
	met    []int32
}

// split writes a column that is in no bundle by the roots that lie in it, if there are any.
func (f *rootFinder) split(c int32) columnSum {
	sum := columnSum{extra: f.columns[c]}
	for len(sum.roots) < mostRoots && len(sum.extra) >= shortestBundled {
		root := f.find(f.columns[c], sum.extra, len(sum.extra)/4)
		if root < 0 {
			break
		}
		sum = sum.plus(root, f.columns[root])
	}
	if sum.roots == nil {
		return columnSum{roots: []int32{c}}
	}
	return sum
}

// find returns a root that has at least the given number of some rows of a column, and few
// others, or -1. It tries only the one that most probes have.
func (f *rootFinder) find(column, rows []int32, least int) int32 {
	if f.watch.Stop(len(rows) + len(f.met)) {
		return -1
	}
	f.met = f.met[:0]
	for i := range probes {
		// A row longer than the column would make the search quadratic, and says little.
		if row := f.rows[rows[i*len(rows)/probes]]; len(row) <= len(column) {
			f.met = append(f.met, row...)
		}
	}
	met := slices.DeleteFunc(f.met, func(c int32) bool {
		return !f.isRoot[c] || len(f.columns[c]) < least || 4*len(f.columns[c]) > 5*len(rows)
	})
	slices.Sort(met)
	best := int32(-1)
	most := 0
	for len(met) > 0 {
		times, _ := slices.BinarySearch(met, met[0]+1)
		if times > most {
			best = met[0]
			most = times
		}
		met = met[times:]
	}
	if best < 0 {
		return -1
	}
	if common := sets.Common(rows, f.columns[best]); common < least || 4*common < 3*len(f.columns[best]) {
		return -1
	}
	return best
}

// order returns the rows by the bundles of which they have most, so that the users of the
// same roles are together, whatever their strays and gaps. The widely held bundles decide
// first, since each change of those costs most. It is any order if ctx ends.
func (b *bundles) order(ctx context.Context, w weighted) []int32 {
	rows := w.rows
	widest := series(len(w.columns))
	search.Sort(ctx, widest, func(c, d int32) int {
		return cmp.Or(cmp.Compare(len(w.columns[d]), len(w.columns[c])), cmp.Compare(c, d))
	})
	rank := make([]int32, len(widest))
	for i, c := range widest {
		rank[c] = int32(i)
	}
	keys := make([][]int32, len(rows))
	held := make([]int32, len(b.rootOf)) // root → the columns of its bundle in the present row
	watch := poll.New(ctx)
	for r := 0; r < len(rows) && !watch.Stop(len(rows[r])); r++ {
		for _, c := range rows[r] {
			root := b.rootOf[c]
			held[root]++
			if b.size[root] > 1 && held[root] == b.size[root]/2+1 {
				keys[r] = append(keys[r], rank[root])
			}
		}
		for _, c := range rows[r] {
			held[b.rootOf[c]] = 0
		}
		slices.Sort(keys[r])
	}
	order := series(len(rows))
	search.Sort(ctx, order, func(a, b int32) int {
		if byBundles := slices.Compare(keys[a], keys[b]); byBundles != 0 {
			return byBundles
		}
		return slices.Compare(rows[a], rows[b])
	})
	return order
}

// renumber changes the rows of the sums to their places in an order.
func (b *bundles) renumber(ctx context.Context, order []int32) {
	place := make([]int32, len(order))
	for i, r := range order {
		place[r] = int32(i)
	}
	for c := 0; c < len(b.sums) && ctx.Err() == nil; c++ {
		for _, rows := range [][]int32{b.sums[c].extra, b.sums[c].lacking} {
			for i, r := range rows {
				rows[i] = place[r]
			}
			slices.Sort(rows)
		}
	}
}
