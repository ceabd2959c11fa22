package wsc

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A ledger follows how a trial changes the use of each role.
type ledger struct {
	s        *state
	changed  *sets.Marks // nodes with an edit
	touched  *sets.Marks // roles with an account, by node less the number of rows
	accounts []account
	born     account
	losers   []int32 // roles that lost a use
	unused   []int32 // roles that go
	rise     float64 // in cost
}

type account struct {
	members, inheritors int32
	edit                int32 // its place in the trial, or none
	gone                bool
}

func (l *ledger) open(s *state, t *trial) {
	if l.s = s; l.changed == nil || len(l.accounts) < len(s.roles) {
		room := 2*len(s.roles) + 16
		l.changed, l.touched, l.accounts = sets.NewMarks(len(s.rows)+room), sets.NewMarks(room), make([]account, room)
	}
	l.changed.Clear()
	l.touched.Clear()
	l.born, l.losers, l.unused = account{}, l.losers[:0], l.unused[:0]
	for i, e := range t.edits {
		l.changed.Add(e.node)
		if !s.isRow(e.node) {
			l.account(e.node).edit = int32(i)
		}
	}
}

func (l *ledger) edited(id int32) bool { return l.changed.Has(id) }

func (l *ledger) account(id int32) *account {
	if id == newborn {
		return &l.born
	}
	i := id - int32(len(l.s.rows))
	if l.touched.Add(i) {
		r := &l.s.roles[i]
		l.accounts[i] = account{members: r.members, inheritors: r.inheritors, edit: none}
	}
	return &l.accounts[i]
}

// post counts one use of a role by a node more, or one less.
func (l *ledger) post(host, id, sign int32) {
	a := l.account(id)
	if host >= 0 && l.s.isRow(host) {
		a.members += sign * l.s.weights[host]
	} else {
		a.inheritors += sign
	}
	if sign < 0 && id != newborn && a.inheritors == 0 && int(a.members) < l.s.minMembers {
		l.losers = append(l.losers, id)
	}
}

// retire lists a role as unused, releases its parts and returns its cost.
func (l *ledger) retire(t *trial, id int32) float64 {
	a, n := l.account(id), &l.s.nodes[id]
	a.gone, l.unused = true, append(l.unused, id)
	if a.edit != none {
		e := t.edits[a.edit]
		for _, p := range t.parts[e.from:e.to] {
			l.post(id, p, -1)
		}
		return e.cost
	}
	for _, e := range n.inside[:n.parts] {
		l.post(id, e.role, -1)
	}
	return n.cost
}

// audit reports whether a trial keeps the limits and raises the cost by no more
// than it may, once the roles that it leaves unused are gone.
//
// A role has enough members if a senior inherits it, since the senior has enough
// itself. So only direct members need counting.
func (w *worker) audit(t *trial) bool {
	l := &w.ledger
	l.open(w.state, t)
	rise, roles := 0.0, len(w.live)
	if len(t.set) > 0 {
		rise, roles = t.born.cost, roles+1
		for _, e := range t.born.inside[:t.born.parts] {
			l.post(newborn, e.role, 1)
		}
	}
	for _, e := range t.edits {
		for _, p := range t.parts[e.from:e.to] {
			l.post(e.node, p, 1)
		}
	}
	for _, e := range t.edits {
		n := &w.nodes[e.node]
		rise += e.cost - n.cost
		for _, old := range n.inside[:n.parts] {
			l.post(e.node, old.role, -1)
		}
	}
	w.spend(30 + 14*len(t.parts))
	if t.drop != none {
		if a := l.account(t.drop); a.members > 0 || a.inheritors > 0 {
			return false
		}
		rise -= l.retire(t, t.drop)
	}
	for i := 0; i < len(l.losers); i++ {
		id := l.losers[i]
		if a := l.account(id); !a.gone && a.members == 0 && !w.staysUnused(id) {
			rise -= l.retire(t, id)
		}
	}
	if l.rise = rise; rise > t.allowed+tiny {
		return false
	}
	if t.allowed == unbounded {
		return true
	}
	for _, id := range l.losers {
		if !l.account(id).gone && w.role(id).kept == none && w.minMembers > 1 {
			return false
		}
	}
	short := len(t.set) > 0 && l.born.inheritors == 0 && int(l.born.members) < w.minMembers
	return !short && roles-len(l.unused) <= w.maxRoles
}

// staysUnused reports whether a role stays when nothing uses it: it is kept, or
// removing it costs more in change than it saves.
func (s *state) staysUnused(id int32) bool {
	return s.role(id).kept != none || s.nodes[id].cost <= 0 && !s.needsMembers
}

// refresh strikes from a trial the edits that other moves have overtaken since
// it was weighed, and reports whether it is still allowed.
func (w *worker) refresh(t *trial) bool {
	gone := func(id int32) bool { return id != newborn && !w.alive(id) }
	if t.drop != none && gone(t.drop) {
		return false
	}
	if len(t.set) > 0 {
		taken := t.who.origin != none && w.heirs[t.who.origin] != t.drop && w.heirs[t.who.origin] != none
		if taken || slices.ContainsFunc(t.born.inside[:t.born.parts], func(e entry) bool { return gone(e.role) }) ||
			slices.ContainsFunc(w.born, func(id int32) bool { return slices.Equal(w.nodes[id].set, t.set) }) {
			return false
		}
	}
	t.edits = slices.DeleteFunc(t.edits, func(e edit) bool {
		return w.nodes[e.node].version != e.version || slices.ContainsFunc(t.parts[e.from:e.to], gone)
	})
	return w.audit(t)
}

// commit carries out the trial that was audited last.
func (w *worker) commit(t *trial) {
	if len(t.set) > 0 {
		id := w.deliver(t)
		for i, p := range t.parts {
			if p == newborn {
				t.parts[i] = id
			}
		}
	}
	for _, e := range t.edits {
		w.cover(e.node, t.parts[e.from:e.to], e.cost)
	}
	w.spend(20*len(t.parts) + w.bury(w.ledger.unused))
}

// deliver adds the trial's role to the state.
func (w *worker) deliver(t *trial) int32 {
	id := w.open(t.set, t.who, false)
	n := &w.nodes[id]
	n.inside, n.parts = n.inside[:0], 0
	n.masks = append(n.masks[:0], t.born.masks[:headers*n.words()]...)
	w.picked = w.picked[:0]
	for i, e := range t.born.inside {
		if w.alive(e.role) {
			w.link(id, e.role, t.born.mask(i))
		}
		if i < int(t.born.parts) {
			w.picked = append(w.picked, e.role)
		}
	}
	w.cover(id, w.picked, t.born.cost)

	masks := t.masks
	for _, host := range t.hosts {
		words := w.nodes[host].words()
		if w.alive(host) {
			w.link(host, id, masks[:words])
		}
		masks = masks[words:]
	}
	for _, other := range w.born {
		w.linkIfInside(id, other)
		w.linkIfInside(other, id)
	}
	w.born = append(w.born, id)
	w.spend(100 + 10*len(t.set) + 25*(len(t.hosts)+len(t.born.inside)) + 8*len(w.born))
	return id
}

func (w *worker) linkIfInside(senior, junior int32) {
	s, j := w.role(senior), w.role(junior)
	if j.sign&^s.sign != 0 || s.at == none || j.at == none || !w.mayInherit(s.identity, j.identity) {
		return
	}
	outer, inner := w.nodes[senior].set, w.nodes[junior].set
	if len(inner) < len(outer) && sets.Subset(inner, outer) {
		w.projector.aim(inner)
		w.a = w.projector.onto(w.a, outer)
		w.link(senior, junior, w.a)
	}
}
