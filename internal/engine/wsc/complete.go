package wsc

import (
	"slices"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A completion covers the rows that were set aside, beside the roles of the other rows.
// It works on lists of columns, so its memory does not grow with the roles inside a row.
type completion struct {
	*split
	run      *search.Run
	roles    []listedRole
	assigned [][]int32     // row → its roles
	usable   *sets.Subsets // the roles of the other rows
	scratch  *sets.Marks
}

// complete returns the roles with a cover for the rows that were set aside. Those take
// the existing roles that pay either before their remainder is mined, or only after.
func (sp *split) complete(run *search.Run, roles []listedRole, reuseFirst bool) *solution {
	c := &completion{
		split:    sp,
		run:      run,
		roles:    slices.Clone(roles),
		assigned: sp.assignments(roles),
		usable:   sets.NewSubsets(nil, sp.columns),
		scratch:  sets.NewMarks(len(sp.extra)),
	}
	for r, role := range roles {
		c.roles[r].rows = slices.Clip(role.rows) // the other completion has them too
		if sp.isClosed(role.identity) {
			role.set = nil
		}
		c.usable.Add(role.set)
	}
	if reuseFirst {
		c.assignExisting()
	}
	if !sp.frozen || sp.noDirect {
		c.mineRemainder()
	}
	if sp.topLevel == 0 {
		c.inheritExisting(len(roles))
	}
	c.assignExisting()
	return sp.priced(run, c.roles)
}

func (c *completion) assign(row, r int32) {
	c.assigned[row] = append(c.assigned[row], r)
	c.roles[r].rows = append(c.roles[r].rows, row)
}

// assignExisting gives each row the roles of the other rows that pay.
func (c *completion) assignExisting() {
	w := c.newWalker(c.run, c.roles)
	var r rates
	for _, row := range c.aside {
		c.setRowRates(&r, row)
		r.maxParts -= len(c.assigned[row])
		if c.needsRepair() {
			r.maxParts-- // leaves room for a role of the remainder
		}
		uncovered := w.uncovered(c.rows[row], c.givenTo(row), c.assigned[row])
		for _, role := range c.pick(&r, c.rows[row], uncovered, c.directNow(row)) {
			c.assign(row, role)
		}
	}
}

// inheritExisting lets the roles from a place on inherit those of the other rows.
func (c *completion) inheritExisting(first int) {
	w := c.newWalker(c.run, c.roles)
	var r rates
	c.setRoleRates(&r, none)
	for i := first; i < len(c.roles); i++ {
		role := &c.roles[i]
		role.juniors = slices.Concat(role.juniors, c.pick(&r, role.set, w.own(int32(i)), nil))
	}
}

// pick chooses greedily the roles inside a node that save more than they cost. The node
// holds the own columns by itself in the current roles.
func (c *completion) pick(r *rates, set, uncovered, own []int32) (picked []int32) {
	if len(uncovered) == 0 || c.run.Over() {
		return nil
	}
	inside := c.usable.Within(nil, set, c.scratch)
	open := c.scratch
	open.Clear()
	open.AddAll(uncovered)
	perPermission := r.permission
	if c.noDirect && c.privateRoles {
		perPermission = min(perPermission, c.Permission+c.Change)
	}
	watch := c.run.Poll()
	var covered []int32
	gain := func(role int32) float64 {
		if watch.Stop(len(c.roles[role].set)) {
			return 0
		}
		covered = covered[:0]
		weight := 0.0
		for _, column := range c.roles[role].set {
			if open.Has(column) {
				covered = append(covered, column)
				weight += float64(1+c.extra[column]) * discount(r, own, column)
			}
		}
		return perPermission*weight - r.newPart - tiny
	}
	var queue sets.Greedy
	for _, role := range inside {
		queue.Offer(role, gain(role))
	}
	for len(picked) < r.maxParts {
		role, ok := queue.Best(gain)
		if !ok {
			break
		}
		queue.Drop()
		picked = append(picked, role)
		for _, column := range covered {
			open.Remove(column)
		}
	}
	return picked
}

// discount returns the share of its price that a node pays for holding a column itself.
func discount(r *rates, own []int32, column int32) float64 {
	if sets.Has(own, column) {
		return 1 - r.rebate
	}
	return 1
}

// mineRemainder adds roles for what the rows still lack.
func (c *completion) mineRemainder() {
	small, merged := c.remainder()
	if small.cells == 0 || small.MaxRoles == 0 {
		return
	}
	// Each of the two completions gets its part of the work on the whole matrix.
	share := min(1, c.budget()/small.budget()*float64(small.cells)/float64(c.cells)/2)
	found := small.minimize(c.run.Scaled(share).Silent(), nil)
	first := int32(len(c.roles))
	for _, role := range found.roles {
		whole := listedRole{identity: role.identity}
		for _, column := range role.set {
			whole.set = append(whole.set, merged[column]...)
		}
		whole.set = sets.Of(whole.set)
		for _, junior := range role.juniors {
			whole.juniors = append(whole.juniors, first+junior)
		}
		c.roles = append(c.roles, whole)
		for _, row := range role.rows {
			c.assign(c.aside[row], int32(len(c.roles)-1))
		}
	}
}

// remainder returns the model of what the rows lack. So few rows tell few columns apart,
// and the first of the equal columns stands for them all. It also returns those, by the first.
func (c *completion) remainder() (small *model, merged [][]int32) {
	bounds := *c.Bounds
	if bounds.MaxRoles != limits.None {
		bounds.MaxRoles -= len(c.roles)
	}
	small = c.withSameRules()
	small.Bounds = &bounds
	small.extra = slices.Clone(c.extra)
	w := c.newWalker(c.run, c.roles)
	var lacking [][]int32
	for _, row := range c.aside {
		lacking = append(lacking, slices.Clone(w.uncovered(c.rows[row], c.givenTo(row), c.assigned[row])))
		taken := int32(len(c.assigned[row]))
		if c.taken != nil {
			taken += c.taken[row]
		}
		small.weights = append(small.weights, c.weights[row])
		small.taken = append(small.taken, taken)
	}
	var (
		distinct sets.Index
		firsts   []int32
	)
	columns := sets.Invert(lacking, len(c.extra))
	merged = make([][]int32, len(columns))
	for i, rows := range columns {
		first := int32(i)
		if len(rows) > 0 && c.MaxPermissionsPerRole == limits.None && len(c.Conflicts[first]) == 0 {
			if class, isNew := distinct.Adopt(rows); isNew {
				firsts = append(firsts, first)
			} else {
				first = firsts[class]
				small.extra[first] += 1 + c.extra[i]
				columns[i] = nil
			}
		}
		merged[first] = append(merged[first], int32(i))
	}
	small.rows = sets.Invert(columns, len(lacking))
	small.columnIndex = newColumnIndex(columns, len(lacking))
	return small, merged
}
