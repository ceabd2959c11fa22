package wsc

import "example.com/rolemine/internal/sets"

// commit carries out the trial that was checked last.
func (w *worker) commit(t *trial) {
	if t.adds() {
		id := w.addRole(t)
		for i, p := range t.parts {
			if p == pending {
				t.parts[i] = id
			}
		}
	}
	for _, e := range t.edits {
		w.setCover(e.node, t.partsOf(e), e.cost)
	}
	steps := w.removeRoles(w.usage.unused)
	w.spend(20*len(t.parts) + steps)
}

// addRole adds the trial's role to the state, and links it.
func (w *worker) addRole(t *trial) int32 {
	id := w.newRole(t.set, t.who, false)
	n := &w.nodes[id]
	n.inside = n.inside[:0]
	n.parts = 0
	n.masks = append(n.masks[:0], t.node.masks[:headers*n.words()]...)
	w.list = w.list[:0]
	for i, e := range t.node.inside {
		if w.isLive(e.role) {
			w.link(id, e.role, t.node.mask(i))
		}
		if i < int(t.node.parts) {
			w.list = append(w.list, e.role)
		}
	}
	w.setCover(id, w.list, t.node.cost)

	masks := t.masks
	for _, container := range t.containers {
		words := w.nodes[container].words()
		if w.isLive(container) {
			w.link(container, id, masks[:words])
		}
		masks = masks[words:]
	}
	// The trial has not seen the roles that were added since it was weighed.
	for _, other := range w.added {
		w.linkIfInside(id, other)
		w.linkIfInside(other, id)
	}
	w.added = append(w.added, id)
	w.spend(100 + 10*len(t.set) + 25*(len(t.containers)+len(t.node.inside)) + 8*len(w.added))
	return id
}

func (w *worker) linkIfInside(senior, junior int32) {
	if w.signatures[int(junior)-len(w.rows)]&^w.signatures[int(senior)-len(w.rows)] != 0 {
		return
	}
	s, j := w.role(senior), w.role(junior)
	if s.at == none || j.at == none || !w.mayInherit(s.identity, j.identity) {
		return
	}
	outer, inner := w.nodes[senior].set, w.nodes[junior].set
	if len(inner) < len(outer) && sets.Subset(inner, outer) {
		w.projector.load(inner)
		w.link(senior, junior, w.onto(outer))
	}
}
