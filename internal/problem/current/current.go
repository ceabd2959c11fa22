// Package current places the roles in force, and those of Limits.Keep, on a matrix.
// It owns two rules that every miner follows: which members are still there, and
// which new role may bear an old name.
package current

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/internal/rolegraph/resolve"
	"example.com/rolemine/miner"
)

// A Config is well-formed roles that are not yet on a matrix.
type Config struct {
	Source []miner.Role // in the order of Graph.Roles
	Graph  *rolegraph.Graph
}

// Resolve checks TopDown.Current. It numbers the roles by name, so that their order
// decides nothing. It returns nil for nil.
func Resolve(c *miner.Config) (*Config, error) { return ResolveContext(context.Background(), c) }

// ResolveContext is like [Resolve], but returns the context's error if it ends.
func ResolveContext(ctx context.Context, c *miner.Config) (*Config, error) {
	if c == nil {
		return nil, nil
	}
	byName := func(a, b miner.Role) int { return cmp.Compare(a.Name, b.Name) }
	roles := slices.Clone(c.Roles)
	slices.SortFunc(roles, byName)
	g, err := resolve.ConfigContext(ctx, &miner.Config{Roles: roles, Exceptions: c.Exceptions})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("TopDown.Current is malformed: %w", err))
	}
	return &Config{Source: roles, Graph: g}, nil
}

// Roles is a Config over the rows and columns of a matrix.
type Roles struct {
	Roles    []Role    // in the order of the Config
	Assigned [][]int32 // row → the roles that it has directly
	Direct   [][]int32 // row → the columns that it is granted directly
}

// A Role is one role over the rows and columns of a matrix. Its sets ascend.
type Role struct {
	Name    string
	Rule    *miner.Rule
	Own     []int32 // columns
	Carried []int32 // columns, the inherited ones included
	Juniors []int32
	Depth   int     // roles on the longest chain that starts with it
	Rows    []int32 // direct members

	// Idle names the direct members who hold nothing. Someone who had no access
	// is missing from an export without having left, and so is among them. Anyone
	// else who is not in the matrix has left.
	Idle []string

	Foreign []string // its own permissions that nobody holds
	Closed  bool     // it carries such a permission, so nobody can be a member

	// Large marks a role whose Carried is left out by [Config.OnLinear]. Its seniors
	// are large too.
	Large bool
}
