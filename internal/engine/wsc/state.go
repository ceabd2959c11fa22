package wsc

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// none stands for no role, and newborn for the role that a move would add.
const (
	none    = -1
	newborn = -2
)

// A state is a set of roles with a cover for each row and each role. It keeps
// every limit.
type state struct {
	*model
	nodes []node // the rows, then the roles
	roles []role // by node, less the number of rows
	cost  float64

	live     []int32
	free     []int32   // nodes to use again
	carriers [][]int32 // column → the live roles that carry it
	heirs    []int32   // current role → the live role that continues it, or none

	// Moves that were weighed before these roles came and went may still be
	// waiting, so the nodes of the dead are not used again until [state.rest].
	born, dead []int32
}

// A role is what a node has besides, if it is not a row.
type role struct {
	identity
	rows, seniors []int32 // the nodes that list it as inside them
	members       int32   // users who have it as a part
	inheritors    int32   // roles that have it as a part
	sign          uint64  // see signature
	at            int32   // its place in live, or none

	// A role is apart if it carries nothing or no row can have it. It is then
	// linked only to the nodes that it starts with.
	apart bool
}

// An identity is what tells roles of the same columns apart.
type identity struct {
	// A role inherits only from lower levels, which bounds the depth. Without
	// such a limit all levels are 0.
	level int32

	origin int32 // the current role that it continues, or none
	kept   int32 // its place among the kept roles, or none
}

// signature returns bits that any superset's signature has too.
func signature(set []int32) uint64 {
	var sign uint64
	for _, c := range set {
		sign |= 1 << (uint32(c) * 0x9e3779b1 >> 26)
	}
	return sign
}

func (s *state) isRow(id int32) bool { return int(id) < len(s.rows) }
func (s *state) role(id int32) *role { return &s.roles[int(id)-len(s.rows)] }

func (s *state) alive(id int32) bool { return s.isRow(id) || s.role(id).at != none }

func (s *state) tariff(t *tariff, id int32) {
	if s.isRow(id) {
		s.rowTariff(t, id)
	} else {
		s.roleTariff(t, s.role(id).origin)
	}
}

// mayInherit reports whether the search may make one role a part of another.
func (s *state) mayInherit(senior, junior identity) bool {
	return senior.kept == none && (s.maxDepth == 0 || junior.level < senior.level)
}

// entry returns what a node would list for a role of the given origin.
func (s *state) entry(host, id, origin int32) entry {
	switch {
	case origin == none:
		return entry{role: id}
	case s.isRow(host):
		return entry{id, sets.Has(s.today.assigned[host], origin)}
	}
	return entry{id, s.today.inherits(s.role(host).origin, origin)}
}

// rarest returns the shortest list of live roles that has all supersets of a
// non-empty set.
func (s *state) rarest(set []int32) []int32 {
	shortest := s.carriers[set[0]]
	for _, c := range set[1:] {
		if len(s.carriers[c]) < len(shortest) {
			shortest = s.carriers[c]
		}
	}
	return shortest
}

// open makes room for a role and lists it as live. It has no holder yet.
func (s *state) open(set []int32, who identity, apart bool) int32 {
	var id int32
	if last := len(s.free) - 1; last >= 0 {
		id, s.free = s.free[last], s.free[:last]
	} else {
		id, s.nodes, s.roles = int32(len(s.nodes)), append(s.nodes, node{}), append(s.roles, role{})
	}
	n, r := &s.nodes[id], s.role(id)
	n.set, n.cost = append(n.set[:0], set...), 0
	*r = role{identity: who, rows: r.rows[:0], seniors: r.seniors[:0], sign: signature(set), at: int32(len(s.live)), apart: apart}
	s.live = append(s.live, id)
	if !apart {
		for _, c := range set {
			s.carriers[c] = append(s.carriers[c], id)
		}
	}
	if who.origin != none {
		s.heirs[who.origin] = id
	}
	return id
}

// link lists a role as inside a node, of which it covers the mask.
func (s *state) link(host, id int32, m mask) {
	r := s.role(id)
	s.nodes[host].enter(s.entry(host, id, r.origin), m)
	if s.isRow(host) {
		r.rows = append(r.rows, host)
	} else {
		r.seniors = append(r.seniors, host)
	}
}

// cover gives a node new parts.
func (s *state) cover(id int32, parts []int32, cost float64) {
	n := &s.nodes[id]
	s.count(id, -1)
	n.choose(parts)
	s.count(id, 1)
	s.cost, n.cost = s.cost+cost-n.cost, cost
}

// count adds a node to the counts of its parts, or takes it away.
func (s *state) count(id, sign int32) {
	n := &s.nodes[id]
	for _, e := range n.inside[:n.parts] {
		if s.isRow(id) {
			s.role(e.role).members += sign * s.weights[id]
		} else {
			s.role(e.role).inheritors += sign
		}
	}
}

// bury removes roles that no other node uses, and says how many steps that took.
func (s *state) bury(ids []int32) (steps int) {
	for _, id := range ids {
		s.cover(id, nil, 0)
	}
	for _, id := range ids {
		n, r := &s.nodes[id], s.role(id)
		for _, hosts := range [][]int32{r.rows, r.seniors} {
			for _, host := range hosts {
				s.nodes[host].forget(id)
				steps += 20 + len(s.nodes[host].inside)/2
			}
		}
		for _, e := range n.inside {
			seniors := &s.role(e.role).seniors
			*seniors = without(*seniors, id)
			steps += 5 + len(*seniors)/4
		}
		for _, c := range n.set {
			s.carriers[c] = without(s.carriers[c], id)
			steps += 5 + len(s.carriers[c])/4
		}
		last := s.live[len(s.live)-1]
		s.live[r.at], s.role(last).at = last, r.at
		s.live, r.at, n.inside = s.live[:len(s.live)-1], none, n.inside[:0]
		if r.origin != none && s.heirs[r.origin] == id {
			s.heirs[r.origin] = none
		}
		s.dead = append(s.dead, id)
	}
	return steps
}

// rest declares that no weighed move is waiting.
func (s *state) rest() {
	s.free, s.born, s.dead = append(s.free, s.dead...), s.born[:0], s.dead[:0]
}

// without removes x from an unordered list. Young roles die most often, and
// they are at its end.
func without(list []int32, x int32) []int32 {
	for i, y := range slices.Backward(list) {
		if y == x {
			list[i] = list[len(list)-1]
			return list[:len(list)-1]
		}
	}
	return list
}
