package maintain

import (
	"slices"

	"example.com/rolemine/internal/sets"
)

// A pair is one element of a Config by index: a user with a role or a permission, or a
// role with a permission.
type pair struct{ owner, item int32 }

// A relation holds pairs of a user and an item, both ways round.
type relation struct {
	rows    [][]int32 // user → items
	columns [][]int32 // item → users
}

// take removes, and returns, the pairs that there are among the users and the items.
// It writes to no list in place, since ideas share them. It also returns its work.
func (r *relation) take(users, items []int32) (taken []pair, steps int) {
	if len(items) == 0 {
		return nil, 0
	}
	for _, item := range items {
		steps += len(r.columns[item]) + len(users)
		for _, u := range sets.Intersect(nil, r.columns[item], users) {
			taken = append(taken, pair{u, item})
		}
		r.columns[item] = sets.Minus(nil, r.columns[item], users)
	}
	for _, u := range users {
		steps += len(r.rows[u])
		r.rows[u] = sets.Minus(nil, r.rows[u], items)
	}
	return taken, steps
}

// shared returns the items that all of the users have, and the work of finding them.
func (r *relation) shared(users []int32) (items []int32, steps int) {
	if len(users) == 0 {
		return nil, 0
	}
	for _, item := range r.rows[sets.Rarest(users, r.rows)] {
		lacking := slices.IndexFunc(users, func(u int32) bool { return !sets.Has(r.rows[u], item) })
		if lacking < 0 {
			items = append(items, item)
			lacking = len(users)
		}
		steps += 1 + lacking
	}
	return items, steps + len(users)
}

// holders returns the users who have all of the items, and the work of finding them.
func (r *relation) holders(items []int32) (users []int32, steps int) {
	for _, u := range r.columns[sets.Rarest(items, r.columns)] {
		if hasAll(r.rows[u], items) {
			users = append(users, u)
		}
		steps += len(items)
	}
	return users, steps + len(items)
}

// hasAll is sets.Subset with its operands swapped, in a time that a long set barely adds to.
func hasAll(set, items []int32) bool {
	const searchSteps = 8 // a binary search against one step of a merge
	if len(set) < searchSteps*len(items) {
		return sets.Subset(items, set)
	}
	return !slices.ContainsFunc(items, func(x int32) bool { return !sets.Has(set, x) })
}

// claims records what the accepted ideas remove, add and rely on.
type claims struct {
	// No accepted idea removes these, so a later one may remove them or rely on them.
	assignments relation
	grants      relation // direct ones that the matrix has too, of users whom no role denies

	disowned map[pair]bool // the own permissions that an idea takes from a role
	assigned map[pair]bool // the assignments that an idea makes

	// The hierarchy with all accepted ideas carried out. New roles follow the old.
	juniors, seniors [][]int32

	// By role:
	removed    []bool
	named      []bool // by a plan, so that it must not be removed
	ruled      []bool // it gets a rule, so that its direct members must stay
	reassigned []bool // its direct members change
	widened    []bool // it comes to carry more, which is safe only for its present members
	moved      []bool // its members change, direct or not, so that it must not be widened
}

func newClaims(o *organisation) *claims {
	n := len(o.Roles)
	c := &claims{
		disowned:   map[pair]bool{},
		assigned:   map[pair]bool{},
		removed:    make([]bool, n),
		named:      make([]bool, n),
		ruled:      make([]bool, n),
		reassigned: make([]bool, n),
		widened:    make([]bool, n),
		moved:      make([]bool, n),
	}
	for _, role := range o.Roles {
		c.assignments.columns = append(c.assignments.columns, role.Members)
		c.juniors = append(c.juniors, slices.Clip(role.Juniors))
	}
	c.seniors = sets.Invert(c.juniors, n)
	c.grants.rows = make([][]int32, len(o.Users))
	for u, user := range o.Users {
		c.assignments.rows = append(c.assignments.rows, user.Roles)
		// A direct grant overrides a denial, and the same permission in a role does not.
		if len(user.DeniedRoles) == 0 {
			c.grants.rows[u] = sets.Intersect(nil, user.Granted, o.held[u])
		}
	}
	c.grants.columns = sets.Invert(c.grants.rows, len(o.PermissionNames))
	return c
}

// claim accepts an idea, fills in the assignments and grants that it removes, and
// returns its work.
func (c *claims) claim(i *idea) (steps int) {
	var more int
	i.unassigned, steps = c.assignments.take(i.users, i.unassign)
	i.ungranted, more = c.grants.take(i.users, i.ungrant)
	for _, r := range i.unassign {
		c.named[r] = true
		c.reassigned[r] = true
	}
	for _, r := range i.remove {
		c.removed[r] = true
	}
	for _, r := range i.moves {
		c.markMoved(r)
	}
	for _, r := range i.widens {
		c.widened[r] = true
	}
	if i.role != noRole {
		c.claimRole(i)
	}
	if i.create != nil {
		created := int32(len(c.juniors))
		c.juniors = append(c.juniors, nil)
		c.seniors = append(c.seniors, nil)
		for _, j := range i.create.juniors {
			c.link(created, j)
		}
	}
	return steps + more
}

func (c *claims) claimRole(i *idea) {
	c.named[i.role] = true
	c.ruled[i.role] = c.ruled[i.role] || i.rule != nil
	for _, u := range i.assign {
		c.assigned[pair{u, i.role}] = true
		c.reassigned[i.role] = true
	}
	for _, p := range i.disown {
		c.disowned[pair{i.role, p}] = true
	}
	for _, j := range i.inherit {
		c.link(i.role, j)
	}
}

func (c *claims) link(senior, junior int32) {
	c.named[junior] = true
	c.juniors[senior] = append(c.juniors[senior], junior)
	c.seniors[junior] = append(c.seniors[junior], senior)
}

func (c *claims) markMoved(role int32) {
	for waiting := []int32{role}; len(waiting) > 0; waiting = waiting[1:] {
		if r := waiting[0]; !c.moved[r] {
			c.moved[r] = true
			waiting = append(waiting, c.juniors[r]...)
		}
	}
}

// mostRelatives bounds a walk up or down the hierarchy from one role, in links. A change
// that bears on more is no small suggestion, and without a bound a long chain of roles
// would take quadratic time.
const mostRelatives = 128

// relatives returns a role and all that the links lead to from it. It reports false if
// there are too many.
func relatives(links [][]int32, role int32) (roles []int32, ok bool) {
	roles = []int32{role}
	walked := 0
	for i := 0; i < len(roles); i++ {
		walked += len(links[roles[i]])
		if walked > mostRelatives {
			return nil, false
		}
		for _, r := range links[roles[i]] {
			if !slices.Contains(roles, r) {
				roles = append(roles, r)
			}
		}
	}
	return sets.Of(roles), true
}

// mayLink reports whether a new inheritance closes no cycle, is not implied, and makes no
// other implied. WSC does not count an implied one, so a saving would otherwise depend on
// which suggestions are accepted.
func (c *claims) mayLink(senior, junior int32) bool {
	above, ok := relatives(c.seniors, senior)
	if !ok {
		return false
	}
	below, ok := relatives(c.juniors, junior)
	if !ok || sets.Common(above, below) > 0 || c.mayInherit(senior, junior) {
		return false
	}
	linksInto := func(links [][]int32, from, to []int32) bool {
		return slices.ContainsFunc(from, func(r int32) bool {
			return slices.ContainsFunc(links[r], func(other int32) bool { return sets.Has(to, other) })
		})
	}
	if linkCount(c.juniors, above) <= linkCount(c.seniors, below) {
		return !linksInto(c.juniors, above, below)
	}
	return !linksInto(c.seniors, below, above)
}

// mayInherit reports whether one role inherits another, or that would take too long to tell.
func (c *claims) mayInherit(senior, junior int32) bool {
	if below, ok := relatives(c.juniors, senior); ok {
		return sets.Has(below, junior)
	}
	above, ok := relatives(c.seniors, junior)
	return !ok || sets.Has(above, senior)
}

func linkCount(links [][]int32, roles []int32) int {
	n := 0
	for _, r := range roles {
		n += len(links[r])
	}
	return n
}
