package review

import (
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// graphOf resolves c, and calls it what in an error.
func graphOf(c *miner.Config, what string) (*rolegraph.Graph, error) {
	if c == nil {
		return nil, fmt.Errorf("review: %s is nil", what)
	}
	g, err := resolve.Config(c)
	if err != nil {
		return nil, fmt.Errorf("review: %s is malformed: %w", what, err)
	}
	return g, nil
}

func cloneRule(rule *miner.Rule) *miner.Rule {
	if rule == nil {
		return nil
	}
	return &miner.Rule{All: append([]miner.Condition(nil), rule.All...)}
}

// sorted returns a sorted copy of names without repeats, or nil if it is empty.
func sorted(names []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(names)))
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
