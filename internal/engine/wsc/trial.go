package wsc

import (
	"math"
	"slices"
)

// A move drops a role, adds one, or both.
type move struct {
	drop int32   // or none
	set  []int32 // of the role to add; empty for none
	who  identity
}

func (m *move) adds() bool { return len(m.set) > 0 }

// unbounded lets a move cost anything, and leave roles with too few members.
const unbounded = math.MaxFloat64

// A trial is a move worked out against a state, which it has not changed yet.
type trial struct {
	move
	allowed float64 // the most that the cost may rise

	node       node    // of the added role
	containers []int32 // the nodes that it lies inside
	masks      mask    // what it covers of each, one after another
	edits      []edit
	parts      []int32 // of all edits
}

// An edit is a new cover for a node.
type edit struct {
	node     int32
	version  uint32 // of the node when the edit was weighed
	from, to int32  // in trial.parts
	cost     float64
}

func (t *trial) partsOf(e edit) []int32 { return t.parts[e.from:e.to] }

func (t *trial) reset(m move, allowed float64) {
	t.move = m
	t.allowed = allowed
	t.containers = t.containers[:0]
	t.masks = t.masks[:0]
	t.edits = t.edits[:0]
	t.parts = t.parts[:0]
}

func (t *trial) clone() *trial {
	c := &trial{move: t.move, allowed: t.allowed, edits: slices.Clone(t.edits), parts: slices.Clone(t.parts)}
	c.set = slices.Clone(t.set)
	if t.adds() {
		c.containers = slices.Clone(t.containers)
		c.masks = slices.Clone(t.masks)
		c.node = t.node
		c.node.set = c.set
		c.node.inside = slices.Clone(t.node.inside)
		c.node.masks = slices.Clone(t.node.masks)
	}
	return c
}

// recordEdit adds the coverer's result to the trial, and returns the rise in cost.
func (w *worker) recordEdit(id int32) float64 {
	t, n := &w.trial, &w.nodes[id]
	e := edit{node: id, version: n.version, from: int32(len(t.parts)), cost: w.coverer.cost()}
	t.parts = w.coverer.appendRoles(t.parts)
	e.to = int32(len(t.parts))
	t.edits = append(t.edits, e)
	return e.cost - n.cost
}

// weigh works out a move in w.trial, and reports whether it is allowed.
func (w *worker) weigh(m move, allowed float64) bool {
	t := &w.trial
	t.reset(m, allowed)
	rise := 0.0
	if m.adds() {
		if !w.findRows() || !w.findSeniors() {
			return false
		}
		w.listRows()
		gain := w.estimateGains()
		isPlain := m.drop == none && m.who.origin == none
		if isPlain && w.leastCost(m.set)-gain > allowed+tiny {
			return false
		}
		w.coverAdded()
		if isPlain && t.node.cost-gain > allowed+tiny {
			return false
		}
		rise = t.node.cost + w.offerAdded()
	}
	if m.drop != none {
		rise -= w.nodes[m.drop].cost
		if !w.withdrawDropped(allowed + w.costOfSoleJuniors(m.drop) - rise) {
			return false
		}
	}
	return w.check(t)
}

// leastCost returns the least that a new role of the set can cost. Unless it is of one
// permission, it has two elements, since no other role has the same columns.
func (m *model) leastCost(set []int32) float64 {
	elements := float64(min(2, len(set)))
	return m.Role + m.Change + elements*(min(m.Permission, m.Hierarchy)+m.Change)
}

// costOfSoleJuniors returns the cost of the roles that only the given one uses, and
// that may go with it.
func (w *worker) costOfSoleJuniors(id int32) float64 {
	n := &w.nodes[id]
	sum := 0.0
	for _, e := range n.inside[:n.parts] {
		if r := w.role(e.role); r.members == 0 && r.inheritors == 1 {
			sum += w.nodes[e.role].cost
		}
	}
	return sum
}

// findSeniors lists the roles that may inherit the added one. It reports false if
// the state has that role already.
func (w *worker) findSeniors() bool {
	t := &w.trial
	w.projector.load(t.set)
	signature := signatureOf(t.set)
	candidates := w.possibleSeniors(t.set)
	w.spend(len(candidates) + 4*len(t.set))
	for _, id := range candidates {
		if signature&^w.signatures[int(id)-len(w.rows)] != 0 || id == t.drop {
			continue
		}
		set := w.nodes[id].set
		if len(set) < len(t.set) {
			continue
		}
		w.spend(10 + len(set))
		covered := w.onto(set)
		if covered.Count() < len(t.set) {
			continue
		}
		if len(set) == len(t.set) && t.who.origin == none {
			return false
		}
		if len(set) > len(t.set) && w.mayInherit(w.role(id).identity, t.who) {
			t.containers = append(t.containers, id)
			t.masks = append(t.masks, covered...)
		}
	}
	return true
}

// findRows finds, in w.holding, the rows that may have the added role. It reports
// whether the trial is worth going on with.
func (w *worker) findRows() bool {
	var steps int
	w.holding, steps = w.holders(w.holding[:0], w.trial.set)
	w.spend(steps)
	return len(w.holding) > 0 && !w.skipsAdded(len(w.holding)) && w.haveEnoughUsers(w.holding)
}

// listRows lists those rows after the seniors.
func (w *worker) listRows() {
	t := &w.trial
	t.containers = append(t.containers, w.holding...)
	w.prefetch(w.holding)
	for _, row := range w.holding {
		set := w.nodes[row].set
		t.masks = append(t.masks, w.onto(set)...)
		w.spend(10 + len(set))
	}
}

// manyRows is the number of rows above which a role is moved only now and then, so
// that the few widely held roles do not take all the time.
const manyRows = 50

// skips reports whether to pass over a move of a role that so many rows contain.
func (w *worker) skips(rows int) bool { return rows > manyRows && w.rng.IntN(rows) >= manyRows }

// skipsAdded is skips for the added role. A dropped one has been through that already.
func (w *worker) skipsAdded(rows int) bool {
	usual := manyRows
	if w.trial.drop != none {
		usual = max(usual, len(w.role(w.trial.drop).rows))
	}
	return rows > usual && w.rng.IntN(rows) >= usual
}

// uncachedFrom is the number of rows from which a state outgrows the caches.
const uncachedFrom = 3000

// prefetch reads a little of each row, in a loop whose cache misses overlap.
func (w *worker) prefetch(rows []int32) {
	if len(w.rows) < uncachedFrom {
		return
	}
	sum := int32(0)
	for _, row := range rows {
		if n := &w.nodes[row]; len(n.inside) > 0 && len(n.set) > 0 {
			sum += n.set[0] + n.set[len(n.set)-1] + n.inside[0].role + int32(n.masks[0]) + w.weights[row] + n.parts
		}
	}
	w.prefetched = sum
	w.spend(len(rows) * min(len(w.rows)/200, 100))
}

func (w *worker) haveEnoughUsers(rows []int32) bool {
	users := 0
	for _, row := range rows {
		users += int(w.weights[row])
		if users >= w.minMembers {
			return true
		}
	}
	return false
}

// coverAdded finds the roles inside the added one, and covers it.
func (w *worker) coverAdded() {
	t := &w.trial
	n := &t.node
	n.set = t.set
	w.initNode(n, nil, w.ownNow(t.who.origin))
	if w.topLevel == 0 || t.who.level > 1 {
		w.findJuniors()
	}
	c := &w.coverer
	w.setRoleRates(&c.rates, t.who.origin)
	c.open(n, none)
	if t.drop != none {
		// Greed alone would forget a good cover of the role that it replaces.
		old := &w.nodes[t.drop]
		for _, e := range old.inside[:old.parts] {
			if i := n.place(e.role); i >= 0 {
				c.parts = append(c.parts, c.partAt(i))
			}
		}
	}
	c.tally()
	w.finishCover()
}

// findJuniors lists the roles that the added one may inherit. They all lie inside
// its last container, which is a row.
func (w *worker) findJuniors() {
	t := &w.trial
	w.locate(t.set)
	row := &w.nodes[t.containers[len(t.containers)-1]]
	whole := t.masks[len(t.masks)-row.words():]
	for i, e := range row.inside {
		if e.role == t.drop || !row.mask(i).Within(whole) {
			continue
		}
		junior := w.role(e.role)
		if junior.isolated || !w.mayInherit(t.who, junior.identity) {
			continue
		}
		set := w.nodes[e.role].set
		e.isCurrent = w.inheritsNow(t.who.origin, junior.origin)
		t.node.addEntry(e, w.maskOf(set, t.node.words()))
		w.spend(20 + 2*len(set))
	}
	w.spend(5*len(row.inside) + 4*len(t.set))
}

// offerAdded lets each container take the added role, and returns the rise in cost.
func (w *worker) offerAdded() (rise float64) {
	t := &w.trial
	// Taking the role for no gain may leave another one unused.
	margin := -tiny
	if w.oneIn(2) {
		margin = tiny
	}
	members := 0
	masks := t.masks
	for i, id := range t.containers {
		n := &w.nodes[id]
		covered := masks[:n.words()]
		masks = masks[n.words():]
		usedDropped := t.drop != none && n.uses(t.drop)
		// The last containers take it at a loss if it lacks members otherwise.
		isNeeded := w.minMembers-members >= len(t.containers)-i && w.minMembers > 1
		if !usedDropped && !isNeeded && -w.gains[i] > margin {
			continue
		}
		c := w.open(id, t.drop)
		offered := part{pending, c.ofPart(w.entryFor(id, pending, t.who.origin)), covered}
		if !usedDropped && c.maxParts == 0 {
			continue
		}
		c.parts = append(c.parts, offered)
		c.tally()
		if usedDropped {
			c.fill(t.drop)
			c.prune(none)
		} else {
			c.prune(pending)
			if c.cost() > n.cost+margin && !isNeeded {
				continue
			}
		}
		rise += w.recordEdit(id)
		switch {
		case !c.has(pending):
		case w.isRow(id):
			members += int(w.weights[id])
		default:
			members = w.minMembers // a senior has enough itself
		}
	}
	return rise
}

// withdrawDropped covers anew the nodes that use the dropped role and have not been
// offered the added one. It gives up once the cost has risen by more than allowed.
func (w *worker) withdrawDropped(allowed float64) bool {
	t := &w.trial
	r := w.role(t.drop)
	w.usage.open(w.state, t)
	for _, containers := range [][]int32{r.seniors, r.rows} {
		for _, id := range containers {
			w.spend(8)
			if !w.nodes[id].uses(t.drop) || w.usage.edited.Has(id) {
				continue
			}
			c := w.open(id, t.drop)
			c.tally()
			c.fill(t.drop)
			c.prune(none)
			allowed -= w.recordEdit(id)
			if allowed < -tiny {
				return false
			}
		}
	}
	return true
}

// mostRemoved is the most parts that weighOtherParts takes from a node at once. More
// would mostly rebuild the same cover at a higher cost in steps.
const mostRemoved = 3

// weighOtherParts works out another cover for one node in w.trial, and reports whether
// it is allowed. It removes a few parts, then forces an unused role in or keeps the
// last removed one out, and completes the cover greedily.
func (w *worker) weighOtherParts(id int32, allowed float64) bool {
	n := &w.nodes[id]
	if len(n.inside) == 0 {
		return false
	}
	w.trial.reset(move{drop: none}, allowed)
	c := w.open(id, none)
	var banned, forced int32 = none, none
	for k := w.rng.IntN(mostRemoved + 1); k > 0 && len(c.parts) > 0; k-- {
		i := w.rng.IntN(len(c.parts))
		banned = c.parts[i].role
		c.remove(i)
	}
	unused := len(n.inside) - int(n.parts)
	if unused > 0 && c.maxParts > 0 && (banned == none || w.oneIn(2)) {
		p := c.partAt(int(n.parts) + w.rng.IntN(unused))
		c.parts = append(c.parts, p)
		forced = p.role
		banned = none
	}
	c.tally()
	c.prune(forced)
	c.fill(banned)
	c.prune(none)
	isNew := func(p part) bool { return !n.uses(p.role) }
	if len(c.parts) == int(n.parts) && !slices.ContainsFunc(c.parts, isNew) {
		return false
	}
	w.recordEdit(id)
	return w.check(&w.trial)
}
