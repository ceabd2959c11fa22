package ddre

import (
	"context"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/directory"
	"example.com/rolemine/internal/problem/limits"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/internal/search/poll"
	"example.com/rolemine/internal/sets"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A staff is the people whom a rule could select, with their attributes.
type staff struct {
	people []string // sorted
	index  *directory.Index
}

// newStaff returns nil if there are no attributes or no rules. Its only error is the context's.
func newStaff(ctx context.Context, f *fitted, attributes matrix.Attributes) (*staff, error) {
	if len(attributes) == 0 || !slices.ContainsFunc(f.roles, func(r current.Role) bool { return r.Rule != nil }) {
		return nil, nil
	}
	people, err := everyone(ctx, f, attributes)
	if err != nil {
		return nil, err
	}
	index, err := directory.New(ctx, attributes, people)
	return &staff{people, index}, err
}

// dropStaleRules takes from each role of c a rule that does not admit just its
// members. A nil staff leaves them all. Its only error is the context's.
func (s *staff) dropStaleRules(ctx context.Context, c *miner.Config) error {
	if s == nil {
		return nil
	}
	people, index := s.people, s.index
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

// everyone returns, sorted, those who have attributes, and those whom any result names:
// all who hold something, and the members of roles that give nothing.
func everyone(ctx context.Context, f *fitted, attributes matrix.Attributes) ([]string, error) {
	const stepsPerUser = 2 * stepsPerLookup
	people := slices.Collect(maps.Keys(attributes))
	others := map[string]bool{}
	add := func(user string) {
		if _, listed := attributes[user]; !listed {
			others[user] = true
		}
	}
	cancel := poll.New(ctx)
	for u, user := range f.m.UserNames {
		if cancel.Stop(stepsPerUser) {
			return nil, ctx.Err()
		}
		if f.m.RowOf[u] >= 0 {
			add(user)
		}
	}
	idle := current.NewIdleRoles(limits.None)
	for r := range f.roles {
		for _, user := range keepIdle(idle, &f.roles[r]) {
			add(user)
		}
	}
	people = slices.AppendSeq(people, maps.Keys(others))
	search.Sort(ctx, people, strings.Compare)
	return people, ctx.Err()
}
