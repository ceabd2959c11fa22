package intent

import (
	"cmp"
	"slices"

	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
)

// seedFromConditions tries a role for each single condition, the widest first.
func (s *state) seedFromConditions() {
	var conditions []int32
	for c, price := range s.rules.priceOf {
		if price > 0 && len(s.People.Meeting[c]) >= fewestForARule {
			conditions = append(conditions, int32(c))
		}
	}
	slices.SortStableFunc(conditions, func(a, b int32) int {
		return cmp.Or(len(s.People.Meeting[b])-len(s.People.Meeting[a]), cmp.Compare(s.rules.priceOf[a], s.rules.priceOf[b]))
	})
	for _, c := range conditions {
		if s.budget.Spent() {
			return
		}
		by := &rule{conditions: []int32{c}, selected: s.People.Meeting[c], price: s.rules.priceOf[c]}
		r := &role{members: by.selected, rule: by}
		if s.shareStrays(r.members, 1) && s.fitWithRule(r) > 0 && r.rule != nil {
			s.add(r)
			s.factorOut(r, by)
		}
	}
}

// factorOut gives a role to the rule that r started from, if r has narrowed to most of
// its people and the others hold a part of r. A job is then most of its department.
func (s *state) factorOut(r *role, start *rule) {
	others := sets.Minus(nil, start.selected, r.members)
	if r.rule == start || len(others) < 2 {
		return
	}
	s.count(others)
	before := r.permissions
	own := slices.DeleteFunc(slices.Clone(before), func(p int32) bool { return isMost(int(s.tally.of[p].strays), len(others)) })
	if len(own) == 0 || len(own) == len(before) {
		return
	}
	s.setPermissions(r, own)
	if wider := (&role{members: start.selected, rule: start}); s.fitWithRule(wider) > 0 {
		s.add(wider)
		return
	}
	s.setPermissions(r, before)
}

// shareStrays reports whether a sample of the users has so many strays in common. It
// spares the counting of a large group that has none.
func (s *state) shareStrays(users []int32, wanted int) bool {
	// What two thirds of a group hold, under half of so many do once in 500 times.
	const sampled = 64
	if len(users) < 2*sampled {
		return true
	}
	s.count(evenSample(users, sampled))
	for _, p := range s.tally.touched {
		if c := s.tally.of[p]; c.strays > 0 && 2*c.held >= sampled {
			wanted--
		}
	}
	return wanted <= 0
}

// evenSample returns the users, or n of them if they are more.
func evenSample(users []int32, n int) []int32 {
	if len(users) <= n {
		return users
	}
	sample := make([]int32, n)
	for i := range sample {
		sample[i] = users[i*len(users)/n]
	}
	return sample
}

// seedFromPermissions grows roles from the unexplained holders of each permission. It
// first takes those who all share one role. Only then does it part the holders of a
// permission that is in several, lest it find a job with its department's permissions
// before it finds the department.
func (s *state) seedFromPermissions() {
	const mostPasses = 12 // each takes at most one role from a permission
	if s.budget.Spent() {
		return
	}
	holders := s.strayHolders()
	s.seedPass(wholly, holders)
	for range mostPasses {
		before := s.changes
		s.seedPass(inPart, holders)
		s.seedPass(wholly, holders)
		if s.changes == before {
			return
		}
	}
}

// strayHolders returns, for each permission, the holders who get it from no role.
func (s *state) strayHolders() [][]int32 {
	holders := sets.Carve(s.strays)
	for u, row := range s.rows {
		s.budget.Spend(len(row))
		if s.budget.Spent() {
			break
		}
		for at, count := range s.covers[u] {
			if count == 0 {
				holders[row[at]] = append(holders[row[at]], int32(u))
			}
		}
	}
	return holders
}

// An extent says how many of a permission's holders a new role must explain.
type extent uint64

const (
	wholly extent = iota
	inPart
)

// seedPass tries each permission once, that with the most unexplained holders first. It
// keeps the lists of those holders up to date.
func (s *state) seedPass(e extent, holders [][]int32) {
	// A permission's strays fall as roles are found, so its place in the order does too.
	rank := s.run.Rand(search.Named("business seeds")).Perm(len(s.strays))
	seeds := sets.Greedy{Before: func(a, b int32) bool { return rank[a] < rank[b] }}
	width := func(p int32) float64 { return float64(s.strays[p] - 1) }
	for p := range int32(len(s.strays)) {
		if width(p) > 0 && !s.Bounds.Barred[p] {
			seeds.Offer(p, width(p))
		}
	}
	for !s.budget.Spent() {
		p, isLeft := seeds.Best(width)
		if !isLeft {
			return
		}
		seeds.Drop()
		if len(holders[p]) != int(s.strays[p]) {
			holders[p] = s.unexplained(holders[p], p)
		}
		s.budget.Spend(len(holders[p]))
		start := s.withoutLargeHolders(holders[p])
		if s.wasTried(e, sets.Hash(start)) {
			continue
		}
		if r := s.grow(e, p, start); r != nil {
			s.add(r)
		}
	}
}

func (s *state) wasTried(e extent, hash uint64) bool {
	was := s.triedSeeds[hash+uint64(e)]
	s.triedSeeds[hash+uint64(e)] = true
	return was
}

// grow returns the best role that starts from some of the holders of a seed, or nil.
func (s *state) grow(e extent, seed int32, holders []int32) *role {
	var starts []*role
	if by := s.rules.within(holders); by != nil && (e == inPart || 2*len(by.selected) >= len(holders)) {
		starts = append(starts, &role{members: by.selected, rule: by})
	}
	if e == inPart {
		for _, partner := range s.partners(seed, holders) {
			starts = append(starts, &role{members: s.unexplained(holders, partner)})
		}
	} else if s.shareStrays(holders, 2) {
		starts = append(starts, &role{members: holders})
	}
	const sameStart = 0.9 // of its users are in the best role, and it would end there too
	var best *role
	most := 0.0
	for _, r := range starts {
		if best != nil && float64(sets.Common(r.members, best.members)) >= sameStart*float64(len(r.members)) {
			continue
		}
		if saving := s.fitWithRule(r); saving > most {
			best = r
			most = saving
		}
	}
	return best
}

// partners returns the few permissions whose strays go most strongly with a seed's.
func (s *state) partners(seed int32, holders []int32) []int32 {
	const byDefault = 2 // a second helps where the first is in two roles as well
	s.count(holders)
	var offers []offer
	for _, p := range s.tally.touched {
		both := float64(s.tally.of[p].strays)
		expected := float64(len(holders)) * float64(s.strays[p]) / float64(s.users)
		if p != seed && both >= 2 && both > expected && int(both) < len(holders) {
			offers = append(offers, offer{p, Surprise(both, expected)})
		}
	}
	slices.SortFunc(offers, func(a, b offer) int {
		return cmp.Or(cmp.Compare(b.saving, a.saving), cmp.Compare(a.permission, b.permission))
	})
	return permissionsOf(offers[:min(len(offers), max(byDefault, s.run.Steps(byDefault)))])
}
