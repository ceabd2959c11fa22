package draft

import (
	"context"

	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/miner"
)

// Names returns the name that [Config] gives to each of the roles, in the order
// of roles. The only error is the context's.
func Names(ctx context.Context, m *reduced.Matrix, td *miner.TopDown, roles []Role) ([]string, error) {
	_, names, err := Named(ctx, m, td, roles)
	return names, err
}
