package intent

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
)

// A role is a set of permissions and a set of users. Its slices are replaced, never
// changed in place, so a copy of the struct is a snapshot.
type role struct {
	permissions, members []int32
	rule                 *rule // nil for an ordinary role

	isApproved bool
	isPlaced   bool
	junior     *role

	fitted fitting // the circumstances of its last refit
}

// A state is a set of flat roles, with what they cover.
type state struct {
	*Problem
	*prices
	run    *search.Run
	budget *search.Budget // of the search
	cancel *poll.Poll     // for the work that even a result out of time needs

	rows, columns [][]int32
	approved      []*role
	roles         []*role // the mined ones, among them some that are no longer placed
	birthright    *role
	changes       int // counts the moves made, to see when the search has settled

	covers    [][]int32 // user → for each permission held, the roles that give it
	gaps      [][]int32 // user → what they lack, once for each role that gives it; sorted
	strays    []int32   // permission → the holders who get it from no role
	uncovered []int32   // permission → the users who get it from no role
	stirred   []int     // permission → the memberships that have brought it or taken it away so far
	gapCells  int
	heldCells int // that a role covers

	tally      tally
	votes      counter // by user
	rules      *ruleFinder
	triedSeeds map[uint64]bool
}

// A search may take this many steps, each about a memory access, and this many more for
// each grant. Generated firms settle within a fifth of it. It bounds the time on dense
// data without structure, where seeds are many and each is costly.
const (
	baseSteps     = 1e9
	stepsPerGrant = 1500
)

func newState(run *search.Run, p *Problem) *state {
	m := p.Matrix
	s := &state{
		Problem:    p,
		prices:     newPrices(m.Rows, len(m.Columns)),
		run:        run,
		budget:     run.Budget(max(1, run.Effort()) * (baseSteps + stepsPerGrant*float64(m.Cells()))),
		cancel:     poll.New(run.Context()),
		rows:       m.Rows,
		columns:    m.Columns,
		covers:     make([][]int32, len(m.Rows)),
		gaps:       make([][]int32, len(m.Rows)),
		strays:     make([]int32, len(m.Columns)),
		uncovered:  make([]int32, len(m.Columns)),
		stirred:    make([]int, len(m.Columns)),
		tally:      newTally(len(m.Columns)),
		votes:      newCounter(len(m.Rows)),
		triedSeeds: map[uint64]bool{},
	}
	block := make([]int32, m.Cells())
	for u, row := range m.Rows {
		s.covers[u] = block[:len(row):len(row)]
		block = block[len(row):]
	}
	for permission, holders := range m.Columns {
		s.strays[permission] = int32(len(holders))
		s.uncovered[permission] = int32(len(m.Rows))
	}
	s.rules = newRuleFinder(s)
	return s
}

// mined returns the placed roles that are not approved, the widest first.
func (s *state) mined() []*role {
	s.roles = slices.DeleteFunc(s.roles, func(r *role) bool { return !r.isPlaced })
	slices.SortStableFunc(s.roles, func(a, b *role) int { return len(b.members) - len(a.members) })
	return slices.Clone(s.roles)
}

// add places a new role.
func (s *state) add(r *role) {
	s.roles = append(s.roles, r)
	s.place(r)
	s.stir(len(r.members), r.permissions)
}

// drop removes a role for good.
func (s *state) drop(r *role) {
	s.lift(r)
	s.stir(len(r.members), r.permissions)
}

// stir records a move that changed whether a role gives the permissions to so many users.
func (s *state) stir(users int, permissions []int32) {
	if users > 0 && len(permissions) > 0 {
		s.changes++
	}
	for _, p := range permissions {
		s.stirred[p] += users
	}
}

// differing returns the members of just one of two sets.
func differing(a, b []int32) []int32 {
	return sets.Union(nil, sets.Minus(nil, a, b), sets.Minus(nil, b, a))
}

func (s *state) place(r *role) {
	s.cover(r.members, r.permissions, 1)
	r.isPlaced = true
}

func (s *state) lift(r *role) {
	s.cover(r.members, r.permissions, -1)
	r.isPlaced = false
}

// setMembers changes the members of a placed role.
func (s *state) setMembers(r *role, members []int32) {
	s.cover(sets.Minus(nil, r.members, members), r.permissions, -1)
	s.cover(sets.Minus(nil, members, r.members), r.permissions, 1)
	s.stir(len(differing(r.members, members)), r.permissions)
	r.members = members
}

// setPermissions changes the permissions of a placed role.
func (s *state) setPermissions(r *role, permissions []int32) {
	s.cover(r.members, sets.Minus(nil, r.permissions, permissions), -1)
	s.cover(r.members, sets.Minus(nil, permissions, r.permissions), 1)
	s.stir(len(r.members), differing(r.permissions, permissions))
	r.permissions = permissions
}

// cover adds one role to those that give each user each permission, or takes one away.
func (s *state) cover(users, permissions []int32, change int32) {
	if len(permissions) == 0 {
		return
	}
	s.budget.Spend(len(users) * (stepsPerUser + 2*len(permissions)))
	for _, u := range users {
		if s.cancel.Stop(stepsPerUser + len(permissions)) {
			return
		}
		row := s.rows[u]
		at := 0
		for _, p := range permissions {
			at = seek(row, at, p)
			if at == len(row) || row[at] != p {
				s.coverGap(u, p, change)
				continue
			}
			count := &s.covers[u][at]
			if *count == 0 || *count == -change {
				s.strays[p] -= change
				s.uncovered[p] -= change
				s.heldCells += int(change)
			}
			*count += change
		}
	}
}

// stepsPerUser is the cost of reaching a user's row, which is seldom in the cache.
const stepsPerUser = 20

func (s *state) coverGap(user, permission, change int32) {
	at, wasGap := slices.BinarySearch(s.gaps[user], permission)
	if change > 0 {
		s.gaps[user] = slices.Insert(s.gaps[user], at, permission)
	} else if wasGap { // it is not, if a cancellation cut the placing short
		s.gaps[user] = slices.Delete(s.gaps[user], at, at+1)
	}
	if wasGap != sets.Has(s.gaps[user], permission) {
		s.uncovered[permission] -= change
		s.gapCells += int(change)
	}
}

// seek returns the first place from the given one on where row has x or more.
func seek(row []int32, from int, x int32) int {
	const nearby = 24 // a scan of so many beats a binary search
	for end := min(len(row), from+nearby); from < end; from++ {
		if row[from] >= x {
			return from
		}
	}
	skip, _ := slices.BinarySearch(row[from:], x)
	return from + skip
}

// lacking appends to dst the permissions that a user does not hold.
func (s *state) lacking(dst []int32, user int32, permissions []int32) []int32 {
	row := s.rows[user]
	at := 0
	for _, p := range permissions {
		at = seek(row, at, p)
		if at == len(row) || row[at] != p {
			dst = append(dst, p)
		}
	}
	return dst
}

// gapFree returns the users who hold all the permissions.
func (s *state) gapFree(users, permissions []int32) []int32 {
	var complete, lacks []int32
	for _, u := range users {
		lacks = s.lacking(lacks[:0], u, permissions)
		if len(lacks) == 0 {
			complete = append(complete, u)
		}
	}
	return complete
}

// unexplained returns those of the users who hold a permission and get it from no role.
func (s *state) unexplained(users []int32, permission int32) []int32 {
	s.budget.Spend(stepsPerUser * len(users))
	var found []int32
	for _, u := range users {
		if at, holds := slices.BinarySearch(s.rows[u], permission); holds && s.covers[u][at] == 0 {
			found = append(found, u)
		}
	}
	return found
}

// A counter counts by index, and empties in the time that it took to fill.
type counter struct {
	of      []int32
	touched []int32
}

func newCounter(n int) counter { return counter{of: make([]int32, n)} }

func (c *counter) add(x int32) {
	if c.of[x] == 0 {
		c.touched = append(c.touched, x)
	}
	c.of[x]++
}

func (c *counter) clear() {
	for _, x := range c.touched {
		c.of[x] = 0
	}
	c.touched = c.touched[:0]
}
