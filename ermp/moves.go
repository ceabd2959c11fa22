package ermp

import "example.com/rolemine/internal/sets"

// The shares of the kinds of move. The rest go to reassign, on a random column, which
// keeps the roles changing where nothing is missing, and so makes room.
const (
	reshapeShare = 0.04 // small, since it assesses every row
	mendShare    = 0.3  // more would keep to the few cells that are missing
)

// The shares of the ways to reassign a column. The rest flip a random role, which
// mostly adds one, so these two keep the roles from filling up.
const (
	swapShare = 0.3 // one carrier for another
	dropShare = 0.2 // one carrier fewer
)

// stepsPerMove is the cost of a move's random draws, in memory accesses.
const stepsPerMove = 60

// move tries one random change of the roles. Something must be missing.
func (a *annealer) move(temperature float64) {
	a.budget.Spend(stepsPerMove)
	// The Metropolis rule, drawn first so that a move can give up early.
	tolerance := int(temperature * a.random.ExpFloat64())
	switch kind := a.random.Float64(); {
	case kind < reshapeShare:
		a.reshape(tolerance)
	case kind < reshapeShare+mendShare:
		a.mend(tolerance)
	default:
		a.reassign(int32(a.random.IntN(len(a.carriers))), tolerance)
	}
}

// oneOf returns the place of a random role, in a set that is not empty.
func (a *annealer) oneOf(roles roleSet) int {
	for range a.random.IntN(roles.len()) {
		roles &= roles - 1
	}
	return roles.first()
}

// bitOf returns a set of one random role, or none if there is none.
func (a *annealer) bitOf(roles roleSet) roleSet {
	if roles == 0 {
		return 0
	}
	return 1 << a.oneOf(roles)
}

// reassign changes which roles carry a column.
func (a *annealer) reassign(c int32, tolerance int) {
	roles := a.carriers[c]
	switch kind := a.random.Float64(); {
	case kind < swapShare:
		roles ^= a.bitOf(roles) | a.bitOf(a.live&^roles)
	case kind < swapShare+dropShare:
		roles ^= a.bitOf(roles)
	default:
		roles ^= a.bitOf(a.live)
	}
	a.tryCarriers(c, roles, tolerance)
}

// The ways to mend a missing cell, all equally likely. One that does not apply gives
// way to the last.
const (
	addToTakeable  = iota // put its column into a role that the row can take
	redrawCarriers        // give its column to random roles
	unblockCarrier        // help the row to take a role that has its column
	reassignColumn
	mendKinds
)

// mend works on a missing cell.
func (a *annealer) mend(tolerance int) {
	row := a.faulty[a.random.IntN(len(a.faulty))]
	takeable := a.states[row].takeable
	needed := a.rows[row].needed
	at := a.random.IntN(len(needed))
	for a.carriers[needed[at]]&takeable != 0 {
		at = (at + 1) % len(needed)
		a.budget.Spend(1)
	}
	c := needed[at]
	switch kind := a.random.IntN(mendKinds); {
	case kind == addToTakeable && takeable != 0:
		a.tryCarriers(c, a.carriers[c]|a.bitOf(takeable), tolerance)
	case kind == redrawCarriers:
		var roles roleSet
		for range 1 + a.random.IntN(max(1, a.live.len()/2)) {
			roles |= a.bitOf(a.live)
		}
		a.tryCarriers(c, roles, tolerance)
	case kind == unblockCarrier && a.carriers[c] != 0:
		a.unblock(row, a.oneOf(a.carriers[c]), tolerance)
	default:
		a.reassign(c, tolerance)
	}
}

// unblock works on a column that keeps a row from taking a role: it takes the
// column out of the role, or puts it into one that the row can be denied.
func (a *annealer) unblock(row int32, r, tolerance int) {
	touched := a.states[row].touched
	a.budget.Spend(len(a.carriers))
	start := a.random.IntN(len(a.carriers))
	for i := range a.carriers {
		c := int32((start + i) % len(a.carriers))
		roles := a.carriers[c]
		if roles>>r&1 == 0 || roles&^touched != 0 || sets.Has(a.rows[row].held, c) {
			continue
		}
		if a.random.IntN(2) == 0 {
			a.tryCarriers(c, roles&^(1<<r), tolerance)
		} else {
			a.tryCarriers(c, roles|a.bitOf(a.live&^touched), tolerance)
		}
		return
	}
}

// What reshape combines a role with, all equally likely.
const (
	otherRole      = iota
	allowedColumns // what a row holds or can be denied
	heldColumns
	operandKinds
)

// How reshape combines them, all equally likely.
const (
	intersect = iota
	unite
	subtract
	operatorKinds
)

// reshape combines a role with another, or with a row, which is a faulty one half
// the time.
func (a *annealer) reshape(tolerance int) {
	columns := a.proposed
	row := int32(a.random.IntN(len(a.rows)))
	if a.random.IntN(2) == 0 {
		row = a.faulty[a.random.IntN(len(a.faulty))]
	}
	switch a.random.IntN(operandKinds) {
	case otherRole:
		copy(columns, a.role(a.oneOf(a.live)))
	case allowedColumns:
		a.assess(row)
		copy(columns, a.allowed)
	case heldColumns:
		clear(columns)
		columns.AddAll(a.rows[row].held)
	}
	r := a.oneOf(a.live)
	switch a.random.IntN(operatorKinds) {
	case intersect:
		columns.Intersect(a.role(r))
	case unite:
		columns.Unite(a.role(r))
	case subtract:
		for i, word := range a.role(r) {
			columns[i] = word &^ columns[i]
		}
	}
	a.tryRole(r, columns, tolerance)
}
