package intent

import (
	"math"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search"
)

// A Problem is what [Find] solves. Each row of its matrix is one user, and each column
// one permission.
type Problem struct {
	Matrix *reduced.Matrix
	Bounds *limits.Bounds
	NoDeny bool

	People  *directory.Index // by row; nil without attributes
	Ignored []string         // attributes that no new rule tests

	Approved []Approved
	Carrying *rolegraph.Closure // the columns of each approved role
	Rejected []Rejected
	Batches  []Batch
}

// An Approved role stays as it is, and only its members are chosen.
type Approved struct {
	Members  []int32 // today, directly
	Excused  []int32 // the members whose gaps are all on record
	Selected []int32 // by its rule
}

// A Role is a result. Its sets ascend.
type Role struct {
	Permissions []int32 // its own; nil for an approved role
	Members     []int32 // direct
	GapFree     []int32 // the direct members if nobody may have a gap; only under NoDeny
	Junior      int32   // the one that it inherits, or -1

	Ruled bool
	Rule  []int32 // conditions of Problem.People
}

// Find returns the approved roles, in their order, and then the new ones. The result
// keeps the limits however early the time runs out, and means nothing once the context
// has ended.
func Find(run *search.Run, p *Problem) []Role {
	s := newState(run, p)
	s.placeApproved()
	if run.Over() {
		return s.finish()
	}
	s.search()
	if !run.Over() && s.fitsOnlyChance() {
		s = newState(run, p)
		s.structure = 1
		s.placeApproved()
		s.search()
	}
	s.complete()
	return s.finish()
}

// defaultRounds is one more than any generated firm has needed to settle. Real data
// never quite settles, but changes by under a hundredth after that.
const defaultRounds = 5

func (s *state) search() {
	s.run.Report("finding roles", 0, 0)
	s.estimateGapRate() // from the approved roles, if there are any
	s.refitBirthright(strictly)
	s.seedFromConditions()
	s.seedFromPermissions()
	rounds := max(2, int(math.Ceil(defaultRounds*math.Sqrt(s.run.Effort()))))
	for round := range rounds {
		s.run.Report("improving roles", round, rounds)
		before := s.changes
		s.estimateGapRate()
		s.refitAll()
		s.splitAll()
		s.mergeAll()
		s.unbundleAll()
		s.dissolveAll()
		s.seedFromPermissions()
		if s.changes == before || s.budget.Spent() {
			break
		}
	}
	s.mergeAll()
	s.unbundleAll()
}

// complete adds the roles, members and rules that rest on other grounds than a shorter description.
func (s *state) complete() {
	if !s.run.Over() {
		s.refitBirthright(leniently)
	}
	s.useHistory()
	s.addLookalikes()
	s.admitFullHolders()
	s.addSmallRules()
}

// finish makes the roles keep the limits, and links them.
func (s *state) finish() []Role {
	s.dropRejected()
	s.keepLimits()
	s.inherit()
	place := map[*role]int32{nil: -1}
	all := slices.Concat(s.approved, s.mined())
	for i, r := range all {
		place[r] = int32(i)
	}
	results := make([]Role, len(all))
	direct := directMembers(all, func(r *role) []int32 { return r.members })
	for i, r := range all {
		results[i] = Role{Members: direct[r], Junior: place[r.junior], Ruled: r.rule != nil}
		if !r.isApproved {
			results[i].Permissions = r.own()
		}
		if r.rule != nil {
			results[i].Rule = r.rule.conditions
		}
	}
	if s.NoDeny {
		direct = directMembers(all, func(r *role) []int32 { return s.gapFree(r.members, r.carried()) })
		for i, r := range all {
			results[i].GapFree = direct[r]
		}
	}
	return results
}
