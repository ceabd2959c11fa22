package wsc

import "slices"

// step proposes a random move and reports whether it is allowed at the given
// temperature. If so, it is in w.trial.
func (w *worker) step(temperature float64) bool {
	w.spend(60)
	allowed := temperature * w.rng.ExpFloat64()
	switch kind := w.rng.IntN(100); {
	case kind < 55 || w.frozen && !w.noDirect:
		id := w.anyNode()
		return (w.isRow(id) || w.role(id).kept == none) && w.recover(id, allowed)
	case kind < 61:
		id := w.anyRole()
		return id != none && w.weigh(move{drop: id}, allowed)
	case kind < 75:
		m := w.reshape(w.anyRole())
		return len(m.set) > 0 && w.weigh(m, allowed)
	}
	m := w.invent()
	if len(w.live) >= w.maxRoles {
		m.drop = w.minorRole()
	}
	return len(m.set) > 0 && w.weigh(m, allowed)
}

func (w *worker) anyNode() int32 {
	i := w.rng.IntN(len(w.rows) + len(w.live))
	if i < len(w.rows) {
		return int32(i)
	}
	return w.live[i-len(w.rows)]
}

// anyRole returns a role that may go, or none.
func (w *worker) anyRole() int32 {
	if len(w.live) == 0 {
		return none
	}
	id := w.live[w.rng.IntN(len(w.live))]
	if r := w.role(id); r.kept != none || w.shuns(len(r.rows)) {
		return none
	}
	return id
}

// minorRole is like anyRole, but prefers a role that explains little.
func (w *worker) minorRole() int32 {
	explains := func(id int32) int {
		return int(w.role(id).members+2*w.role(id).inheritors) * w.width(w.nodes[id].set)
	}
	minor := int32(none)
	for range 1 + w.rng.IntN(6) {
		if id := w.anyRole(); id != none && (minor == none || explains(id) < explains(minor)) {
			minor = id
		}
	}
	return minor
}

func (w *worker) anyOf(m mask) int { return m.nth(w.rng.IntN(m.count())) }

// sharer returns a node that has the column. It prefers one that holds it by itself.
func (w *worker) sharer(column int32, tries int) *node {
	rows, roles := w.columns[column], w.carriers[column]
	for {
		var n *node
		if i := w.rng.IntN(len(rows) + len(roles)); i < len(rows) {
			n = &w.nodes[rows[i]]
		} else {
			n = &w.nodes[roles[i-len(rows)]]
		}
		w.spend(30)
		if tries--; tries <= 0 {
			return n
		}
		at, _ := slices.BinarySearch(n.set, column)
		covered := false
		for i := range int(n.parts) {
			covered = covered || n.mask(i).has(at)
		}
		if !covered {
			return n
		}
	}
}

// user returns a node that uses the role, or failing that one that could.
func (w *worker) user(id int32) int32 {
	r := w.role(id)
	hosts := len(r.rows) + len(r.seniors)
	host, from := int32(none), w.rng.IntN(hosts)
	for k := range min(hosts, 200) {
		if i := (from + k) % hosts; i < len(r.rows) {
			host = r.rows[i]
		} else {
			host = r.seniors[i-len(r.rows)]
		}
		if w.spend(8); w.nodes[host].uses(id) {
			break
		}
	}
	return host
}

// project returns the columns of set that host has, in w.c.
func (w *worker) project(set []int32, host *node) mask {
	w.projector.aim(set)
	w.c = w.projector.onto(w.c, host.set)
	w.spend(10 + 2*len(set) + len(host.set))
	return w.c
}

// An item of a node is one of its parts, or one column of its rest.
type item struct{ part, column int }

func (w *worker) anyItem(n *node, rest mask) item {
	i := w.rng.IntN(int(n.parts) + rest.count())
	if i < int(n.parts) {
		return item{part: i, column: none}
	}
	return item{part: none, column: rest.nth(i - int(n.parts))}
}

func (m mask) add(n *node, it item) {
	if it.part != none {
		m.unite(n.mask(it.part))
	} else {
		m.set(it.column)
	}
}

// peer returns a node that is likely to have the same item as n.
func (w *worker) peer(n *node, it item) *node {
	if it.part != none {
		return &w.nodes[w.user(n.inside[it.part].role)]
	}
	return w.sharer(n.set[it.column], 1+w.rng.IntN(8))
}

// invent proposes a new role, cut from one node.
func (w *worker) invent() move {
	if w.today != nil && w.rng.IntN(8) == 0 {
		return w.revive()
	}
	id := w.anyNode()
	n := &w.nodes[id]
	w.b = n.rest(w.b, none)
	for try := 0; try < 3 && int(n.parts)+w.b.count() < 2 && w.b.count() == 0; try++ {
		id = w.anyNode()
		n = &w.nodes[id]
		w.b = n.rest(w.b, none)
	}
	rest := w.b
	if int(n.parts)+rest.count() == 0 {
		return move{}
	}
	w.a = w.a.blank(n.words())
	switch kind := w.rng.IntN(100); {
	case kind < 30:
		w.sharedItems(n, rest)
	case kind < 48:
		w.intersection(n, rest)
	case kind < 88:
		for range 2 + w.rng.IntN(2) {
			w.a.add(n, w.anyItem(n, rest))
		}
	case kind < 93:
		w.a.unite(rest)
	case kind < 96:
		w.a.add(n, w.anyItem(n, rest))
	default:
		w.a.unite(n.header(needed))
	}
	top := int32(w.maxDepth)
	if !w.isRow(id) {
		top = w.role(id).level - 1
	}
	w.set = w.trim(w.a.columns(w.set[:0], n.set), w.rng)
	return move{drop: none, set: w.set, who: w.plain(1 + w.rng.Int32N(max(1, top)))}
}

// sharedItems leaves in w.a the items of n that a few peers could use as well.
func (w *worker) sharedItems(n *node, rest mask) {
	first := w.anyItem(n, rest)
	for i := range w.a {
		w.a[i] = ^uint64(0)
	}
	strict := w.rng.IntN(2) == 0
	for more := true; more; more = w.rng.IntN(3) == 0 {
		peer := w.peer(n, first)
		if peer == n {
			peer = w.peer(n, first)
		}
		if strict && first.part == none {
			w.c = peer.rest(w.c, none)
			w.picked = w.c.columns(w.picked[:0], peer.set)
			rest.intersect(w.project(w.picked, n))
		}
		w.a.intersect(w.project(peer.set, n))
	}
	rest.intersect(w.a)
	for i := range int(n.parts) {
		if n.mask(i).within(w.a) && w.rng.IntN(8) != 0 {
			rest.unite(n.mask(i))
		}
	}
	copy(w.a, rest)
}

// intersection leaves in w.a what n has in common with a few nodes.
func (w *worker) intersection(n *node, rest mask) {
	w.a.unite(n.header(needed))
	if rest.count() == 0 {
		rest = n.header(needed)
	}
	if rest.count() == 0 {
		return
	}
	column := n.set[w.anyOf(rest)]
	for range 1 + w.rng.IntN(4) {
		w.a.intersect(w.project(w.sharer(column, 1+w.rng.IntN(4)).set, n))
	}
}

// revive proposes a current role that has gone, cut down to a former member.
func (w *worker) revive() move {
	if len(w.heirs) == 0 {
		return move{}
	}
	origin := w.rng.Int32N(int32(len(w.heirs)))
	was, members := &w.today.roles[origin], w.today.members[origin]
	if w.heirs[origin] != none || was.unassignable {
		return move{}
	}
	w.set = append(w.set[:0], w.permitted(was.set)...)
	if len(members) > 0 {
		row := &w.nodes[members[w.rng.IntN(len(members))]]
		w.set = w.project(was.set, row).columns(w.set[:0], row.set)
	}
	who := w.plain(was.depth)
	who.origin = origin
	return move{drop: none, set: w.trim(w.set, w.rng), who: who}
}

// reshape proposes a near copy in the place of a role.
func (w *worker) reshape(id int32) move {
	if id == none || w.role(id).apart {
		return move{}
	}
	n, who := &w.nodes[id], w.role(id).identity
	host := &w.nodes[w.user(id)]
	w.a = append(w.a[:0], host.mask(host.place(id, len(host.inside)))...)
	w.b = host.rest(w.b, none)
	switch kind := w.rng.IntN(100); {
	case w.maxDepth > 1 && w.rng.IntN(5) == 0:
		who.level = 1 + w.rng.Int32N(int32(w.maxDepth))
	case kind < 20:
		w.refit(id, host)
	case kind < 45 && int(host.parts)+w.b.count() > 0:
		w.a.add(host, w.anyItem(host, w.b))
	case kind < 65:
		w.a.intersect(w.project(w.sharer(n.set[w.rng.IntN(len(n.set))], 1+w.rng.IntN(6)).set, host))
	case kind < 75:
		w.a.subtract(host.mask(w.rng.IntN(len(host.inside))))
	default:
		w.dropItem(n, host)
	}
	w.set = w.trim(w.a.columns(w.set[:0], host.set), w.rng)
	if who == w.role(id).identity && slices.Equal(w.set, n.set) {
		return move{}
	}
	return move{drop: id, set: w.set, who: who}
}

// dropItem takes from w.a, which is n within host, what one item alone gives n.
func (w *worker) dropItem(n, host *node) {
	w.b = n.rest(w.b, none)
	if it := w.anyItem(n, w.b); it.part != none {
		own := w.b.count()
		w.c = append(w.c[:0], w.b...)
		w.b = n.rest(w.b, n.inside[it.part].role)
		if own > 0 {
			w.b.subtract(w.c)
		}
	} else {
		clear(w.b)
		w.b.set(it.column)
	}
	w.picked = w.b.columns(w.picked[:0], n.set)
	w.a.subtract(w.project(w.picked, host))
}

// refit leaves in w.a, over host, the columns that all users of the role have
// and at least one gets from no other part. Often it keeps the role's juniors too.
func (w *worker) refit(id int32, host *node) {
	n, r := &w.nodes[id], w.role(id)
	common, wanted := w.a, w.d.blank(host.words())
	w.d = wanted
	for i := range common {
		common[i] = ^uint64(0)
	}
	for _, hosts := range [][]int32{r.rows, r.seniors} {
		for _, h := range hosts {
			user := &w.nodes[h]
			if w.spend(8); !user.uses(id) {
				continue
			}
			common.intersect(w.project(user.set, host))
			w.b = user.rest(w.b, id)
			w.picked = w.b.columns(w.picked[:0], user.set)
			wanted.unite(w.project(w.picked, host))
		}
	}
	switch w.rng.IntN(4) {
	case 0:
		if r.members+r.inheritors > 0 {
			return
		}
	case 1, 2:
		w.b = append(w.b[:0], wanted...)
		for _, e := range n.inside[:n.parts] {
			if junior := w.project(w.nodes[e.role].set, host); junior.meets(w.b) {
				wanted.unite(junior)
			}
		}
	}
	common.intersect(wanted)
}
