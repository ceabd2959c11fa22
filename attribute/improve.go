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

// tune tries every move on one role.
func (s *state) tune(r int32) {
	s.narrowRule(r)
	s.define(r)
	s.extend(r)
	for carved := true; carved && !s.budget.Spent(); {
		carved = s.carve(r)
	}
	s.enrol(r)
	s.link(r)
	s.prune(r)
	s.factor(r)
	if role := &s.roles[r]; role.live && !role.fixed() {
		s.unlink(r)
	}
}

// descend tunes the roles from the given one on, new ones included, until that
// saves nothing more.
func (s *state) descend(from int) {
	for saved := true; saved && !s.budget.Spent(); {
		before := s.total
		for r := from; r < len(s.roles) && !s.budget.Spent(); r++ {
			if s.roles[r].live {
				s.tune(int32(r))
				s.weakened = s.weakened[:0]
			}
		}
		saved = s.prices.better(s.total, before)
	}
}

// improve alternates three kinds of move, until some rounds in a row have saved
// nothing: tuning each role, pressing each offer, and doing without each role.
func (s *state) improve(run *search.Run) {
	steps := s.budget.Left()
	for patience := run.Steps(3); patience > 0 && !s.budget.Spent(); patience-- {
		run.Report("improving roles", int(100*(1-s.budget.Left()/steps)), 100)
		before := s.total
		s.descend(0)
		roles := s.live()
		s.rng.Shuffle(len(roles), func(i, j int) { roles[i], roles[j] = roles[j], roles[i] })
		// Neither kind may use up the steps before the other has had its turn.
		for i := 0; i < max(len(roles), len(s.offers.all)) && !s.budget.Spent(); i++ {
			if i < len(s.offers.all) {
				s.press(&s.offers.all[i])
			}
			if i < len(roles) {
				s.doWithout(roles[i])
			}
			s.weakened = s.weakened[:0]
		}
		if s.prices.better(s.total, before) {
			patience = run.Steps(3) + 1
		}
	}
}

// doWithout drops a role, and sometimes another of one of its members, and covers
// their grants in other ways.
func (s *state) doWithout(r int32) {
	role := s.roles[r]
	if !role.live || role.fixed() || len(role.members) == 0 {
		return
	}
	others := s.assigned[role.members[s.rng.IntN(len(role.members))]]
	second := others[s.rng.IntN(len(others))]
	s.try(func() {
		bereft := role.members
		s.drop(r)
		if other := s.roles[second]; other.live && !other.fixed() && len(other.members) <= 4*len(bereft) && s.rng.IntN(2) == 0 {
			bereft = slices.Concat(bereft, other.members)
			s.drop(second)
		}
		s.mend(bereft)
	})
}

// mend looks for roles that cover the direct grants of the users. It picks users
// at random, until a few have brought no saving.
func (s *state) mend(users []int32) {
	const patience = 4
	if len(users) == 0 {
		return
	}
	tried := map[int32]bool{} // roles, and the complements of the places of offers
	for failures := 0; failures < patience && !s.budget.Spent(); {
		start := s.rng.IntN(len(users))
		u := users[start]
		for i := 1; i < len(users) && s.open[u] == 0; i++ {
			u = users[(start+i)%len(users)]
		}
		if s.open[u] == 0 {
			return
		}
		before := s.total
		s.mendUser(u, tried)
		if !s.prices.better(s.total, before) {
			failures++
		}
	}
}

// mendUser tries the user's own roles, the best rule that selects them, and the
// ordinary roles that carry one of their direct grants.
func (s *state) mendUser(u int32, tried map[int32]bool) {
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
	var open []int32
	for i, permission := range s.held[u] {
		if s.cells[s.firstCell[u]+i].count == 0 {
			open = append(open, permission)
		}
	}
	if len(open) == 0 {
		return
	}
	if len(s.assigned[u]) < s.maxAssigned && s.total.roles < s.maxRoles {
		s.takeBestOffer(u, open, first)
	}
	for _, r := range slices.Sorted(slices.Values(s.carriers[open[s.rng.IntN(len(open))]])) {
		s.budget.Spend(lookupSteps)
		if role := &s.roles[r]; role.live && !role.ruled && sets.Subset(role.carried, s.held[u]) && first(r) {
			s.enrol(r)
		}
	}
}

// takeBestOffer weighs the offers that select the user and carry one of the open
// permissions, as far as they are untried, and takes the one that saves most.
func (s *state) takeBestOffer(u int32, open []int32, untried func(key int32) bool) {
	var (
		best          *candidate
		users, wanted []int32
		most          float64
	)
	for _, trait := range append([]int32{-1}, s.traits[u]...) {
		s.budget.Spend(4 * len(s.offers.byTrait[trait]))
		for _, i := range s.offers.byTrait[trait] {
			c := &s.offers.all[i]
			if !sets.Subset(c.conditions, s.traits[u]) || sets.Common(c.common, open) == 0 || s.budget.Spent() || !untried(^i) {
				continue
			}
			// A little noise lets the next attempt go another way.
			selected, permissions, saving := s.weigh(c)
			if saving *= 1 + s.rng.Float64()/4; saving > most {
				best, users, wanted, most = c, selected, permissions, saving
			}
		}
	}
	if best != nil {
		s.take(best, users, wanted)
	}
}
