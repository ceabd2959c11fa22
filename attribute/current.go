package attribute

import (
	"math"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A baseline is the current roles, as a state needs them to count its changes. Its
// methods accept a nil receiver, which has no roles.
//
// A state counts its changes less a constant: the changes that would remove all the
// current roles. An element that they have thus counts -1, and a new one +1.
type baseline struct {
	placed *current.Roles
	roles  []shape        // the members and rule of each; an ordinary one if no user meets its rule
	names  []string       // sorted, as the roles are
	direct *bitset.BitSet // by place of the grant
}

func newBaseline(p *instance) *baseline {
	b := &baseline{
		placed: p.current.On(p.matrix),
		direct: bitset.New(uint(p.grants)),
	}
	for u, granted := range b.placed.Direct {
		for _, permission := range granted {
			if at := p.cell(int32(u), permission); at >= 0 {
				b.direct.Set(uint(at))
			}
		}
	}
	for _, role := range b.placed.Roles {
		idle, _ := p.numberUsers(role.Idle)
		was := shape{members: slices.Concat(role.Rows, idle)}
		if role.Rule != nil {
			was.conditions, was.ruled = p.Number(role.Rule)
		}
		b.roles = append(b.roles, was)
		b.names = append(b.names, role.Name)
	}
	return b
}

// origin returns the current role of the given name, or -1.
func (b *baseline) origin(name string) int32 {
	if b == nil {
		return -1
	}
	return sets.Place(b.names, name)
}

// directChange is what one direct grant adds to the changes.
func (b *baseline) directChange(cell int) int {
	if b != nil && b.direct.Test(uint(cell)) {
		return -1
	}
	return 1
}

// mayKeepName reports whether a role may bear its name in the given shape. A kept
// role always does.
func (s *state) mayKeepName(r *role, next *shape) bool {
	switch {
	case !next.live:
		return false
	case r.kept:
		return true
	case r.origin < 0 || !s.baseline.placed.Roles[r.origin].Allows(next.carried):
		return false
	}
	return !next.ruled || s.nameFits(r, next.conditions)
}

// nameFits reports whether the name of a role may go with a rule.
func (s *state) nameFits(r *role, conditions []int32) bool {
	if r.origin >= 0 {
		if was := &s.baseline.roles[r.origin]; was.ruled && slices.Equal(was.conditions, conditions) {
			return true
		}
	}
	return s.checkRule(r.name, s.Rule(conditions))
}

// moved counts the changes to who has a role. Those who come and go by a rule
// that stays are no change, and a new rule counts once and for each condition.
func (s *state) moved(r *role, now *shape) int {
	was := &shape{}
	if r.origin >= 0 && now.keepsName {
		was = &s.baseline.roles[r.origin]
	}
	switch {
	case now.vacant != nil:
		return -1 - now.ruleLength()
	case !now.ruled && was.ruled:
		return now.size()
	case !now.ruled:
		return len(now.members) - 2*sets.Common(now.members, was.members) - len(now.absent)
	case was.ruled && slices.Equal(now.conditions, was.conditions):
		return -1 - len(now.conditions)
	case was.ruled:
		return 1 + len(now.conditions)
	}
	return 1 + len(now.conditions) - sets.Common(now.members, was.members)
}

// changes counts what a live role adds to the changes.
func (s *state) changes(r *role) int {
	n := r.moved + 1 + len(r.own) + len(r.juniors)
	if r.continues() < 0 {
		return n
	}
	was := &s.baseline.placed.Roles[r.origin]
	n -= 2 + 2*sets.Common(r.own, was.Own)
	for _, j := range r.juniors {
		if sets.Has(was.Juniors, s.roles[j].continues()) {
			n -= 2
		}
	}
	return n
}

// withTolerated returns the matrix as if nobody lacked what a current rule may go
// on carrying. Annealing denies nothing, and would take those users out of the role.
func (p *instance) withTolerated(run *search.Run) *matrix.UPA {
	var b matrix.Builder
	gaps := false
	for r, role := range p.baseline.roles {
		carried := p.baseline.placed.Roles[r].Carried
		if !role.ruled || run.Err() != nil {
			continue
		}
		users := p.Select(role.conditions)
		if !sets.Subset(carried, p.common(users, nil, p.tolerance.slack(len(users)))) {
			continue
		}
		for _, u := range users {
			if lacking := sets.Minus(nil, carried, p.held[u]); len(lacking) > 0 {
				b.Add(p.names[u], sets.Names(lacking, p.matrix.PermissionNames)...)
				gaps = true
			}
		}
	}
	if !gaps {
		return p.upa
	}
	stop := poll.New(run.Context())
	for u, held := range p.held {
		if stop.Stop(lookupSteps * len(held)) {
			return p.upa
		}
		b.Add(p.names[u], sets.Names(held, p.matrix.PermissionNames)...)
	}
	return b.Build()
}

// restoreRules gives each current role its rule again, with the members whom
// that selects now, if they may all have what the role carries. Otherwise the
// role stays an ordinary one.
func (s *state) restoreRules() {
	selected := make([][]int32, len(s.roles))
	within := func(after, before tally) bool {
		mayAddExceptions := !math.IsInf(s.weights.Direct, 1)
		return after.violations <= before.violations && (mayAddExceptions || after.exceptions <= before.exceptions)
	}
	for r, role := range s.roles {
		if role.origin < 0 {
			continue
		}
		s.setVacant(int32(r), s.vacantRule(s.baseline.placed.Roles[role.origin].Rule))
		was := &s.baseline.roles[role.origin]
		if !was.ruled || role.closed || len(was.conditions) > 0 && math.IsInf(s.weights.Condition, 1) {
			continue
		}
		users := s.Select(was.conditions)
		if len(users) > 0 && sets.Subset(role.carried, s.carriable(users)) {
			// Members leave first, to make room under MaxRolesPerUser.
			selected[r] = users
			s.tryIf(within, func() { s.setMembers(int32(r), sets.Intersect(nil, role.members, users)) })
		}
	}
	for r, users := range selected {
		if len(users) > 0 && s.roles[r].live {
			conditions := s.baseline.roles[s.roles[r].origin].conditions
			s.tryIf(within, func() {
				if len(conditions) == 0 {
					s.removeAbsent()
				}
				s.setRule(int32(r), conditions, users)
			})
		}
	}
}

// removeAbsent removes the members who are not in the matrix, and the roles that are
// too small without them.
func (s *state) removeAbsent() {
	for r := 0; r < len(s.roles) && s.total.absent > 0; r++ {
		if next := s.roles[r].shape; len(next.absent) > 0 {
			next.absent = nil
			s.reshape(int32(r), next)
			if next.size() < s.MinUsersPerRole {
				s.dropUnused([]int32{int32(r)})
			}
		}
	}
}

// vacantRule returns the rule if it selects nobody and is allowed, and otherwise nil.
func (s *state) vacantRule(rule *miner.Rule) *miner.Rule {
	if rule == nil || len(rule.Also) > 0 || math.IsInf(s.weights.Condition, 1) {
		return nil
	}
	if conditions, met := s.Number(rule); met && s.Count(conditions) > 0 {
		return nil
	}
	return rule
}

// setVacant gives a role a rule that selects nobody, or takes it away. It has no
// effect on a role with members.
func (s *state) setVacant(r int32, rule *miner.Rule) {
	if next := s.roles[r].shape; next.vacant != rule {
		next.vacant = rule
		s.reshape(r, next)
	}
}

// narrowRule tries a role that lost its rule with the rule again, and only the
// permissions that all its users may have.
func (s *state) narrowRule(r int32) {
	role := s.roles[r]
	if role.origin < 0 || role.ruled || role.fixed() || !s.baseline.roles[role.origin].ruled {
		return
	}
	conditions := s.baseline.roles[role.origin].conditions
	users := s.selected(conditions)
	if carried := sets.Intersect(nil, role.carried, s.carriable(users)); len(carried) > 0 {
		s.try(func() {
			s.setCarried(r, carried)
			s.setRule(r, conditions, users)
		})
	}
}

// passOnNames gives nameless roles the names of current roles that did not survive.
func (b *baseline) passOnNames(roles []draft.Role, carried [][]int32) {
	if b == nil {
		return
	}
	mined := make([]current.Mined, len(roles))
	for i, role := range roles {
		mined[i] = current.Mined{Name: role.Name, Carried: carried[i], Rule: role.Rule}
	}
	b.placed.PassOnNames(mined)
	for i := range roles {
		roles[i].Name = mined[i].Name
	}
}
