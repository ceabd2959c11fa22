package intent

import (
	"math"
	"slices"

	"example.com/rolemine/internal/sets"
)

// mostTurns bounds the choosing of permissions and members in turn. Nearly every role
// settles in two, and one that does not is refitted in the next round.
const mostTurns = 4

// fit chooses the permissions and members of a lifted role in turn, from its present
// members. It returns what the role saves, which is not positive if it should not exist.
func (s *state) fit(r *role) float64 {
	var saving float64
	for turn := 1; ; turn++ {
		if len(r.members) < 2 {
			return 0
		}
		r.permissions, saving = s.choosePermissions(r.members)
		if len(r.permissions) < r.fewestPermissions() {
			return 0
		}
		if turn == mostTurns || s.budget.Spent() {
			break
		}
		members := s.chooseMembers(r)
		if slices.Equal(members, r.members) {
			break
		}
		r.members = members
	}
	return saving - s.membersPrice(r.members, r.rule)
}

// fewestPermissions is 2 for an ordinary role: one of a single permission would say no
// more than the grants do.
func (r *role) fewestPermissions() int {
	if r.rule != nil {
		return 1
	}
	return 2
}

// membersPrice is the price of all of a role but its permissions.
func (s *state) membersPrice(members []int32, by *rule) float64 {
	if by == nil {
		return s.structure * (rolePrice + s.membership(len(members), 0, 0))
	}
	inside := sets.Common(members, by.selected)
	return s.structure * (rolePrice + by.price + s.membership(len(members), len(by.selected), inside))
}

// fitWithRule is fit, after which the role takes the rule that describes its members
// best, or none.
func (s *state) fitWithRule(r *role) float64 {
	saving := s.fit(r)
	if saving == 0 || r.rule != nil && slices.Equal(r.members, r.rule.selected) {
		return saving
	}
	best := s.rules.describing(r.members, r.rule)
	if best == r.rule {
		return saving
	}
	r.rule = best
	return s.fit(r)
}

// refit fits a placed role against all the others, and drops it if it no longer pays.
func (s *state) refit(r *role) {
	if !r.isPlaced || s.budget.Spent() {
		return
	}
	if r == s.birthright {
		s.refitBirthright(strictly)
		return
	}
	before := *r
	s.lift(r)
	if s.fitWithRule(r) <= 0 {
		s.stir(len(before.members), before.permissions)
		return
	}
	s.place(r)
	s.stir(len(r.members), differing(r.permissions, before.permissions))
	s.stir(len(differing(r.members, before.members)), r.permissions)
	r.fitted = s.fittingOf(r)
	s.offerToNarrower(before.members, sets.Minus(nil, before.permissions, r.permissions))
}

// offerToNarrower refits the roles among some users that may want the permissions which
// a role of theirs has let go.
func (s *state) offerToNarrower(users, released []int32) {
	const sampled = 5 // members; a role that most of them would gain from is worth a refit
	if len(released) == 0 {
		return
	}
	for _, r := range slices.Clone(s.roles) {
		if !r.isPlaced || len(r.members) >= len(users) {
			continue
		}
		sample := evenSample(r.members, sampled)
		among := slices.DeleteFunc(slices.Clone(sample), func(u int32) bool { return !sets.Has(users, u) })
		gainers := s.qualified(among, released, func(st standing) bool { return st.strays > 0 })
		if 2*len(gainers) > len(sample) {
			s.refit(r)
		}
	}
}

// A fitting is what a role's best fit depends on most.
type fitting struct {
	gap     float64 // the price
	stirred int     // summed over its permissions
}

func (s *state) fittingOf(r *role) fitting {
	f := fitting{gap: s.gap}
	for _, p := range r.permissions {
		f.stirred += s.stirred[p]
	}
	return f
}

// isSettled reports whether so little has changed since a role was refitted that another
// refit would not be worth its time.
func (s *state) isSettled(r *role) bool {
	const (
		littleGapPrice = 0.5  // in nats
		littleShare    = 0.01 // of its members
	)
	now := s.fittingOf(r)
	return math.Abs(now.gap-r.fitted.gap) < littleGapPrice &&
		math.Abs(float64(now.stirred-r.fitted.stirred)) <= littleShare*float64(len(r.members))
}

// refitAll begins with the narrowest roles. A wide role has the better claim to what
// both could give, and it is the first to be refitted that lets go.
func (s *state) refitAll() {
	for _, r := range slices.Backward(s.mined()) {
		if !s.isSettled(r) {
			s.refit(r)
		}
	}
}

// strictness says whether the birthright leaves to other roles what more people lack
// than the rest of it.
type strictness bool

const (
	strictly  strictness = true
	leniently strictness = false
)

// nearlyEveryone is the share of users who hold a permission of the birthright. Lower,
// and the access of a large majority, such as employees, would come with a Deny for each
// of the others.
const nearlyEveryone = 0.9

// refitBirthright makes one role of what nearly everyone holds. That role shortens no
// description, since such a permission costs little anyway. It exists because people
// expect it.
func (s *state) refitBirthright(strict strictness) {
	var before []int32
	if s.birthright != nil && s.birthright.isPlaced {
		before = s.birthright.permissions
		s.lift(s.birthright)
	}
	s.birthright = nil
	fewest := min(nearlyEveryone, 1-2*s.gapRate) * float64(s.users)
	var offers []offer
	for p, holders := range s.columns {
		lacking := s.users - len(holders)
		if float64(len(holders)) >= fewest && int(s.strays[p]) > max(lacking, len(holders)/2, 1) {
			offers = append(offers, offer{int32(p), float64(s.strays[p])})
		}
	}
	if len(offers) == 0 {
		return
	}
	everyone := s.rules.everyone
	if strict {
		s.count(everyone.selected)
		offers = s.withoutOftenLacked(offers)
	}
	r := &role{permissions: permissionsOf(s.allowed(offers)), rule: everyone}
	if len(r.permissions) == 0 {
		return
	}
	r.members = s.qualified(everyone.selected, r.permissions, standing.followsRule)
	s.roles = append(s.roles, r)
	s.place(r)
	s.stir(s.users, differing(r.permissions, before))
	r.fitted = s.fittingOf(r)
	s.birthright = r
	if len(r.members) == s.users {
		return
	}
	// Those who lack it may be just the contractors, say.
	better := s.rules.describing(r.members, nil)
	if better != nil && s.membersPrice(r.members, better) < s.membersPrice(r.members, everyone) {
		r.rule = better
		s.birthright = nil
	}
}
