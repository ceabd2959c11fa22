package sets

// Greedy is the queue of a lazy greedy cover. The gain of an item can only fall as
// others are taken, so only the item at the top need be weighed again: if it stays
// there, it is the best. The zero value is an empty queue.
//
// It has a heap of its own, since container/heap would allocate for each item.
type Greedy struct {
	// Before, if set, orders items of equal gain. Without it their order is
	// arbitrary, but the same on every run.
	Before func(a, b int32) bool

	offers []offer
	isHeap bool
}

// An offer is an item with its gain when it was last weighed.
type offer struct {
	item int32
	gain float64
}

// Reset empties the queue and keeps its memory.
func (g *Greedy) Reset() { g.offers = g.offers[:0] }

// Offer adds an item. Its gain may be an overestimate.
func (g *Greedy) Offer(item int32, gain float64) {
	g.offers = append(g.offers, offer{item, gain})
	g.isHeap = false
}

// Best returns the item of the highest gain, which is the last that it weighed. The
// item stays in the queue until [Greedy.Drop], or until weigh gives it no positive
// gain. Best reports false when no item is left, so a weigh that always returns 0
// ends the cover.
func (g *Greedy) Best(weigh func(item int32) float64) (item int32, ok bool) {
	if !g.isHeap {
		for i := len(g.offers)/2 - 1; i >= 0; i-- {
			g.sink(i)
		}
		g.isHeap = true
	}
	for len(g.offers) > 0 {
		item = g.offers[0].item
		gain := weigh(item)
		if gain <= 0 {
			g.Drop()
			continue
		}
		g.offers[0].gain = gain
		if g.sink(0) == 0 {
			return item, true
		}
	}
	return 0, false
}

// Drop removes the item that Best has just returned.
func (g *Greedy) Drop() {
	last := len(g.offers) - 1
	g.offers[0] = g.offers[last]
	g.offers = g.offers[:last]
	g.sink(0)
}

// sink restores the heap below place i, and returns where that offer ends up.
func (g *Greedy) sink(i int) int {
	q := g.offers
	for child := 2*i + 1; child < len(q); child = 2*i + 1 {
		if child+1 < len(q) && g.better(q[child+1], q[child]) {
			child++
		}
		if !g.better(q[child], q[i]) {
			break
		}
		q[i], q[child] = q[child], q[i]
		i = child
	}
	return i
}

func (g *Greedy) better(a, b offer) bool {
	return a.gain > b.gain || g.Before != nil && a.gain == b.gain && g.Before(a.item, b.item)
}
