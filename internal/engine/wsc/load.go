package wsc

import (
	"cmp"
	"math"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// unbounded lets a move cost anything, and leave roles with too few members.
const unbounded = math.MaxFloat64

// load builds a state from admitted roles. A node starts from the cover that
// they give it, as far as that is valid, and improves it greedily. The state keeps
// the limits only after [worker.enforce]. load returns nil if the run is over.
func (m *model) load(run *search.Run, roles []sketch) *state {
	s := &state{model: m, nodes: make([]node, len(m.rows), len(m.rows)+2*len(roles)), carriers: make([][]int32, len(m.extra))}
	if m.today != nil {
		s.heirs = slices.Repeat([]int32{none}, len(m.today.roles))
	}
	hosts, members := s.findHosts(run, roles), make([][]int32, len(roles))
	for i, k := range roles {
		id := s.open(k.set, k.identity, len(k.set) == 0 || len(hosts[i]) == 0)
		s.role(id).rows, members[i] = hosts[i], k.rows
	}
	inside, parts := sets.Invert(hosts, len(m.rows)), sets.Invert(members, len(m.rows))
	s.eachNode(run, 0, len(m.rows), func(w *worker, row int32) {
		w.furnish(row, inside[row])
		w.settle(row, parts[row])
	})
	s.eachNode(run, len(m.rows), len(s.nodes), func(w *worker, id int32) {
		juniors := roles[int(id)-len(m.rows)].juniors
		w.furnish(id, w.juniors(id, juniors))
		w.settle(id, juniors)
	})
	if run.Over() {
		return nil
	}
	for id := range int32(len(s.nodes)) {
		s.count(id, 1)
		s.cost += s.nodes[id].cost
	}
	for _, id := range s.live {
		for _, e := range s.nodes[id].inside {
			s.role(e.role).seniors = append(s.role(e.role).seniors, id)
		}
	}
	return s
}

// findHosts returns the rows that may have each role.
func (s *state) findHosts(run *search.Run, roles []sketch) [][]int32 {
	hosts := make([][]int32, len(roles))
	search.Spans(len(roles), 8, func() func(from, to int) {
		var rows []int32
		return func(from, to int) {
			for i := from; i < to && !run.Over(); i++ {
				switch k := roles[i]; {
				case s.unassignable(k.identity):
				case len(k.set) == 0:
					hosts[i] = slices.Clone(k.rows)
				default:
					rows, _ = s.holders(rows[:0], k.set)
					hosts[i] = slices.Clone(rows)
				}
			}
		}
	})
	return hosts
}

func (m *model) unassignable(who identity) bool {
	if who.kept != none {
		return m.keep[who.kept].unassignable
	}
	return who.origin != none && m.today.roles[who.origin].unassignable
}

func (s *state) eachNode(run *search.Run, first, end int, do func(w *worker, id int32)) {
	search.Spans(end-first, 128, func() func(from, to int) {
		w := newWorker(s)
		return func(from, to int) {
			if run.Over() {
				return
			}
			w.source.Seed(uint64(from), 0)
			for id := first + from; id < first+to; id++ {
				do(w, int32(id))
			}
		}
	})
}

// juniors returns the places of the roles that a role may inherit, given those
// that it does. Of two equal roles only one may inherit the other, or a cycle
// could form.
func (w *worker) juniors(id int32, inherited []int32) []int32 {
	r, set, first := w.role(id), w.nodes[id].set, int32(len(w.rows))
	w.picked = w.picked[:0]
	for _, place := range inherited {
		junior := w.role(first + place)
		if sets.Subset(w.nodes[first+place].set, set) && (!w.unassignable(junior.identity) || w.unassignable(r.identity)) {
			w.picked = append(w.picked, place)
		}
	}
	if !r.apart {
		host := &w.nodes[r.rows[0]]
		w.projector.aim(set)
		w.a = w.projector.onto(w.a, host.set)
		for i, e := range host.inside {
			if m := host.mask(i); m.within(w.a) && !w.a.within(m) && !w.role(e.role).apart {
				w.picked = append(w.picked, e.role-first)
			}
		}
	}
	return slices.DeleteFunc(sets.Of(w.picked), func(place int32) bool {
		return !w.mayInherit(r.identity, w.role(first+place).identity)
	})
}

// furnish lists in a node the roles at the given places, which lie inside it.
func (w *worker) furnish(id int32, inside []int32) {
	n := &w.nodes[id]
	var given, own []int32
	if w.isRow(id) {
		if n.set, own = w.rows[id], w.today.granted(id); w.given != nil {
			given = w.given[id]
		}
	} else {
		own = w.today.own(w.role(id).origin)
	}
	room := len(inside) + len(inside)/4 + 2
	n.inside, n.masks = make([]entry, 0, room), make([]uint64, 0, (headers+room)*n.words())
	w.head(n, given, own)
	w.locate(n.set)
	for _, place := range inside {
		role := int32(len(w.rows)) + place
		n.enter(w.entry(id, role, w.role(role).origin), w.maskOf(w.nodes[role].set, n.words()))
	}
}

// settle covers a node, starting from the roles at the given places.
func (w *worker) settle(id int32, places []int32) {
	if !w.isRow(id) && w.role(id).kept != none {
		return // it is as it is in every state, so it costs nothing here
	}
	c := w.edit(id, none)
	for _, place := range places {
		if i := c.n.place(int32(len(w.rows))+place, len(c.n.inside)); i >= 0 && !c.has(c.n.inside[i].role) {
			c.parts = append(c.parts, c.part(i))
		}
	}
	c.tally()
	c.prune(none)
	w.adopt()
}

// enforce drops the roles that have too few members, and then the cheapest to
// lose while there are too many. It reports whether it finished.
func (w *worker) enforce(run *search.Run) bool {
	for {
		doomed := slices.DeleteFunc(slices.Clone(w.live), func(id int32) bool { return !w.lacksMembers(id) })
		slices.SortStableFunc(doomed, func(a, b int32) int { return cmp.Compare(w.role(a).members, w.role(b).members) })
		excess := len(doomed) == 0
		if excess && len(w.live) <= w.maxRoles {
			return true
		} else if run.Over() {
			return false
		} else if excess {
			doomed = w.cheapest(run, 1+(len(w.live)-w.maxRoles)/4)
		}
		for i, id := range doomed {
			if i%16 == 15 && run.Over() {
				return false
			}
			if w.alive(id) && (excess || w.lacksMembers(id)) && w.weigh(move{drop: id}, unbounded) {
				w.commit(&w.trial)
				w.rest()
			}
		}
	}
}

func (s *state) lacksMembers(id int32) bool {
	r := s.role(id)
	return r.inheritors == 0 && int(r.members) < s.minMembers && !s.staysUnused(id)
}

// cheapest returns the n roles whose loss raises the cost least.
func (w *worker) cheapest(run *search.Run, n int) []int32 {
	var ids []int32
	loss := map[int32]float64{}
	for _, id := range w.live {
		if w.role(id).kept == none && !run.Over() && w.weigh(move{drop: id}, unbounded) {
			ids, loss[id] = append(ids, id), w.ledger.rise
		}
	}
	slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(loss[a], loss[b]) })
	return ids[:min(n, len(ids))]
}
