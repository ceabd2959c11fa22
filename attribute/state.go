package attribute

import (
	"math/rand/v2"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// A state is a configuration with its exact cost, which edits keep up to date.
// Edits made inside try are undone unless they pay.
//
// Take six users in sales who hold {mail, crm}, five in support who hold
// {mail, tickets}, and weights of 1. The state starts with no role and 22 direct
// grants. takeRules adds "everyone" with {mail}, which costs 2 and replaces 11 of
// them, and then dept=sales with {crm} and dept=support with {tickets}, at 3 each:
// 8 in all. The local search then tries its moves. dropAndCover, say, drops "everyone"
// and extends the other two roles by mail. That costs 8 again, so try undoes it.
//
// The moves are:
//
//   - on what a role carries: extend and removePermissions;
//   - on its members: addMembers, removeMembers, splitMembers, findRule and narrowRule;
//   - on inheritance: link, unlink and factor;
//   - on whole roles: take, forceRule, prune and dropAndCover.
//
// These invariants hold between edits:
//
//   - A grant that no role gives is a direct one, and a permission that a role gives
//     to a user who lacks it is denied, so the configuration is always exact.
//   - A role with a rule has as members just the users whom the rule selects.
//   - A role carries its own permissions and those of its juniors. Inheritance is only
//     a shorter way to write that: an edit of one role never changes what another carries.
//   - assigned, carriers, seniors, cells, uncovered, sole and total are what a count
//     from the shapes of the roles would give.
//   - A role counts as the current role that it grew from only while it carries no more
//     than that did, and has no rule that contradicts the name.
//   - No move breaks the limits on what a role carries or on depth. Breaches of the
//     other limits are counted in total, and try accepts no more of them.
type state struct {
	*instance
	prices prices
	budget *search.Budget
	rng    *rand.Rand
	total  tally

	roles    []role
	assigned [][]int32 // user → their roles
	carriers [][]int32 // permission → the roles that carry it

	cells     []coverage       // by place of the grant
	uncovered []int32          // user → their grants that no role gives
	denied    map[[2]int32]int // user and permission → roles that give it although it is not held

	journal    []undo
	trying     int     // the depth of nested tries
	overlapped []int32 // roles that have come to share a grant with another, with repeats

	hits     []int32 // by role; zero outside overlaps
	splitter *splitter
	pool     rulePool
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
	conditions   []int32     // of its rule
	vacant       *miner.Rule // a current rule that selects nobody; the role is not ruled, and has no member
	members      []int32
	absent       []string // further members, who hold nothing and are not in the matrix
	carried      []int32
	own, juniors []int32

	bound int // the users whom the least upper bound of ordinary members selects
	moved int // its changes from the current roles that concern members

	keepsName bool // it may bear the name that it came with; otherwise it is priced as a new role
}

// size returns the number of direct members.
func (sh *shape) size() int { return len(sh.members) + len(sh.absent) }

// ruleLength returns the number of conditions that it is charged for.
func (sh *shape) ruleLength() int {
	if sh.vacant != nil {
		return len(sh.vacant.All)
	}
	return len(sh.conditions)
}

type role struct {
	shape
	name    string
	origin  int32    // the current role that it grew from, or -1
	foreign []string // own permissions that nobody holds
	kept    bool     // by Limits.Keep
	closed  bool     // it carries a permission that nobody holds, so it takes no member

	seniors []int32
	sole    []int32 // by place in carried: grants that only it gives, less denials
	tally   tally
}

// fixed reports whether what the role carries must stay.
func (r *role) fixed() bool { return r.kept || r.closed }

// continues returns the current role whose name it bears, or -1.
func (r *role) continues() int32 {
	if !r.keepsName {
		return -1
	}
	return r.origin
}

type undo struct {
	role int32
	was  shape
}

func newState(p *instance, budget *search.Budget) *state {
	s := &state{
		instance:  p,
		prices:    p.newPrices(),
		budget:    budget,
		splitter:  p.splitter(),
		assigned:  make([][]int32, len(p.held)),
		carriers:  make([][]int32, len(p.matrix.Columns)),
		cells:     make([]coverage, p.grants),
		uncovered: make([]int32, len(p.held)),
		denied:    map[[2]int32]int{},
	}
	for u, held := range p.held {
		s.uncovered[u] = int32(len(held))
	}
	s.total.exceptions = p.grants
	return s
}

// try keeps the edits if they lower the cost within the limits.
func (s *state) try(edits func()) bool { return s.tryIf(s.prices.better, edits) }

func (s *state) tryIf(accept func(after, before tally) bool, edits func()) bool {
	before := s.total
	mark := len(s.journal)
	roles := len(s.roles)
	s.trying++
	edits()
	s.trying--
	accepted := accept(s.total, before)
	if !accepted {
		overlapped := len(s.overlapped)
		for _, u := range slices.Backward(s.journal[mark:]) {
			s.apply(u.role, u.was)
		}
		s.total = before
		s.roles = s.roles[:roles]
		s.overlapped = s.overlapped[:overlapped]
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
	next.keepsName = s.mayKeepName(&s.roles[r], &next)
	if next.ruled || len(next.carried) > 0 || !next.keepsName {
		next.absent = nil
	}
	if next.ruled || next.size() > 0 || !next.keepsName {
		next.vacant = nil
	}
	sameRule := next.ruled == was.ruled && next.vacant == was.vacant && same(next.conditions, was.conditions)
	sameMembers := next.live == was.live && sameRule && same(next.members, was.members) &&
		len(next.absent) == len(was.absent)
	if !sameMembers || next.keepsName != was.keepsName {
		next.moved = s.moved(&s.roles[r], &next)
	}
	if !sameMembers {
		next.bound = 0
		if len(next.absent) > 0 {
			next.bound = len(s.held) + len(next.absent) // nothing is known of them
		} else if !next.ruled && len(next.members) > 0 {
			shared := s.Shared(next.members)
			next.bound = s.Count(shared)
			s.budget.Spend(s.CountSteps(shared) + visitSteps*len(next.members))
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

// apply gives a role its next shape, and brings all that derives from it up to date.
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
		s.total.violations -= excess(len(s.assigned[u]), s.MaxRolesPerUser)
		s.assigned[u] = without(s.assigned[u], r)
	}
	for _, u := range joined {
		s.assigned[u] = append(s.assigned[u], r)
		s.total.violations += excess(len(s.assigned[u]), s.MaxRolesPerUser)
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
	if next.keepsName != was.keepsName {
		for _, senior := range role.seniors { // they inherit another role by name
			s.retally(senior)
		}
	}
	s.retally(r)
	s.budget.Spend(editSteps + visitSteps*(len(left)+len(joined)+len(was.carried)+len(next.carried)))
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
