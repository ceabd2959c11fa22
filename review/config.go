package review

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// graphOf resolves c, and calls it what in an error other than the context's.
func graphOf(ctx context.Context, c *miner.Config, what string) (*rolegraph.Graph, error) {
	if c == nil {
		return nil, fmt.Errorf("review: %s is nil", what)
	}
	g, err := resolve.ConfigContext(ctx, c)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("review: %s is malformed: %w", what, err))
	}
	return g, nil
}

// definition returns a copy of the role with sorted lists and without users.
func definition(role miner.Role) miner.Role {
	return miner.Role{
		Name:        role.Name,
		Permissions: sorted(role.Permissions),
		Inherits:    sorted(role.Inherits),
		Rule:        cloneRule(role.Rule),
		ID:          role.ID,
		Labels:      cloneLabels(role.Labels),
	}
}

// cloneRule returns a copy with sorted lists of people, in which empty lists are nil.
func cloneRule(rule *miner.Rule) *miner.Rule {
	if rule == nil {
		return nil
	}
	return &miner.Rule{
		All:    append([]miner.Condition(nil), rule.All...),
		Except: sorted(rule.Except),
		Also:   sorted(rule.Also),
	}
}

// cloneLabels returns a copy, or nil if there are none.
func cloneLabels(labels map[string]string) map[string]string {
	if len(labels) == 0 {
		return nil
	}
	return maps.Clone(labels)
}

// sameConditions reports whether both rules have the same conditions, in any order.
func sameConditions(a, b *miner.Rule) bool {
	if a == nil || b == nil {
		return a == b
	}
	compare := func(a, b miner.Condition) int {
		return cmp.Or(strings.Compare(a.Attribute, b.Attribute), strings.Compare(a.Value, b.Value))
	}
	return slices.Equal(sortedFunc(a.All, compare), sortedFunc(b.All, compare))
}

// sorted returns a sorted copy of names without repeats, or nil if it is empty.
func sorted(names []string) []string { return sortedFunc(names, strings.Compare) }

func sortedFunc[T comparable](list []T, compare func(a, b T) int) []T {
	if len(list) == 0 {
		return nil
	}
	list = slices.Clone(list)
	slices.SortFunc(list, compare)
	return slices.Compact(list)
}

// minus returns the names of a that are not in b. Both are sorted.
func minus(a, b []string) []string {
	var rest []string
	for _, name := range a {
		for len(b) > 0 && b[0] < name {
			b = b[1:]
		}
		if len(b) == 0 || b[0] != name {
			rest = append(rest, name)
		}
	}
	return rest
}
