package attribute

import (
	"fmt"
	"slices"

	"github.com/bits-and-blooms/bitset"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// today is the current roles by index. Its methods accept a nil receiver, which
// has no roles.
//
// A state counts its changes from these, less a constant: the changes that would
// remove them all. An element that exists today thus counts -1, and a new one +1.
type today struct {
	config *miner.Config // without the members who are not in the matrix
	roles  []shape       // an ordinary one if no user meets its rule
	named  map[string]int32
	direct *bitset.BitSet // by place of the grant
}

func newToday(p *problem, current *miner.Config) (*today, error) {
	g, err := resolve.Config(current)
	if err != nil {
		return nil, fmt.Errorf("TopDown.Current is malformed: %w", err)
	}
	t := &today{config: &miner.Config{Roles: slices.Clone(current.Roles), Exceptions: current.Exceptions}, named: map[string]int32{}, direct: bitset.New(uint(p.grants))}
	permissions := func(set []int32) []int32 {
		known, _ := p.numberPermissions(sets.Names(set, g.PermissionNames))
		return known
	}
	users := make([]int32, len(g.Users))
	for u, name := range g.UserNames {
		if users[u] = p.user(name); users[u] < 0 {
			continue
		}
		for _, permission := range permissions(g.Users[u].Granted) {
			if at := p.cell(users[u], permission); at >= 0 {
				t.direct.Set(uint(at))
			}
		}
	}
	for r, carried := range g.Carried() {
		role := g.Roles[r]
		was := shape{carried: permissions(carried), own: permissions(role.Own), juniors: role.Juniors}
		for _, u := range role.Members {
			if users[u] >= 0 {
				was.members = append(was.members, users[u])
			}
		}
		was.members = sets.Of(was.members)
		t.config.Roles[r].Users = sets.Names(was.members, p.names)
		if rule := current.Roles[r].Rule; rule != nil {
			was.conditions, was.ruled = p.Number(rule)
		}
		t.named[role.Name], t.roles = int32(r), append(t.roles, was)
	}
	return t, nil
}

// origin returns the current role of the given name, or -1.
func (t *today) origin(name string) int32 {
	if t != nil {
		if r, found := t.named[name]; found {
			return r
		}
	}
	return -1
}

// directChange is what one direct grant adds to the changes.
func (t *today) directChange(cell int) int {
	if t != nil && t.direct.Test(uint(cell)) {
		return -1
	}
	return 1
}

// moved counts the changes to who has a role. Those who come and go by a rule
// that stays are no change, and a new rule counts once and for each condition.
func (t *today) moved(origin int32, now *shape) int {
	was := &shape{}
	if origin >= 0 {
		was = &t.roles[origin]
	}
	switch {
	case !now.ruled && was.ruled:
		return len(now.members)
	case !now.ruled:
		return len(now.members) - 2*sets.Common(now.members, was.members)
	case was.ruled && slices.Equal(now.conditions, was.conditions):
		return -1 - len(now.conditions)
	case was.ruled:
		return 1 + len(now.conditions)
	}
	return 1 + len(now.conditions) - sets.Common(now.members, was.members)
}

func (s *state) changes(r *role) int {
	n := r.moved + 1 + len(r.own) + len(r.juniors)
	if r.origin < 0 {
		return n
	}
	was := &s.today.roles[r.origin]
	n -= 2 + 2*sets.Common(r.own, was.own)
	for _, j := range r.juniors {
		if sets.Has(was.juniors, s.roles[j].origin) {
			n -= 2
		}
	}
	return n
}

// withTolerated returns the matrix as if nobody lacked what a current rule may go
// on carrying. Annealing denies nothing, and would take those users out of the role.
func (p *problem) withTolerated(run *search.Run) *matrix.UPA {
	var b matrix.Builder
	gaps := false
	for _, role := range p.today.roles {
		if !role.ruled || run.Over() {
			continue
		}
		users := p.Select(role.conditions)
		if !sets.Subset(role.carried, p.common(users, nil, p.tolerance.slack(len(users)))) {
			continue
		}
		for _, u := range users {
			if lacking := sets.Minus(nil, role.carried, p.held[u]); len(lacking) > 0 {
				b.Add(p.names[u], sets.Names(lacking, p.matrix.PermissionNames)...)
				gaps = true
			}
		}
	}
	if !gaps {
		return p.upa
	}
	for u, held := range p.held {
		if u%1024 == 0 && run.Over() {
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
		return after.faults <= before.faults && (after.exceptions <= before.exceptions || s.prices.Direct < forbidding)
	}
	for r, role := range s.roles {
		if role.origin < 0 || !s.today.roles[role.origin].ruled || role.closed || s.prices.Condition >= forbidding && len(s.today.roles[role.origin].conditions) > 0 {
			continue
		}
		users := s.Select(s.today.roles[role.origin].conditions)
		if len(users) > 0 && sets.Subset(role.carried, s.carriable(users)) {
			// Members leave first, to make room under MaxRolesPerUser.
			selected[r] = users
			s.tryIf(within, func() { s.setMembers(int32(r), sets.Intersect(nil, role.members, users)) })
		}
	}
	for r, users := range selected {
		if len(users) > 0 {
			s.tryIf(within, func() { s.setRule(int32(r), s.today.roles[s.roles[r].origin].conditions, users) })
		}
	}
}

// narrowRule tries a role that lost its rule with the rule again, and only the
// permissions that all its users may have.
func (s *state) narrowRule(r int32) {
	role := s.roles[r]
	if role.origin < 0 || role.ruled || role.fixed() || !s.today.roles[role.origin].ruled {
		return
	}
	conditions := s.today.roles[role.origin].conditions
	users := s.selected(conditions)
	if carried := sets.Intersect(nil, role.carried, s.carriable(users)); len(carried) > 0 {
		s.try(func() {
			s.setCarried(r, carried)
			s.setRule(r, conditions, users)
		})
	}
}

// passOnNames gives each nameless role the name of a current role that did not
// survive, and had the same rule or, failing that, carried the same.
func (t *today) passOnNames(roles []draft.Role, shapes []shape) {
	if t == nil {
		return
	}
	taken := map[string]bool{}
	for _, role := range roles {
		taken[role.Name] = true
	}
	for _, ruled := range []bool{true, false} {
		key := func(s *shape) []int32 {
			if ruled {
				return s.conditions
			}
			return s.carried
		}
		var (
			keys  sets.Index
			names []string
		)
		for r := range t.roles {
			if name := t.config.Roles[r].Name; !taken[name] && t.roles[r].ruled == ruled {
				if _, isNew := keys.Adopt(key(&t.roles[r])); isNew {
					names = append(names, name)
				}
			}
		}
		for i := range roles {
			if at := keys.Find(key(&shapes[i])); at >= 0 && roles[i].Name == "" && (shapes[i].ruled || !ruled) {
				roles[i].Name, names[at] = names[at], ""
			}
		}
	}
}
