package attribute

import (
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/miner"
)

// isTooDeep reports whether a state cannot hold what the current roles carry, which on
// a chain is the square of its length. If rules would be lost by that, it returns an
// ErrTooLarge.
func isTooDeep(ctx context.Context, c *current.Config, grants int) (bool, error) {
	// A role may carry so many times what it names itself, and a chain of 2,000 roles fits.
	const timesOwn, least = 64, 1 << 21
	if c == nil {
		return false, nil
	}
	carried, err := c.Graph.Carrying(ctx)
	if err != nil {
		return false, err
	}
	room := least
	for r, role := range c.Graph.Roles {
		room += timesOwn*(len(role.Own)+len(role.Juniors)) - carried.Size(int32(r))
	}
	// Many seniors of one large role carry much too, but each has a member who holds it.
	room += timesOwn * grants
	hasRule := func(r miner.Role) bool { return r.Rule != nil }
	if room < 0 && slices.ContainsFunc(c.Source, hasRule) {
		return true, fmt.Errorf("%w: the hierarchy of TopDown.Current is too deep to search for rules; "+
			"business.Miner keeps it as it is", miner.ErrTooLarge)
	}
	return room < 0, nil
}
