package wsc

import (
	"math/rand/v2"
	"slices"
)

// A move drops a role, adds one, or both.
type move struct {
	drop int32   // or none
	set  []int32 // of the role to add; empty for none
	who  identity
}

// A trial is a move worked out against a state, which it has not changed yet.
type trial struct {
	move
	allowed float64 // the most that the cost may rise

	born  node     // the added role
	hosts []int32  // the nodes that it lies inside
	masks []uint64 // what it covers of each
	edits []edit
	parts []int32 // of all edits
}

// An edit is a new cover for a node.
type edit struct {
	node     int32
	version  uint32
	from, to int32 // in trial.parts
	cost     float64
}

func (t *trial) reset(m move, allowed float64) {
	t.move, t.allowed = m, allowed
	t.hosts, t.masks, t.edits, t.parts = t.hosts[:0], t.masks[:0], t.edits[:0], t.parts[:0]
}

func (t *trial) clone() *trial {
	c := &trial{move: t.move, allowed: t.allowed, edits: slices.Clone(t.edits), parts: slices.Clone(t.parts)}
	if c.set = slices.Clone(t.set); len(t.set) > 0 {
		c.hosts, c.masks = slices.Clone(t.hosts), slices.Clone(t.masks)
		c.born = node{set: c.set, inside: slices.Clone(t.born.inside), masks: slices.Clone(t.born.masks), parts: t.born.parts, cost: t.born.cost}
	}
	return c
}

// A worker is the scratch memory of one goroutine. It reads the state, and only
// [worker.commit] writes to it.
type worker struct {
	*state
	coverer coverer
	ledger  ledger
	trial   trial
	source  rand.PCG
	rng     *rand.Rand

	projector   projector
	places      []int32 // column → its place in the role being born
	a, b, c, d  mask
	set, picked []int32
	fetched     int32    // keeps the reads of fetch from being compiled away
	_           [64]byte // keeps workers out of each other's cache lines
}

func newWorker(s *state) *worker {
	w := &worker{state: s, places: make([]int32, len(s.extra))}
	w.rng = rand.New(&w.source)
	w.coverer = coverer{extra: s.extra, rng: w.rng}
	w.projector.in = make([]uint8, len(s.extra))
	return w
}

func (w *worker) spend(steps int) { w.coverer.steps += steps }

// edit opens a node in the coverer.
func (w *worker) edit(id, without int32) *coverer {
	w.tariff(&w.coverer.tariff, id)
	w.coverer.open(&w.nodes[id], without)
	return &w.coverer
}

// record adds the coverer's result to the trial, and returns the rise in cost.
func (w *worker) record(id int32) float64 {
	t, n := &w.trial, &w.nodes[id]
	e := edit{node: id, version: n.version, from: int32(len(t.parts)), cost: w.coverer.cost()}
	for _, p := range w.coverer.parts {
		t.parts = append(t.parts, p.role)
	}
	e.to = int32(len(t.parts))
	t.edits = append(t.edits, e)
	return e.cost - n.cost
}

// crowd is the number of rows above which a move is weighed only now and then,
// so that the few widely held roles do not take all the time.
const crowd = 50

func (w *worker) shuns(rows int) bool { return rows > crowd && w.rng.IntN(rows) >= crowd }

// weigh works out a move, and reports whether it is allowed.
func (w *worker) weigh(m move, allowed float64) bool {
	t := &w.trial
	t.reset(m, allowed)
	rise := 0.0
	if len(m.set) > 0 {
		if !w.findHosts() {
			return false
		}
		w.conceive()
		rise = t.born.cost + w.offer()
	}
	if m.drop != none {
		n := &w.nodes[m.drop]
		rise -= n.cost
		// Its juniors may go with it, which the ledger finds out.
		slack := 0.0
		for _, e := range n.inside[:n.parts] {
			if r := w.role(e.role); r.members == 0 && r.inheritors == 1 {
				slack += w.nodes[e.role].cost
			}
		}
		if !w.withdraw(allowed + slack - rise) {
			return false
		}
	}
	return w.audit(t)
}

// findHosts lists the nodes that the new role lies inside, roles before rows,
// and reports whether it is worth going on.
func (w *worker) findHosts() bool {
	t := &w.trial
	w.projector.aim(t.set)
	sign, candidates := signature(t.set), w.rarest(t.set)
	w.spend(4 * (len(candidates) + len(t.set)))
	for _, id := range candidates {
		r := w.role(id)
		if sign&^r.sign != 0 || id == t.drop {
			continue
		}
		set := w.nodes[id].set
		if len(set) < len(t.set) {
			continue
		}
		w.spend(10 + len(set))
		if w.a = w.projector.onto(w.a, set); w.a.count() < len(t.set) {
			continue
		}
		if len(set) == len(t.set) && t.who.origin == none {
			return false
		}
		if len(set) > len(t.set) && w.mayInherit(r.identity, t.who) {
			t.hosts, t.masks = append(t.hosts, id), append(t.masks, w.a...)
		}
	}
	seniors := len(t.hosts)
	var steps int
	t.hosts, steps = w.holders(t.hosts, t.set)
	w.spend(steps)
	rows := t.hosts[seniors:]
	if len(rows) == 0 || t.drop == none && w.shuns(len(rows)) || !w.enough(rows) {
		return false
	}
	w.fetch(rows)
	for _, row := range rows {
		w.a = w.projector.onto(w.a, w.nodes[row].set)
		t.masks = append(t.masks, w.a...)
		w.spend(10 + len(w.nodes[row].set))
	}
	return true
}

// uncachedFrom is the number of rows from which a state outgrows the caches.
const uncachedFrom = 3000

// fetch reads a little of each row, in a loop whose cache misses overlap.
func (w *worker) fetch(rows []int32) {
	if len(w.rows) < uncachedFrom {
		return
	}
	sum := int32(0)
	for _, row := range rows {
		if n := &w.nodes[row]; len(n.inside) > 0 && len(n.set) > 0 {
			sum += n.set[0] + n.set[len(n.set)-1] + n.inside[0].role + int32(n.masks[0]) + w.weights[row] + n.parts
		}
	}
	w.fetched = sum
	w.spend(len(rows) * min(len(w.rows)/200, 100))
}

// enough reports whether the rows have enough users for a role.
func (w *worker) enough(rows []int32) bool {
	users := 0
	for _, row := range rows {
		if users += int(w.weights[row]); users >= w.minMembers {
			return true
		}
	}
	return false
}

// conceive finds the roles inside the new one, and covers it.
func (w *worker) conceive() {
	t := &w.trial
	n := &t.born
	n.set = t.set
	w.head(n, nil, w.today.own(t.who.origin))
	if w.maxDepth == 0 || t.who.level > 1 {
		w.locate(t.set)
		// What lies inside it lies inside the last host, which is a row.
		host := &w.nodes[t.hosts[len(t.hosts)-1]]
		whole := mask(t.masks[len(t.masks)-host.words():])
		for i, e := range host.inside {
			if e.role == t.drop || !host.mask(i).within(whole) || w.role(e.role).apart || !w.mayInherit(t.who, w.role(e.role).identity) {
				continue
			}
			set := w.nodes[e.role].set
			n.enter(entry{e.role, w.today.inherits(t.who.origin, w.role(e.role).origin)}, w.maskOf(set, n.words()))
			w.spend(20 + 2*len(set))
		}
		w.spend(5*len(host.inside) + 4*len(t.set))
	}
	c := &w.coverer
	w.roleTariff(&c.tariff, t.who.origin)
	c.open(n, none)
	if t.drop != none {
		// Greed alone would forget a good cover of the role that it replaces.
		old := &w.nodes[t.drop]
		for _, e := range old.inside[:old.parts] {
			if i := n.place(e.role, len(n.inside)); i >= 0 {
				c.parts = append(c.parts, c.part(i))
			}
		}
	}
	c.tally()
	w.adopt()
}

// adopt completes the coverer's cover and gives it to its node, which no state
// counts yet.
func (w *worker) adopt() {
	c := &w.coverer
	c.fill(none)
	c.prune(none)
	w.picked = w.picked[:0]
	for _, p := range c.parts {
		w.picked = append(w.picked, p.role)
	}
	c.n.cost = c.cost()
	c.n.choose(w.picked)
}

// locate prepares maskOf for subsets of the set.
func (w *worker) locate(set []int32) {
	for i, c := range set {
		w.places[c] = int32(i)
	}
}

// maskOf returns a subset of the located set as a mask, in w.a.
func (w *worker) maskOf(subset []int32, words int) mask {
	w.a = w.a.blank(words)
	for _, c := range subset {
		w.a.set(int(w.places[c]))
	}
	return w.a
}

// offer lets each host take the new role, and returns the rise in cost.
func (w *worker) offer() (rise float64) {
	t := &w.trial
	// Taking the role for no gain may leave another one unused.
	margin := -tiny
	if w.rng.IntN(2) == 0 {
		margin = tiny
	}
	members, masks := 0, t.masks
	for i, id := range t.hosts {
		n := &w.nodes[id]
		c := w.edit(id, t.drop)
		offered := part{newborn, c.price(w.entry(id, newborn, t.who.origin)), masks[:n.words()]}
		masks = masks[n.words():]
		if len(c.parts) < int(n.parts) {
			c.parts = append(c.parts, offered)
			c.tally()
			c.fill(t.drop)
			c.prune(none)
		} else if c.most > 0 {
			c.parts = append(c.parts, offered)
			c.tally()
			c.prune(newborn)
			// The last hosts take it at a loss if it lacks members otherwise.
			pressed := w.minMembers-members >= len(t.hosts)-i && w.minMembers > 1
			if c.cost() > n.cost+margin && !pressed {
				continue
			}
		} else {
			continue
		}
		rise += w.record(id)
		switch {
		case !c.has(newborn):
		case w.isRow(id):
			members += int(w.weights[id])
		default:
			members = w.minMembers
		}
	}
	return rise
}

// withdraw covers anew the nodes that use the dropped role and have not been
// offered the new one. It gives up once the cost has risen by more than budget.
func (w *worker) withdraw(budget float64) bool {
	t := &w.trial
	r := w.role(t.drop)
	w.ledger.open(w.state, t)
	for _, hosts := range [][]int32{r.seniors, r.rows} {
		for _, id := range hosts {
			w.spend(8)
			if !w.nodes[id].uses(t.drop) || w.ledger.edited(id) {
				continue
			}
			c := w.edit(id, t.drop)
			c.tally()
			c.fill(t.drop)
			c.prune(none)
			if budget -= w.record(id); budget < -tiny {
				return false
			}
		}
	}
	return true
}

// recover works out a shaken cover for one node, and reports whether it is
// allowed.
func (w *worker) recover(id int32, allowed float64) bool {
	n := &w.nodes[id]
	spare := len(n.inside) - int(n.parts)
	if spare == 0 && n.parts == 0 {
		return false
	}
	w.trial.reset(move{drop: none}, allowed)
	c := w.edit(id, none)
	banned, forced := int32(none), int32(none)
	for k := w.rng.IntN(4); k > 0 && len(c.parts) > 0; k-- {
		i := w.rng.IntN(len(c.parts))
		banned = c.parts[i].role
		c.remove(i)
	}
	if spare > 0 && c.most > 0 && (banned == none || w.rng.IntN(2) == 0) {
		p := c.part(int(n.parts) + w.rng.IntN(spare))
		c.parts, forced, banned = append(c.parts, p), p.role, none
	}
	c.tally()
	c.prune(forced)
	c.fill(banned)
	c.prune(none)
	same := len(c.parts) == int(n.parts) && !slices.ContainsFunc(c.parts, func(p part) bool { return !n.uses(p.role) })
	if same {
		return false
	}
	w.record(id)
	return w.audit(&w.trial)
}
