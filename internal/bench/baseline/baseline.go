// Package baseline has the classic role miners that the papers compare against,
// for the benchmarks to compare against too.
//
// They are meant as fair opponents. Each gets the same reduced matrix and the
// same way back to a Config as the module's own miners, and avoids repeating
// work where a simple data structure can. Their greedy steps are sequential, as
// published. None is tuned beyond that, and each refuses with ErrTooLarge what
// its tables cannot hold.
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

// mine takes a method from the matrix to a Config.
func mine(ctx context.Context, name string, upa *matrix.UPA, method func(*search.Run, *reduced.Matrix) ([]draft.Role, error)) (*miner.Config, error) {
	return search.Do(ctx, name, upa, search.Options{}, func(run *search.Run) (*miner.Config, error) {
		m, err := reduced.New(ctx, upa)
		if err != nil {
			return nil, err
		}
		roles, err := method(run, m)
		if err != nil {
			return nil, err
		}
		return draft.Config(ctx, m, nil, roles)
	})
}
