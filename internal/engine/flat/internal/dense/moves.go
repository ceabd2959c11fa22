package dense

import (
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

const (
	// The shares of the kinds of move; the rest replace a role. Anything from 0.15 to
	// 0.4 for each does about as well.
	regrowShare = 0.3
	extendShare = 0.3

	maxTurns = 10 // of growing a new role, which seldom takes half as many

	// A role that is only changed grows for one to fewTurns turns. After one it can be a
	// little worse than it was, and so prepare the way for another move.
	fewTurns = 3
)

// move changes some roles, and reports whether the errors are then within the limit.
// If they are not, the state must be undone.
func (c *chain) move(limit int) bool {
	switch u := c.random.Float64(); {
	case u < regrowShare || c.missed == 0:
		return c.regrow(limit)
	case u < regrowShare+extendShare:
		return c.extend(limit)
	default:
		return c.replaceWeak(limit)
	}
}

// regrow lets a random role grow again from a variant of its columns.
func (c *chain) regrow(limit int) bool {
	const (
		neededColumns = iota // those in which the role gives what no other does
		bestColumns          // those that gain from its rows
		oneMore              // its own, and another that one of its rows has
		oneLess              // all of its own but one
		variants
	)
	role := int32(c.random.IntN(len(c.roles)))
	t := c.vacate(role)
	if len(t.columns) == 0 {
		return false
	}
	c.seed = append(c.seed[:0], t.columns...)
	switch c.random.IntN(variants) {
	case neededColumns:
		c.seed = slices.DeleteFunc(c.seed, func(x int32) bool { return !c.columns[x].wanted.Meets(t.rows) })
	case bestColumns:
		c.seed, _ = c.columnsFor(c.seed[:0], t.rows)
	case oneMore:
		c.seed = sets.Of(append(c.seed, c.pick(c.Rows[c.pickRow(t.rows)])))
	case oneLess:
		i := c.random.IntN(len(c.seed))
		c.seed = slices.Delete(c.seed, i, i+1)
	}
	return c.place(role, c.seed, limit, 1+c.random.IntN(fewTurns))
}

// extend draws a role toward a missed cell whose row or column it has.
func (c *chain) extend(limit int) bool {
	row, column := c.missedCell()
	c.options = append(c.options[:0], c.columns[column].roles...)
	for role, t := range c.roles {
		if len(t.columns) > 0 && t.rows.Has(int(row)) {
			c.options = append(c.options, int32(role))
		}
	}
	c.budget.Spend(3 * len(c.roles))
	if len(c.options) == 0 {
		return false
	}
	role := c.pick(c.options)
	c.seed = append(c.seed[:0], c.vacate(role).columns...)
	if c.coin() {
		c.seed = sets.Intersect(c.seed[:0], c.seed, c.Rows[row])
	}
	c.seed = sets.Of(append(c.seed, column))
	return c.place(role, c.seed, limit, 1+c.random.IntN(fewTurns))
}

// replaceWeak puts a new role at a missed cell in the place of one that saves little.
// Half of the time the others take over what they can of the old role, before or after.
func (c *chain) replaceWeak(limit int) bool {
	row, column := c.missedCell()
	role := c.weakRole()
	before := c.errors()
	gone := c.vacate(role)
	sharing := c.coin()
	sharingFirst := sharing && c.coin()
	if sharingFirst {
		c.shareOut(gone)
		c.losses[role] = c.errors() - before
	}
	if c.missed == 0 {
		return c.errors() <= limit
	}
	if c.coin() || !c.columns[column].wanted.Has(int(row)) {
		row, column = c.missedCell() // perhaps one of the old role
	}
	if !sharing || sharingFirst {
		return c.place(role, c.seedAt(row, column), limit, maxTurns)
	}
	c.place(role, c.seedAt(row, column), math.MaxInt, maxTurns)
	c.shareOut(gone)
	return c.errors() <= limit
}

// weakRole returns the role that saves least of a random number of roles, mostly few.
func (c *chain) weakRole() int32 {
	weakest := c.random.IntN(len(c.roles))
	draws := c.random.IntN(1 + c.random.IntN(1+len(c.roles)/2))
	for range draws {
		if other := c.random.IntN(len(c.roles)); c.losses[other] < c.losses[weakest] {
			weakest = other
		}
	}
	c.budget.Spend(10 + 8*draws)
	return int32(weakest)
}

// seedAt returns columns from which a role could grow over a missed cell.
func (c *chain) seedAt(row, column int32) []int32 {
	const (
		oneColumn    = iota
		wholeRow     // or what is missed of it
		intersection // with another row that misses the column
		partOfRow    // a random half of what it misses
		kinds
	)
	c.seed = append(c.seed[:0], c.Rows[row]...)
	c.budget.Spend(30 + 4*len(c.seed))
	kind := c.random.IntN(kinds)
	switch kind {
	case oneColumn:
		c.seed = append(c.seed[:0], column)
	case intersection:
		c.seed = sets.Intersect(c.seed[:0], c.seed, c.Rows[c.pickRow(c.columns[column].wanted)])
	case partOfRow:
		c.seed = slices.DeleteFunc(c.seed, func(x int32) bool { return x != column && c.coin() })
	case wholeRow:
	}
	if kind == partOfRow || c.coin() {
		c.seed = slices.DeleteFunc(c.seed, func(x int32) bool { return !c.columns[x].wanted.Has(int(row)) })
	}
	return c.seed
}

// shareOut lets the roles take over the cells of one that has gone, wherever that gains:
// first its columns join roles, and then rows join the roles that have those columns.
func (c *chain) shareOut(gone tile) {
	c.options = c.options[:0]
	for _, column := range gone.columns {
		c.joinRoles(column)
		if c.columns[column].missed > 0 {
			c.options = append(c.options, c.columns[column].roles...)
		}
	}
	for _, role := range sets.Of(c.options) {
		t := c.roles[role]
		c.rowsFor(c.trial.rows, t.columns)
		if !c.trial.rows.Within(t.rows) && !c.budget.Spent() {
			rows := slices.Clone(t.rows)
			rows.Unite(c.trial.rows)
			c.set(role, tile{rows, t.columns})
		}
	}
}

// joinRoles adds a column to the role with which it gains most, for as long as there is one.
func (c *chain) joinRoles(column int32) {
	for c.columns[column].missed > 0 && !c.budget.Spent() {
		best, most := 0, 0
		for role, t := range c.roles {
			if len(t.columns) == 0 {
				continue
			}
			if gain := c.gainOf(column, t.rows); gain > most {
				best, most = role, gain
			}
		}
		if most == 0 {
			return
		}
		t := c.roles[best]
		c.set(int32(best), tile{t.rows, sets.Union(nil, t.columns, []int32{column})})
	}
}
