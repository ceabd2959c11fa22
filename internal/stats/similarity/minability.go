package similarity

import (
	"cmp"
	"context"
	"slices"

	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A tally describes the grants that can share a role with one grant, that one
// included: how many they are, and how many ordered pairs of them, a grant with
// itself too, can share a role with each other. With N counting the users who
// hold all its arguments, and q and x ranging over the permissions of u, that
// of the grant (u, p) is
//
//	grants = Σ N(p, q)    pairs = Σ N(p, q, x)²
//
// Both are whole numbers, so the order of summation cannot change a result.
type tally struct{ grants, pairs uint64 }

func (t *tally) add(other tally) {
	t.grants += other.grants
	t.pairs += other.pairs
}

func (t tally) minability() float64 {
	others := t.grants - 1
	if others < 2 {
		return 1
	}
	return float64(t.pairs-t.grants-2*others) / float64(others*(others-1))
}

// minability returns the mean local minability of a part that has a grant.
func (m *Meter) minability(part Part) float64 {
	matrix := m.Reduced(part)
	if matrix == nil {
		return 0
	}
	w := weigh(matrix)
	var sum float64
	for r, row := range tallies(m.ctx, w) {
		for i, t := range row {
			sum += float64(w.rowWeight[r]*w.columnWeight[w.rows[r][i]]) * t.minability()
		}
	}
	return sum / float64(part.Grants())
}

// Local returns the local minability of each grant of a part, row by row.
func (m *Meter) Local(part Part) []float64 {
	matrix, permissions := m.reduce(part)
	if matrix == nil {
		return nil
	}
	cells := tallies(m.ctx, weigh(matrix))
	for i, p := range permissions {
		m.byPermission[p] = matrix.ColumnOf[i]
	}
	defer m.forget(permissions)
	local := make([]float64, 0, part.Grants())
	rowOf := matrix.RowOf // of those who are still to come and hold something
	for _, held := range part {
		if cells == nil || m.watch.Stop(len(held)) {
			return nil
		}
		if len(held) == 0 {
			continue
		}
		for _, p := range held {
			i, _ := slices.BinarySearch(matrix.Rows[rowOf[0]], m.byPermission[p])
			local = append(local, cells[rowOf[0]][i].minability())
		}
		rowOf = rowOf[1:]
	}
	return local
}

// tallies returns the tally of each cell, or nil if the context ends. Tallies
// are the same in the transposed matrix, so it sweeps whichever costs less.
func tallies(ctx context.Context, w weighted) [][]tally {
	long, steps := longRows(w.rows)
	if longColumns, fewer := longRows(w.columns); fewer < steps {
		return transpose(ctx, sweepAround(ctx, w.transposed(), longColumns), w.transposed())
	}
	return sweepAround(ctx, w, long)
}

// longRows picks the few rows that are far longer than the rest, such as those
// of administrators, and estimates the steps of a sweep that sets them aside.
func longRows(rows [][]int32) (long []int32, steps float64) {
	const (
		most      = 64 // rows set aside; the cost of their transpose is cubic in their number
		shortest  = 64 // columns, up to which a row's triples cost too little to matter
		timesMean = 4  // at which a row costs as much as 64 average ones
	)
	limit := max(shortest, timesMean*Part(rows).Grants()/max(1, len(rows)))
	for r, row := range rows {
		if len(row) > limit {
			long = append(long, int32(r))
		} else {
			steps += cube(len(row))
		}
	}
	slices.SortStableFunc(long, func(a, b int32) int { return cmp.Compare(len(rows[b]), len(rows[a])) })
	aside := min(len(long), most)
	for _, r := range long[aside:] {
		steps += cube(len(rows[r]))
	}
	return sets.Of(long[:aside]), steps
}

// sweepAround tallies w without listing the triples of columns in its long
// rows. What those rows owe to each other alone comes from their transposed
// matrix, whose rows are short, and the sweep of the other rows adds the rest.
func sweepAround(ctx context.Context, w weighted, longRows []int32) [][]tally {
	if len(longRows) == 0 {
		cells, _ := sweep(ctx, w, w.pick(ctx, nil))
		return cells
	}
	shortRows := sets.Minus(nil, series(len(w.rows)), longRows)
	long := w.pick(ctx, longRows)
	short, added := sweep(ctx, w.pick(ctx, shortRows), long)
	own := sweepAround(ctx, long.transposed(), nil)
	if ctx.Err() != nil {
		return nil
	}
	addAll(own, added)
	cells := make([][]tally, len(w.rows))
	for i, row := range transpose(ctx, own, long.transposed()) {
		cells[longRows[i]] = row
	}
	for i, row := range short {
		cells[shortRows[i]] = row
	}
	return cells
}

// blank returns a zero tally for each member of each list.
func blank(lists [][]int32) [][]tally {
	block := make([]tally, Part(lists).Grants())
	cells := make([][]tally, len(lists))
	for i, list := range lists {
		cells[i], block = block[:len(list)], block[len(list):]
	}
	return cells
}

func addAll(cells, more [][]tally) {
	for i, line := range more {
		for j, t := range line {
			cells[i][j].add(t)
		}
	}
}

// transpose turns tallies by the rows of w into tallies by its columns.
func transpose(ctx context.Context, cells [][]tally, w weighted) [][]tally {
	if ctx.Err() != nil {
		return nil
	}
	turned := blank(w.columns)
	filled := make([]int32, len(w.columns))
	watch := poll.New(ctx)
	for r, row := range w.rows {
		if watch.Stop(len(row)) {
			return nil
		}
		for i, c := range row {
			turned[c][filled[c]] = cells[r][i]
			filled[c]++
		}
	}
	return turned
}
