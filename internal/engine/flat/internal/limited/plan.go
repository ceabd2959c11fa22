package limited

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A planner finds roles for one row after another.
type planner struct {
	*state
	random *rand.Rand

	row        set
	candidates []int32 // the roles that grant nothing outside the row
	leastFirst bool    // which end of a set a role takes, if it has no room for all
	best       plan
	next       plan // the one that is being considered

	// Subsets of the row, all empty between rows.
	uncovered sets.Bits
	orphans   sets.Bits // granted by no candidate
	contested sets.Bits // within reach of several roles of a plan

	queue   sets.Greedy
	noise   []float64 // candidate → the factor on its gain
	picks   []int32   // the candidates chosen so far
	members []int32   // scratch space for the members of a row
	taken   set       // scratch space for a part
	nodes   int       // left to the exhaustive search
}

// A plan says how a row gets its permissions.
type plan struct {
	roles      []int32
	extensions []set // for each of the roles, what it must grant in addition
	rest       set   // what is left to new roles
	newRoles   int
	growth     int // the size of the extensions and of the rest
}

func newPlanner(m *model, random *rand.Rand) *planner {
	n := len(m.permissions)
	return &planner{
		state:     newState(m),
		random:    random,
		uncovered: sets.NewBits(n, nil),
		orphans:   sets.NewBits(n, nil),
		contested: sets.NewBits(n, nil),
	}
}

// serve assigns a row that has no role, with as few new roles as it can. It tries
// the given roles first, as far as they still suit the row.
func (p *planner) serve(row int32, former []int32) {
	p.row = p.rows[row]
	p.leastFirst = p.random.IntN(2) == 0
	p.findCandidates()
	inevitable := p.rolesFor(p.unreachable())
	p.best.newRoles = p.maxRoles + 1
	if len(former) > 0 {
		p.pickFormer(former)
		p.pickGreedily(p.uncovered)
	}
	// To extend roles only by orphans saves their room, and to extend them by anything
	// saves assignments.
	ways := [2]sets.Bits{p.orphans, p.uncovered}
	if p.random.IntN(2) == 0 {
		slices.Reverse(ways[:])
	}
	for _, extensible := range ways {
		if p.best.newRoles > inevitable {
			p.pickFormer(nil)
			p.pickGreedily(extensible)
		}
	}
	if p.best.newRoles > 0 && inevitable == 0 && p.maxRoles < min(len(p.candidates), maxNodes) {
		p.pickFormer(nil)
		p.nodes = maxNodes
		p.pickExhaustively()
	}
	p.apply(row)
	p.row.removeFrom(p.orphans)
}

// findCandidates also finds the orphans, and leaves the whole row uncovered.
func (p *planner) findCandidates() {
	p.candidates = p.candidates[:0]
	p.row.addTo(p.uncovered)
	p.row.addTo(p.orphans)
	outside := ^p.row.signature()
	p.members = p.row.members(p.members[:0])
	steps := 50 + 2*len(p.members)
	for _, x := range p.members {
		steps += len(p.byRarest[x])
		for _, f := range p.byRarest[x] {
			if f.signature&outside != 0 {
				continue
			}
			needed := p.roles[f.role].needed
			steps += 5
			if needed.within(p.uncovered) {
				p.candidates = append(p.candidates, f.role)
				needed.removeFrom(p.orphans)
				steps += 2 * len(needed)
			}
		}
	}
	p.budget.Spend(steps)
}

// reach returns what a role could grant, if it had room for all of it.
func (p *planner) reach(r int32) set {
	role := &p.roles[r]
	if role.size == p.maxSize {
		return role.needed
	}
	return role.allowed
}

// unreachable counts the permissions of the row that no candidate could grant.
func (p *planner) unreachable() int {
	for _, r := range p.candidates {
		p.reach(r).removeFrom(p.uncovered)
		p.budget.Spend(3 + len(p.reach(r)))
	}
	return p.row.common(p.uncovered)
}

// extension returns as much as a role has room for of what is uncovered and in the
// given set. The result lasts until the next call.
func (p *planner) extension(r int32, within sets.Bits) set {
	role := &p.roles[r]
	if role.size == p.maxSize {
		return nil
	}
	p.budget.Spend(5 + 2*len(role.allowed))
	p.taken = role.allowed.in(p.taken[:0], p.uncovered)
	p.taken = p.taken.in(p.taken[:0], within)
	return p.taken.truncate(p.maxSize-role.size, p.leastFirst)
}

// consider works out the plan for some candidates, and keeps it if it is the best. It
// reports false if the row would have too many roles.
func (p *planner) consider(roles []int32) bool {
	next := &p.next
	next.roles = append(next.roles[:0], roles...)
	next.extensions = slices.Grow(next.extensions[:0], len(roles))[:len(roles)]
	p.row.addTo(p.uncovered)
	for i, r := range roles {
		p.roles[r].needed.removeFrom(p.uncovered)
		next.extensions[i] = next.extensions[i][:0]
		p.budget.Spend(5 + len(p.roles[r].needed))
	}
	next.growth = p.row.common(p.uncovered)
	if next.growth > 0 {
		p.extend(next)
	}
	next.rest = p.row.in(next.rest[:0], p.uncovered)
	next.newRoles = p.rolesFor(next.rest.count())
	p.budget.Spend(20 + 4*len(p.row))
	if len(roles)+next.newRoles > p.maxRoles {
		return false
	}
	if next.newRoles < p.best.newRoles || next.newRoles == p.best.newRoles && next.growth < p.best.growth {
		p.best, p.next = p.next, p.best
	}
	return true
}

// extend shares out what is uncovered among the roles of a plan. Each first takes
// what no other can reach.
func (p *planner) extend(plan *plan) {
	for _, r := range plan.roles {
		for _, w := range p.reach(r) {
			open := w.bits & p.uncovered[w.at]
			p.contested[w.at] |= open & p.marked[w.at]
			p.marked[w.at] |= open
		}
		p.budget.Spend(10 + 5*len(p.reach(r)))
	}
	for _, w := range p.row {
		p.marked[w.at] &^= p.contested[w.at]
	}
	for _, within := range []sets.Bits{p.marked, p.contested} {
		for i, r := range plan.roles {
			room := p.maxSize - p.roles[r].size - plan.extensions[i].count()
			more := p.extension(r, within).truncate(room, p.leastFirst)
			more.removeFrom(p.uncovered)
			p.merged = union(p.merged[:0], plan.extensions[i], more)
			plan.extensions[i] = append(plan.extensions[i][:0], p.merged...)
		}
	}
	p.row.removeFrom(p.marked)
	p.row.removeFrom(p.contested)
}

// apply carries out the best plan. A permission that several of its roles grant comes
// from the one with the most members, so that the others are free to lose it.
func (p *planner) apply(row int32) {
	best := &p.best
	order := p.picks[:0]
	for i := range best.roles {
		order = append(order, int32(i))
	}
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(len(p.roles[best.roles[b]].members)-len(p.roles[best.roles[a]].members), int(a-b))
	})
	p.picks = order
	p.row.addTo(p.uncovered)
	for _, i := range order {
		r := best.roles[i]
		p.taken = p.roles[r].needed.in(p.taken[:0], p.uncovered)
		p.taken.removeFrom(p.uncovered)
		if n := len(p.taken) + len(best.extensions[i]); n > 0 {
			p.assign(row, r, union(make(set, 0, n), p.taken, best.extensions[i]))
		}
		p.budget.Spend(30)
	}
	p.row.removeFrom(p.uncovered)
	p.addRoles(row, best.rest)
}

// addRoles gives a row some permissions through new roles, all full but one.
func (p *planner) addRoles(row int32, permissions set) {
	first := p.maxSize
	if !p.leastFirst {
		first = (permissions.count()-1)%p.maxSize + 1
	}
	for _, part := range permissions.cut(first, p.maxSize) {
		p.assign(row, p.newRole(), part)
	}
}
