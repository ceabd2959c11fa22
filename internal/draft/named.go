package draft

import (
	"context"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/miner"
)

// Names returns the name that [Config] gives to each of the roles, in the order
// of roles. The only error is the context's.
func Names(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role) ([]string, error) {
	f := tally(ctx, m, roles)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	names := nameRoles(ctx, m, td, roles, f.order(), f)
	return names, ctx.Err()
}
