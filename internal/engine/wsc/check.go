package wsc

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A usage follows how a trial changes the use of each role.
type usage struct {
	s       *state
	edited  *sets.Marks // nodes
	counted *sets.Marks // roles whose use is filled in, by node less the number of rows
	uses    []use
	ofAdded use

	short  []int32 // roles that fell short of members
	unused []int32 // roles that go
	rise   float64 // in cost
}

// A use is what a role would have after a trial.
type use struct {
	members, inheritors int32
	edit                int32 // its place in the trial, or none
	isGone              bool
}

func (u *usage) open(s *state, t *trial) {
	u.s = s
	if u.edited == nil || len(u.uses) < len(s.roles) {
		room := 2*len(s.roles) + 16
		u.edited = sets.NewMarks(len(s.rows) + room)
		u.counted = sets.NewMarks(room)
		u.uses = make([]use, room)
	}
	u.edited.Clear()
	u.counted.Clear()
	u.ofAdded = use{}
	u.short = u.short[:0]
	u.unused = u.unused[:0]
	for i, e := range t.edits {
		u.edited.Add(e.node)
		if !s.isRow(e.node) {
			u.of(e.node).edit = int32(i)
		}
	}
}

func (u *usage) of(id int32) *use {
	if id == pending {
		return &u.ofAdded
	}
	i := id - int32(len(u.s.rows))
	if u.counted.Add(i) {
		r := &u.s.roles[i]
		u.uses[i] = use{members: r.members, inheritors: r.inheritors, edit: none}
	}
	return &u.uses[i]
}

// isShort reports whether a role has too few members. It has enough if a senior
// inherits it, since the senior has enough itself. So only direct members are counted.
func (u *usage) isShort(of *use) bool { return of.inheritors == 0 && int(of.members) < u.s.minMembers }

// count records that a node begins to use a role, or with a negative sign ceases to.
func (u *usage) count(container, id, sign int32) {
	of := u.of(id)
	if container != pending && u.s.isRow(container) {
		of.members += sign * u.s.weights[container]
	} else {
		of.inheritors += sign
	}
	if sign < 0 && id != pending && u.isShort(of) {
		u.short = append(u.short, id)
	}
}

// countEdits records the covers of a trial, and returns the rise in cost. The gains
// come first, so that no role seems short in between.
func (u *usage) countEdits(t *trial) (rise float64) {
	if t.adds() {
		rise = t.node.cost
		for _, e := range t.node.inside[:t.node.parts] {
			u.count(pending, e.role, 1)
		}
	}
	for _, e := range t.edits {
		for _, p := range t.partsOf(e) {
			u.count(e.node, p, 1)
		}
	}
	for _, e := range t.edits {
		n := &u.s.nodes[e.node]
		rise += e.cost - n.cost
		for _, old := range n.inside[:n.parts] {
			u.count(e.node, old.role, -1)
		}
	}
	return rise
}

// remove lists a role as unused, releases its parts and returns its cost.
func (u *usage) remove(t *trial, id int32) float64 {
	of := u.of(id)
	of.isGone = true
	u.unused = append(u.unused, id)
	if of.edit != none {
		e := t.edits[of.edit]
		for _, p := range t.partsOf(e) {
			u.count(id, p, -1)
		}
		return e.cost
	}
	n := &u.s.nodes[id]
	for _, e := range n.inside[:n.parts] {
		u.count(id, e.role, -1)
	}
	return n.cost
}

// check reports whether a trial keeps the limits and raises the cost by no more
// than it may, once the roles that it leaves unused are gone.
func (w *worker) check(t *trial) bool {
	u := &w.usage
	u.open(w.state, t)
	u.rise = u.countEdits(t)
	w.spend(30 + 14*len(t.parts))
	if t.drop != none {
		if of := u.of(t.drop); of.members > 0 || of.inheritors > 0 {
			return false
		}
		u.rise -= u.remove(t, t.drop)
	}
	for i := 0; i < len(u.short); i++ { // removing a role may add its juniors
		id := u.short[i]
		if of := u.of(id); !of.isGone && of.members == 0 && !w.staysUnused(id) {
			u.rise -= u.remove(t, id)
		}
	}
	if u.rise > t.allowed+tiny {
		return false
	}
	return t.allowed == unbounded || w.keepsLimits(t)
}

// keepsLimits tests the limits that no single cover can: those on members and roles.
func (w *worker) keepsLimits(t *trial) bool {
	u := &w.usage
	staysShort := func(id int32) bool { return !u.of(id).isGone && !w.isKept(id) }
	if w.minMembers > 1 && slices.ContainsFunc(u.short, staysShort) {
		return false
	}
	roles := len(w.live) - len(u.unused)
	if t.adds() {
		if u.isShort(&u.ofAdded) {
			return false
		}
		roles++
	}
	return roles <= w.MaxRoles
}

// recheck strikes from a trial the edits that other moves have overtaken since it was
// weighed, and reports whether it is still allowed.
func (w *worker) recheck(t *trial) bool {
	isGone := func(id int32) bool { return id != pending && !w.isLive(id) }
	if t.drop != none && isGone(t.drop) || t.adds() && w.isAddedOvertaken(t) {
		return false
	}
	t.edits = slices.DeleteFunc(t.edits, func(e edit) bool {
		return w.nodes[e.node].version != e.version || slices.ContainsFunc(t.partsOf(e), isGone)
	})
	return w.check(t)
}

// isAddedOvertaken reports whether another move of the round took the origin of the
// added role, removed one of its parts, or added the same role.
func (w *worker) isAddedOvertaken(t *trial) bool {
	if origin := t.who.origin; origin != none && w.successors[origin] != t.drop && w.successors[origin] != none {
		return true
	}
	isGone := func(e entry) bool { return !w.isLive(e.role) }
	isSame := func(id int32) bool { return slices.Equal(w.nodes[id].set, t.set) }
	return slices.ContainsFunc(t.node.inside[:t.node.parts], isGone) || slices.ContainsFunc(w.added, isSame)
}
