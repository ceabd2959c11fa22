package cover

import (
	"math/bits"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A reduction closes cells by tying each to another cell, whose role it will
// share. A closed cell that is tied to none founds a role.
//
// Its exact rule is that of Ene, Horne, Milosavljevic, Rao, Schreiber and
// Tarjan (Fast Exact and Heuristic Methods for Role Minimization Problems,
// SACMAT 2008): a cell that is compatible with all the open neighbours of
// another can join whatever role that one gets. Here all such cells are found
// at once, since they form a rectangle.
type reduction struct {
	*grid
	window *window
	tie    []int32 // cell → the cell whose role it shares, or itself
	forced []Cell  // founders that had no open neighbour left

	// Scratch space of absorb.
	slots  []int32   // the rows of the column that have an open cell in the window
	reach  sets.Bits // the columns in which one of those has an open cell
	shared sets.Bits // the columns that all of those have
}

func newReduction(g *grid) *reduction {
	r := &reduction{grid: g, window: newWindow(g), tie: make([]int32, len(g.open))}
	for cell := range r.tie {
		r.tie[cell] = int32(cell)
	}
	return r
}

// reduce applies the exact rule until it closes no more.
func (r *reduction) reduce(b *search.Budget) {
	var through []int32
	for before := -1; r.openCells != before; {
		before = r.openCells
		for _, row := range r.openRows() {
			if b.Spent() {
				return
			}
			through = through[:0]
			for i, c := range r.rows[row] {
				if r.open[r.first[row]+int32(i)] {
					through = append(through, c)
				}
			}
			if len(through) == 0 || !r.window.moveTo(row, through, b) {
				continue
			}
			_, open := r.window.line(r.window.slot[row])
			for _, c := range through {
				if open.Has(int(r.window.bit[c])) && !b.Spent() {
					r.absorb(row, c, b)
				}
			}
		}
	}
}

// absorb ties to an open cell of the window all that can join any role of it.
func (r *reduction) absorb(row, column int32, b *search.Budget) {
	w := r.window
	r.reach = r.reach.Blank(w.words)
	r.slots = r.slots[:0]
	held, _ := w.line(w.slot[row])
	r.shared = append(r.shared[:0], held...)
	reach, shared := r.reach, r.shared
	for _, other := range r.columns[column] {
		slot := w.slot[other]
		if slot < 0 {
			continue
		}
		held, open := w.line(slot)
		var some uint64
		for i, word := range open {
			reach[i] |= word
			some |= word
		}
		if some != 0 {
			r.slots = append(r.slots, slot)
			shared.Intersect(held)
		}
	}
	b.Spend(len(r.columns[column]) * (2 + w.words))
	cell := r.cell(row, column)
	for _, slot := range r.slots {
		if held, _ := w.line(slot); reach.Within(held) {
			r.join(cell, slot, shared)
		}
	}
	if reach.Within(shared) {
		r.found(cell, row, column)
		r.forced = append(r.forced, Cell{row, column})
	}
}

// join ties the open cells of a slot in the given columns to another cell.
func (r *reduction) join(to, slot int32, columns sets.Bits) {
	w := r.window
	_, open := w.line(slot)
	for i := range open {
		for word := open[i] & columns[i]; word != 0; word &= word - 1 {
			bit := 64*i + bits.TrailingZeros64(word)
			row, column := w.rows[slot], w.columns[bit]
			if cell := r.cell(row, column); cell != to {
				r.close(cell, row, column)
				r.tie[cell] = to
				open.Remove(bit)
			}
		}
	}
}

// found closes a cell of the window as the founder of a role.
func (r *reduction) found(cell, row, column int32) {
	r.close(cell, row, column)
	_, open := r.window.line(r.window.slot[row])
	open.Remove(int(r.window.bit[column]))
}

// share ties the cells of a role together, except those that have a role already.
func (r *reduction) share(cells []int32) {
	founder := int32(-1)
	for _, cell := range cells {
		if r.open[cell] {
			if founder < 0 {
				founder = cell
			}
			r.open[cell] = false
			r.tie[cell] = founder
		}
	}
}

// roles returns the columns of each founder's cells, once all cells are closed. They are
// incomplete if watch stops.
func (r *reduction) roles(watch *poll.Poll) [][]int32 {
	var roles [][]int32
	roleOf := map[int32]int{}
	seen := sets.NewMarks(len(r.tie))
	for column, cells := range r.columnCells {
		if watch.Stop(len(cells)) {
			break
		}
		seen.Clear()
		for _, cell := range cells {
			founder := r.founder(cell)
			if !seen.Add(founder) {
				continue
			}
			role, known := roleOf[founder]
			if !known {
				role = len(roles)
				roleOf[founder] = role
				roles = append(roles, nil)
			}
			roles[role] = append(roles[role], int32(column))
		}
	}
	return distinct(roles)
}

// founder follows the ties of a cell to their end, and halves the path as it goes.
func (r *reduction) founder(cell int32) int32 {
	for r.tie[cell] != cell {
		r.tie[cell] = r.tie[r.tie[cell]]
		cell = r.tie[cell]
	}
	return cell
}
