package attribute

import (
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// live returns the roles that exist.
func (s *state) live() []int32 {
	roles := make([]int32, 0, s.total.roles)
	for r := range s.roles {
		if s.roles[r].live {
			roles = append(roles, int32(r))
		}
	}
	s.budget.Spend(len(s.roles))
	return roles
}

// improveRole tries every move on one role.
func (s *state) improveRole(r int32) {
	s.narrowRule(r)
	s.findRule(r)
	s.extend(r)
	for carved := true; carved && !s.budget.Spent(); {
		carved = s.splitMembers(r)
	}
	s.addMembers(r)
	s.link(r)
	s.prune(r)
	s.factor(r)
	if role := &s.roles[r]; role.live && !role.fixed() {
		s.unlink(r)
	}
}

// descend improves the roles from the given one on, new ones included, until that
// saves nothing more.
func (s *state) descend(from int) {
	for saved := true; saved && !s.budget.Spent(); {
		before := s.total
		for r := from; r < len(s.roles) && !s.budget.Spent(); r++ {
			if s.roles[r].live {
				s.improveRole(int32(r))
				s.overlapped = s.overlapped[:0]
			}
		}
		saved = s.prices.better(s.total, before)
	}
}

const (
	// idleRounds in a row that save nothing end a search at an effort of 1. The moves
	// draw at random, so one such round proves little.
	idleRounds = 3

	// secondDropRatio bounds the members of a second dropped role, as a multiple of
	// the first one's. A far larger role is dear to cover again, and comes back as it was.
	secondDropRatio = 4

	// savingNoise is the share by which a saving is raised at random, so that the next
	// attempt to cover the same user may go another way.
	savingNoise = 0.25
)

// improve alternates three kinds of move, until some rounds in a row have saved
// nothing: improveRole, forceRule for each rule of the pool, and dropAndCover.
func (s *state) improve(run *search.Run) {
	steps := s.budget.Left()
	for patience := run.Steps(idleRounds); patience > 0 && !s.budget.Spent(); patience-- {
		run.Report("improving roles", int(100*(1-s.budget.Left()/steps)), 100)
		before := s.total
		s.descend(0)
		roles := s.live()
		s.rng.Shuffle(len(roles), func(i, j int) { roles[i], roles[j] = roles[j], roles[i] })
		// Neither kind may use up the steps before the other has had its turn.
		for i := 0; i < max(len(roles), len(s.pool.all)) && !s.budget.Spent(); i++ {
			if i < len(s.pool.all) {
				s.forceRule(&s.pool.all[i])
			}
			if i < len(roles) {
				s.dropAndCover(roles[i])
			}
			s.overlapped = s.overlapped[:0]
		}
		if s.prices.better(s.total, before) {
			patience = run.Steps(idleRounds) + 1
		}
	}
}

// dropAndCover drops a role, and sometimes another of one of its members, and covers
// their grants in other ways.
func (s *state) dropAndCover(r int32) {
	role := s.roles[r]
	if !role.live || role.fixed() || len(role.members) == 0 {
		return
	}
	others := s.assigned[role.members[s.rng.IntN(len(role.members))]]
	second := others[s.rng.IntN(len(others))]
	s.try(func() {
		affected := role.members
		s.drop(r)
		other := s.roles[second]
		if other.live && !other.fixed() && len(other.members) <= secondDropRatio*len(affected) && s.rng.IntN(2) == 0 {
			affected = slices.Concat(affected, other.members)
			s.drop(second)
		}
		s.coverUsers(affected)
	})
}

// coverUsers looks for roles that cover the direct grants of the users. It picks users
// at random, until a few have brought no saving.
func (s *state) coverUsers(users []int32) {
	const patience = 4 // users who bring no saving; the others are much like them
	if len(users) == 0 {
		return
	}
	tried := map[int32]bool{} // roles, and the complements of places in the pool
	for failures := 0; failures < patience && !s.budget.Spent(); {
		start := s.rng.IntN(len(users))
		u := users[start]
		for i := 1; i < len(users) && s.uncovered[u] == 0; i++ {
			u = users[(start+i)%len(users)]
		}
		if s.uncovered[u] == 0 {
			return
		}
		before := s.total
		s.coverUser(u, tried)
		if !s.prices.better(s.total, before) {
			failures++
		}
	}
}

// coverUser tries the user's own roles, the best rule that selects them, and the
// ordinary roles that carry one of their direct grants.
func (s *state) coverUser(u int32, tried map[int32]bool) {
	first := func(key int32) bool {
		was := tried[key]
		tried[key] = true
		return !was
	}
	for _, r := range slices.Clone(s.assigned[u]) {
		if first(r) {
			s.extend(r)
		}
	}
	var missing []int32
	for i, permission := range s.held[u] {
		if s.cells[s.firstCell[u]+i].count == 0 {
			missing = append(missing, permission)
		}
	}
	if len(missing) == 0 {
		return
	}
	if len(s.assigned[u]) < s.MaxRolesPerUser && s.total.roles < s.MaxRoles {
		s.takeBestRule(u, missing, first)
	}
	for _, r := range slices.Sorted(slices.Values(s.carriers[missing[s.rng.IntN(len(missing))]])) {
		s.budget.Spend(lookupSteps)
		if role := &s.roles[r]; role.live && !role.ruled && sets.Subset(role.carried, s.held[u]) && first(r) {
			s.addMembers(r)
		}
	}
}

// takeBestRule weighs the rules of the pool that select the user and carry one
// of the missing permissions, as far as they are untried, and takes the one that
// saves most.
func (s *state) takeBestRule(u int32, missing []int32, untried func(key int32) bool) {
	var (
		best          *candidate
		users, wanted []int32
		most          float64
	)
	for _, condition := range append([]int32{-1}, s.usableMet[u]...) {
		s.budget.Spend(visitSteps * len(s.pool.byCondition[condition]))
		for _, i := range s.pool.byCondition[condition] {
			c := &s.pool.all[i]
			helps := sets.Subset(c.conditions, s.usableMet[u]) && sets.Common(c.common, missing) > 0
			if !helps || s.budget.Spent() || !untried(^i) {
				continue
			}
			selected, permissions, saving := s.weigh(c)
			saving *= 1 + savingNoise*s.rng.Float64()
			if saving > most {
				best, users, wanted, most = c, selected, permissions, saving
			}
		}
	}
	if best != nil {
		s.take(best, users, wanted)
	}
}
