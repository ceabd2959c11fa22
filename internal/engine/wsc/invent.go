package wsc

// The ways to cut a new role from a node, each with its percentage.
const (
	sharedItemsShare  = 30 // the items that a few similar nodes could use too
	intersectionShare = 18 // what it has in common with a few nodes
	fewItemsShare     = 40 // two or three of its items
	uncoveredShare    = 5  // all that it holds by itself
	oneItemShare      = 3
	// The other 4 take the whole node.
)

// restoreRate is the number of new roles for each that brings a current role back.
const restoreRate = 8

// invent proposes a new role, cut from one node.
func (w *worker) invent() move {
	if w.remines() && w.oneIn(restoreRate) {
		return w.restore()
	}
	id, uncovered := w.nodeToCut()
	n := &w.nodes[id]
	if n.items(uncovered) == 0 {
		return move{}
	}
	w.shape = w.shape.Blank(n.words())
	const (
		upToIntersection = sharedItemsShare + intersectionShare
		upToFewItems     = upToIntersection + fewItemsShare
		upToUncovered    = upToFewItems + uncoveredShare
		upToOneItem      = upToUncovered + oneItemShare
	)
	switch draw := w.rng.IntN(100); {
	case draw < sharedItemsShare:
		w.cutSharedItems(w.shape, n, uncovered)
	case draw < upToIntersection:
		w.cutIntersection(w.shape, n, uncovered)
	case draw < upToFewItems:
		for range 1 + w.upTo(2) {
			n.addItem(w.shape, w.anyItem(n, uncovered))
		}
	case draw < upToUncovered:
		w.shape.Unite(uncovered)
	case draw < upToOneItem:
		n.addItem(w.shape, w.anyItem(n, uncovered))
	default:
		w.shape.Unite(n.header(neededColumns))
	}
	highest := w.topLevel
	if !w.isRow(id) {
		highest = w.role(id).level - 1
	}
	set := w.admissible(w.shape, n)
	return move{drop: none, set: set, who: w.newIdentity(1 + w.rng.Int32N(max(1, highest)))}
}

// admissible returns as many of the columns of a mask over n as a role may carry, in
// w.proposed.
func (w *worker) admissible(shape mask, n *node) []int32 {
	w.proposed = w.trim(shape.Select(w.proposed[:0], n.set), w.rng)
	return w.proposed
}

// nodeToCut returns a random node, and its uncovered columns in w.uncovered. It
// avoids a node that is just one role, since nothing new can be cut from that.
func (w *worker) nodeToCut() (id int32, uncovered mask) {
	const mostDraws = 4
	for range mostDraws {
		id = w.anyNode()
		n := &w.nodes[id]
		w.uncovered = n.uncovered(w.uncovered, none)
		if n.parts > 1 || w.uncovered.Count() > 0 {
			break
		}
	}
	return id, w.uncovered
}

// cutSharedItems sets shape to the items of n that a few nodes could use as well, all
// of which have one of its items. It overwrites uncovered.
func (w *worker) cutSharedItems(shape mask, n *node, uncovered mask) {
	const (
		anotherNodeRate = 3 // one time in so many, the items must suit a further node
		omitPartRate    = 8 // one part in so many is left out, for variety
	)
	first := w.anyItem(n, uncovered)
	fillMask(shape)
	onlyUncovered := w.oneIn(2) && first.part == none // the others must lack a role for a column too
	for more := true; more; more = w.oneIn(anotherNodeRate) {
		other := w.nodeWithItem(n, first)
		if other == n {
			other = w.nodeWithItem(n, first)
		}
		if onlyUncovered {
			w.projected = other.uncovered(w.projected, none)
			uncovered.Intersect(w.translate(w.projected, other, n))
		}
		shape.Intersect(w.project(other.set, n))
	}
	items := uncovered
	items.Intersect(shape)
	for i := range int(n.parts) {
		if n.mask(i).Within(shape) && !w.oneIn(omitPartRate) {
			items.Unite(n.mask(i))
		}
	}
	copy(shape, items)
}

// nodeWithItem returns a node that is likely to have an item of n too.
func (w *worker) nodeWithItem(n *node, it item) *node {
	const mostDraws = 8
	if it.part != none {
		return w.nodeUsing(n.inside[it.part].role)
	}
	return w.nodeWith(n.set[it.column], w.upTo(mostDraws))
}

// cutIntersection sets shape to what n has in common with a few nodes, all of which
// have one of its columns, an uncovered one if there is any.
func (w *worker) cutIntersection(shape mask, n *node, uncovered mask) {
	const mostNodes, mostDraws = 4, 4
	shape.Unite(n.header(neededColumns))
	choice := uncovered
	if choice.Count() == 0 {
		choice = shape
	}
	if choice.Count() == 0 {
		return
	}
	column := n.set[choice.Nth(w.rng.IntN(choice.Count()))]
	for range w.upTo(mostNodes) {
		other := w.nodeWith(column, w.upTo(mostDraws))
		shape.Intersect(w.project(other.set, n))
	}
}

// restore proposes a current role that has gone, cut down to a former member.
func (w *worker) restore() move {
	if len(w.successors) == 0 {
		return move{}
	}
	origin := w.rng.Int32N(int32(len(w.successors)))
	was := &w.current.Roles[origin]
	if w.successors[origin] != none || was.Closed {
		return move{}
	}
	who := w.newIdentity(int32(was.Depth))
	who.origin = origin
	if len(was.Rows) == 0 {
		w.proposed = w.trim(append(w.proposed[:0], w.Permitted(was.Carried)...), w.rng)
		return move{drop: none, set: w.proposed, who: who}
	}
	member := &w.nodes[was.Rows[w.rng.IntN(len(was.Rows))]]
	return move{drop: none, set: w.admissible(w.project(was.Carried, member), member), who: who}
}
