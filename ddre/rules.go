package ddre

import (
	"context"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// dropStaleRules takes from each role of c a rule that does not admit just its
// members. Without attributes it leaves them all. Its only error is the context's.
func dropStaleRules(ctx context.Context, c *miner.Config, attributes matrix.Attributes) error {
	if len(attributes) == 0 || !slices.ContainsFunc(c.Roles, func(r miner.Role) bool { return r.Rule != nil }) {
		return nil
	}
	people, err := everyone(ctx, c, attributes)
	if err != nil {
		return err
	}
	index, err := directory.New(ctx, attributes, people)
	if err != nil {
		return err
	}
	search.Each(len(c.Roles), func(r int) {
		role := &c.Roles[r]
		if role.Rule == nil || ctx.Err() != nil {
			return
		}
		var selected []int32
		if conditions, ok := index.Number(role.Rule); ok {
			selected = index.Select(conditions)
		}
		except, _ := sets.Number(people, role.Rule.Except)
		also, strangers := sets.Number(people, role.Rule.Also)
		admitted := sets.Minus(nil, sets.Union(nil, selected, also), except)
		if len(strangers)+sets.Common(except, also) > 0 || !slices.Equal(sets.Names(admitted, people), role.Users) {
			role.Rule = nil
		}
	})
	return ctx.Err()
}

// everyone returns, sorted, the people whom a rule could select: those who have
// attributes, and those whom c names.
func everyone(ctx context.Context, c *miner.Config, attributes matrix.Attributes) ([]string, error) {
	people := slices.Collect(maps.Keys(attributes))
	others := map[string]bool{}
	add := func(user string) {
		if _, listed := attributes[user]; !listed {
			others[user] = true
		}
	}
	for _, role := range c.Roles {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, user := range role.Users {
			add(user)
		}
	}
	for _, e := range c.Exceptions {
		add(e.User)
	}
	people = slices.AppendSeq(people, maps.Keys(others))
	search.Sort(ctx, people, strings.Compare)
	return people, ctx.Err()
}
