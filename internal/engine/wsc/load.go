package wsc

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// load builds a state from admitted roles. A node starts from the cover that
// they give it, as far as that is valid, and improves it greedily. The state keeps
// the limits only after [worker.enforce]. load returns nil if the run is over, or if
// the state would be too large.
func (m *model) load(run *search.Run, roles []listedRole) *state {
	s := &state{
		model:    m,
		nodes:    make([]node, len(m.rows), len(m.rows)+2*len(roles)),
		carriers: make([][]int32, len(m.extra)),
	}
	if m.current != nil {
		s.successors = slices.Repeat([]int32{none}, len(m.current.Roles))
	}
	isSurplus := surplus(roles)
	holders := s.findHolders(run, roles, isSurplus)
	if s.isTooLarge() || run.Over() {
		return nil
	}
	for i, role := range roles {
		id := s.newRole(role.set, role.identity, len(role.set) == 0 || len(holders[i]) == 0 || isSurplus[i])
		s.role(id).rows = holders[i]
	}
	inside := sets.InvertUntil(run.Poll(), holders, len(m.rows))
	assigned := m.assignments(roles)
	s.eachNode(run, 0, len(m.rows), func(w *worker, row int32) {
		if w.listInside(row, inside[row]) {
			w.coverFrom(row, assigned[row])
		}
	})
	if s.isTooLarge() || run.Over() {
		return nil
	}
	s.eachNode(run, len(m.rows), len(s.nodes), func(w *worker, id int32) {
		inherited := roles[int(id)-len(m.rows)].juniors
		if w.listInside(id, w.possibleJuniors(id, inherited)) {
			w.coverFrom(id, inherited)
		}
	})
	if s.isTooLarge() || run.Over() {
		return nil
	}
	for id := range int32(len(s.nodes)) {
		s.countUses(id, 1)
		s.cost += s.nodes[id].cost
	}
	for _, id := range s.live {
		for _, e := range s.nodes[id].inside {
			junior := s.role(e.role)
			junior.seniors = append(junior.seniors, id)
		}
	}
	return s
}

// isTooLarge reports whether load has taken more memory than the matrix warrants.
func (s *state) isTooLarge() bool {
	const leastWords, wordsPerCell = 1 << 25, 32 // the public sets need a quarter of this at most
	return s.words.Load() > leastWords+wordsPerCell*int64(s.cells)
}

// surplus marks each role that equals several before it. If a thousand people each had a
// role of the same columns, each would otherwise list the roles of all.
func surplus(roles []listedRole) []bool {
	const mostEqual = 32 // leaves a choice of names to whoever has several such roles
	var (
		distinct sets.Index
		counts   []int
	)
	isSurplus := make([]bool, len(roles))
	for r, role := range roles {
		class, isNew := distinct.Adopt(role.set)
		if isNew {
			counts = append(counts, 0)
		}
		counts[class]++
		isSurplus[r] = counts[class] > mostEqual
	}
	return isSurplus
}

// findHolders returns the rows that may have each role.
func (s *state) findHolders(run *search.Run, roles []listedRole, isSurplus []bool) [][]int32 {
	const rolesPerTask = 8
	holders := make([][]int32, len(roles))
	search.Spans(len(roles), rolesPerTask, func() func(from, to int) {
		var rows []int32
		return func(from, to int) {
			for i := from; i < to && !run.Over() && !s.isTooLarge(); i++ {
				switch role := roles[i]; {
				case s.isClosed(role.identity):
				case len(role.set) == 0 || isSurplus[i]:
					lacks := func(row int32) bool { return !s.holds(row, role.set) }
					holders[i] = slices.DeleteFunc(slices.Clone(role.rows), lacks)
				default:
					rows, _ = s.holders(rows[:0], role.set)
					holders[i] = slices.Clone(rows)
				}
				s.words.Add(int64(len(holders[i])))
			}
		}
	})
	return holders
}

// eachNode calls do for the nodes from first up to end, on all cores.
func (s *state) eachNode(run *search.Run, first, end int, do func(w *worker, id int32)) {
	const nodesPerTask = 128
	search.Spans(end-first, nodesPerTask, func() func(from, to int) {
		w := newWorker(s, run)
		watch := run.Poll()
		return func(from, to int) {
			w.source.Seed(uint64(from), 0)
			for id := first + from; id < first+to && !watch.Stop(w.takeSteps()); id++ {
				do(w, int32(id))
			}
		}
	})
}

// Every row that has a role has its juniors too. The smallest of so many is searched.
const rowsToCompare = 8

// possibleJuniors returns, in w.list, the places of the roles that a role may inherit,
// given those that it does. Of two equal roles only one may inherit the other, or a
// cycle could form.
func (w *worker) possibleJuniors(id int32, inherited []int32) []int32 {
	r, set := w.role(id), w.nodes[id].set
	first := int32(len(w.rows))
	w.list = w.list[:0]
	for _, place := range inherited {
		wouldClose := w.isClosed(w.role(first+place).identity) && !w.isClosed(r.identity)
		if sets.Subset(w.nodes[first+place].set, set) && !wouldClose {
			w.list = append(w.list, place)
		}
	}
	if !r.isolated {
		row := &w.nodes[r.rows[0]]
		for _, other := range r.rows[:min(len(r.rows), rowsToCompare)] {
			if len(w.nodes[other].masks) < len(row.masks) {
				row = &w.nodes[other]
			}
		}
		w.spend(len(row.masks))
		w.projector.load(set)
		whole := w.onto(row.set)
		for i, e := range row.inside {
			if m := row.mask(i); m.Within(whole) && !whole.Within(m) && !w.role(e.role).isolated {
				w.list = append(w.list, e.role-first)
			}
		}
	}
	return slices.DeleteFunc(sets.Of(w.list), func(place int32) bool {
		return !w.mayInherit(r.identity, w.role(first+place).identity)
	})
}

// listInside starts a node with the roles at the given places, which ascend and lie inside
// it. It reports false if the state would be too large.
func (w *worker) listInside(id int32, places []int32) bool {
	n := &w.nodes[id]
	var given, own []int32
	if w.isRow(id) {
		n.set = w.rows[id]
		given = w.givenTo(id)
		own = w.directNow(id)
	} else {
		own = w.ownNow(w.role(id).origin)
	}
	room := len(places) + len(places)/4 + 2 // the search adds a few
	w.spend((headers + room) * n.words())
	w.words.Add(int64((headers + room) * n.words()))
	if w.isTooLarge() {
		return false
	}
	n.inside = make([]entry, 0, room)
	n.masks = make(mask, 0, (headers+room)*n.words())
	w.initNode(n, given, own)
	w.locate(n.set)
	for _, place := range places {
		role := int32(len(w.rows)) + place
		n.addEntry(w.entryFor(id, role, w.role(role).origin), w.maskOf(w.nodes[role].set, n.words()))
	}
	return true
}

// coverFrom covers a node, starting from the roles at the given distinct places.
func (w *worker) coverFrom(id int32, places []int32) {
	if w.isKept(id) {
		return // it is as it is in every state, so it costs nothing here
	}
	c := w.open(id, none)
	for _, place := range places {
		role := int32(len(w.rows)) + place
		if i, found := slices.BinarySearchFunc(c.n.inside, role, byRole); found {
			c.parts = append(c.parts, c.partAt(i))
		}
	}
	c.tally()
	if len(c.parts) > manyParts {
		c.pruneInOnePass()
	}
	c.prune(none)
	w.finishCover()
}

func byRole(e entry, role int32) int { return cmp.Compare(e.role, role) }

// enforce drops the roles that have too few members, and then the cheapest to
// lose while there are too many. It reports whether it finished.
func (w *worker) enforce(run *search.Run) bool {
	// Each loss changes the others, so a pass drops only this part of the excess.
	const passesPerExcess = 4
	watch := run.Poll()
	for {
		toDrop := slices.DeleteFunc(slices.Clone(w.live), func(id int32) bool { return !w.lacksMembers(id) })
		slices.SortStableFunc(toDrop, func(a, b int32) int { return cmp.Compare(w.role(a).members, w.role(b).members) })
		allHaveMembers := len(toDrop) == 0
		if allHaveMembers && len(w.live) <= w.MaxRoles {
			return true
		}
		if run.Over() {
			return false
		}
		if allHaveMembers {
			toDrop = w.leastMissed(run, 1+(len(w.live)-w.MaxRoles)/passesPerExcess)
		}
		for _, id := range toDrop {
			if watch.Stop(w.takeSteps()) {
				return false
			}
			if w.isLive(id) && (allHaveMembers || w.lacksMembers(id)) && w.weigh(move{drop: id}, unbounded) {
				w.commit(&w.trial)
				w.endRound()
			}
		}
	}
}

func (s *state) lacksMembers(id int32) bool {
	r := s.role(id)
	return r.inheritors == 0 && int(r.members) < s.minMembers && !s.staysUnused(id)
}

// leastMissed returns the n roles whose loss raises the cost least.
func (w *worker) leastMissed(run *search.Run, n int) []int32 {
	var ids []int32
	loss := map[int32]float64{}
	for _, id := range w.live {
		if !w.isKept(id) && !run.Over() && w.weigh(move{drop: id}, unbounded) {
			ids = append(ids, id)
			loss[id] = w.usage.rise
		}
	}
	slices.SortStableFunc(ids, func(a, b int32) int { return cmp.Compare(loss[a], loss[b]) })
	return ids[:min(n, len(ids))]
}
