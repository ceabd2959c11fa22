package wsc

import "slices"

// The ways to reshape a role within a node that uses it, each with its percentage.
const (
	refitShare     = 20 // to what its users have and want
	addItemShare   = 25 // with one more item of the node
	intersectShare = 20 // to what another node has of it
	subtractShare  = 10 // without another role inside the node
	// The other 25 take one of its own items away.
)

// levelRate is the number of reshapings for each that only moves a role to another
// level, where the depth is limited.
const levelRate = 5

// reshape proposes a near copy in the place of a role.
func (w *worker) reshape(id int32) move {
	if id == none || w.role(id).isolated {
		return move{}
	}
	n, who := &w.nodes[id], w.role(id).identity
	container := w.nodeUsing(id)
	w.shape = append(w.shape[:0], container.mask(container.place(id))...)
	w.uncovered = container.uncovered(w.uncovered, none)
	const (
		upToAddItem   = refitShare + addItemShare
		upToIntersect = upToAddItem + intersectShare
		upToSubtract  = upToIntersect + subtractShare
		mostDraws     = 6
	)
	switch draw := w.rng.IntN(100); {
	case w.topLevel > 1 && w.oneIn(levelRate):
		who.level = 1 + w.rng.Int32N(w.topLevel)
	case draw < refitShare:
		w.refit(w.shape, id, container)
	case draw < upToAddItem && container.items(w.uncovered) > 0:
		container.addItem(w.shape, w.anyItem(container, w.uncovered))
	case draw < upToIntersect:
		column := n.set[w.rng.IntN(len(n.set))]
		other := w.nodeWith(column, w.upTo(mostDraws))
		w.shape.Intersect(w.project(other.set, container))
	case draw < upToSubtract:
		w.shape.Subtract(container.mask(w.rng.IntN(len(container.inside))))
	default:
		w.shape.Subtract(w.translate(w.onlyFromAnyItem(n), n, container))
	}
	set := w.admissible(w.shape, container)
	if who == w.role(id).identity && slices.Equal(set, n.set) {
		return move{}
	}
	if who.origin != none && !w.current.Roles[who.origin].Allows(set) {
		who.origin = none // a wider role is a new one, and pays for every element
	}
	return move{drop: id, set: set, who: who}
}

// onlyFromAnyItem returns the columns that a node gets from a random item and from no
// other, in w.wanted.
func (w *worker) onlyFromAnyItem(n *node) mask {
	w.uncovered = n.uncovered(w.uncovered, none)
	it := w.anyItem(n, w.uncovered)
	if it.part == none {
		w.wanted = w.wanted.Blank(n.words())
		w.wanted.Add(it.column)
	} else {
		w.wanted = n.uncovered(w.wanted, n.inside[it.part].role)
		w.wanted.Subtract(w.uncovered)
	}
	return w.wanted
}

// The kinds of refit, which are equally likely.
const (
	allCommon     = iota // the columns that all users of the role have
	wantedJuniors        // of those, the ones that some user gets from no other part, with the juniors that give them
	wantedJuniorsAgain
	onlyWanted // the same without the juniors
	refitKinds
)

// refit sets shape, over a container of the role, to columns that all the nodes have
// that use the role.
func (w *worker) refit(shape mask, id int32, container *node) {
	n, r := &w.nodes[id], w.role(id)
	fillMask(shape)
	w.wanted = w.wanted.Blank(container.words())
	for _, nodes := range [][]int32{r.rows, r.seniors} {
		for _, other := range nodes {
			user := &w.nodes[other]
			w.spend(8)
			if !user.uses(id) {
				continue
			}
			shape.Intersect(w.project(user.set, container))
			w.uncovered = user.uncovered(w.uncovered, id)
			w.wanted.Unite(w.translate(w.uncovered, user, container))
		}
	}
	switch w.rng.IntN(refitKinds) {
	case allCommon:
		if r.members+r.inheritors > 0 {
			return
		}
	case wantedJuniors, wantedJuniorsAgain:
		w.uncovered = append(w.uncovered[:0], w.wanted...)
		for _, e := range n.inside[:n.parts] {
			if junior := w.project(w.nodes[e.role].set, container); junior.Meets(w.uncovered) {
				w.wanted.Unite(junior)
			}
		}
	case onlyWanted:
	}
	shape.Intersect(w.wanted)
}
