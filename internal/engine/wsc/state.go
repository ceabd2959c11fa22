package wsc

import (
	"slices"
	"sync/atomic"
)

const (
	none    = -1 // stands for no role
	pending = -2 // stands for the role that a trial would add
)

// A state is a set of roles with a cover for each row and each role.
type state struct {
	*model
	nodes      []node   // the rows, then the roles
	roles      []role   // by node, less the number of rows
	signatures []uint64 // of the roles, apart from them since a search for seniors reads little else
	cost       float64

	live       []int32
	free       []int32   // nodes to use again
	carriers   [][]int32 // column → the live roles that carry it
	successors []int32   // current role → the live role that continues it, or none

	words atomic.Int64 // that load has taken

	// Trials that were weighed before these roles came and went may still be
	// waiting, so the removed nodes are not used again until [state.endRound].
	added, removed []int32
}

// A role is what a node has besides, if it is not a row.
type role struct {
	identity
	rows, seniors []int32 // the nodes that list it as inside them
	members       int32   // users who have it as a part
	inheritors    int32   // roles that have it as a part
	at            int32   // its place in live, or none

	// A role is isolated if it carries nothing, if no row can have it, or if it is one of
	// very many equal ones. It is then linked only to the nodes that it starts with.
	isolated bool
}

// An identity is what tells roles of the same columns apart.
type identity struct {
	// A role inherits only from lower levels, which bounds the depth. Without
	// such a limit all levels are 0.
	level int32

	origin int32 // the current role that it continues, or none
	kept   int32 // its place among the kept roles, or none
}

// signatureOf returns bits that any superset's signature has too.
func signatureOf(set []int32) uint64 {
	const goldenRatio = 0x9e3779b1 // Fibonacci hashing: the top six bits of the product pick a bit
	var signature uint64
	for _, c := range set {
		signature |= 1 << (uint32(c) * goldenRatio >> 26)
	}
	return signature
}

func (s *state) isRow(id int32) bool { return int(id) < len(s.rows) }
func (s *state) role(id int32) *role { return &s.roles[int(id)-len(s.rows)] }

func (s *state) isLive(id int32) bool { return s.isRow(id) || s.role(id).at != none }
func (s *state) isKept(id int32) bool { return !s.isRow(id) && s.role(id).kept != none }

// staysUnused reports whether a role stays when nothing uses it: it is kept, or
// removing it costs more in change than it saves.
func (s *state) staysUnused(id int32) bool {
	return s.role(id).kept != none || s.nodes[id].cost <= 0 && s.MinUsersPerRole == 0
}

// entryFor returns what a node would list for a role of the given origin.
func (s *state) entryFor(container, id, origin int32) entry {
	switch {
	case origin == none:
		return entry{role: id}
	case s.isRow(container):
		return entry{role: id, isCurrent: s.assignedNow(container, origin)}
	}
	return entry{role: id, isCurrent: s.inheritsNow(s.role(container).origin, origin)}
}

// possibleSeniors returns the shortest list of live roles that has all supersets of a
// non-empty set.
func (s *state) possibleSeniors(set []int32) []int32 {
	shortest := s.carriers[set[0]]
	for _, c := range set[1:] {
		if len(s.carriers[c]) < len(shortest) {
			shortest = s.carriers[c]
		}
	}
	return shortest
}

// newRole makes room for a role and lists it as live. No node lists it yet.
func (s *state) newRole(set []int32, who identity, isolated bool) int32 {
	id := int32(len(s.nodes))
	if last := len(s.free) - 1; last >= 0 {
		id = s.free[last]
		s.free = s.free[:last]
	} else {
		s.nodes = append(s.nodes, node{})
		s.roles = append(s.roles, role{})
		s.signatures = append(s.signatures, 0)
	}
	n, r := &s.nodes[id], s.role(id)
	n.set = append(n.set[:0], set...)
	n.cost = 0
	*r = role{
		identity: who,
		rows:     r.rows[:0],
		seniors:  r.seniors[:0],
		at:       int32(len(s.live)),
		isolated: isolated,
	}
	s.signatures[int(id)-len(s.rows)] = signatureOf(set)
	s.live = append(s.live, id)
	if !isolated {
		for _, c := range set {
			s.carriers[c] = append(s.carriers[c], id)
		}
	}
	if who.origin != none {
		s.successors[who.origin] = id
	}
	return id
}

// link lists a role as inside a node.
func (s *state) link(container, id int32, covered mask) {
	r := s.role(id)
	s.nodes[container].addEntry(s.entryFor(container, id, r.origin), covered)
	if s.isRow(container) {
		r.rows = append(r.rows, container)
	} else {
		r.seniors = append(r.seniors, container)
	}
}

// setCover gives a node new parts.
func (s *state) setCover(id int32, parts []int32, cost float64) {
	n := &s.nodes[id]
	s.countUses(id, -1)
	n.setParts(parts)
	s.countUses(id, 1)
	s.cost = s.cost + cost - n.cost
	n.cost = cost
}

// countUses adds a node to the counts of its parts, or takes it away.
func (s *state) countUses(id, sign int32) {
	n := &s.nodes[id]
	for _, e := range n.inside[:n.parts] {
		if s.isRow(id) {
			s.role(e.role).members += sign * s.weights[id]
		} else {
			s.role(e.role).inheritors += sign
		}
	}
}

// removeRoles removes roles that no other node uses, and says how many steps that took.
func (s *state) removeRoles(ids []int32) (steps int) {
	for _, id := range ids {
		s.setCover(id, nil, 0)
	}
	for _, id := range ids {
		steps += s.unlink(id)
		r := s.role(id)
		last := s.live[len(s.live)-1]
		s.live[r.at] = last
		s.role(last).at = r.at
		s.live = s.live[:len(s.live)-1]
		r.at = none
		if r.origin != none && s.successors[r.origin] == id {
			s.successors[r.origin] = none
		}
		s.removed = append(s.removed, id)
	}
	return steps
}

// unlink takes a role out of every list that has it, but for live.
func (s *state) unlink(id int32) (steps int) {
	n, r := &s.nodes[id], s.role(id)
	for _, containers := range [][]int32{r.rows, r.seniors} {
		for _, container := range containers {
			s.nodes[container].removeEntry(id)
			steps += 20 + len(s.nodes[container].inside)/2
		}
	}
	for _, e := range n.inside {
		junior := s.role(e.role)
		junior.seniors = without(junior.seniors, id)
		steps += 5 + len(junior.seniors)/4
	}
	n.inside = n.inside[:0]
	for _, c := range n.set {
		s.carriers[c] = without(s.carriers[c], id)
		steps += 5 + len(s.carriers[c])/4
	}
	return steps
}

// endRound declares that no trial is waiting.
func (s *state) endRound() {
	s.free = append(s.free, s.removed...)
	s.added = s.added[:0]
	s.removed = s.removed[:0]
}

// without removes x from an unordered list. Young roles go most often, and they are
// at its end.
func without(list []int32, x int32) []int32 {
	for i, y := range slices.Backward(list) {
		if y == x {
			list[i] = list[len(list)-1]
			return list[:len(list)-1]
		}
	}
	return list
}
