package attribute

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// A state is a configuration with its exact cost, which edits keep up to date.
// Edits made inside try are undone unless they pay.
//
// Inheritance is only a shorter way to write what a role carries: an edit of one
// role never changes what another carries.
type state struct {
	*problem
	prices prices
	budget *search.Budget
	rng    *rand.Rand
	total  tally

	roles    []role
	assigned [][]int32 // user → their roles
	carriers [][]int32 // permission → the roles that carry it

	cells  []coverage       // by place of the grant
	open   []int32          // user → their grants that no role gives
	denied map[[2]int32]int // user and permission → roles that give it although it is not held

	journal  []undo
	trying   int     // the depth of nested tries
	weakened []int32 // roles that have come to share a grant with another, with repeats

	hits     []int32 // by role; zero outside overlaps
	splitter *splitter
	offers   offers
}

// coverage tells which roles give one grant.
type coverage struct {
	count int32
	roles int32 // their exclusive or, which names the role if there is one
}

// A shape is the part of a role that edits replace. Its lists are never changed
// in place. The zero shape is a role that does not exist.
type shape struct {
	live, ruled  bool
	conditions   []int32 // of its rule
	members      []int32
	carried      []int32
	own, juniors []int32

	bound int // the users whom the least upper bound of ordinary members selects
	moved int // its changes from the current roles that concern members
}

type role struct {
	shape
	name    string
	origin  int32    // the current role that it continues, or -1
	foreign []string // own permissions that nobody holds
	kept    bool     // by Limits.Keep
	closed  bool     // it carries a permission that nobody holds, so it takes no member

	seniors []int32
	sole    []int32 // by place in carried: grants that only it gives, less denials
	tally   tally
}

// fixed reports whether what the role carries must stay.
func (r *role) fixed() bool { return r.kept || r.closed }

type undo struct {
	role int32
	was  shape
}

func newState(p *problem, budget *search.Budget) *state {
	s := &state{
		problem: p, prices: newPrices(p.weights, p.change), budget: budget, splitter: p.splitter(),
		assigned: make([][]int32, len(p.held)), carriers: make([][]int32, len(p.matrix.Columns)),
		cells: make([]coverage, p.grants), open: make([]int32, len(p.held)), denied: map[[2]int32]int{},
	}
	for u, held := range p.held {
		s.open[u] = int32(len(held))
	}
	s.total.exceptions = p.grants
	return s
}

// try keeps the edits if they lower the cost within the limits.
func (s *state) try(edits func()) bool { return s.tryIf(s.prices.better, edits) }

func (s *state) tryIf(accept func(after, before tally) bool, edits func()) bool {
	before, mark, roles := s.total, len(s.journal), len(s.roles)
	s.trying++
	edits()
	s.trying--
	accepted := accept(s.total, before)
	if !accepted {
		weakened := len(s.weakened)
		for _, u := range slices.Backward(s.journal[mark:]) {
			s.apply(u.role, u.was)
		}
		s.total, s.roles, s.weakened = before, s.roles[:roles], s.weakened[:weakened]
	}
	if !accepted || s.trying == 0 {
		clear(s.journal[mark:])
		s.journal = s.journal[:mark]
	}
	return accepted
}

// reshape replaces the shape of a role, and leaves its seniors to the caller.
func (s *state) reshape(r int32, next shape) {
	was := s.roles[r].shape
	if next.live != was.live || next.ruled != was.ruled || !same(next.conditions, was.conditions) || !same(next.members, was.members) {
		next.bound, next.moved = 0, s.today.moved(s.roles[r].origin, &next)
		if !next.ruled && len(next.members) > 0 {
			shared := s.Shared(next.members)
			next.bound = s.Count(shared)
			s.budget.Spend(s.CountSteps(shared) + 4*len(next.members))
		}
	}
	if s.trying > 0 {
		s.journal = append(s.journal, undo{r, was})
	}
	s.apply(r, next)
}

// same is slices.Equal, and quick for a list that an edit has left alone.
func same(a, b []int32) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// differ returns what only a has, and what only b has.
func differ(a, b []int32) (onlyA, onlyB []int32) {
	switch {
	case same(a, b):
		return nil, nil
	case len(a) == 0 || len(b) == 0:
		return a, b
	}
	return sets.Minus(nil, a, b), sets.Minus(nil, b, a)
}

func (s *state) apply(r int32, next shape) {
	role := &s.roles[r]
	was := role.shape
	left, joined := differ(was.members, next.members)
	lost, gained := differ(was.carried, next.carried)
	stayed := was.members
	if len(left) > 0 && len(lost)+len(gained) > 0 {
		stayed = sets.Minus(nil, stayed, left)
	}
	s.cover(r, left, was.carried, -1)
	s.cover(r, stayed, lost, -1)
	if len(lost)+len(gained) > 0 {
		sole := make([]int32, len(next.carried))
		for i, permission := range was.carried {
			if at, stays := slices.BinarySearch(next.carried, permission); stays {
				sole[at] = role.sole[i]
			}
		}
		role.sole = sole
	}
	role.shape = next
	s.cover(r, stayed, gained, +1)
	s.cover(r, joined, next.carried, +1)

	for _, u := range left {
		s.total.faults -= excess(len(s.assigned[u]), s.maxAssigned)
		s.assigned[u] = without(s.assigned[u], r)
	}
	for _, u := range joined {
		s.assigned[u] = append(s.assigned[u], r)
		s.total.faults += excess(len(s.assigned[u]), s.maxAssigned)
	}
	for _, permission := range lost {
		s.carriers[permission] = without(s.carriers[permission], r)
		s.budget.Spend(len(s.carriers[permission]) / 8)
	}
	for _, permission := range gained {
		s.carriers[permission] = append(s.carriers[permission], r)
	}
	unlinked, linked := differ(was.juniors, next.juniors)
	for _, j := range unlinked {
		s.roles[j].seniors = without(s.roles[j].seniors, r)
		s.retally(j)
	}
	for _, j := range linked {
		s.roles[j].seniors = append(s.roles[j].seniors, r)
		s.retally(j)
	}
	s.retally(r)
	s.budget.Spend(100 + 4*(len(left)+len(joined)+len(was.carried)+len(next.carried)))
}

// excess is 1 if n is over the limit.
func excess(n, limit int) int {
	if n > limit {
		return 1
	}
	return 0
}

// without removes x from a list in no order.
func without(list []int32, x int32) []int32 {
	last := len(list) - 1
	list[slices.Index(list, x)] = list[last]
	return list[:last]
}

// lookupSteps is the work of finding one grant.
const lookupSteps = 12

// cover makes role r give the permissions to the users (sign +1), or cease to (-1).
func (s *state) cover(r int32, users, permissions []int32, sign int32) {
	s.budget.Spend(lookupSteps * len(users) * len(permissions))
	if len(users) == 0 || len(permissions) == 0 {
		return
	}
	alone := make([]int32, len(permissions))
	for _, u := range users {
		for i, permission := range permissions {
			at := s.cell(u, permission)
			if at < 0 {
				s.deny(u, permission, int(sign))
				alone[i] -= sign
				continue
			}
			c := &s.cells[at]
			others := *c
			if c.count, c.roles = c.count+sign, c.roles^r; sign < 0 {
				others = *c
			}
			switch others.count {
			case 0:
				alone[i] += sign
				s.open[u] -= sign
				s.total.exceptions -= int(sign)
				s.total.changes -= int(sign) * s.today.directChange(at)
			case 1:
				*s.roles[others.roles].soleOf(permission) -= sign
				if n := len(s.weakened); sign > 0 && (n == 0 || s.weakened[n-1] != others.roles) {
					s.weakened = append(s.weakened, others.roles)
				}
			}
		}
	}
	for i, permission := range permissions {
		*s.roles[r].soleOf(permission) += alone[i]
	}
}

func (r *role) soleOf(permission int32) *int32 {
	at, _ := slices.BinarySearch(r.carried, permission)
	return &r.sole[at]
}

func (s *state) deny(user, permission int32, sign int) {
	key := [2]int32{user, permission}
	s.total.exceptions -= len(s.denied)
	if s.denied[key] += sign; s.denied[key] == 0 {
		delete(s.denied, key)
	}
	s.total.exceptions += len(s.denied)
}

// retally brings the total up to date with one role.
func (s *state) retally(r int32) {
	role := &s.roles[r]
	var t tally
	if role.live {
		t = tally{
			roles: 1, permissions: len(role.own) + len(role.foreign), inheritances: len(role.juniors), conditions: len(role.conditions),
			membership: math.Sqrt(float64(len(role.members)) * float64(role.bound)), changes: s.changes(role),
		}
		// A senior's members count as its junior's, and it has enough of them.
		if !role.kept && len(role.members) < s.minMembers && len(role.seniors) == 0 {
			t.faults = 1
		}
	}
	over := max(0, s.total.roles-s.maxRoles)
	s.total = s.total.plus(-1, role.tally).plus(+1, t)
	s.total.faults += max(0, s.total.roles-s.maxRoles) - over
	role.tally = t
}
