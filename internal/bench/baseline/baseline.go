// Package baseline has the classic role miners that the papers compare against,
// for the benchmarks to compare against too.
//
// They are meant as fair opponents. Each gets the same reduced matrix, unless its
// model counts single users, and the same way back to a Config as the module's own
// miners. Each avoids repeating work where a simple data structure can.
// Their greedy steps are sequential, as published. None is tuned beyond that, and
// each refuses with ErrTooLarge what its tables cannot hold.
//
// DBPS, BICA, INO, MinimalPerturbation and LDA follow the short accounts in the
// papers that compare against them, and not their authors' code. Each says what had
// to be chosen. They have no Seed: those that draw at random always draw the same.
package baseline

import (
	"context"
	"fmt"

	"example.com/rolemine/internal/draft"
	"example.com/rolemine/internal/problem/reduced"
	"example.com/rolemine/internal/search"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
)

var errTooLarge = fmt.Errorf("%w: use fca.Miner or rmp.Miner", miner.ErrTooLarge)

// A method finds the roles of a reduced matrix.
type method func(*search.Run, *reduced.Matrix) ([]draft.Role, error)

// mine takes a method from the matrix to a Config.
func mine(ctx context.Context, name string, upa *matrix.UPA, find method) (*miner.Config, error) {
	return mineGrouped(ctx, name, upa, nil, find)
}

// mineGrouped is like mine, but merges equal users, and equal permissions, only within their groups.
func mineGrouped(
	ctx context.Context, name string, upa *matrix.UPA, groups reduced.Grouping, find method,
) (*miner.Config, error) {
	return search.Do(ctx, name, upa, search.Options{}, func(run *search.Run) (*miner.Config, error) {
		m, err := reduced.Grouped(ctx, upa, groups, groups)
		if err != nil {
			return nil, err
		}
		roles, err := find(run, m)
		if err != nil {
			return nil, err
		}
		return draft.Config(ctx, m, nil, roles)
	})
}
