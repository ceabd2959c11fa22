package parametric

import (
	"context"
	"maps"
	"slices"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/miner"
)

// leastAgreement is the share of instances, or of members, that a binding must get right.
// With less, a new instance would often have the wrong members.
const leastAgreement = 0.9

// binding returns what tells the members of a family's instances, if anything does.
func (f *finder) binding(ctx context.Context, group *family) (Parameter, []miner.Condition) {
	enough := leastAgreement * float64(len(group.readings))
	selves := 0
	rules := map[string]int{}
	for _, read := range group.readings {
		role := f.roles[read.role]
		if slices.Equal(role.Users, []string{read.value}) {
			selves++
		}
		if role.Rule == nil {
			continue
		}
		who := slices.SortedFunc(slices.Values(role.Rule.All), compareConditions)
		if i := slices.IndexFunc(who, func(c miner.Condition) bool { return c.Value == read.value }); i >= 0 {
			attribute := who[i].Attribute
			who = slices.Delete(who, i, i+1)
			key := Pattern{Name: attribute, Attributes: who}.key()
			rules[key]++
			if float64(rules[key]) >= enough {
				return Parameter{Attribute: attribute}, append([]miner.Condition(nil), who...)
			}
		}
	}
	if float64(selves) >= enough {
		return Parameter{Self: true}, nil
	}
	return f.bindingByMembers(ctx, group)
}

// bindingByMembers looks for the attribute in which members have the value of their
// instance, and then for the conditions that shut others out.
func (f *finder) bindingByMembers(ctx context.Context, group *family) (Parameter, []miner.Condition) {
	if !f.indexPeople(ctx) {
		return Parameter{}, nil
	}
	members := make([][]int32, len(group.readings))
	agreeing := map[string]int{} // attribute → the members who have their instance's value in it
	meeting := map[int32]int{}   // condition → the members who meet it
	all := 0
	for i, read := range group.readings {
		members[i], _ = sets.Number(f.peopleNames, f.roles[read.role].Users)
		all += len(f.graph.Roles[read.role].Members)
		for _, u := range members[i] {
			for _, c := range f.people.Met[u] {
				meeting[c]++
				if f.people.Conditions[c].Value == read.value {
					agreeing[f.people.Conditions[c].Attribute]++
				}
			}
			if f.watch.Stop(lookUpSteps * len(f.people.Met[u])) {
				return Parameter{}, nil
			}
		}
	}
	isRare := func(n int) bool { return float64(n) < leastAgreement*float64(all) }
	maps.DeleteFunc(agreeing, func(_ string, n int) bool { return isRare(n) })
	maps.DeleteFunc(meeting, func(_ int32, n int) bool { return isRare(n) })
	for _, attribute := range slices.Sorted(maps.Keys(agreeing)) {
		var who []int32
		best := f.agreement(group, members, attribute, nil)
		for _, c := range slices.Sorted(maps.Keys(meeting)) {
			if narrower := f.agreement(group, members, attribute, append(who, c)); narrower > best {
				who, best = append(who, c), narrower
			}
		}
		if best >= leastAgreement {
			return Parameter{Attribute: attribute}, f.people.Rule(who).All
		}
	}
	return Parameter{}, nil
}

// agreement returns the Jaccard similarity between the members of all instances and those
// whom a binding selects.
func (f *finder) agreement(group *family, members [][]int32, attribute string, who []int32) float64 {
	both, either := 0, 0
	for i, read := range group.readings {
		var selected []int32
		rule := &miner.Rule{All: []miner.Condition{{Attribute: attribute, Value: read.value}}}
		if bound, isMet := f.people.Number(rule); isMet {
			if f.watch.Stop(len(f.people.Meeting[bound[0]])) {
				return 0
			}
			selected = f.people.Select(append(bound, who...))
		}
		common := sets.Common(selected, members[i])
		both += common
		either += len(selected) + len(f.graph.Roles[read.role].Members) - common
	}
	return float64(both) / float64(either)
}

// indexPeople indexes the users' attributes on first use, and reports whether there are any.
func (f *finder) indexPeople(ctx context.Context) bool {
	if f.people == nil && len(f.td.UserAttributes) > 0 {
		f.peopleNames = slices.Sorted(maps.Keys(f.td.UserAttributes))
		f.people, _ = directory.New(ctx, f.td.UserAttributes, f.peopleNames) // Find returns the context's error
	}
	return f.people != nil && ctx.Err() == nil
}
