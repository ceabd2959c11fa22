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
	slices.SortStableFunc(conditions, func(a, b int32) int { return len(s.People.Meeting[b]) - len(s.People.Meeting[a]) })
	for _, c := range conditions {
		if s.budget.Spent() {
			return
		}
		by := &rule{conditions: []int32{c}, selected: s.People.Meeting[c], price: s.rules.priceOf[c]}
		r := &role{members: by.selected, rule: by}
		if s.shareStrays(r.members, 1) && s.fitWithRule(r) > 0 && r.rule != nil {
			s.add(r)
		}
	}
}

// shareStrays reports whether a sample of the users has so many strays in common. It
// spares the counting of a large group that has none.
func (s *state) shareStrays(users []int32, wanted int) bool {
	// What two thirds of a group hold, under half of so many do once in 500 times.
	const sampled = 64
	if len(users) < 2*sampled {
		return true
	}
	sample := make([]int32, sampled)
	for i := range sample {
		sample[i] = users[i*len(users)/sampled]
	}
	s.count(sample)
	for _, p := range s.tally.touched {
		if c := s.tally.of[p]; c.strays > 0 && 2*c.held >= sampled {
			wanted--
		}
	}
	return wanted <= 0
}

// seedFromPermissions grows roles from the unexplained holders of each permission. It
// first takes those who all share one role. Only then does it part the holders of a
// permission that is in several, lest it find a job with its department's permissions
// before it finds the department.
func (s *state) seedFromPermissions() {
	const mostPasses = 12 // each takes at most one role from a permission
	s.seedPass(wholly)
	for range mostPasses {
		before := s.changes
		s.seedPass(inPart)
		s.seedPass(wholly)
		if s.changes == before {
			return
		}
	}
}

// An extent says how many of a permission's holders a new role must explain.
type extent uint64

const (
	wholly extent = iota
	inPart
)

func (s *state) seedPass(e extent) {
	var seeds []int32
	for p, strays := range s.strays {
		if strays >= 2 && !s.Bounds.Barred[int32(p)] {
			seeds = append(seeds, int32(p))
		}
	}
	s.run.Rand(search.Named("business seeds")).Shuffle(len(seeds), func(i, j int) {
		seeds[i], seeds[j] = seeds[j], seeds[i]
	})
	slices.SortStableFunc(seeds, func(a, b int32) int { return cmp.Compare(s.strays[b], s.strays[a]) })
	for _, p := range seeds {
		if s.budget.Spent() {
			return
		}
		// Nearly always, as many unexplained holders as before are the same ones.
		if s.strays[p] < 2 || s.wasTried(e, sets.Mix(uint64(p)<<32|uint64(s.strays[p]))) {
			continue
		}
		holders := s.unexplained(s.columns[p], p)
		if s.wasTried(e, sets.Hash(holders)) {
			continue
		}
		if r := s.grow(e, p, holders); r != nil {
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
	var best *role
	most := 0.0
	for _, r := range starts {
		if best != nil && sets.Subset(r.members, best.members) && best.rule != nil {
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
