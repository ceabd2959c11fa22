package intent

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/sets"
)

// addSmallRules gives a rule to a role of two or three people, if it selects just them
// and its attributes are known to matter. Where many jobs have their role, it is no
// chance that a small one has too.
func (s *state) addSmallRules() {
	f := s.rules
	roles := s.mined()
	rules := make([]*rule, len(roles))
	for i, r := range roles {
		rules[i] = r.rule
		if r.rule == nil && len(r.members) < fewestForARule {
			guesses := f.guesses(r.members, len(r.members))
			if len(guesses) > 0 && guesses[0].selected == len(r.members) {
				rules[i] = f.ruleOf(guesses[0])
			}
		}
	}
	verdicts := map[string]bool{}
	for i, r := range roles {
		if rules[i] == r.rule || s.budget.Spent() {
			continue
		}
		attributes := sets.Map(rules[i].conditions, f.attributeOf)
		key := fmt.Sprint(attributes)
		if _, isJudged := verdicts[key]; !isJudged {
			verdicts[key] = f.matter(attributes, rules)
		}
		if verdicts[key] {
			r.rule = rules[i]
		}
	}
}

// matter reports whether enough of the groups that some attributes make have a rule that
// tests no other attribute, and selects nobody outside the group.
func (f *ruleFinder) matter(attributes []int32, rules []*rule) bool {
	const (
		leastShare   = 1.0 / 3 // of the groups; chance gives a rule to under one in a hundred
		fewestPeople = 8       // in those groups; two pairs match an attribute one time in three
	)
	var (
		groups sets.Index
		values []int32
	)
	groupOf := make([]int32, f.users)
	for u, met := range f.People.Met {
		f.budget.Spend(stepsPerUser + len(met))
		values = values[:0]
		for _, c := range met {
			if f.priceOf[c] > 0 && sets.Has(attributes, f.attributeOf[c]) {
				values = append(values, c)
			}
		}
		groupOf[u], _ = groups.Add(values)
	}
	ruled := map[int32]bool{}
	people := 0
	for _, by := range rules {
		if by == nil || len(by.conditions) == 0 || !sets.Subset(sets.Map(by.conditions, f.attributeOf), attributes) {
			continue
		}
		group := groupOf[by.selected[0]]
		if !ruled[group] && !slices.ContainsFunc(by.selected, func(u int32) bool { return groupOf[u] != group }) {
			ruled[group] = true
			people += len(by.selected)
		}
	}
	return people >= fewestPeople && float64(len(ruled)) >= leastShare*float64(len(groups.Sets))
}
