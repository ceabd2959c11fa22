package cover

import (
	"slices"

	"example.com/rolemine/internal/search"
)

// A grower finds a role in a window that closes many cells. It starts with all
// the rows and keeps adding the column that gains most.
type grower struct {
	columns, bestColumns mask
	slots, bestSlots     []int32
	gains                []int
}

// best returns the columns and the slots of the role, until the next call.
func (g *grower) best(w *window, b *search.Budget) (mask, []int32) {
	g.slots = g.slots[:0]
	for slot := range w.rows {
		g.slots = append(g.slots, int32(slot))
	}
	best := -1
	for {
		g.columns = zeroed(g.columns, w.words)
		first, _ := w.line(g.slots[0])
		copy(g.columns, first)
		for _, slot := range g.slots {
			held, _ := w.line(slot)
			for i, word := range held {
				g.columns[i] &= word
			}
		}
		// Adding a column keeps the gain of the rows that have it, and adds
		// their open cells in that column.
		g.gains = zeroed(g.gains, len(w.columns))
		gain := 0
		for _, slot := range g.slots {
			held, open := w.line(slot)
			kept := open.common(g.columns)
			gain += kept
			for bit := range held.both(held) {
				g.gains[bit] += kept + int(open[bit>>6]>>(bit&63)&1)
				b.Spend(1)
			}
		}
		if gain <= best {
			return g.bestColumns, g.bestSlots
		}
		best, g.bestColumns, g.bestSlots = gain, append(g.bestColumns[:0], g.columns...), append(g.bestSlots[:0], g.slots...)
		next := int32(-1)
		for bit, gain := range g.gains {
			if !g.columns.has(int32(bit)) && gain > 0 && (next < 0 || gain > g.gains[next]) {
				next = int32(bit)
			}
		}
		if next < 0 {
			return g.bestColumns, g.bestSlots
		}
		g.slots = slices.DeleteFunc(g.slots, func(slot int32) bool {
			held, _ := w.line(slot)
			return !held.has(next)
		})
	}
}
