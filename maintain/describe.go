package maintain

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/phrase"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// This file has the idea that gives a role its rule.

const (
	// A rule may be wrong about one member in this many. Any more, and its Except and Also
	// are as much work as the list of members.
	membersPerMisfit = 5

	// A rule needs this many members, and this many more for each condition, since a few
	// people share some values by chance.
	leastMembers        = 1
	membersPerCondition = 2

	mostConditions = 3 // a longer rule is hard to check by eye

	// Of the values that most members share, only this many of the rarest are tried.
	mostSharedValues = 32
)

func (s *suggester) offerRules() {
	if s.listed == nil {
		return
	}
	// These are the people whom VerifyRules considers.
	var everyone []int32
	for u, user := range s.Users {
		if s.listed[u] || len(user.Roles)+len(user.DeniedRoles)+len(user.Granted)+len(user.Withheld) > 0 {
			everyone = append(everyone, int32(u))
		}
	}
	counts := make([]int32, len(s.directory.Conditions))
	fitsName := draft.RuleCheck(s.td)
	for r := range int32(len(s.Roles)) {
		members := s.Roles[r].Members
		if !s.mayReassign(r) || len(members) < leastMembers+membersPerCondition || s.stop.Stop(len(members)) {
			continue
		}
		conditions, misfits := s.describe(members, len(everyone), counts)
		rule := s.directory.Rule(conditions)
		if membersPerMisfit*misfits > len(members) || !fitsName(s.Roles[r].Name, rule) {
			continue
		}
		selected := everyone
		if len(conditions) > 0 {
			selected = s.directory.Select(conditions)
		}
		rule.Except = sets.Names(sets.Minus(nil, selected, members), s.UserNames)
		rule.Also = sets.Names(sets.Minus(nil, members, selected), s.UserNames)
		s.describable[r] = true
		s.finders = append(s.finders, func() *idea {
			if !s.mayReassign(r) || s.reassigned[r] {
				return nil
			}
			// WSC does not count it, but a rule spares whoever keeps the list of members.
			worth := float64(len(members) - misfits)
			return &idea{worth: worth, role: r, rule: rule, reason: func() string { return s.ruleReason(r, rule) }}
		})
	}
}

// describe adds conditions greedily, and returns them with the number of people on whom
// they and the members differ. counts is scratch memory, by condition, and stays zero.
func (s *suggester) describe(members []int32, people int, counts []int32) (conditions []int32, misfits int) {
	candidates := s.sharedValues(members, counts)
	misfits = people - len(members)
	for len(conditions) < min(mostConditions, (len(members)-leastMembers)/membersPerCondition) {
		var best []int32
		for _, c := range sets.Minus(nil, candidates, conditions) {
			tried := sets.Union(nil, conditions, []int32{c})
			s.stop.Stop(len(members) + s.directory.CountSteps(tried))
			meeting := 0
			for _, u := range members {
				if hasAll(s.directory.Met[u], tried) {
					meeting++
				}
			}
			if wrong := s.directory.Count(tried) + len(members) - 2*meeting; wrong < misfits {
				best = tried
				misfits = wrong
			}
		}
		if best == nil {
			break
		}
		conditions = best
	}
	return conditions, misfits
}

// sharedValues returns conditions that so many of the members meet that a rule could use them.
func (s *suggester) sharedValues(members, counts []int32) []int32 {
	enough := int32(len(members) - len(members)/membersPerMisfit)
	var shared []int32
	for _, u := range members {
		s.stop.Stop(len(s.directory.Met[u]))
		for _, c := range s.directory.Met[u] {
			counts[c]++
			if counts[c] == enough {
				shared = append(shared, c)
			}
		}
	}
	for _, u := range members {
		for _, c := range s.directory.Met[u] {
			counts[c] = 0
		}
	}
	meeting := s.directory.Meeting
	slices.SortStableFunc(shared, func(a, b int32) int { return len(meeting[a]) - len(meeting[b]) })
	return sets.Of(shared[:min(len(shared), mostSharedValues)])
}

func (s *suggester) ruleReason(r int32, rule *miner.Rule) string {
	members := len(s.Roles[r].Members)
	selected := "all its " + phrase.Count(members, "member")
	if len(rule.Also) > 0 {
		selected = fmt.Sprintf("its %s but for %s", phrase.Count(members, "member"), some(rule.Also))
	}
	others := "nobody else"
	if len(rule.Except) > 0 {
		others = "also " + some(rule.Except) + ", who stay out"
	}
	return fmt.Sprintf("Give role %s the rule %s: it selects %s, and %s. Whoever meets it next is due the role.",
		s.roleText(r), phrase.Label(rule.String()), selected, others)
}
