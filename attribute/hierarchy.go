package attribute

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/sets"
)

// An overlap is a role with the number of some permissions that it carries.
type overlap struct {
	role   int32
	shared int
}

// overlaps returns the roles but r that carry at least two of the permissions,
// or the only one, those that carry most first.
func (s *state) overlaps(r int32, set []int32) []overlap {
	s.hits = append(s.hits, make([]int32, max(0, len(s.roles)-len(s.hits)))...)
	var met []int32
	for _, permission := range set {
		for _, other := range s.carriers[permission] {
			s.hits[other]++
			if s.hits[other] == 1 {
				met = append(met, other)
			}
		}
		s.budget.Spend(2 * len(s.carriers[permission]))
	}
	var found []overlap
	for _, other := range met {
		n := int(s.hits[other])
		if other != r && !s.roles[other].closed && (n > 1 || len(s.roles[other].carried) == 1) {
			found = append(found, overlap{other, n})
		}
		s.hits[other] = 0
	}
	slices.SortFunc(found, func(a, b overlap) int { return cmp.Or(b.shared-a.shared, int(a.role-b.role)) })
	s.budget.Spend(20 * len(found))
	return found
}

// link makes r inherit each role inside it that saves more than it costs.
func (s *state) link(r int32) {
	role := &s.roles[r]
	mayPay := s.prices.Permission*float64(len(role.carried)) > s.prices.Hierarchy
	if !role.live || role.fixed() || s.MaxDepth == 1 || !mayPay {
		return
	}
	overlaps := s.overlaps(r, role.carried)
	isInside := func(o overlap) bool { return o.shared == len(s.roles[o.role].carried) }
	if len(overlaps)*len(role.carried) > mostOneByOne {
		s.inheritAtOnce(r, slices.DeleteFunc(overlaps, func(o overlap) bool { return !isInside(o) }))
		return
	}
	for _, o := range overlaps {
		if isInside(o) && !s.budget.Over() {
			s.inherit(r, o.role)
		}
	}
}

// mostOneByOne bounds the permissions of a role times the roles that overlap it. Each edit
// passes over the permissions, so beyond it, as for an administrator, one link would take seconds.
const mostOneByOne = 1 << 22

// inheritAtOnce tries in one edit the juniors that each save something after those before them.
func (s *state) inheritAtOnce(senior int32, inside []overlap) {
	role := s.roles[senior]
	own := sets.NewMarks(len(s.carriers))
	own.AddAll(role.own)
	var added []int32
	for _, o := range inside {
		junior := s.roles[o.role].carried
		saving := -s.prices.Hierarchy
		for _, permission := range junior {
			if own.Has(permission) {
				saving += s.prices.Permission
			}
		}
		s.budget.Spend(visitSteps * len(junior))
		if saving > 0 && len(junior) < len(role.carried) && !s.budget.Over() && !s.tooDeep(senior, o.role) {
			added = append(added, o.role)
			for _, permission := range junior {
				own.Remove(permission)
			}
		}
	}
	if len(added) > 0 {
		s.try(func() { s.setJuniors(senior, role.carried, sets.Union(nil, role.juniors, sets.Of(added))) })
	}
}

// inherit tries a junior that lies inside the senior.
func (s *state) inherit(senior, junior int32) {
	role, j := s.roles[senior], &s.roles[junior]
	replaces := func(other int32) bool { return sets.Subset(s.roles[other].carried, j.carried) }
	saving := s.prices.Permission*float64(sets.Common(role.own, j.carried)) - s.prices.Hierarchy
	s.budget.Spend(len(role.carried) * (1 + len(role.juniors)))
	for _, other := range role.juniors {
		if replaces(other) {
			saving += s.prices.Hierarchy
		}
	}
	// Of two equal roles, only one without seniors may inherit: that closes no cycle.
	if saving <= 0 || role.fixed() || !j.live || sets.Has(role.juniors, junior) ||
		len(j.carried) == len(role.carried) && len(role.seniors) > 0 || s.tooDeep(senior, junior) {
		return
	}
	s.try(func() {
		staying := slices.DeleteFunc(slices.Clone(role.juniors), replaces)
		s.setJuniors(senior, role.carried, sets.Union(nil, staying, []int32{junior}))
		s.unlink(senior)
		s.dropUnused(role.juniors)
	})
}

// unlink undoes the inheritances of r that save less than they cost.
func (s *state) unlink(r int32) {
	for _, j := range s.roles[r].juniors {
		role := &s.roles[r]
		if s.budget.Over() {
			return
		}
		if s.roles[j].closed {
			continue
		}
		only := s.notInherited(s.roles[j].carried, role.juniors, j)
		if s.prices.Permission*float64(len(only)) < s.prices.Hierarchy {
			s.try(func() { s.setJuniors(r, role.carried, sets.Minus(nil, role.juniors, []int32{j})) })
		}
	}
}

// tooDeep reports whether the inheritance would make too long a chain.
func (s *state) tooDeep(senior, junior int32) bool {
	if s.MaxDepth == limits.None {
		return false
	}
	// chain counts the levels of roles that next leads to.
	chain := func(from int32, next func(*role) []int32) (levels int) {
		for level := []int32{from}; len(level) > 0; levels++ {
			var further []int32
			for _, r := range level {
				further = append(further, next(&s.roles[r])...)
			}
			s.budget.Spend(10 * len(further))
			level = sets.Of(further)
		}
		return levels
	}
	above := chain(senior, func(r *role) []int32 { return r.seniors })
	below := chain(junior, func(r *role) []int32 { return r.juniors })
	return above+below > s.MaxDepth
}

// factor moves own permissions that r has in common with other roles into a
// new junior of them all.
func (s *state) factor(r int32) {
	const partners = 6 // distinct intersections to weigh; those of the largest overlaps come first
	if role := &s.roles[r]; !role.live || role.fixed() || s.MaxDepth == 1 || s.total.roles >= s.MaxRoles {
		return
	}
	own := s.roles[r].own
	others := s.overlaps(r, own)
	var (
		best    []int32
		seniors []int32
		most    float64
		seen    sets.Index
	)
	for _, partner := range others {
		set := sets.Intersect(nil, own, s.roles[partner.role].own)
		s.budget.Spend(2 * len(own))
		each := s.prices.Permission*float64(len(set)) - s.prices.Hierarchy
		if each <= 0 {
			continue
		}
		if _, isNew := seen.Adopt(set); !isNew {
			continue
		}
		sharing := []int32{r}
		saving := each - s.prices.Role - s.prices.Permission*float64(len(set))
		for _, o := range others {
			if role := &s.roles[o.role]; o.shared >= len(set) && !role.fixed() && sets.Subset(set, role.carried) {
				if saved := s.prices.Permission*float64(sets.Common(set, role.own)) - s.prices.Hierarchy; saved > 0 {
					sharing = append(sharing, o.role)
					saving += saved
				}
				s.budget.Spend(visitSteps * len(set))
			}
		}
		s.budget.Spend(len(others))
		if saving > most {
			best, seniors, most = set, sharing, saving
		}
		if len(seen.Sets) == partners {
			break
		}
	}
	if best != nil {
		s.try(func() {
			junior := s.add(shape{carried: best})
			for _, senior := range seniors {
				if s.roles[senior].live {
					s.inherit(senior, junior)
				}
			}
			s.link(junior)
		})
	}
}
