package wsc

import "slices"

// The kinds of move, each with its percentage of the proposals. The cheap and often
// accepted kinds come most often.
const (
	otherPartsShare = 55 // one node chooses other parts
	dropShare       = 6  // a role goes
	reshapeShare    = 14 // a role becomes a near copy
	// The other 25 add a role.
)

// propose weighs a random move and reports whether it is allowed at the given
// temperature. If so, it is in w.trial.
func (w *worker) propose(temperature float64) bool {
	w.spend(60)
	allowed := temperature * w.rng.ExpFloat64() // the Metropolis rule, drawn before the move is weighed
	rolesAreFixed := w.frozen && !w.noDirect
	var m move
	switch draw := w.rng.IntN(100); {
	case draw < otherPartsShare || rolesAreFixed:
		id := w.anyNode()
		return !w.isKept(id) && w.weighOtherParts(id, allowed)
	case draw < otherPartsShare+dropShare:
		id := w.anyRole()
		return id != none && w.weigh(move{drop: id}, allowed)
	case draw < otherPartsShare+dropShare+reshapeShare:
		m = w.reshape(w.anyRole())
	default:
		m = w.invent()
		if len(w.live) >= w.MaxRoles {
			m.drop = w.minorRole()
		}
	}
	return m.adds() && w.weigh(m, allowed)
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
	if r := w.role(id); r.kept != none || w.skips(len(r.rows)) {
		return none
	}
	return id
}

// minorRole is like anyRole, but prefers a role that explains little.
func (w *worker) minorRole() int32 {
	const (
		mostDraws      = 6 // more would hardly ever offer a middling role
		usersPerSenior = 2 // a guess, since a senior's members are not counted
	)
	explains := func(id int32) int {
		r := w.role(id)
		return int(r.members+usersPerSenior*r.inheritors) * w.width(w.nodes[id].set)
	}
	minor := int32(none)
	for range w.upTo(mostDraws) {
		if id := w.anyRole(); id != none && (minor == none || explains(id) < explains(minor)) {
			minor = id
		}
	}
	return minor
}

// nodeWith returns a node that has the column. Of so many random ones it prefers one
// that holds it by itself.
func (w *worker) nodeWith(column int32, draws int) *node {
	rows, roles := w.columns[column], w.carriers[column]
	if len(rows) == 0 {
		return &node{} // only a row that is set aside has it
	}
	for ; ; draws-- {
		var n *node
		if i := w.rng.IntN(len(rows) + len(roles)); i < len(rows) {
			n = &w.nodes[rows[i]]
		} else {
			n = &w.nodes[roles[i-len(rows)]]
		}
		w.spend(30)
		if draws <= 1 || !n.covers(column) {
			return n
		}
	}
}

// covers reports whether a part covers one of the node's columns.
func (n *node) covers(column int32) bool {
	at, _ := slices.BinarySearch(n.set, column)
	for i := range int(n.parts) {
		if n.mask(i).Has(at) {
			return true
		}
	}
	return false
}

// nodeUsing returns a node that uses the role, or failing that one that could.
func (w *worker) nodeUsing(id int32) *node {
	const mostTried = 200 // bounds the steps for a role that many contain and few use
	r := w.role(id)
	containers := len(r.rows) + len(r.seniors)
	from := w.rng.IntN(containers)
	var n *node
	for k := range min(containers, mostTried) {
		if i := (from + k) % containers; i < len(r.rows) {
			n = &w.nodes[r.rows[i]]
		} else {
			n = &w.nodes[r.seniors[i-len(r.rows)]]
		}
		w.spend(8)
		if n.uses(id) {
			break
		}
	}
	return n
}

// An item of a node is one of its parts, or one of its uncovered columns. Each is a
// place in the node, and the other one is none.
type item struct{ part, column int }

func (n *node) items(uncovered mask) int { return int(n.parts) + uncovered.Count() }

func (w *worker) anyItem(n *node, uncovered mask) item {
	i := w.rng.IntN(n.items(uncovered))
	if i < int(n.parts) {
		return item{part: i, column: none}
	}
	return item{part: none, column: uncovered.Nth(i - int(n.parts))}
}

// addItem adds the columns of an item to a mask over the node.
func (n *node) addItem(to mask, it item) {
	if it.part != none {
		to.Unite(n.mask(it.part))
	} else {
		to.Add(it.column)
	}
}

// fillMask sets every bit, so that intersections can follow.
func fillMask(m mask) {
	for i := range m {
		m[i] = ^uint64(0)
	}
}
