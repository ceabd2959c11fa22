package miner

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
)

// VerifyRules returns nil if c is well formed and each rule admits exactly the
// Users of its role: those whom it selects, less its Except, and its Also. It
// considers everyone in directory and everyone whom c names; a user who is not in
// directory has no attributes. The error counts the people wrongly selected and
// wrongly missed, and names the first few.
//
// A needless entry in Except or Also is no fault, but a member in Except is.
func (c *Config) VerifyRules(directory matrix.Attributes) error {
	return c.VerifyRulesContext(context.Background(), directory)
}

// VerifyRulesContext is like [Config.VerifyRules], but returns the context's error if
// it ends.
func (c *Config) VerifyRulesContext(ctx context.Context, directory matrix.Attributes) error {
	g, err := c.graph(ctx)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(c.Roles, func(r Role) bool { return r.Rule != nil }) {
		return nil
	}
	watch := poll.New(ctx)
	people := newCensus(watch, c, g, directory)
	var extra, missed faults
	for r, role := range c.Roles {
		if role.Rule == nil || watch.Stop(len(role.Users)) {
			continue
		}
		members := sets.Map(g.Roles[r].Members, people.place)
		except, _ := sets.Number(people.names, role.Rule.Except)
		also, _ := sets.Number(people.names, role.Rule.Also)
		selected := people.selected(watch, role.Rule)
		admitted := sets.Union(nil, sets.Minus(nil, selected, except), also)
		for _, u := range members {
			switch {
			case sets.Has(except, u):
				missed.add("the rule of role %q excepts its member %q", role.Name, people.names[u])
			case !sets.Has(admitted, u):
				missed.add("the rule of role %q does not select its member %q", role.Name, people.names[u])
			}
		}
		for _, u := range sets.Minus(nil, admitted, members) {
			if sets.Has(also, u) {
				extra.add("the rule of role %q has %q in Also, who is not a member", role.Name, people.names[u])
			} else {
				extra.add("the rule of role %q selects %q, who is not a member", role.Name, people.names[u])
			}
		}
	}
	if extra.count+missed.count == 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("miner: rules and members differ (%d wrongly selected, %d missed): %s",
		extra.count, missed.count, describe(extra, missed))
}

// A census lists the people whom the rules of a Config are judged on. It is incomplete
// once the poll has stopped.
type census struct {
	names   []string              // sorted
	place   []int32               // user of the graph → place in names
	meeting map[Condition][]int32 // for each condition that a rule uses
}

func newCensus(watch *poll.Poll, c *Config, g *rolegraph.Graph, directory matrix.Attributes) *census {
	const lookUpSteps = 8
	people := &census{meeting: map[Condition][]int32{}}
	others := make([]string, 0, len(directory))
	for user := range directory {
		others = append(others, user)
	}
	tested := map[string]bool{}
	for _, role := range c.Roles {
		if role.Rule == nil {
			continue
		}
		others = append(others, role.Rule.Also...)
		for _, condition := range role.Rule.All {
			people.meeting[condition] = nil
			tested[condition.Attribute] = true
		}
	}
	rolegraph.SortNames(watch, others)
	people.names, people.place = g.Among(slices.Compact(others))
	for u, user := range people.names {
		for attribute, values := range directory[user] {
			if watch.Stop(lookUpSteps * (1 + len(values))) {
				return people
			}
			if tested[attribute] {
				people.note(int32(u), attribute, values)
			}
		}
	}
	return people
}

func (people *census) note(user int32, attribute string, values []string) {
	for _, value := range values {
		condition := Condition{Attribute: attribute, Value: value}
		list, used := people.meeting[condition]
		if used && (len(list) == 0 || list[len(list)-1] != user) {
			people.meeting[condition] = append(list, user)
		}
	}
}

// selected returns those who meet every condition of a rule.
func (people *census) selected(watch *poll.Poll, rule *Rule) []int32 {
	if len(rule.All) == 0 {
		all := make([]int32, len(people.names))
		for u := range all {
			all[u] = int32(u)
		}
		watch.Stop(len(all))
		return all
	}
	rarest := slices.MinFunc(rule.All, func(a, b Condition) int {
		return len(people.meeting[a]) - len(people.meeting[b])
	})
	selected := slices.Clone(people.meeting[rarest])
	for _, condition := range rule.All {
		if watch.Stop(len(selected)) {
			return nil
		}
		meeting := people.meeting[condition]
		selected = slices.DeleteFunc(selected, func(u int32) bool { return !sets.Has(meeting, u) })
	}
	return selected
}
