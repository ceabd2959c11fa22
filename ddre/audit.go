package ddre

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.com/rolemine/internal/stats/usage"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// A Use sets an access log against the grants. Each list is sorted by user and
// then by permission.
type Use struct {
	// Unused are grants with no recorded use, although the log covers both the
	// user and the permission.
	Unused []matrix.Grant

	// Unlogged are grants whose user or permission the log never names, so that
	// nothing is known of their use.
	Unlogged []matrix.Grant

	// Unheld were used but are not in the matrix: access that has since been
	// revoked, or that the matrix misses.
	Unheld []matrix.Grant
}

// Audit finds the grants that were never used, and use without a grant. It only
// advises: a log of three months does not show the permission that is needed
// once a year. To say that the log covers someone who did nothing, name them in
// it, with no counts or with counts of 0.
//
// With no usage at all, the error is [miner.ErrNeedsTopDown].
func Audit(ctx context.Context, upa *matrix.UPA, used matrix.Usage) (*Use, error) {
	switch {
	case upa == nil:
		return nil, errors.New("ddre: the UPA is nil")
	case len(used) == 0:
		return nil, fmt.Errorf("ddre: %w: there is no usage", miner.ErrNeedsTopDown)
	}
	if err := usage.Check(ctx, used); err != nil {
		return nil, fmt.Errorf("ddre: %w", err)
	}
	logged, err := usage.Logged(ctx, used)
	if err != nil {
		return nil, err
	}
	var use Use
	permissions := upa.Permissions()
	for u, user := range upa.Users() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		counts, covered := used[user]
		for p := range upa.Row(u) {
			grant := matrix.Grant{User: user, Permission: permissions[p]}
			switch {
			case counts[grant.Permission] > 0:
			case covered && logged[grant.Permission]:
				use.Unused = append(use.Unused, grant)
			default:
				use.Unlogged = append(use.Unlogged, grant)
			}
		}
	}
	for _, user := range slices.Sorted(maps.Keys(used)) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, permission := range slices.Sorted(maps.Keys(used[user])) {
			if used[user][permission] > 0 && !upa.Has(user, permission) {
				use.Unheld = append(use.Unheld, matrix.Grant{User: user, Permission: permission})
			}
		}
	}
	return &use, nil
}
