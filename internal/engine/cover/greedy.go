package cover

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// greedyRoles splits the open cells into roles. Each takes as many cells as it
// can around an anchor: first the given ones, and then the rarest cell of the
// shortest row that is left. Once the budget is spent, the last cells get a
// role for each line. It gives up if that makes too many.
func greedyRoles(b *block, anchors []int32, tooMany int) (roles [][]int32, ok bool) {
	left := b.g.clone()
	mayGrow := func() bool { return len(roles) < tooMany && !b.budget.Spent() }
	grow := func(anchor int32) {
		b.around(anchor)
		for i, e := range b.entries {
			if left.open[e.cell] {
				b.entries[i].value = 1
			}
		}
		b.narrow()
		role := b.role(nil)
		for i, cell := range role {
			left.closeCell(cell)
			if cell == anchor {
				role[0], role[i] = anchor, role[0]
			}
		}
		roles = append(roles, role)
	}
	for _, anchor := range anchors {
		if left.open[anchor] && mayGrow() {
			grow(anchor)
		}
	}
	for _, row := range left.openRows() {
		for left.openInRow[row] > 0 && mayGrow() {
			grow(left.rarestOpen(row))
		}
	}
	if len(roles)+left.openLines() > tooMany {
		return nil, false
	}
	return append(roles, lineRoles(left)...), true
}

// lineRoles gives the open cells of each row a role, or those of each column
// if that takes fewer.
func lineRoles(g *grid) [][]int32 {
	byRows := countPositive(g.openInRow) == g.openLines()
	sizes := g.openInColumn
	if byRows {
		sizes = g.openInRow
	}
	roles := sets.Carve(sizes)
	for row, columns := range g.rows {
		for i, line := range columns {
			if byRows {
				line = int32(row)
			}
			if cell := g.first[row] + int32(i); g.open[cell] {
				roles[line] = append(roles[line], cell)
			}
		}
	}
	return slices.DeleteFunc(roles, func(cells []int32) bool { return len(cells) == 0 })
}

// openLines returns the number of lineRoles.
func (g *grid) openLines() int { return min(countPositive(g.openInRow), countPositive(g.openInColumn)) }

func countPositive(counts []int32) int {
	n := 0
	for _, count := range counts {
		if count > 0 {
			n++
		}
	}
	return n
}
