package wsc

import (
	"context"

	"example.com/rolemine/internal/problem"
	"example.com/rolemine/internal/problem/current"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/rolegraph"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

// Reduce is [problem.Reduce] for roles that are not yet resolved.
func Reduce(ctx context.Context, upa *matrix.UPA, l miner.Limits, c *miner.Config, users, permissions reduced.Grouping) (*reduced.Matrix, error) {
	inForce, err := current.Resolve(c)
	if err != nil {
		return nil, err
	}
	return problem.Reduce(ctx, upa, l, inForce, users, permissions)
}

func resolveCurrent(c *miner.Config) (*rolegraph.Graph, error) {
	inForce, err := current.Resolve(c)
	if err != nil {
		return nil, err
	}
	return inForce.Graph, nil
}
