package limited

import (
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A chain is one random search. It takes every move that adds no role. On the HP
// sets, annealing toward small or popular roles did worse than this plain walk.
type chain struct {
	*planner
	pending []int32 // the rows that the present move must serve again
	former  []int32 // the roles from which a row was last released
}

const (
	// maxNeighbours is the most rows that are released together with another. With
	// more, one of them nearly always needs a new role.
	maxNeighbours = 3

	// A role of up to smallRole members is dissolved whenever it is drawn, and a larger
	// one less often in proportion, since it takes longer and seldom can be spared.
	smallRole = 3

	// furtherRole is the chance of dissolving one more role in the same move, which
	// lets roles exchange permissions.
	furtherRole = 0.2

	// A row that leaves a role may be compared with all its other members. If the roles of
	// the start have more pairs of members than this, that could take seconds.
	maxMemberPairs = 1e8
)

// adopt assigns the rows to exact roles, which it cuts into parts where they are too
// large. A row may get too many, which keeps those roles on offer to others, but gets none
// instead where it would take too long to release. It gives up when watch stops.
func (c *chain) adopt(roles []draft.Role, watch *poll.Poll) {
	var parts []set
	var members [][]int32
	pairs := 0.0
	for _, r := range roles {
		for _, part := range c.setOf(r.Columns).cut(c.maxSize, c.maxSize) {
			parts = append(parts, part)
			members = append(members, r.Rows)
			pairs += float64(len(r.Rows)) * float64(len(r.Rows)) / 2
		}
	}
	c.roles = make([]role, len(parts))
	for row, ofRow := range sets.Invert(members, len(c.rows)) {
		if watch.Stop(stepsPerLink*len(ofRow) + c.sizes[row]) {
			return
		}
		if len(ofRow) > c.maxRoles && pairs > maxMemberPairs {
			continue
		}
		c.rows[row].addTo(c.uncovered)
		for _, r := range ofRow {
			if part := parts[r].in(nil, c.uncovered); len(part) > 0 {
				part.removeFrom(c.uncovered)
				c.assign(int32(row), r, part)
			}
		}
		c.commit()
	}
}

// complete serves the rows that have no role or too many, the shortest first, since
// their roles suit most others. Once the budget is spent each gets roles of its own.
// It gives up when watch stops.
func (c *chain) complete(watch *poll.Poll) {
	var rows []int32
	for row, assignments := range c.assigned {
		if len(assignments) == 0 || len(assignments) > c.maxRoles {
			rows = append(rows, int32(row))
		}
	}
	c.shortestFirst(rows)
	for _, row := range rows {
		left := c.budget.Left()
		c.release(row)
		if c.budget.Spent() {
			c.addRoles(row, c.rows[row])
		} else {
			c.serve(row, nil)
		}
		c.commit()
		if watch.Stop(int(left-c.budget.Left()) + c.sizes[row]) {
			return
		}
	}
}

func (c *chain) shortestFirst(rows []int32) {
	slices.SortStableFunc(rows, func(a, b int32) int { return c.sizes[a] - c.sizes[b] })
}

// walk makes moves until the budget is spent or the roles are few enough.
func (c *chain) walk(enough int) {
	for c.count > enough && !c.budget.Spent() {
		before := c.count
		c.pending = c.pending[:0]
		c.budget.Spend(stepsPerLink)
		if c.random.IntN(2) == 0 {
			c.releaseRows()
		} else {
			c.dissolveRoles()
		}
		if c.servePending(before) {
			c.commit()
		} else {
			c.undo()
		}
	}
}

// releaseRows takes a random row out of all its roles, and at times some neighbours.
func (c *chain) releaseRows() {
	first := int32(c.random.IntN(len(c.rows)))
	c.pending = append(c.pending, first)
	if c.random.IntN(2) == 0 {
		for range 1 + c.random.IntN(maxNeighbours) {
			c.pending = append(c.pending, c.neighbour(first))
		}
	}
	for _, row := range c.pending {
		c.release(row)
	}
}

// dissolveRoles takes all members out of a random role, and at times out of others
// that one member or its neighbours have.
func (c *chain) dissolveRoles() {
	if !c.dissolve(int32(c.random.IntN(len(c.roles)))) {
		return
	}
	row := c.pending[c.random.IntN(len(c.pending))]
	for c.random.Float64() < furtherRole {
		if c.random.IntN(2) == 0 {
			row = c.neighbour(row)
		}
		if others := c.assigned[row]; len(others) > 0 {
			c.dissolve(others[c.random.IntN(len(others))].role)
		}
	}
}

// dissolve takes all members out of a role, and reports whether it did. It tends to
// spare large roles.
func (c *chain) dissolve(r int32) bool {
	n := len(c.roles[r].members)
	if n == 0 || c.random.IntN(n) >= smallRole {
		return false
	}
	for i := n - 1; i >= 0; i-- {
		a := c.roles[r].members[i]
		c.pending = append(c.pending, a.row)
		c.unassign(a)
	}
	return true
}

// servePending serves the pending rows, and reports whether that took no more than
// the given number of roles. It gives up at two more, which are seldom won back.
func (c *chain) servePending(most int) bool {
	rows := sets.Of(c.pending)
	c.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	if c.random.IntN(2) == 0 {
		c.shortestFirst(rows)
	}
	for _, row := range rows {
		if c.count > most+1 || c.budget.Spent() {
			return false
		}
		c.release(row)
		c.serve(row, c.former)
	}
	return c.count <= most
}

// neighbour returns a random row that shares a permission with the given one, more
// often a rare permission.
func (c *chain) neighbour(row int32) int32 {
	c.members = c.rows[row].members(c.members[:0])
	c.budget.Spend(len(c.members))
	first := c.random.IntN(len(c.members))
	second := c.random.IntN(len(c.members))
	permission := c.permissions[c.members[max(first, second)]]
	holders := c.matrix.Columns[c.matrix.ColumnOf[permission]]
	return holders[c.random.IntN(len(holders))]
}

// release takes a row out of its roles, and lists them in former.
func (c *chain) release(row int32) {
	c.former = c.former[:0]
	for len(c.assigned[row]) > 0 {
		a := c.assigned[row][0]
		c.former = append(c.former, a.role)
		c.unassign(a)
	}
}
