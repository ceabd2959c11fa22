package intent

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/sets"
)

// A standing is how one user stands to the permissions of a role.
type standing struct {
	held, lacked int
	strays       int     // held, and given by no role
	newGaps      int     // lacked, and given by no role
	saving       float64 // of the strays, were they explained
}

// standingOf weighs a user's strays by strayPrices, which goes with permissions and may
// be nil.
func (s *state) standingOf(user int32, permissions []int32, strayPrices []float64) standing {
	s.budget.Spend(stepsPerUser + 2*len(permissions))
	var st standing
	row := s.rows[user]
	at := 0
	for i, p := range permissions {
		at = seek(row, at, p)
		if at == len(row) || row[at] != p {
			st.lacked++
			if !sets.Has(s.gaps[user], p) {
				st.newGaps++
			}
			continue
		}
		st.held++
		if s.covers[user][at] == 0 {
			st.strays++
			if strayPrices != nil {
				st.saving += max(0, strayPrices[i]-float64(s.activity[user]))
			}
		}
	}
	return st
}

// mostGaps is how many of a role's permissions a member by hand may lack: a third, or
// two of five, since two gaps are common among thousands of people. Where gaps are
// frequent, it is as many as chance explains, up to half.
func (p *prices) mostGaps(permissions int) int {
	byChance := int(mostByChance(p.gapRate * float64(permissions)))
	return max(permissions/3, min(2, (permissions-1)/2), min(byChance, permissions/2))
}

func (p *prices) lacksLittle(st standing) bool { return st.lacked <= p.mostGaps(st.held+st.lacked) }

// followsRule reports whether someone whom a rule selects is a member. The rule speaks
// for them, so half is enough.
func (st standing) followsRule() bool { return st.lacked <= st.held }

// holdersOfMost returns the users who may lack little of the permissions, but for
// superusers to whom these are a small part.
func (s *state) holdersOfMost(permissions []int32) []int32 {
	byHolders := slices.SortedFunc(slices.Values(permissions), func(a, b int32) int {
		return cmp.Compare(len(s.columns[a]), len(s.columns[b]))
	})
	// Whoever lacks k at most holds one of the k+1 rarest. Further columns weed them out,
	// and are read while that is cheaper than visiting each user.
	mayLack := s.mostGaps(len(permissions))
	s.votes.clear()
	read := 0
	for _, p := range byHolders {
		isNeeded := read <= mayLack
		if !isNeeded && len(s.columns[p]) > stepsPerUser*len(s.votes.touched)/4 || s.cancel.Stop(len(s.columns[p])) {
			break
		}
		s.budget.Spend(len(s.columns[p]))
		for _, u := range s.columns[p] {
			if isNeeded || s.votes.of[u] > 0 {
				s.votes.add(u)
			}
		}
		read++
	}
	var users []int32
	for _, u := range s.votes.touched {
		if read-int(s.votes.of[u]) <= mayLack && !s.holdsByTheWay(u, permissions) {
			users = append(users, u)
		}
	}
	return sets.Of(users)
}

// chooseMembers returns the best members for a lifted role whose present ones are counted.
func (s *state) chooseMembers(r *role) []int32 {
	// A stray is priced as it would be with the role in place.
	strayPrices := make([]float64, len(r.permissions))
	for i, p := range r.permissions {
		c := s.tally.of[p]
		covered := s.tally.size - int(c.held+c.gaps-c.strays)
		strayPrices[i] = oneMore(int(s.uncovered[p])-covered, int(s.strays[p]-c.strays))
	}
	selected := r.selected()
	members := s.qualified(selected, r.permissions, standing.followsRule)
	byHand := len(r.members) - sets.Common(r.members, selected)
	price := s.structure * max(0, oneMore(s.users-len(selected), byHand))
	for _, u := range sets.Minus(nil, s.holdersOfMost(r.permissions), selected) {
		if s.cancel.Stop(len(r.permissions)) {
			return r.members
		}
		st := s.standingOf(u, r.permissions, strayPrices)
		isPlain := st.lacked == 0 && 2*st.strays >= st.held // whatever the prices say
		if isPlain || s.lacksLittle(st) && st.saving-float64(st.newGaps)*s.gap > price {
			members = append(members, u)
		}
	}
	return sets.Of(members)
}

// qualified returns the users whose standing to the permissions is good enough.
func (s *state) qualified(users, permissions []int32, isEnough func(standing) bool) []int32 {
	var found []int32
	for _, u := range users {
		if !s.cancel.Stop(len(permissions)) && isEnough(s.standingOf(u, permissions, nil)) {
			found = append(found, u)
		}
	}
	return found
}

// admit adds the qualified among the candidates to a placed role.
func (s *state) admit(r *role, candidates []int32, isEnough func(standing) bool) {
	joiners := s.qualified(sets.Minus(nil, candidates, r.members), r.permissions, isEnough)
	if len(joiners) > 0 {
		s.setMembers(r, sets.Union(nil, r.members, joiners))
	}
}

// holdsAll reports whether a role gives someone something and nothing that they lack.
func holdsAll(st standing) bool { return st.lacked == 0 && st.strays > 0 }

// admitOutsiders is admit for everyone to whom the role would explain something.
func (s *state) admitOutsiders(r *role, isEnough func(standing) bool) {
	if slices.ContainsFunc(r.permissions, func(p int32) bool { return s.strays[p] > 0 }) {
		s.admit(r, s.holdersOfMost(r.permissions), isEnough)
	}
}

// admitFullHolders leaves nobody with a direct grant that a role would give them whole.
// Approved roles admit by the same test, so mining again changes no member.
func (s *state) admitFullHolders() {
	for _, r := range byWidth(s.mined()) {
		if !s.budget.Spent() {
			s.admitOutsiders(r, holdsAll)
		}
	}
}

// byWidth returns the roles with the most permissions first.
func byWidth(roles []*role) []*role {
	return slices.SortedStableFunc(slices.Values(roles), func(a, b *role) int {
		return len(b.permissions) - len(a.permissions)
	})
}
